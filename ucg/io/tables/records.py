"""A table's rows with their line numbers, and the sample of them that decisions rest on."""

from collections.abc import Iterator
from typing import NamedTuple

from ucg.io.tables import fields
from ucg.io.text import is_comment

SAMPLE_ROWS = 200
TITLE_ROWS = 12


class Record(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False


class _CountedLines:
    """Lines that count themselves, also when a quoted field pulls in more of them."""

    def __init__(self, lines: Iterator[str], first: int) -> None:
        self._lines, self.number = lines, first - 1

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
            yield Record(number, fields.split(line, delimiter), True)
            continue
        try:
            cells = fields.split(line, delimiter, number, counted)
        except ValueError:
            if not lenient:
                raise
            return
        if cells:
            yield Record(number, cells)


def sample(every: Iterator[Record]) -> list[Record]:
    """The comments before the first row or header, and the first rows."""
    taken, n_rows = [], 0
    for record in every:
        if not record.is_comment or n_rows < TITLE_ROWS:
            taken.append(record)
        n_rows += not record.is_comment
        if n_rows == SAMPLE_ROWS:
            break
    return taken
