"""Order the nodes of each thin piece so that every search can visit them in that one order.

To *eliminate* a node is to remove it and to join its neighbours to each other, so that every path
through it survives as a *shortcut*. The neighbours that a node has at that time are its *upper*
neighbours, and the first of them to go is its parent. That makes a tree, in which all of a node's
upper neighbours are its ancestors. Two upper neighbours of a node are joined by a shortcut too, and
the three form a *triangle*. Nothing here depends on lengths or directions.

See Dibbelt, Strasser and Wagner, "Customizable Contraction Hierarchies".
"""

from typing import NamedTuple

import numpy as np

from ucg.kernels.adjacency import INDEX, Network, fill, indices, unsigned_arcs_of
from ucg.kernels.jit import inline, kernel, phase
from ucg.kernels.pieces import Pieces, piece_network
from ucg.kernels.vectors import is_set

_ONE = np.uint64(1)
_SPARE = np.uint64(3)  # room in each node's first list of neighbours


class Hierarchy(NamedTuple):
    """The nodes of a piece take the piece's own range of *places*, in the tree's postorder.

    So a subtree is a range that ends at its root, and a piece's last place is its root. A shortcut
    belongs to its lower end, and those of one node are sorted by their upper ends.
    """

    is_thin: np.ndarray  # of each piece; the others have no shortcuts
    place: np.ndarray  # of each slot
    slot: np.ndarray  # of each place, like all that follow
    parent: np.ndarray  # a root has the place after it
    depth: np.ndarray
    lowest: np.ndarray  # the first place in its subtree
    starts: np.ndarray  # of its shortcuts
    triangle_starts: np.ndarray
    upper: np.ndarray  # of each shortcut
    # For each pair of a node's shortcuts, in order, the shortcut that joins their upper ends.
    triangles: np.ndarray


class Prices(NamedTuple):
    """These are estimated seconds, by which a piece is given up once a search would be faster."""

    search_step: float  # of one source, at one node or arc
    search_pair: float  # at the least, since sparse pieces are deep, and their lanes drift apart
    sweep_step: float  # of one source, at one shortcut
    triangle: float
    allowance: float  # that any piece may take


class Remaining(NamedTuple):
    """Scratch space for one piece: the graph of the nodes that are still to be eliminated."""

    pool: np.ndarray  # the lists of neighbours; one that outgrows its room moves to the end
    first: np.ndarray
    degree: np.ndarray
    room: np.ndarray
    mark: np.ndarray
    # A ring of nodes for each degree d, whose anchor is the entry d after the nodes' own.
    following: np.ndarray
    preceding: np.ndarray
    order: np.ndarray
    turn: np.ndarray  # of each node in that order


def empty_hierarchy(n_slots: int, n_shortcuts: int, n_triangles: int) -> Hierarchy:
    by_place = (indices(n_slots + 1) for _ in range(7))
    is_thin = np.zeros(n_slots, bool)
    upper, triangles = np.empty(n_shortcuts + 1, INDEX), np.empty(n_triangles, INDEX)
    return Hierarchy(is_thin, *by_place, upper, triangles)  # type: ignore[call-arg]


def empty_remaining(n_nodes: int, pool_size: int) -> Remaining:
    first, degree, room, order, turn = (indices(n_nodes) for _ in range(5))
    rings = indices(2 * n_nodes), indices(2 * n_nodes)
    mark = np.zeros(n_nodes, np.uint64)
    return Remaining(np.empty(pool_size, INDEX), first, degree, room, mark, *rings, order, turn)


@inline
def shortcuts_of(tree: Hierarchy, place: int) -> range:
    at = np.uint64(place)
    return range(np.uint64(tree.starts[at]), np.uint64(tree.starts[at + _ONE]))


