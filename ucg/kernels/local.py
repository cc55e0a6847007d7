"""Indices that a node's neighbourhood decides: clustering and core numbers."""

import numpy as np

from ucg.kernels.adjacency import Adjacency, Network, arcs_of, degree_of, fill, unsigned_arcs_of
from ucg.kernels.jit import inline, kernel
from ucg.kernels.vectors import is_set


@kernel
def set_clustering(
    network: Network, is_next: np.ndarray, joined: np.ndarray, halt: np.ndarray
) -> None:
    """The fraction of ordered pairs of successors that an arc joins; `joined` starts at zero.

    An undirected edge is handled by its busier end, which scans the other's shorter list.
    """
    out = network.outgoing
    for node in range(joined.size):
        if is_set(halt):
            return
        for arc in arcs_of(out, node):
            is_next[out.neighbours[arc]] = 1
        for arc in arcs_of(out, node):
            other = np.int64(out.neighbours[arc])
            common = 0
            if network.directed or (degree_of(out, other), other) < (degree_of(out, node), node):
                for onward in arcs_of(out, other):
                    common += is_next[out.neighbours[onward]]
                joined[node] += common
                joined[other] += 0 if network.directed else common
        for arc in arcs_of(out, node):
            is_next[out.neighbours[arc]] = 0
    for node in range(joined.size):
        joined[node] /= max(degree_of(out, node) * (degree_of(out, node) - 1), 1)


@kernel
def set_weighted_clustering(
    out: Adjacency, roots: np.ndarray, root_to: np.ndarray, joined: np.ndarray, halt: np.ndarray
) -> None:
    """The same for an undirected graph, in which a triangle counts the product of its `roots`.

    Those are by arc. `root_to` starts at zero, and holds them for the neighbours of one node.
    """
    for node in range(joined.size):
        if is_set(halt):
            return
        for arc in arcs_of(out, node):
            root_to[out.neighbours[arc]] = roots[arc]
        for arc in arcs_of(out, node):
            other = np.int64(out.neighbours[arc])
            if (degree_of(out, other), other) < (degree_of(out, node), node):
                common = 0.0
                for onward in unsigned_arcs_of(out, other):
                    common += roots[onward] * root_to[out.neighbours[onward]]
                joined[node] += common * roots[arc]
                joined[other] += common * roots[arc]
        for arc in arcs_of(out, node):
            root_to[out.neighbours[arc]] = 0.0
    for node in range(joined.size):
        joined[node] /= max(degree_of(out, node) * (degree_of(out, node) - 1), 1)


@kernel
def set_core_numbers(
    network: Network, order: np.ndarray, place: np.ndarray, starts: np.ndarray, core: np.ndarray
) -> None:
    """Batagelj and Zaversnik's peeling: `order` stays sorted by the degree that is left."""
    fill(starts, starts.size, 0)
    for node in range(core.size):
        core[node] = degree_of(network.outgoing, node)
        core[node] += degree_of(network.incoming, node) * network.directed
        starts[core[node] + 2] += 1
    for degree in range(1, starts.size):
        starts[degree] += starts[degree - 1]
    for node in range(core.size):
        place[node] = starts[core[node] + 1]
        order[place[node]] = node
        starts[core[node] + 1] += 1
    for node in order:
        _peel(network.outgoing, node, order, place, starts, core)
        if network.directed:
            _peel(network.incoming, node, order, place, starts, core)


@inline
def _peel(
    adjacency: Adjacency,
    node: int,
    order: np.ndarray,
    place: np.ndarray,
    starts: np.ndarray,
    core: np.ndarray,
) -> None:
    for arc in arcs_of(adjacency, node):
        neighbour = adjacency.neighbours[arc]
        if core[neighbour] > core[node]:
            front = starts[core[neighbour]]
            first = order[front]
            order[place[neighbour]], place[first] = first, place[neighbour]
            order[front] = neighbour
            place[neighbour] = front
            starts[core[neighbour]] += 1
            core[neighbour] -= 1
