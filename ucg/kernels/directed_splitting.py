"""Weigh the blocks of a directed world, which are those that it has if directions are ignored.

A path enters and leaves a block at most once. So within a block, a node stands for two sets of
outside nodes: as a source, for those that reach it, and as a target, for those that it reaches. The
blocks form a tree. A pass from its leaves counts what lies below each node, and a pass from its
root counts what lies above.
"""

from typing import NamedTuple

import numpy as np

from ucg.kernels.adjacency import Network, fill, indices, unsigned_arcs_of
from ucg.kernels.jit import inline, kernel, phase
from ucg.kernels.pieces import Pieces, piece_network
from ucg.kernels.splitting import NO_PIECE, DepthFirst, Split
from ucg.kernels.vectors import add, is_set, select, spread, store, zero_lanes

_ASKED = 32  # strong components whose reach is counted at once
_FROM, _TO = range(2)  # the rows of counts: of the nodes that paths come from, and lead to


class Condensed(NamedTuple):
    """A block's strong components, in an order that all arcs follow, and the arcs between them."""

    component: np.ndarray  # of each slot, numbered from the block's first slot on
    tails: np.ndarray  # of those arcs, from the block's first arc on, sorted by head
    heads: np.ndarray
    n_components: np.ndarray  # of each block
    n_arcs: np.ndarray
    # Scratch space, by slot.
    order: np.ndarray
    stack: np.ndarray
    next_arc: np.ndarray
    masks: np.ndarray
    weights: np.ndarray  # of the components, in two rows
    reach: np.ndarray  # the weights that reach each component and that it reaches, its own too
    asked: np.ndarray
    sums: np.ndarray


class Sides(NamedTuple):
    """Each array has two rows by node: counts of the nodes that reach it, and that it reaches."""

    below: np.ndarray  # by way of the blocks and bridges that hang on it
    above: np.ndarray  # by way of its own
    of_branch: np.ndarray  # the part of its parent's `below` that lies beyond this first child


def empty_condensed(n_nodes: int, n_edges: int) -> Condensed:
    slots = 2 * n_nodes
    arcs = indices(n_edges + 1), indices(n_edges + 1)
    counts = indices(n_nodes), indices(n_nodes)
    scratch = (indices(slots) for _ in range(4))
    weights, reach = np.zeros((2, 2, slots))
    last = weights, reach, indices(slots), np.zeros(_ASKED)
    return Condensed(indices(slots), *arcs, *counts, *scratch, *last)  # type: ignore[call-arg]


def empty_sides(n_nodes: int) -> Sides:
    return Sides(*np.zeros((3, 2, n_nodes)))


@kernel
def weigh_blocks(
    tails: np.ndarray,
    search: DepthFirst,
    split: Split,
    pieces: Pieces,
    condensed: Condensed,
    sides: Sides,
    separated: np.ndarray,
    bridged: np.ndarray,
    halt: np.ndarray,
) -> None:
    """Set the pieces' two kinds of weights, and the pairs that nodes and bridges separate."""
    below, above, of_branch = sides
    for kind in range(2):
        fill(below[kind], separated.size, 0.0)
        fill(above[kind], separated.size, 0.0)
    fill(separated, separated.size, 0.0)
    for position in range(search.order.size - 1, -1, -1):
        node = search.order[position]
        parent = search.parent[node]
        if not _starts_a_branch(search, node):
            continue
        if split.home[node] == NO_PIECE:
            kind = _TO if tails[search.parent_edge[node]] == parent else _FROM
            of_branch[kind, node] = 1 + below[kind, node]
            of_branch[1 - kind, node] = 0.0
        else:
            _count_below(np.int64(split.home[node]), node, parent, pieces, condensed, sides)
        separated[parent] += of_branch[_FROM, node] * below[_TO, parent]
        separated[parent] += of_branch[_TO, node] * below[_FROM, parent]
        for kind in range(2):
            below[kind, parent] += of_branch[kind, node]
    for node in search.order:
        parent = search.parent[node]
        if _starts_a_branch(search, node) and not is_set(halt):
            sources = 1 + above[_FROM, parent] + below[_FROM, parent] - of_branch[_FROM, node]
            targets = 1 + above[_TO, parent] + below[_TO, parent] - of_branch[_TO, node]
            if split.home[node] == NO_PIECE:
                above[_FROM, node] = sources * (of_branch[_TO, node] > 0)
                above[_TO, node] = targets * (of_branch[_FROM, node] > 0)
                if bridged.size:
                    pairs = sources * of_branch[_TO, node] + targets * of_branch[_FROM, node]
                    bridged[search.parent_edge[node]] = pairs
            else:
                piece = np.int64(split.home[node])
                _count_above(piece, parent, sources, targets, pieces, condensed, sides, halt)
        separated[node] += above[_FROM, node] * below[_TO, node]
        separated[node] += above[_TO, node] * below[_FROM, node]


