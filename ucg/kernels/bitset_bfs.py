"""Breadth-first search from 512 sources at once, on bit sets.

After level L a node's row holds the sources within distance L of it: the union of its own
row and those of its in-neighbours after level L - 1. New rows are staged until the level
is done. See Then et al., "The More the Merrier: Efficient Multi-Source Graph Traversal".
"""

from typing import NamedTuple

import numpy as np

from ucg.kernels.adjacency import LOOKAHEAD, Network, arcs_of, degree_of, indices
from ucg.kernels.jit import inline, kernel, phase
from ucg.kernels.pieces import Pieces, piece_network
from ucg.kernels.vectors import (
    BITS,
    WORDS,
    aligned_zeros,
    count_bits,
    is_set,
    load,
    prefetch,
    store,
    union,
    zero_bits,
)

_CACHED_NODES = 30_000


class BitSearch(NamedTuple):
    rows: np.ndarray
    staged: np.ndarray
    known: np.ndarray  # bits in each node's row
    listed_at: np.ndarray  # the last level at which a node was a candidate
    candidates: np.ndarray
    changed: np.ndarray
    gained: np.ndarray
    sources: np.ndarray


class DistanceSums(NamedTuple):
    """For each node, sums over the sources that reach it; and the pairs at each distance."""

    reciprocal: np.ndarray
    distance: np.ndarray
    reached: np.ndarray
    histogram: np.ndarray


def empty_bit_search(n_nodes: int) -> BitSearch:
    rows, staged = (aligned_zeros((n_nodes + 1) * WORDS, np.uint64) for _ in range(2))
    known, listed_at, candidates, changed, gained = (indices(n_nodes + BITS) for _ in range(5))
    return BitSearch(rows, staged, known, listed_at, candidates, changed, gained, indices(BITS))


def zero_sums(n_nodes: int) -> DistanceSums:
    return DistanceSums(*np.zeros((4, n_nodes)))


@kernel
def add_piece_distances(
    pieces: Pieces,
    is_done: np.ndarray,
    part: int,
    parts: int,
    search: BitSearch,
    sums: DistanceSums,
    halt: np.ndarray,
) -> None:
    """Add the distances from every `parts`-th batch of sources, from the `part`-th on."""
    batch = 0
    for piece in range(is_done.size):
        position = np.int64(pieces.starts[piece])
        stop = position if is_done[piece] else np.int64(pieces.starts[piece + 1])
        network = piece_network(pieces, piece)
        nodes = pieces.node[position:stop]
        while position < stop and not is_set(halt):
            count = 0
            while position < stop and count < BITS:
                search.sources[count] = pieces.sources[position]
                count += degree_of(network.outgoing, pieces.sources[position]) > 0
                position += 1
            if batch % parts == part:
                add_source_distances(network, nodes, search.sources[:count], search, sums, halt)
            batch += 1


@kernel
def add_source_distances(
    network: Network,
    nodes: np.ndarray,
    sources: np.ndarray,
    search: BitSearch,
    sums: DistanceSums,
    halt: np.ndarray,
) -> None:
    """Add the distances from up to `BITS` sources. Node v's sums are at `nodes[v]`."""
    clear(search, nodes.size)
    level = np.int64(1)
    n_changed = 0
    for lane in range(sources.size):
        n_changed = set_lane(search, sources[lane], lane, n_changed)
    while n_changed and not is_set(halt):
        n_changed = advance(network, nodes.size, sources.size, n_changed, level, search)
        reciprocal = 1.0 / level
        pairs = 0.0
        for position in range(n_changed):
            node = search.changed[position]
            gained = float(search.gained[position])
            sums.reciprocal[nodes[node]] += gained * reciprocal
            sums.distance[nodes[node]] += gained * level
            sums.reached[nodes[node]] += gained
            pairs += gained
        if n_changed:
            sums.histogram[level] += pairs
        level += 1


@inline
def clear(search: BitSearch, n_nodes: int) -> None:
    for node in range(n_nodes):
        store(search.rows, node, zero_bits())
        search.known[node] = search.listed_at[node] = 0


@inline
def set_lane(search: BitSearch, node: int, lane: int, n_changed: int) -> int:
    """Start a lane at a node, and return the new number of changed nodes."""
    search.rows[node * WORDS + lane // 64] |= np.uint64(1) << np.uint64(lane % 64)
    search.known[node] += 1
    search.changed[n_changed] = node
    return n_changed + (search.known[node] == 1)


@inline
def has_lane(search: BitSearch, node: int, lane: int) -> bool:
    return search.rows[node * WORDS + lane // 64] >> np.uint64(lane % 64) & np.uint64(1) != 0


@inline
def advance(
    network: Network, n_nodes: int, n_sources: int, n_changed: int, level: int, search: BitSearch
) -> int:
    """Take one level; `changed` then lists the nodes that gained, and `gained` how many bits."""
    n_candidates = _list_candidates(network, n_nodes, n_sources, n_changed, level, search)
    n_grown = _gather(network, n_nodes > _CACHED_NODES, n_candidates, search)
    for position in range(n_grown):
        store(search.rows, search.changed[position], load(search.staged, position, zero_bits()))
    return n_grown


@inline
def _list_candidates(
    network: Network, n_nodes: int, n_sources: int, n_changed: int, level: int, search: BitSearch
) -> int:
    """The nodes whose rows may grow: all that are not full, unless few rows just changed."""
    count = 0
    if 12 * n_changed > n_nodes:
        for node in range(n_nodes):
            search.candidates[np.uint64(count)] = node
            count += search.known[node] < n_sources
        return count
    for node in search.changed[:n_changed]:
        for arc in arcs_of(network.outgoing, node):
            neighbour = network.outgoing.neighbours[arc]
            search.candidates[np.uint64(count)] = neighbour
            count += (search.listed_at[neighbour] != level) & (search.known[neighbour] < n_sources)
            search.listed_at[neighbour] = level
    return count


@phase
def _gather(network: Network, beyond_cache: bool, n_candidates: int, search: BitSearch) -> int:
    n_changed = np.uint64(0)
    neighbours = network.incoming.neighbours
    for node in search.candidates[:n_candidates]:
        bits = load(search.rows, node, zero_bits())
        for arc in arcs_of(network.incoming, node):
            if beyond_cache:
                prefetch(search.rows, neighbours[arc + LOOKAHEAD] * WORDS)
            bits = union(bits, load(search.rows, neighbours[arc], bits))
        known = count_bits(bits)
        gained = known - search.known[node]
        store(search.staged, n_changed, bits)
        search.changed[n_changed] = node
        search.gained[n_changed] = gained
        search.known[node] = known
        n_changed += np.uint64(gained > 0)
    return int(np.int64(n_changed))
