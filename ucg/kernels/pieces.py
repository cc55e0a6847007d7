"""Lay the pieces of a world out for traversal by many sources at once.

Each piece becomes a graph of its own, on consecutive *slots*. Its nodes are numbered by
falling degree, so that a sweep meets loops of equal length in a row and the processor
predicts them. Its sources are ordered so that neighbours in the order are close in the
graph, and so reach any node at nearly the same level.
"""

from typing import NamedTuple

import numpy as np

from ucg.kernels.adjacency import Adjacency, Network, arcs_of, empty_network, fill, indices
from ucg.kernels.jit import inline, kernel, phase
from ucg.kernels.splitting import NO_PIECE, Split

_DEGREE_CLASSES = 64


class Pieces(NamedTuple):
    starts: np.ndarray  # first slot of each piece
    node: np.ndarray  # of each slot
    weight: np.ndarray  # of each slot: the nodes that it stands for as a target
    source_weight: np.ndarray  # and as a source; the same array if the graph is undirected
    sources: np.ndarray  # each piece's own node numbers, in the order of batching
    network: Network  # offsets by slot; neighbours in the piece's own numbers


class PieceScratch(NamedTuple):
    """Scratch space. A *member* is a node in its home, or n + p for the head of piece p."""

    degree: np.ndarray
    slot: np.ndarray
    queue: np.ndarray
    first_child: np.ndarray
    stack: np.ndarray
    class_starts: np.ndarray


def empty_pieces(n_nodes: int, n_edges: int, directed: bool) -> Pieces:
    slots = 2 * n_nodes
    network = empty_network(slots, n_edges, directed)
    weight = np.zeros(slots)
    weights = weight, np.zeros(slots) if directed else weight
    return Pieces(indices(n_nodes + 2), indices(slots), *weights, indices(slots), network)


def empty_piece_scratch(n_nodes: int) -> PieceScratch:
    members = (indices(2 * n_nodes + 1) for _ in range(5))
    return PieceScratch(*members, indices(_DEGREE_CLASSES + 1))  # type: ignore[call-arg]


@inline
def piece_network(pieces: Pieces, piece: int) -> Network:
    start = pieces.starts[piece]
    stop = pieces.starts[piece + 1]
    out, into, directed = pieces.network
    return Network(
        Adjacency(out.offsets[start : stop + 1], out.neighbours, out.edges),
        Adjacency(into.offsets[start : stop + 1], into.neighbours, into.edges),
        directed,
    )


@kernel
def lay_out(
    tails: np.ndarray,
    heads: np.ndarray,
    kept: np.ndarray,
    split: Split,
    n_pieces: int,
    layout: PieceScratch,
    pieces: Pieces,
) -> int:
    """Fill `pieces`, and return the number of nodes in the largest."""
    n_members = split.home.size + n_pieces
    fill(layout.degree, n_members, 0)
    for edge in kept:
        piece, tail, head = _members(split, tails[edge], heads[edge])
        if piece != NO_PIECE:
            layout.degree[tail] += 1
            layout.degree[head] += 1
    _assign_slots(split, n_pieces, layout, pieces)
    outgoing, incoming, directed = pieces.network
    _connect(tails, heads, kept, split, n_pieces, layout, pieces.starts, not directed, outgoing)
    if directed:
        _connect(heads, tails, kept, split, n_pieces, layout, pieces.starts, not directed, incoming)
    largest = 0
    for piece in range(n_pieces):
        sources = pieces.sources[pieces.starts[piece] : pieces.starts[piece + 1]]
        _order_sources(piece_network(pieces, piece).incoming, layout, sources)
        largest = max(largest, sources.size)
    return largest


@inline
def _members(split: Split, tail: int, head: int) -> tuple[int, int, int]:
    """The piece of an edge, and its two ends as members of that piece."""
    n_nodes = split.home.size
    tail_home = np.int64(split.home[tail])
    head_home = np.int64(split.home[head])
    if tail_home == head_home:
        return tail_home, np.int64(tail), np.int64(head)
    if tail_home != NO_PIECE and split.head[tail_home] == head:
        return tail_home, np.int64(tail), n_nodes + tail_home
    if head_home != NO_PIECE and split.head[head_home] == tail:
        return head_home, n_nodes + head_home, np.int64(head)
    return np.int64(NO_PIECE), np.int64(0), np.int64(0)


@inline
def _degree_class(degree: int) -> int:
    return _DEGREE_CLASSES - min(np.int64(degree), _DEGREE_CLASSES)


