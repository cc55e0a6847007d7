"""Brandes's algorithm from one source, for worlds so deep that lanes do not pay.

The search lists the arcs that lie on shortest paths, so the backward pass tests nothing. That
and plain path counts make it faster than the search that cannot overflow.
"""

from typing import NamedTuple

import numpy as np

from ucg.kernels.adjacency import Adjacency, indices, unsigned_arcs_of
from ucg.kernels.brandes_single import (
    LARGEST_COUNT,
    SingleSearch,
    Traffic,
    credit_edge,
    credit_node,
    credits,
)
from ucg.kernels.jit import inline, phase


class Onward(NamedTuple):
    """The arcs on shortest paths, by the place of their tail in the order of the search."""

    starts: np.ndarray
    arcs: np.ndarray


def empty_onward(n_nodes: int, n_edges: int) -> Onward:
    return Onward(indices(n_nodes + 1), indices(n_edges))


@inline
def _search(adjacency: Adjacency, source: int, search: SingleSearch, onward: Onward) -> int:
    """Return the number of nodes reached; negated, if a path count grew too large."""
    order, level, counts, _, _ = search
    order[0] = source
    level[source] = 1
    counts[source] = 1.0
    one = np.uint64(1)
    scanned = np.uint64(0)
    reached = one
    listed = np.uint64(0)
    while scanned < reached:
        node = order[scanned]
        further = level[node] + one
        paths = counts[node]
        if paths > LARGEST_COUNT:
            return -np.int64(reached)
        for arc in unsigned_arcs_of(adjacency, node):
            neighbour = adjacency.neighbours[arc]
            if not level[neighbour]:
                order[reached] = neighbour
                level[neighbour] = further
                counts[neighbour] = paths
                reached += one
            elif level[neighbour] == further:
                counts[neighbour] += paths
            else:
                continue
            onward.arcs[listed] = arc
            listed += one
        scanned += one
        onward.starts[scanned] = listed
    return np.int64(reached)


@phase
def add_plain_dependencies(
    adjacency: Adjacency,
    source: int,
    source_weight: float,
    sign: float,
    weight: np.ndarray,
    search: SingleSearch,
    onward: Onward,
    traffic: Traffic,
) -> bool:
    """As `add_dependencies`. Return False, having added nothing, if path counts are too large."""
    order, level, counts, _, path_load = search
    reached = _search(adjacency, source, search, onward)
    for back in range(reached):
        place = np.uint64(reached - 1 - back)
        node = order[place]
        total = 0.0
        as_target, at_node, at_edge = credits(np.int64(level[node]) - 1, traffic)
        paths = source_weight * counts[node]
        first = onward.starts[place]
        stop = onward.starts[place + np.uint64(1)]
        for listed in range(np.uint64(first), np.uint64(stop)):
            arc = onward.arcs[listed]
            part = path_load[adjacency.neighbours[arc]]
            total += part
            credit_edge(traffic, adjacency, arc, sign, at_edge * paths * part)
        own = as_target * weight[node]
        path_load[node] = (own if traffic.counted else own / counts[node]) + total
        level[node] = 0
        if place:
            credit_node(traffic, node, sign, at_node * paths * total)
    for place in range(-reached):
        level[order[place]] = 0
    return reached > 0
