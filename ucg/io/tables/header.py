"""Which row names the columns, if any does."""

from collections.abc import Sequence

from ucg.io.tables import fields
from ucg.io.tables.cells import Row, counts_rows, ends_in_fractions, numbers_in
from ucg.io.tables.names import is_probability_name, named_ends
from ucg.io.tables.records import TITLE_ROWS, Record


def could_be_header(row: Row, below: Sequence[Row]) -> bool:
    if len(row) > 2 and list(row) == ["", *map(str, range(len(row) - 1))]:
        return True  # pandas's names for unnamed columns
    if list(row[:3]) == ["source", "target", "probability"]:
        return True  # even if a node has one of these names
    labels = {cell for later in below if later != row for cell in later[:2] if cell}
    has_number = any(fields.number(cell) is not None for cell in row)
    return len(row) > 1 and not has_number and labels.isdisjoint(row[:2])


def header_row(rows: Sequence[Row]) -> int | None:
    """The first row with usual names, or else with text above numbers, below any title."""
    for is_header in (has_usual_names, is_text_above_numbers):
        for place, row in enumerate(rows[:TITLE_ROWS]):
            above, below = rows[:place], rows[place + 1 :]
            is_likely = could_be_header(row, below) and is_header(row, above, below)
            if is_likely and all(_is_title(earlier, row, below) for earlier in above):
                return place
    return None


def has_usual_names(row: Row, above: Sequence[Row], below: Sequence[Row]) -> bool:
    """Those of the ends, or in the first row that of a probability."""
    if named_ends(row):
        return True
    is_scored = any(is_probability_name(cell) for cell in row[2:] if len(cell) > 1)
    if above or not is_scored or not _above_numbers(row, below):
        return False
    return len(below[0]) >= len(row) and not could_be_header(below[0], below[1:])


def is_text_above_numbers(row: Row, above: Sequence[Row], below: Sequence[Row]) -> bool:
    pairs = _above_numbers(row, below).items()
    is_pandas = not row[0] and row[1] == "0"
    return is_pandas or any(_is_text(row[c]) and numbers_in(below[:1], own) for c, own in pairs)


def _above_numbers(row: Row, below: Sequence[Row]) -> dict[int, int]:
    """The cells above a column of numbers, each with that column: R names no row index."""
    shift = int(bool(below) and len(below[0]) == len(row) + 1)
    return {c: c + shift for c in range(min(len(row), 50)) if numbers_in(below, c + shift)}


def _is_text(cell: str) -> bool:
    return cell.lower() not in fields.MISSING and fields.number(cell) is None


def _is_title(row: Row, header: Row, below: Sequence[Row]) -> bool:
    if len(row) != len(header):
        return True
    return bool(named_ends(header)) and any(_is_text(row[c]) for c in _above_numbers(header, below))


def commented_header(first: Sequence[Record], delimiter: str) -> tuple[Row | None, int]:
    """Names behind `#` that fit the row below, and the number of title rows above them."""
    data = [record for record in first if not record.is_comment]
    rows: list[Row] = [record.cells for record in data]
    for start, record in enumerate(data[:TITLE_ROWS]):
        earlier, below = data[start - 1].line if start else 0, rows[start:]
        for comment in [r for r in first if r.is_comment and earlier < r.line < record.line][
            :-6:-1
        ]:
            names = _names_in(comment.cells, below, delimiter)
            is_named = named_ends(names) or any(map(is_probability_name, names[2:]))
            fits = len(names) == max(map(len, below)) and could_be_header(names, below)
            if is_named and fits and len(names) not in map(len, rows[:start]):
                return names, start
    return None, 0


def _names_in(comment: Row, below: Sequence[Row], delimiter: str) -> Row:
    """A lone # is dropped, unless it titles a column of row numbers."""
    names = [comment[0].lstrip("#% "), *comment[1:]]
    is_index = len(names) == len(below[0]) and counts_rows(below) and delimiter != fields.SPACES
    return names if names[0] or (is_index and not ends_in_fractions(below, 3)) else names[1:]
