"""Passes over the pieces of a directed world, which prepare them for the search in lanes."""

import numpy as np

from ucg.kernels.adjacency import Adjacency, degree_of, unsigned_arcs_of
from ucg.kernels.jit import kernel
from ucg.kernels.pieces import Pieces, piece_network


@kernel
def count_walks(pieces: Pieces, n_pieces: int, walks: np.ndarray) -> None:
    """Count the walks from each slot: of three arcs in the first row, and of two in the second."""
    for piece in range(n_pieces):
        outgoing = piece_network(pieces, piece).outgoing
        start, stop = pieces.starts[piece], pieces.starts[piece + 1]
        of_three, of_two = walks[0, start:stop], walks[1, start:stop]
        for node in range(of_two.size):
            count = 0
            for arc in unsigned_arcs_of(outgoing, node):
                count += degree_of(outgoing, outgoing.neighbours[arc])
            of_two[node] = count
        for node in range(of_two.size):
            total = 0.0
            for arc in unsigned_arcs_of(outgoing, node):
                total += of_two[outgoing.neighbours[arc]]
            of_three[node] = total


@kernel
def list_inner_arcs(pieces: Pieces, n_pieces: int, inner: Adjacency) -> None:
    """Copy the incoming arcs, less those from a node that has none: they can only start a path."""
    count = np.uint64(0)
    for piece in range(n_pieces):
        incoming = piece_network(pieces, piece).incoming
        start = np.int64(pieces.starts[piece])
        for node in range(np.int64(pieces.starts[piece + 1]) - start):
            for arc in unsigned_arcs_of(incoming, node):
                tail = incoming.neighbours[arc]
                inner.neighbours[count] = tail
                count += np.uint64(degree_of(incoming, tail) > 0)
            inner.offsets[start + node + 1] = count
