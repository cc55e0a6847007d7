"""Brandes's algorithm from one source, with path counts that cannot overflow."""

import math
from typing import NamedTuple

import numpy as np

from ucg.kernels.adjacency import Adjacency, arcs_of, indices
from ucg.kernels.jit import inline, kernel, phase

LARGEST_COUNT = 1e290  # of paths in a plain float64, beyond which a load would lose digits
LARGEST_SINGLE = 1e33  # and in float32, for the sum of many counts
SHIFT = 0.9  # steps; see `credits`
_STEP = 2.0**400
LOG_STEP = math.log(_STEP)


class Traffic(NamedTuple):
    """Where dependencies are added. `edges` is empty if they are not wanted.

    The gaps, unless empty, get the same times each source's sign.

    If `tilted`, a node is credited 2 d(s, v) / d(s, t) of a pair in place of 1. The two
    directions of an undirected pair still add up to 2, and the nodes next to a sampled source
    are not overrated. See Geisberger, Sanders and Schultes, "Better Approximation of
    Betweenness Centrality".

    If `counted`, each path counts 1 and not its fraction of the pair, which gives stress.
    """

    nodes: np.ndarray
    edges: np.ndarray
    node_gaps: np.ndarray
    edge_gaps: np.ndarray
    tilted: bool
    counted: bool


class SingleSearch(NamedTuple):
    """A node has `path_count * _STEP ** exponent` paths. `level` is 0 between searches."""

    order: np.ndarray
    level: np.ndarray  # 1 + distance
    path_count: np.ndarray
    exponent: np.ndarray
    path_load: np.ndarray  # what each path carries: (weight + dependency) / path_count


def empty_single_search(n_nodes: int) -> SingleSearch:
    counts = np.zeros(n_nodes)
    exponents = np.zeros(n_nodes, np.int32)
    return SingleSearch(indices(n_nodes), indices(n_nodes), counts, exponents, np.zeros(n_nodes))


@inline
def own_load(traffic: Traffic, weight: float, count: float, exponent: int) -> float:
    """What each path to a target of this weight carries, on the scale of its path count."""
    return weight * _STEP ** float(exponent) if traffic.counted else weight / count


@inline
def credits(distance: int, traffic: Traffic) -> tuple[float, float, float]:
    """Give the factors at this distance from the source: for a target, a node, and an edge onward.

    Where edges get no credit, both ends of a path are taken to lie `SHIFT` further in. The two
    directions still add up to 2, and a neighbour of the source gets almost nothing.
    """
    if not traffic.tilted:
        return 1.0, 1.0, 1.0
    if traffic.edges.size:
        return 1 / max(distance, 1), 2.0 * distance, 2.0 * distance + 1
    return 1 / (max(distance, 2) - 2 * SHIFT), 2 * (distance - SHIFT), 0.0


@inline
def credit_edge(traffic: Traffic, adjacency: Adjacency, arc: int, sign: float, flow: float) -> None:
    if traffic.edges.size:
        traffic.edges[adjacency.edges[arc]] += flow
        if traffic.edge_gaps.size:
            traffic.edge_gaps[adjacency.edges[arc]] += sign * flow


@inline
def credit_node(traffic: Traffic, node: int, sign: float, flow: float) -> None:
    traffic.nodes[node] += flow
    if traffic.node_gaps.size:
        traffic.node_gaps[node] += sign * flow


@inline
def shrunk(value: float, steps: int) -> float:
    """`value / _STEP ** steps`. Three steps down is far below the rounding error."""
    if steps == 0:
        return value
    if steps == 1:
        return value / _STEP
    return value / _STEP / _STEP if steps == 2 else 0.0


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
    order[0] = source
    level[source] = 1
    counts[source] = 1.0
    exponents[source] = 0
    scanned, reached = 0, 1
    while scanned < reached:
        node = order[scanned]
        scanned += 1
        settle_paths(counts, exponents, node)
        further = level[node] + 1
        for arc in arcs_of(adjacency, node):
            neighbour = adjacency.neighbours[arc]
            if not level[neighbour]:
                order[reached] = neighbour
                level[neighbour] = further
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
    sign: float,
    weight: np.ndarray,
    search: SingleSearch,
    traffic: Traffic,
) -> None:
    """Add the weighted pairs (source, t) to the nodes and, unless empty, edges between."""
    order, level, counts, exponents, path_load = search
    reached = count_paths(adjacency, source, search)
    for position in range(reached - 1, -1, -1):
        node = order[position]
        onward = 0.0
        as_target, at_node, at_edge = credits(np.int64(level[node]) - 1, traffic)
        paths = source_weight * counts[node]
        for arc in arcs_of(adjacency, node):
            neighbour = adjacency.neighbours[arc]
            if level[neighbour] == level[node] + 1:
                part = shrunk(path_load[neighbour], exponents[neighbour] - exponents[node])
                onward += part
                credit_edge(traffic, adjacency, arc, sign, at_edge * paths * part)
        path_load[node] = (
            own_load(traffic, as_target * weight[node], counts[node], exponents[node]) + onward
        )
        if position:
            credit_node(traffic, node, sign, at_node * paths * onward)
    for node in order[:reached]:
        level[node] = 0
