"""Formats that declare their size and number nodes from 1: Matrix Market and METIS."""

import re
from array import array
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ucg.io import columns
from ucg.io.collect import Parsed
from ucg.io.columns import Wishes
from ucg.io.table import declared_size, read_numbered
from ucg.io.text import Source, at_line


def _integers(line: int, text: str, counts: range, expected: str) -> list[int]:
    words = text.split()
    if len(words) not in counts or not all(
        re.fullmatch(r"\d{1,30}", word, re.ASCII) for word in words
    ):
        raise at_line(line, f"expected {expected}, not {text[:60]!r}.")
    return [int(word) for word in words]


def _uncommented(source: Source) -> Iterator[tuple[int, str]]:
    return ((line, text) for line, text in source.lines() if not text.lstrip().startswith("%"))


def _first_filled(lines: Iterator[tuple[int, str]]) -> tuple[int, str]:
    for line, text in lines:
        if text.strip():
            return line, text
    raise ValueError("the file has no data rows.")


def _from_one(parsed: Parsed, n_nodes: int) -> Parsed:
    if (zero := np.flatnonzero((parsed.tails == 0) | (parsed.heads == 0))).size:
        raise ValueError(f"{parsed.locate(int(zero[0]))}: this format numbers nodes from 1, not 0.")
    nodes = pd.RangeIndex(1, n_nodes + 1, name="node")
    return parsed._replace(nodes=nodes, tails=parsed.tails - 1, heads=parsed.heads - 1)


def read_matrix_market(source: Source, wishes: Wishes) -> Parsed:
    banner = _first_filled(source.lines())[1].lower().split()
    if banner[1:3] != ["matrix", "coordinate"] or len(banner) != 5 or banner[3] == "complex":
        raise at_line(
            1, "expected '%%MatrixMarket matrix coordinate', with real, integer or pattern entries."
        )
    line, text = _first_filled(_uncommented(source))
    n_rows, n_columns, n_entries = _integers(line, text, range(3, 4), "rows, columns and entries")
    if n_rows != n_columns:
        raise at_line(line, f"the matrix must be square, not {n_rows} by {n_columns}.")
    probability = wishes.probability
    if probability == "auto":
        probability = 2 if n_entries and banner[3] != "pattern" else None
    parsed = read_numbered(
        source, Wishes(0, 1, probability), line, declared_size(n_rows, n_entries) + 1
    )
    if len(parsed.tails) != n_entries:
        raise at_line(
            line,
            f"{n_entries:,} entries are declared but {len(parsed.tails):,} follow; is the file cut "
            f"short?",
        )
    return _from_one(parsed, n_rows)._replace(directed=banner[4] == "general")


def read_metis(source: Source, wishes: Wishes) -> Parsed:
    lines = _uncommented(source)
    first, text = _first_filled(lines)
    n_nodes, n_edges, flags, n_weights = [
        *_integers(first, text, range(2, 5), "nodes and edges"),
        0,
        0,
    ][:4]
    declared_size(n_nodes, 2 * n_edges)
    skipped = flags // 100 % 10 + (flags // 10 % 10) * max(n_weights, 1)
    step, node = 2 if flags % 10 else 1, 0
    weighted = step == 2 and wishes.probability is not None
    tails, heads, places, values = array("q"), array("q"), array("q"), array("d")
    for line, text in lines:
        node, words = node + 1, text.split()[skipped:]
        neighbours = _integers(line, " ".join(words[::step]), range(len(words) + 1), "node numbers")
        if len(words) % step or (neighbours and max(node, *neighbours) > n_nodes):
            raise at_line(
                line, f"expected neighbours{' with weights' * (step - 1)} among {n_nodes:,} nodes."
            )
        tails.extend([node] * len(neighbours))
        places.extend([line] * len(neighbours))
        heads.extend(neighbours)
        if weighted:
            values.extend(
                columns.probability_from(word, "'weight'", f"line {line}") for word in words[1::2]
            )
    if len(tails) != 2 * n_edges:
        raise at_line(
            first,
            f"{n_edges:,} edges are declared but {len(tails) / 2:,g} follow; is the file cut "
            f"short?",
        )
    found = np.array(values) if weighted else None
    parsed = Parsed(
        pd.Index([]),
        np.array(tails),
        np.array(heads),
        found,
        "'weight'",
        lambda row: f"line {places[row]}",
    )
    return _from_one(parsed, n_nodes)
