"""From edges as listed to a graph, by the caller's options."""

import numpy as np

from ucg import checks, edges, repeats
from ucg.graph import Graph, assemble
from ucg.io.parsed import Parsed
from ucg.io.tables.probabilities import complemented, scaled
from ucg.io.wishes import Wishes
from ucg.structure import Structure
from ucg.takes import Takes


def built(parsed: Parsed, wishes: Wishes, complement: bool, duplicates: str, loops: str) -> Graph:
    nodes, tails, heads, numbers, titles, locate = parsed[:6]
    chances, length = numbers.get("probability"), numbers.get("length")
    if chances is not None:
        chances = scaled(chances, titles["probability"], wishes.scale, locate)
    chances = complemented(chances, complement)
    chances = np.ones(len(tails)) if chances is None else chances
    length = None if length is None else edges.checked_lengths(length, locate, titles["length"])
    rows = Structure(len(nodes), tails, heads, chances, False, length)
    directed = parsed.directed if wishes.directed is None else wishes.directed
    rows = rows.replace(directed=not _is_symmetric(rows) if directed is None else directed)
    if Takes.PARALLEL_EDGES in parsed.marked:
        duplicates = "keep" if duplicates == "error" else duplicates
    elif checks.choice("duplicates", duplicates, repeats.DUPLICATE_RULES) == "keep":
        rows = rows if rows.directed else rows.take(repeats.paired_up(rows, parsed.is_two_way))
    return assemble(nodes, repeats.settled(nodes, rows, duplicates, loops, locate))


def _is_symmetric(rows: Structure) -> bool:
    """Whether every edge is listed both ways, with the same numbers."""
    sides, numbers = [], [x for x in (rows.probability, rows.length) if x is not None]
    for ends in ((rows.tails, rows.heads), (rows.heads, rows.tails)):
        keys, firsts = np.unique(edges.edge_keys(rows.n_nodes, *ends, True), return_index=True)
        sides.append((keys, *(values[firsts] for values in numbers)))
    return all(np.array_equal(*both) for both in zip(*sides, strict=True))