@kernel
def eliminate(
    pieces: Pieces,
    n_pieces: int,
    prices: Prices,
    graph: Remaining,
    tree: Hierarchy,
    halt: np.ndarray,
) -> None:
    """Build the tree of each piece that is thin enough, and for which `tree` still has room."""
    for piece in range(n_pieces):
        start = np.int64(pieces.starts[piece])
        size = np.int64(pieces.starts[piece + 1]) - start
        network = piece_network(pieces, piece)
        offsets = network.outgoing.offsets
        n_arcs = np.int64(offsets[size]) - np.int64(offsets[0])
        from_a_source = max(prices.search_step * (size + n_arcs), prices.search_pair * size)
        budget = prices.allowance + size * from_a_source
        most_shortcuts = tree.upper.size - 1 - np.int64(tree.starts[start])
        most_triangles = tree.triangles.size - np.int64(tree.triangle_starts[start])
        used = _list_neighbours(network, size, graph)
        tree.is_thin[piece] = used > 0 and _order_by_least_degree(
            size, used, prices, budget, most_shortcuts, most_triangles, graph, halt
        )
        if tree.is_thin[piece]:
            _number_in_postorder(start, size, graph, tree)
            _list_shortcuts(start, size, graph, tree)
        else:
            for place in range(start, start + size):
                tree.slot[place] = place
                tree.depth[place] = 0
                tree.starts[place + 1] = tree.starts[place]
                tree.triangle_starts[place + 1] = tree.triangle_starts[place]


@inline
def _neighbours(graph: Remaining, node: int) -> range:
    first = np.uint64(graph.first[node])
    return range(first, first + np.uint64(graph.degree[node]))


@inline
def _enqueue(graph: Remaining, size: int, node: int) -> None:
    """Put a node last among those of its degree. Taking them in turn keeps the tree low."""
    anchor = np.uint64(size) + np.uint64(graph.degree[node])
    last = graph.preceding[anchor]
    graph.following[last] = graph.preceding[anchor] = node
    graph.preceding[node] = last
    graph.following[node] = anchor


@inline
def _dequeue(graph: Remaining, node: int) -> None:
    graph.following[graph.preceding[node]] = graph.following[node]
    graph.preceding[graph.following[node]] = graph.preceding[node]


@phase
def _list_neighbours(network: Network, size: int, graph: Remaining) -> int:
    """List each neighbour once, in either direction. Return the pool's use, 0 if it is full."""
    n_arcs = np.int64(network.outgoing.offsets[size]) - np.int64(network.outgoing.offsets[0])
    if 2 * n_arcs + np.int64(_SPARE) * size > graph.pool.size:
        return 0
    fill(graph.mark, size, size)
    for anchor in range(size, 2 * size):
        graph.following[anchor] = graph.preceding[anchor] = anchor
    used = np.uint64(0)
    for node in range(np.uint64(size)):
        graph.first[node] = used
        for side in range(2 if network.directed else 1):
            adjacency = network.incoming if side else network.outgoing
            for arc in unsigned_arcs_of(adjacency, node):
                neighbour = adjacency.neighbours[arc]
                graph.pool[used] = neighbour
                used += np.uint64(graph.mark[neighbour] != node)
                graph.mark[neighbour] = node
        graph.degree[node] = used - graph.first[node]
        graph.room[node] = graph.degree[node] + _SPARE
        used += _SPARE
        _enqueue(graph, size, node)
    return np.int64(used)


@phase
def _order_by_least_degree(
    size: int,
    used: int,
    prices: Prices,
    budget: float,
    most_shortcuts: int,
    most_triangles: int,
    graph: Remaining,
    halt: np.ndarray,
) -> bool:
    """Eliminate all nodes, and leave each with its upper neighbours; or give up, and say so."""
    stamp = np.uint64(size)
    n_shortcuts = n_triangles = n_merged = degree = 0
    for turn in range(size):
        while graph.following[size + degree] == size + degree:
            degree += 1
        node = graph.following[size + degree]
        _dequeue(graph, node)
        graph.order[turn] = node
        graph.turn[node] = turn
        n_shortcuts += degree
        n_triangles += degree * (degree - 1) // 2
        # No node that is left has a lower degree, so this many shortcuts are sure to come.
        foreseen = n_shortcuts + degree * (size - turn - 2) // 2
        seconds = prices.sweep_step * size * foreseen + prices.triangle * (
            n_triangles + n_merged / 8
        )
        if seconds > budget or n_shortcuts > most_shortcuts or n_triangles > most_triangles:
            return False
        if is_set(halt):
            return False
        for entry in _neighbours(graph, node):
            neighbour = graph.pool[entry]
            stamp += _ONE
            n_merged += np.int64(graph.degree[neighbour])
            used = _inherit(neighbour, node, stamp, used, graph)
            if not used:
                return False
            _dequeue(graph, neighbour)
            _enqueue(graph, size, neighbour)
        degree = max(degree - 1, 0)
    return True


