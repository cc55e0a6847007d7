"""From a table's text to its rows and their fields: splitting, quoting and numbers."""

import functools
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ucg.io.text import BLANKS, LONGEST_LINE, at_line, is_comment

SPACES = " "  # as a delimiter: any run of spaces and tabs
MISSING = frozenset(
    ["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "?", ".", "inf", "-inf", "<na>"]
)
_NUMBER = re.compile(
    r"([+-]?(?:\d+[.,]?\d*|[.,]\d+))([eE][+-]?\d+)?(?:[ \xa0\u202f]?(%))?", re.ASCII
)
_INTEGER = re.compile(r"0|-?[1-9]\d{0,4000}", re.ASCII)
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')


class Quoted(str):
    """A field that was in quotes, and so is text whatever it looks like."""

    __slots__ = ()


class Stored(str):
    """A field that was stored as a number, as in a workbook, and so has a decimal point."""

    __slots__ = ()


def number(field: str) -> float | None:
    """The value of `0.85`, `0,85` or `85%`; None for anything else."""
    return _short_number(field) if len(field) < 400 else None


@functools.lru_cache(2**15)  # the first rows are judged several times, and a matrix's are long
def _short_number(field: str) -> float | None:
    match = _NUMBER.fullmatch(field.strip(BLANKS))
    if not match:
        return None
    digits = match[1].replace(",", ".")
    exponent = int((match[2] or "e0")[1:])
    percent = match[3]
    return float(f"{digits}e{exponent - 2 if percent else exponent}")


def is_plain_integer(field: str) -> bool:
    return not isinstance(field, Quoted) and _INTEGER.fullmatch(field) is not None


def typed_labels(texts: Sequence[str]) -> list[Any]:
    """Integers if all are plain ones."""
    return list(map(int, texts)) if all(map(is_plain_integer, texts)) else list(map(str, texts))


def escape_formula(label: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{label}" if _FORMULA.match(label) else label


def unescape_formula(label: str) -> str:
    return label[1:] if label.startswith("'") and _FORMULA.match(label) else str(label)


def quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


@functools.cache
def _patterns(delimiter: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """What may pad a field, and what ends it."""
    padding = "[ ]*" if delimiter == "\t" else "[ \t]*"
    separator = "[ \t]+" if delimiter == SPACES else re.escape(delimiter)
    return re.compile(padding), re.compile(rf"{separator}|[\r\n]+\Z|\Z")


def split(
    line: str, delimiter: str, line_number: int = 0, more: Iterator[str] | None = None
) -> list[str]:
    """The fields of a row, trimmed, without empty ones at its end.

    A quoted field may go on in the lines that `more` supplies.
    """
    if '"' in line:
        fields = _split_quoted(line, delimiter, line_number, more)
    elif delimiter == SPACES:
        fields = [field for field in line.strip(BLANKS).replace("\t", " ").split(" ") if field]
    else:
        fields = [field.strip(BLANKS) for field in line.split(delimiter)]
    if delimiter == SPACES and "#" in fields[2:]:  # a remark after the data
        start = fields.index("#", 2)
        fields = fields if isinstance(fields[start], Quoted) else fields[:start]
    while fields and not fields[-1] and not (isinstance(fields[-1], Quoted) and any(fields)):
        fields.pop()
    return fields


def _split_quoted(
    line: str, delimiter: str, line_number: int, more: Iterator[str] | None
) -> list[str]:
    padding, ending = _patterns(delimiter)
    fields: list[str] = []
    position = 0
    while position < len(line):
        start = position = _end_of(padding, line, position)
        quoted = None
        if line.startswith('"', start):
            while not (quoted := _QUOTED.match(line, start)) and more is not None:
                line += _up_to_a_quote(more, LONGEST_LINE - len(line), line_number)
            position = quoted.end() if quoted else start
        end = ending.search(line, position)
        assert end is not None
        if quoted and not line[position : end.start()].strip(BLANKS):
            fields.append(Quoted(quoted[1].replace('""', '"')))
        else:
            fields.append(line[start : end.start()].strip(BLANKS))
        if end.end() == start:  # nothing was taken
            position += 1
        position = max(end.end(), position)
    return fields


def _end_of(pattern: re.Pattern[str], line: str, position: int) -> int:
    match = pattern.match(line, position)
    return match.end() if match else position


def _up_to_a_quote(lines: Iterator[str], room: int, line_number: int) -> str:
    taken = []
    for line in lines:
        taken.append(line)
        room -= len(line)
        if room < 0:
            raise at_line(line_number, "a quote is not closed within the limit of 1 MB.")
        if line.count('"') % 2:
            return "".join(taken)
    raise at_line(line_number, "a quote is opened and never closed.")


SAMPLE_ROWS = 200
TITLE_ROWS = 12


class Record(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False


class _CountedLines:
    """Lines that count themselves, also when a quoted field pulls in more of them."""

    def __init__(self, lines: Iterator[str], first: int) -> None:
        self._lines = lines
        self.number = first - 1

    def __iter__(self) -> "_CountedLines":
        return self

    def __next__(self) -> str:
        line = next(self._lines)
        self.number += 1
        return line


def records(
    lines: Iterator[str], delimiter: str, first: int = 1, lenient: bool = False
) -> Iterator[Record]:
    """The rows that are not blank; comments are split too, since one may be the header."""
    counted = _CountedLines(lines, first)
    for line in counted:
        number = counted.number
        if is_comment(line):
            yield Record(number, split(line, delimiter), True)
            continue
        try:
            cells = split(line, delimiter, number, counted)
        except ValueError:
            if not lenient:
                raise
            return
        if cells:
            yield Record(number, cells)


def sample(every: Iterator[Record]) -> list[Record]:
    """The comments before the first row or header, and the first rows."""
    taken = []
    n_rows = 0
    for record in every:
        if not record.is_comment or n_rows < TITLE_ROWS:
            taken.append(record)
        n_rows += not record.is_comment
        if n_rows == SAMPLE_ROWS:
            break
    return taken