@inline
def _starts_a_branch(search: DepthFirst, node: int) -> bool:
    parent = search.parent[node]
    return (parent != node) & (search.lowest[node] >= search.entered[parent])


@phase
def _count_below(
    piece: int, first_child: int, head: int, pieces: Pieces, condensed: Condensed, sides: Sides
) -> None:
    start = np.int64(pieces.starts[piece])
    _condense(piece_network(pieces, piece), piece, start, condensed)
    component = _weigh(piece, head, 0.0, 0.0, pieces, condensed, sides)
    condensed.asked[0] = component
    _count_reach(piece, np.int64(0), np.int64(1), pieces, condensed)
    for kind in range(2):
        sides.of_branch[kind, first_child] = condensed.reach[kind, component]


@phase
def _count_above(
    piece: int,
    head: int,
    sources: float,
    targets: float,
    pieces: Pieces,
    condensed: Condensed,
    sides: Sides,
    halt: np.ndarray,
) -> None:
    """Count for the block's nodes on which something hangs, once for each strong component."""
    start = np.int64(pieces.starts[piece])
    stop = np.int64(pieces.starts[piece + 1])
    _weigh(piece, head, sources, targets, pieces, condensed, sides)
    is_asked = condensed.order[start:stop]
    fill(is_asked, stop - start, 0)
    n_asked = 0
    for slot in range(start, stop):
        component = np.int64(condensed.component[slot])
        has_branches = pieces.source_weight[slot] + pieces.weight[slot] > 2
        if has_branches and pieces.node[slot] != head and not is_asked[component - start]:
            is_asked[component - start] = 1
            condensed.asked[n_asked] = component
            n_asked += 1
    for first in range(0, n_asked, _ASKED):
        if not is_set(halt):
            _count_reach(piece, first, min(_ASKED, n_asked - first), pieces, condensed)
    for slot in range(start, stop):
        node, component = pieces.node[slot], np.int64(condensed.component[slot])
        if node != head and is_asked[component - start]:
            sides.above[_FROM, node] = (
                condensed.reach[_FROM, component] - pieces.source_weight[slot]
            )
            sides.above[_TO, node] = condensed.reach[_TO, component] - pieces.weight[slot]


@phase
def _weigh(
    piece: int,
    head: int,
    sources: float,
    targets: float,
    pieces: Pieces,
    condensed: Condensed,
    sides: Sides,
) -> int:
    """Weigh the slots and components, with these weights for the head. Return its component."""
    start = np.int64(pieces.starts[piece])
    stop = np.int64(pieces.starts[piece + 1])
    for kind in range(2):
        fill(condensed.weights[kind, start:], condensed.n_components[piece], 0.0)
    of_head = 0
    for slot in range(start, stop):
        node, component = pieces.node[slot], np.int64(condensed.component[slot])
        pieces.source_weight[slot] = sources if node == head else 1 + sides.below[_FROM, node]
        pieces.weight[slot] = targets if node == head else 1 + sides.below[_TO, node]
        condensed.weights[_FROM, component] += pieces.source_weight[slot]
        condensed.weights[_TO, component] += pieces.weight[slot]
        of_head = component if node == head else of_head
    return of_head