@phase
def _assign_slots(split: Split, n_pieces: int, layout: PieceScratch, pieces: Pieces) -> None:
    """Two counting sorts: by falling degree, then by piece."""
    n_nodes = split.home.size
    starts = pieces.starts
    class_starts = layout.class_starts
    fill(class_starts, _DEGREE_CLASSES + 1, 0)
    fill(starts, n_pieces + 2, 0)
    for member in range(n_nodes + n_pieces):
        if layout.degree[member]:
            class_starts[_degree_class(layout.degree[member]) + 1] += 1
            starts[(split.home[member] if member < n_nodes else member - n_nodes) + 2] += 1
    for degree_class in range(_DEGREE_CLASSES):
        class_starts[degree_class + 1] += class_starts[degree_class]
    for piece in range(n_pieces):
        starts[piece + 2] += starts[piece + 1]
    for member in range(n_nodes + n_pieces):
        if layout.degree[member]:
            degree_class = _degree_class(layout.degree[member])
            layout.queue[class_starts[degree_class]] = member
            class_starts[degree_class] += 1
    for member in layout.queue[: starts[n_pieces + 1]]:
        if member < n_nodes:
            piece = np.int64(split.home[member])
            node = member
            weight = split.weight[member]
        else:
            piece = member - n_nodes
            node, weight = split.head[piece], split.head_weight[piece]
        slot = starts[piece + 1]
        starts[piece + 1] = slot + 1
        layout.slot[member] = slot
        pieces.node[slot] = node
        pieces.weight[slot] = pieces.source_weight[slot] = weight


@phase
def _connect(
    tails: np.ndarray,
    heads: np.ndarray,
    kept: np.ndarray,
    split: Split,
    n_pieces: int,
    layout: PieceScratch,
    starts: np.ndarray,
    both_ways: bool,
    adjacency: Adjacency,
) -> None:
    offsets, neighbours, edges = adjacency
    n_slots = np.int64(starts[n_pieces])
    fill(offsets, n_slots + 2, 0)
    if both_ways:
        for member in range(split.home.size + n_pieces):
            if layout.degree[member]:
                offsets[layout.slot[member] + 2] = layout.degree[member]
    else:
        for edge in kept:
            piece, tail, _ = _members(split, tails[edge], heads[edge])
            if piece != NO_PIECE:
                offsets[layout.slot[tail] + 2] += 1
    for slot in range(n_slots):
        offsets[slot + 2] += offsets[slot + 1]
    for edge in kept:
        piece, tail, head = _members(split, tails[edge], heads[edge])
        if piece != NO_PIECE:
            one, other = layout.slot[tail], layout.slot[head]
            arc = offsets[one + 1]
            neighbours[arc] = other - starts[piece]
            edges[arc] = edge
            offsets[one + 1] = arc + 1
            if both_ways:
                arc = offsets[other + 1]
                neighbours[arc] = one - starts[piece]
                edges[arc] = edge
                offsets[other + 1] = arc + 1


@phase
def _order_sources(adjacency: Adjacency, layout: PieceScratch, sources: np.ndarray) -> None:
    """List the families of a breadth-first tree, each whole, in depth-first order."""
    queue = layout.queue
    first_child = layout.first_child
    seen = layout.degree
    stack = layout.stack
    fill(seen, sources.size, 0)
    queued = listed = 0
    for root in range(sources.size):
        if seen[root]:
            continue
        top = scanned = queued
        queue[queued] = root
        seen[root] = 1
        queued += 1
        while scanned < queued:
            first_child[scanned] = queued
            for arc in arcs_of(adjacency, queue[scanned]):
                neighbour = adjacency.neighbours[arc]
                queue[queued] = neighbour
                queued += seen[neighbour] == 0
                seen[neighbour] = 1
            scanned += 1
        first_child[queued] = queued
        sources[listed] = root
        stack[0] = top
        depth = 1
        listed += 1
        while depth:
            depth -= 1
            parent = stack[depth]
            for child in range(first_child[parent], first_child[parent + 1]):
                sources[listed] = queue[child]
                stack[depth] = child
                listed += 1
                depth += 1


@kernel
def label_edges(tails: np.ndarray, heads: np.ndarray, split: Split, piece: np.ndarray) -> None:
    """Write each edge's piece; NO_PIECE for a bridge."""
    for edge in range(tails.size):
        piece[edge] = _members(split, tails[edge], heads[edge])[0]
