"""Matrix Market's coordinate format."""

from ucg.io.formats import numbered
from ucg.io.formats.numbered import declared_size, first_filled, integers, uncommented
from ucg.io.parsed import Parsed
from ucg.io.text import Head, Source, at_line
from ucg.io.wishes import Wishes


def is_declared(head: Head) -> bool:
    return head.start.startswith(("%matrixmarket", "%%matrixmarket"))


def read(source: Source, wishes: Wishes) -> Parsed:
    banner = first_filled(source.lines())[1].lower().split()
    if banner[1:3] != ["matrix", "coordinate"] or len(banner) != 5 or banner[3] == "complex":
        raise at_line(
            1, "expected '%%MatrixMarket matrix coordinate', with real, integer or pattern entries."
        )
    line, text = first_filled(uncommented(source))
    n_rows, n_columns, n_entries = integers(line, text, range(3, 4), "rows, columns and entries")
    if n_rows != n_columns:
        raise at_line(line, f"the matrix must be square, not {n_rows} by {n_columns}.")
    probability = wishes.probability
    if probability == "auto":
        probability = 2 if n_entries and banner[3] != "pattern" and wishes.length is None else None
    n_numbers = declared_size(n_rows, n_entries) + 1
    columns = Wishes(0, 1, probability, length=wishes.length)
    parsed = numbered.read_numbered(source, columns, line, n_numbers)
    if len(parsed.tails) != n_entries:
        counts = f"{n_entries:,} entries are declared but {len(parsed.tails):,} follow"
        raise at_line(line, f"{counts}; is the file cut short?")
    return numbered.from_one(parsed, n_rows)._replace(directed=banner[4] == "general")
