"""Matrix Market, sparse and dense."""

import numpy as np

from ucg.io.edge_list import EdgeList
from ucg.io.formats import numbered
from ucg.io.formats.numbered import declared_size, first_filled, integers, uncommented
from ucg.io.options import ENTRIES, ReadOptions
from ucg.io.tables import matrix
from ucg.io.tables.probabilities import number_from
from ucg.io.text import Head, Source, at_line


def is_declared(head: Head) -> bool:
    return head.start.startswith(("%matrixmarket", "%%matrixmarket"))


def read(source: Source, options: ReadOptions) -> EdgeList:
    banner = first_filled(source.lines())[1].lower().split()
    if (
        len(banner) != 5
        or banner[1] != "matrix"
        or banner[2] not in ("coordinate", "array")
        or banner[3] == "complex"
    ):
        raise at_line(1, "expected '%%MatrixMarket matrix', with real, integer or pattern entries.")
    if banner[4] not in ("general", "symmetric", "hermitian"):
        raise at_line(
            1, f"a {banner[4]} matrix is not one of probabilities; its other half is negative."
        )
    (line, text) = first_filled(uncommented(source))
    is_general = banner[4] == "general"
    counts = 3 if banner[2] == "coordinate" else 2
    n_rows, n_columns, n_entries = [
        *integers(line, text, range(counts, counts + 1), "the matrix's size"),
        0,
    ][:3]
    if n_rows != n_columns:
        raise at_line(line, f"the matrix must be square, not {n_rows} by {n_columns}.")
    if banner[2] == "array":
        return _dense(source, options, line, declared_size(n_rows, n_rows**2 // 4), is_general)
    probability = options.probability
    if probability == "auto":
        probability = 2 if n_entries and banner[3] != "pattern" and options.length is None else None
    n_numbers = declared_size(n_rows, n_entries) + 1
    length = 2 if options.length == ENTRIES else options.length
    columns = ReadOptions(0, 1, probability, length=length, length_role=options.length_role)
    parsed = numbered.read_numbered(source, columns, line, n_numbers)
    if len(parsed.tails) != n_entries:
        raise _cut_short(line, n_entries, len(parsed.tails))
    return numbered.from_one(parsed, n_rows)._replace(directed=None if is_general else False)


def _dense(
    source: Source, options: ReadOptions, after_line: int, size: int, is_general: bool
) -> EdgeList:
    """Column by column; of a symmetric matrix, from the diagonal down."""
    words = ((at, x) for at, text in uncommented(source) if at > after_line for x in text.split())
    found = []
    count = 0
    for count, (line, word) in enumerate(words, 1):
        if value := number_from(word, "entry", "1", f"line {line}"):
            found.append((count - 1, line, value))
    if count != (declared := size**2 if is_general else size * (size + 1) // 2):
        raise _cut_short(after_line, declared, count)
    places, lines, values = np.array(found).reshape(-1, 3).T
    # The entries go column by column; in a symmetric matrix, each from the diagonal down.
    first_rows = np.zeros(size, int) if is_general else np.arange(size)
    starts = np.r_[0, np.cumsum(size - first_rows)]
    heads = np.array(np.searchsorted(starts, places, "right")) - 1
    tails = (places - starts[heads]).astype(int) + first_rows[heads]
    listed = range(1, size + 1), tails, heads, values
    parsed = matrix.of_entries(*listed, lambda entry: f"line {lines[entry]:.0f}", options, False)
    return parsed._replace(directed=parsed.directed and is_general, kind="")


def _cut_short(line: int, declared: int, found: int) -> ValueError:
    counts = f"{declared:,} entries are declared but {found:,} follow"
    return at_line(line, f"{counts}; is the file cut short?")
