"""A table's header, width and first rows, under one delimiter."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ucg.io.tables.cells import Row, ends_in_fractions
from ucg.io.tables.header import commented_header, header_row
from ucg.io.tables.records import Record


class Layout(NamedTuple):
    names: Row | None
    width: int
    rows: list[Row]  # the first data rows
    first_line: int  # of the data
    delimiter: str = ""
    # Columns beyond `width` that a known layout makes of a row; None for a row that is no edge.
    derive: Callable[[Row, str], list[str] | None] | None = None
    maker: str = ""  # of a known layout
    blank: str = ""  # what that layout writes for a missing end


def of_records(first: Sequence[Record], header: bool | None, delimiter: str = "") -> Layout:
    data = [record for record in first if not record.is_comment]
    rows: list[Row] = [record.cells for record in data]
    names: Row | None = None
    start = 0
    if rows and header is not False:
        if (found := header_row(rows)) is None:
            names, start = commented_header(first, delimiter)
        if found is not None or (header and names is None):
            names, start = rows[found or 0], (found or 0) + 1
    rows, after_header = rows[start:], data[start - 1].line + 1 if start else 1
    names = names and completed(names, rows)
    width = len(names) if names else _usual_width(rows)
    return Layout(names, width, rows, data[start].line if rows else after_header, delimiter)


def completed(names: Row, rows: Sequence[Row]) -> Row:
    """With "" for a column that the header leaves out: the probability, or R's row index."""
    if len(names) == 2 and ends_in_fractions(rows, 3):
        return [*names, ""]
    is_wider = _usual_width(rows) == len(names) + 1 == min(map(len, rows))
    is_index = len({row[0] for row in rows if row[0].isdigit()}) == len(rows)
    return ["", *names] if is_wider and is_index else names


def _usual_width(rows: Sequence[Row]) -> int:
    lengths = Counter(map(len, rows))
    return max(lengths, key=lambda length: (lengths[length], length), default=0)
