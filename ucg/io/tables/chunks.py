"""Read a table's text. Runs of plain lines go through a kernel; the rest, line by line."""

import io
from collections.abc import Iterator

from ucg.io.tables import fields
from ucg.io.tables.collect import Collector
from ucg.io.tables.plain import PlainRows
from ucg.io.tables.records import Record
from ucg.io.text import at_line, is_comment

# A long run with an odd line in it is tried again in pieces of this many characters.
_SHORT_RUN = 2**17


def collect(chunks: Iterator[str], collector: Collector) -> None:
    line, first_line, plain = 1, collector.layout.first_line, PlainRows(collector)
    for chunk in chunks:
        if line > first_line and (count := plain.add(chunk, line)):
            line += count
            continue
        lines = _Lines(chunk, chunks)
        while piece := lines.peek():
            if line > first_line and (count := plain.add(piece, line)):
                lines.skip(len(piece))
                line += count
            else:
                line += _add_carefully(lines, len(piece), line, collector)


class _Lines:
    """The lines of one chunk; only an open quote reads on into the next."""

    def __init__(self, chunk: str, later: Iterator[str]) -> None:
        self._text, self._later = io.StringIO(chunk, newline=""), later
        self.characters = self.count = 0

    def peek(self) -> str:
        start = self._text.tell()
        piece = self._text.read(_SHORT_RUN) + self._text.readline()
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
    delimiter, records = collector.layout.delimiter, []
    while lines.characters < characters:
        text, number = next(lines), first + lines.count - 1
        if "\0" in text and '"' not in text:
            raise at_line(number, "binary data, not text. If it is text, pass encoding=.")
        skipped = is_comment(text) or number < collector.layout.first_line
        if cells := fields.split(text, delimiter, number, None if skipped else lines):
            records.append(Record(number, cells, skipped))
    collector.add_records(records)
    return lines.count