@phase
def _count_reach(piece: int, first: int, count: int, pieces: Pieces, condensed: Condensed) -> None:
    """Fill `reach` for so many of the components that are asked for, each with a bit of its own."""
    start = np.int64(pieces.starts[piece])
    stop = start + np.int64(condensed.n_components[piece])
    first_arc = np.int64(pieces.network.incoming.offsets[start])
    stop_arc = first_arc + np.int64(condensed.n_arcs[piece])
    masks, tails, heads = condensed.masks, condensed.tails, condensed.heads
    zero = zero_lanes(masks, condensed.sums)
    for kind in range(2):
        fill(masks[start:], stop - start, 0)
        for lane in range(count):
            masks[condensed.asked[first + lane]] = 1 << lane
        if kind == _TO:
            for arc in range(np.uint64(first_arc), np.uint64(stop_arc)):
                masks[heads[arc]] |= masks[tails[arc]]
        else:
            for arc in range(stop_arc - 1, first_arc - 1, -1):
                masks[tails[np.uint64(arc)]] |= masks[heads[np.uint64(arc)]]
        total = zero
        for component in range(np.uint64(start), np.uint64(stop)):
            if masks[component]:
                weight = spread(condensed.weights[kind, component], zero)
                total = add(total, select(masks[component], weight, zero))
        store(condensed.sums, 0, total)
        for lane in range(count):
            condensed.reach[kind, condensed.asked[first + lane]] = condensed.sums[lane]


@phase
def _condense(network: Network, piece: int, start: int, condensed: Condensed) -> None:
    """Find the strong components by Kosaraju's two searches."""
    outgoing, incoming, _ = network
    size = outgoing.offsets.size - 1
    component = condensed.component[start : start + size]
    order, stack, next_arc = condensed.order, condensed.stack, condensed.next_arc
    fill(component, size, 0)  # at first 0 for unseen, and NO_PIECE for seen
    n_finished = 0
    for root in range(size):
        if component[root]:
            continue
        component[root], stack[0], next_arc[0] = NO_PIECE, root, outgoing.offsets[root]
        depth = 0
        while depth >= 0:
            node, arc = stack[depth], next_arc[depth]
            while arc < outgoing.offsets[node + 1] and component[outgoing.neighbours[arc]]:
                arc += np.uint32(1)
            next_arc[depth] = arc
            if arc == outgoing.offsets[node + 1]:
                order[n_finished] = node
                n_finished += 1
                depth -= 1
            else:
                depth += 1
                node = outgoing.neighbours[arc]
                component[node], stack[depth] = NO_PIECE, node
                next_arc[depth] = outgoing.offsets[node]

    last_head = next_arc  # of each component, so that an arc between two is listed once
    number = start
    listed = np.int64(incoming.offsets[0])
    for position in range(size - 1, -1, -1):
        if component[order[position]] != NO_PIECE:
            continue
        component[order[position]] = last_head[number] = number
        stack[0] = order[position]
        waiting = 1
        while waiting:
            waiting -= 1
            for arc in unsigned_arcs_of(incoming, stack[waiting]):
                tail = incoming.neighbours[arc]
                if component[tail] == NO_PIECE:
                    component[tail] = number
                    stack[waiting] = tail
                    waiting += 1
                condensed.tails[listed], condensed.heads[listed] = component[tail], number
                listed += last_head[component[tail]] != number
                last_head[component[tail]] = number
        number += 1
    condensed.n_components[piece] = number - start
    condensed.n_arcs[piece] = listed - np.int64(incoming.offsets[0])
