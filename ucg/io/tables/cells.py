"""What the first cells of a column say about it."""

from collections.abc import Sequence

from ucg.io.tables import fields

Row = Sequence[str]


def numbers_in(rows: Sequence[Row], column: int) -> list[float] | None:
    """The numbers of a column, unless most of what it holds is something else."""
    cells = [
        row[column]
        for row in rows
        if column < len(row) and row[column].lower() not in fields.MISSING
    ]
    numbers = [value for value in map(fields.number, cells) if value is not None]
    return numbers if numbers and 2 * len(numbers) >= len(cells) else None


def holds_probabilities(rows: Sequence[Row], column: int) -> bool:
    numbers = numbers_in(rows, column)
    return numbers is not None and all(0 <= value <= 1 for value in numbers)


def counts_rows(rows: Sequence[Row], column: int = 0) -> bool:
    cells = [row[column] for row in rows if column < len(row)]
    return any(cells == [str(n) for n in range(start, start + len(rows))] for start in (0, 1))


def ends_in_fractions(rows: Sequence[Row], width: int) -> bool:
    """Whether rows of this width end in numbers that are probabilities and hardly labels."""
    values = numbers_in(rows, width - 1) or ()
    return max(map(len, rows), default=0) == width and any(0 < value < 1 for value in values)


def cells_of(rows: Sequence[Row], column: int) -> list[str]:
    return [row[column] if column < len(row) else "" for row in rows]


def labels_in(rows: Sequence[Row], column: int) -> set[str]:
    return {cell for cell in cells_of(rows, column) if cell.lower() not in fields.MISSING}


def has_fractions(rows: Sequence[Row], column: int) -> bool:
    return any(value % 1 for value in numbers_in(rows, column) or ())


def share_labels(rows: Sequence[Row], one: int, other: int) -> bool:
    """As two columns of nodes do, and two copies of one column do not."""
    both = zip(cells_of(rows, one), cells_of(rows, other), strict=True)
    unlike = [pair for pair in both if pair[0] != pair[1]]
    return not labels_in(unlike, 0).isdisjoint(labels_in(unlike, 1))


def go_together(rows: Sequence[Row], one: int, other: int) -> bool:
    """Whether each column tells the other, as a name and an id of the same thing do."""
    first, second = cells_of(rows, one), cells_of(rows, other)
    return len(set(first)) == len(set(second)) == len(set(zip(first, second, strict=True)))
