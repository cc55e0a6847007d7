"""Read all of a table's text. Runs of plain lines go through a kernel; the rest, line by line."""

import io
import re
from collections.abc import Iterator

import numpy as np

from ucg.core.messages import Message, Option
from ucg.io.tables import fields
from ucg.io.tables.collect import NOT_NUMBERED, Collector, Numbers, Written
from ucg.io.tables.fields import Record
from ucg.io.tables.thousands import notation_of
from ucg.io.text import BLANKS, at_line, is_comment
from ucg.kernels import scanning

# A long run with an odd line in it is tried again in pieces of this many characters.
_SHORT_RUN = 2**17


def collect(chunks: Iterator[str], collector: Collector) -> None:
    line = 1
    first_line = collector.layout.first_line
    plain = PlainRows(collector)
    for chunk in chunks:
        if line > first_line and (count := plain.add(chunk, line)):
            line += count
            continue
        lines = _Lines(chunk, chunks)
        while line <= first_line and (piece := lines.peek(1)):
            line += _add_carefully(lines, len(piece), line, collector)
        while piece := lines.peek():
            if count := plain.add(piece, line):
                lines.skip(len(piece))
                line += count
            else:
                line += _add_carefully(lines, len(piece), line, collector)


class _Lines:
    """The lines of one chunk; only an open quote reads on into the next."""

    def __init__(self, chunk: str, later: Iterator[str]) -> None:
        self._text = io.StringIO(chunk, newline="")
        self._later = later
        self.characters = self.count = 0

    def peek(self, characters: int = _SHORT_RUN) -> str:
        start = self._text.tell()
        piece = self._text.read(characters) + self._text.readline()
        self._text.seek(start)
        return piece

    def skip(self, characters: int) -> None:
        self._text.read(characters)

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> str:
        while not (line := self._text.readline()):
            self._text = io.StringIO(next(self._later), newline="")
        self.characters += len(line)
        self.count += 1
        return line


def _add_carefully(lines: _Lines, characters: int, first: int, collector: Collector) -> int:
    lines.characters = lines.count = 0
    delimiter = collector.layout.delimiter
    records = []
    while lines.characters < characters:
        text = next(lines)
        number = first + lines.count - 1
        if "\0" in text and '"' not in text:
            raise at_line(
                number,
                Message("binary data, not text. If it is text, pass ", Option("encoding"), "."),
            )
        skipped = is_comment(text) or number < collector.layout.first_line
        if cells := fields.split(text, delimiter, number, None if skipped else lines):
            records.append(Record(number, cells, skipped))
    collector.add_records(records)
    return lines.count


_FIRST_SLOTS = 2**17


class PlainRows:
    """Remembers the labels that it has met, so that Python handles each only once."""

    _vocabulary: scanning.Vocabulary
    # Python reads so many characters in less time than it takes to load the kernel, let alone to
    # compile it. So a process that reads only small tables never does.
    left_to_python = 300_000

    def __init__(self, collector: Collector) -> None:
        self._collector = collector
        self._delimiter = collector.layout.delimiter.encode()
        columns = [*collector.roles[:2], *collector.roles.numbers.values()]
        self._is_usable = (
            not collector.layout.derive
            and len(self._delimiter) == 1
            and len(set(columns)) == len(columns)
            and max(columns) < collector.layout.width
        )
        self._roles = np.full(collector.layout.width, scanning.SKIPPED)
        if self._is_usable:
            self._roles[columns] = range(len(columns))
        self._forget(_FIRST_SLOTS)

    def _forget(self, n_slots: int = 0) -> None:
        self._vocabulary = scanning.empty_vocabulary(n_slots or len(self._vocabulary.slots))
        self._numbered = NOT_NUMBERED
        self._words_read = 0

    def add(self, text: str, first_line: int) -> int:
        """Give the collector these lines and count them; or none, if any of them needs care."""
        if len(text) < PlainRows.left_to_python:
            PlainRows.left_to_python -= len(text)
            return 0
        PlainRows.left_to_python = 0
        if not self._is_usable or (data := _plain_bytes(text)) is None:
            return 0
        collector = self._collector
        if collector.all_integers and (rows := self._scanned(data, as_integers=True)):
            lines = range(first_line, first_line + len(rows[0]) // 2)
            collector.add_integers(*rows, lines)
            return len(lines)
        rows = self._scanned(data, as_integers=False)
        names = collector.layout.names
        labels = self._new_labels()
        if not rows or not all(labels) or (names and names[collector.roles.source] in labels):
            if labels:  # which the collector has not numbered
                self._forget()
            return 0
        lines = range(first_line, first_line + len(rows[0]) // 2)
        self._numbered = collector.add_texts(rows[0], labels, rows[1], lines, self._numbered)
        if collector.all_integers:
            self._forget()
        return len(lines)

    def _scanned(self, data: bytes, as_integers: bool) -> tuple[np.ndarray, Numbers] | None:
        text = np.frombuffer(data, np.uint8)
        roles = self._collector.roles.numbers
        n_lines = np.count_nonzero(text == ord("\n"))
        ends = np.empty(2 * n_lines, np.int64)
        numbers = np.empty((len(roles), n_lines))
        notations = np.empty(numbers.shape, np.uint8)
        arguments = text, self._delimiter[0], self._roles, as_integers
        while (
            n := scanning.scan_rows(*arguments, self._vocabulary, ends, numbers, notations)
        ) == scanning.FULL:
            self._forget(4 * len(self._vocabulary.slots))
        if n == scanning.IRREGULAR or not self._finish(numbers.ravel(), notations.ravel(), data):
            return None
        return ends, dict(zip(roles, map(Written, numbers, notations), strict=True))

    def _finish(self, numbers: np.ndarray, notations: np.ndarray, data: bytes) -> bool:
        """Read the numbers that the kernel left; False if one is none."""
        stops = b" \t" if self._delimiter == b" " else re.escape(self._delimiter)
        field = re.compile(b"[^\n%s]*" % stops)
        for place in np.flatnonzero(numbers < 0):
            found = field.match(data, int(-1 - numbers[place]))
            if not found or (value := fields.number(found[0].decode())) is None:
                return False
            numbers[place] = value
            notations[place] = notation_of(found[0].decode())
        return True

    def _new_labels(self) -> list[str]:
        """With "" for one that needs care."""
        start = self._words_read
        self._words_read = self._vocabulary.used[1]
        text = self._vocabulary.words[start : self._words_read].tobytes().decode()
        labels = [label for label in text.split("\0") if label]
        if self._delimiter == b" ":  # only the careful route knows which ends to strip
            return [label if label == label.strip(BLANKS) else "" for label in labels]
        return [label.strip(BLANKS) for label in labels]


def _plain_bytes(text: str) -> bytes | None:
    """As the kernel takes them; None if there are quotes, comments or binary data."""
    if '"' in text or "\0" in text or "\ufeff" in text:
        return None
    data = text.encode()
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (b"#" in data or b"%" in data) and re.search(rb"(?m)(?:^|[ \t\xa0])[#%]", data):
        return None
    last_line_end = b"" if data.endswith(b"\n") else b"\n"
    return b"".join([data, last_line_end, bytes(scanning.PADDING)])
