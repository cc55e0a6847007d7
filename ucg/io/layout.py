"""Work out a table's delimiter and header from its first rows."""

import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ucg.io import columns, fields
from ucg.io.columns import Row

_DELIMITERS = ("\t", ";", ",", "|", fields.SPACES)
SAMPLE_ROWS = 200
_TITLE_ROWS = 12


class Record(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False


class Layout(NamedTuple):
    names: Row | None
    width: int
    rows: list[Row]  # the first data rows
    first_line: int  # of the data
    delimiter: str = ""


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
        if fields.is_comment(line):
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
        if not record.is_comment or n_rows < _TITLE_ROWS:
            taken.append(record)
        n_rows += not record.is_comment
        if n_rows == SAMPLE_ROWS:
            break
    return taken


def of_text(text: str, delimiter: str | None, header: bool | None) -> Layout:
    """The layout under the delimiter that makes the most sense of the text."""
    if declared := re.match(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', text, re.IGNORECASE):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    layouts = []
    for candidate in [delimiter] if delimiter else _DELIMITERS:
        if delimiter or candidate == fields.SPACES or candidate in text:
            first = sample(records(io.StringIO(text, newline=""), candidate, lenient=True))
            layouts.append(of_records(first, header, candidate))
    splitting = [layout.delimiter for layout in layouts if _share_split(layout) > 0.9]
    return max(layouts, key=lambda layout: _merit(layout, splitting))


def _share_split(layout: Layout) -> float:
    if not layout.rows:
        return 1.0
    least = 2 if layout.delimiter != fields.SPACES else max(layout.width, 2)
    most = layout.width if layout.delimiter == fields.SPACES else float("inf")
    return sum(least <= len(row) <= most for row in layout.rows) / len(layout.rows)


def _merit(layout: Layout, splitting: list[str]) -> tuple[float, ...]:
    rows, spaced = layout.rows, layout.delimiter == fields.SPACES
    rivals = [mark for mark in splitting if mark not in (layout.delimiter, fields.SPACES, "\t")]
    texts = [cell for row in rows for cell in row if not isinstance(cell, fields.Quoted)]
    leftovers = any(
        mark in text and fields.number(text) is None for text in texts for mark in rivals
    )
    stray_quotes = any(text.startswith('"') or text.endswith('"') for text in texts)
    last = min(layout.width, 3) if spaced else layout.width
    return (
        bool(layout.names and columns.named_ends(layout.names)),
        _share_split(layout) >= 0.5,
        not stray_quotes,
        not any(text[-1:] in rivals for text in texts),
        any(columns.holds_probabilities(rows, column) for column in range(2, min(last, 50))),
        layout.delimiter == "\t" or not leftovers,
        round(_share_split(layout), 1),
    )


def of_records(first: Sequence[Record], header: bool | None, delimiter: str = "") -> Layout:
    data = [record for record in first if not record.is_comment]
    rows: list[Row] = [record.cells for record in data]
    names: Row | None = None
    start = 0
    if rows and header is not False:
        found = _header_row(rows)
        if found is None:
            names, start = _commented_header(first, data, delimiter)
        if found is not None or (header and names is None):
            names, start = rows[found or 0], (found or 0) + 1
    rows = rows[start:]
    lengths = Counter(map(len, rows))
    width = max(lengths, key=lambda length: (lengths[length], length), default=0)
    if names:
        is_indexed = width == len(names) + 1 and len({row[0] for row in rows}) == len(rows)
        if len(names) == 2 and _ends_in_fractions(rows, 3):
            names = [*names, ""]
        elif is_indexed and min(lengths) == width and all(row[0].isdigit() for row in rows):
            names = ["", *names]  # R's write.table gives its row index no name
        width = len(names)
    after_header = data[start - 1].line + 1 if start else 1
    return Layout(names, width, rows, data[start].line if rows else after_header, delimiter)


def _ends_in_fractions(rows: Sequence[Row], width: int) -> bool:
    """Whether rows of this width end in numbers that are probabilities and hardly labels."""
    values = columns.numbers_in(rows, width - 1) or ()
    return max(map(len, rows), default=0) == width and any(0 < value < 1 for value in values)


def _is_text(cell: str) -> bool:
    return cell.lower() not in fields.MISSING and fields.number(cell) is None


def _could_be_header(row: Row, below: Sequence[Row]) -> bool:
    if len(row) > 2 and list(row) == ["", *map(str, range(len(row) - 1))]:
        return True  # pandas's names for unnamed columns
    if list(row[:3]) == ["source", "target", "probability"]:
        return True  # even if a node has one of these names
    reappears = {cell for later in below if later != row for cell in later[:2]} & set(
        filter(None, row[:2])
    )
    return len(row) > 1 and not reappears and all(fields.number(cell) is None for cell in row)


def _header_row(rows: Sequence[Row]) -> int | None:
    """The first row with usual names, or else with text above numbers, below any title."""
    for by_name in (True, False):
        for place, row in enumerate(rows[:_TITLE_ROWS]):
            below = rows[place + 1 :]
            if not _could_be_header(row, below):
                continue
            shift = int(bool(below) and len(below[0]) == len(row) + 1)
            numeric = [c for c in range(min(len(row), 50)) if columns.numbers_in(below, c + shift)]
            if by_name:
                scored = len(row) > 2 and any(
                    columns.is_probability_name(cell) for cell in row[2:] if len(cell) > 1
                )
                is_header = bool(columns.named_ends(row)) or (
                    scored
                    and not place
                    and bool(numeric)
                    and len(below[0]) >= len(row)
                    and not _could_be_header(below[0], below[1:])
                )
            else:
                is_header = (not row[0] and row[1] == "0") or any(
                    _is_text(row[c]) and columns.numbers_in(below[:1], c + shift) for c in numeric
                )
            if is_header and all(_is_title(above, row, numeric) for above in rows[:place]):
                return place
    return None


def _is_title(row: Row, header: Row, numeric: list[int]) -> bool:
    if len(row) != len(header):
        return True
    return any(_is_text(row[column]) for column in numeric) and bool(columns.named_ends(header))


def _commented_header(
    first: Sequence[Record], data: list[Record], delimiter: str
) -> tuple[Row | None, int]:
    """Names behind `#` that fit the row below, and the number of title rows above them."""
    for start, record in enumerate(data[:_TITLE_ROWS]):
        earlier = data[start - 1].line if start else 0
        for comment in reversed(
            [r for r in first if r.is_comment and earlier < r.line < record.line][-5:]
        ):
            names = [comment.cells[0].lstrip("#% "), *comment.cells[1:]]
            below: list[Row] = [later.cells for later in data[start:]]
            # A lone # may title a column of row numbers.
            is_index = len(names) == len(record.cells) and columns.counts_rows(below)
            if not names[0] and (
                delimiter == fields.SPACES or not is_index or _ends_in_fractions(below, 3)
            ):
                names = names[1:]
            is_named = bool(columns.named_ends(names)) or any(
                map(columns.is_probability_name, names[2:])
            )
            fits = len(names) == max(map(len, below)) and _could_be_header(names, below)
            if is_named and fits and all(len(title.cells) != len(names) for title in data[:start]):
                return names, start
    return None, 0
