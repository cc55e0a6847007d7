"""Brandes's algorithm from one source, with path counts that cannot overflow."""

import math
from typing import NamedTuple

import numpy as np

from ucg.kernels.adjacency import Adjacency, arcs_of, indices
from ucg.kernels.jit import inline, kernel, phase

_STEP = 2.0**400
LOG_STEP = math.log(_STEP)


class SingleSearch(NamedTuple):
    """A node has `path_count * _STEP ** exponent` paths. `level` is 0 between searches."""

    order: np.ndarray
    level: np.ndarray  # 1 + distance
    path_count: np.ndarray
    exponent: np.ndarray
    share: np.ndarray  # (weight + dependency) / path_count


def empty_single_search(n_nodes: int) -> SingleSearch:
    counts, exponents = np.zeros(n_nodes), np.zeros(n_nodes, np.int32)
    return SingleSearch(indices(n_nodes), indices(n_nodes), counts, exponents, np.zeros(n_nodes))


@inline
def shrunk(value: float, steps: int) -> float:
    """`value / _STEP ** steps`. Three steps down is far below the rounding error."""
    if steps == 0:
        return value
    return value / _STEP if steps == 1 else value / _STEP / _STEP if steps == 2 else 0.0


@inline
def add_paths(counts: np.ndarray, exponents: np.ndarray, node: int, origin: int) -> None:
    """Add the paths of `origin` to those of `node`."""
    if exponents[node] >= exponents[origin]:
        counts[node] += shrunk(counts[origin], exponents[node] - exponents[origin])
    else:
        counts[node] = counts[origin] + shrunk(counts[node], exponents[origin] - exponents[node])
        exponents[node] = exponents[origin]


@inline
def settle_paths(counts: np.ndarray, exponents: np.ndarray, node: int) -> None:
    if counts[node] > _STEP:
        counts[node] /= _STEP
        exponents[node] += 1


@inline
def log_paths(search: SingleSearch, node: int) -> float:
    return math.log(search.path_count[node]) + search.exponent[node] * LOG_STEP


@kernel
def count_paths(adjacency: Adjacency, source: int, search: SingleSearch) -> int:
    """Breadth-first search; returns the number of nodes in `search.order`."""
    order, level, counts, exponents, _ = search
    order[0], level[source], counts[source], exponents[source] = source, 1, 1.0, 0
    scanned, reached = 0, 1
    while scanned < reached:
        node = order[scanned]
        scanned += 1
        settle_paths(counts, exponents, node)
        further = level[node] + 1
        for arc in arcs_of(adjacency, node):
            neighbour = adjacency.neighbours[arc]
            if not level[neighbour]:
                order[reached], level[neighbour] = neighbour, further
                counts[neighbour], exponents[neighbour] = counts[node], exponents[node]
                reached += 1
            elif level[neighbour] == further:
                add_paths(counts, exponents, neighbour, node)
    return reached


@phase
def add_dependencies(
    adjacency: Adjacency,
    source: int,
    source_weight: float,
    weight: np.ndarray,
    search: SingleSearch,
    through_node: np.ndarray,
    through_edge: np.ndarray,
) -> None:
    """Add the weighted pairs (source, t) to the nodes and, unless empty, edges between."""
    order, level, counts, exponents, share = search
    reached = count_paths(adjacency, source, search)
    for position in range(reached - 1, -1, -1):
        node, onward = order[position], 0.0
        for arc in arcs_of(adjacency, node):
            neighbour = adjacency.neighbours[arc]
            if level[neighbour] == level[node] + 1:
                part = shrunk(share[neighbour], exponents[neighbour] - exponents[node])
                onward += part
                if through_edge.size:
                    through_edge[adjacency.edges[arc]] += source_weight * counts[node] * part
        share[node] = weight[node] / counts[node] + onward
        if position:
            through_node[node] += source_weight * counts[node] * onward
    for node in order[:reached]:
        level[node] = 0