@inline
def _inherit(heir: int, node: int, stamp: int, used: int, graph: Remaining) -> int:
    """Give `heir` the node's other neighbours in place of it. Return the pool's use, 0 if full."""
    pool = graph.pool
    own = _neighbours(graph, heir)
    most = np.int64(graph.degree[heir]) + np.int64(graph.degree[node])
    if most > graph.room[heir]:
        if used + 2 * most > pool.size:
            return 0
        graph.first[heir] = used
        graph.room[heir] = 2 * most
        used += 2 * most
    end = np.uint64(graph.first[heir])
    for entry in own:
        neighbour = pool[entry]
        graph.mark[neighbour] = stamp
        pool[end] = neighbour
        end += np.uint64(neighbour != node)
    graph.mark[heir] = stamp
    for entry in _neighbours(graph, node):
        neighbour = pool[entry]
        pool[end] = neighbour
        end += np.uint64(graph.mark[neighbour] != stamp)
    graph.degree[heir] = end - graph.first[heir]
    return used


@phase
def _number_in_postorder(start: int, size: int, graph: Remaining, tree: Hierarchy) -> None:
    parent_of = graph.following
    subtree_size = graph.preceding
    next_free = graph.room  # one past the last place of a node's subtree that is not yet given away
    fill(subtree_size, size, 1)
    for node in graph.order[: size - 1]:
        soonest = np.uint32(size)
        for entry in _neighbours(graph, node):
            soonest = min(soonest, graph.turn[graph.pool[entry]])
        parent_of[node] = graph.order[soonest]
        subtree_size[parent_of[node]] += subtree_size[node]
    for turn in range(size - 1, -1, -1):
        node = graph.order[turn]
        place = start + size - 1
        parent = start + size
        depth = 0
        if turn < size - 1:
            above = parent_of[node]
            place = np.int64(next_free[above]) - 1
            next_free[above] -= subtree_size[node]
            parent = np.int64(tree.place[start + above])
            depth = np.int64(tree.depth[parent]) + 1
        next_free[node] = tree.place[start + node] = place
        tree.slot[place] = start + node
        tree.parent[place] = parent
        tree.depth[place] = depth
        tree.lowest[place] = place + 1 - subtree_size[node]


@phase
def _list_shortcuts(start: int, size: int, graph: Remaining, tree: Hierarchy) -> None:
    """Work from the root down, since a node's upper neighbours are its parent and some of its."""
    for place in range(start, start + size):
        degree = np.int64(graph.degree[tree.slot[place] - start])
        tree.starts[place + 1] = tree.starts[place] + degree
        tree.triangle_starts[place + 1] = tree.triangle_starts[place] + degree * (degree - 1) // 2
    upper_of = graph.preceding  # the last node that had this one, by its place in the piece
    in_parent = graph.following  # where each upper neighbour comes among those of the parent
    fill(upper_of, size, start + size)
    for place in range(start + size - 2, start - 1, -1):
        for entry in _neighbours(graph, tree.slot[place] - start):
            upper_of[tree.place[start + graph.pool[entry]] - start] = place
        parent = tree.parent[place]
        first = np.int64(tree.starts[place])
        parents_first = np.int64(tree.starts[parent])
        parents_degree = np.int64(tree.starts[parent + 1]) - parents_first
        n_shared = np.int64(tree.starts[place + 1]) - first - 1
        tree.upper[first] = parent
        found = 0
        position = 0
        while found < n_shared:
            upper = tree.upper[parents_first + position]
            tree.upper[first + 1 + found] = upper
            in_parent[found] = position
            found += upper_of[upper - start] == place
            position += 1
        triangle = np.uint64(tree.triangle_starts[place])
        for one in range(n_shared):
            tree.triangles[triangle] = parents_first + in_parent[one]
            triangle += _ONE
        for one in range(n_shared):
            low = np.int64(in_parent[one])
            # The parent's triangles (low, low + 1), (low, low + 2) and so on follow each other.
            earlier = low * (2 * parents_degree - low - 1) // 2
            row = np.int64(tree.triangle_starts[parent]) + earlier - low - 1
            for other in range(np.uint64(one + 1), np.uint64(n_shared)):
                tree.triangles[triangle] = tree.triangles[np.uint64(row + in_parent[other])]
                triangle += _ONE
