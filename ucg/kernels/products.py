"""Repeated products with the adjacency matrix of a graph or of its line graph."""

import math
from typing import NamedTuple

import numpy as np

from ucg.kernels.adjacency import fill
from ucg.kernels.jit import kernel
from ucg.kernels.vectors import is_set

_NEGLIGIBLE = 1e-13
_STEADY = 1e-11


class Matrix(NamedTuple):
    """Sends values along the edges. In the line graph they pass through the nodes' sums."""

    tails: np.ndarray
    heads: np.ndarray
    directed: bool
    on_edges: bool
    at_nodes: np.ndarray
    weights: np.ndarray  # of the edges; empty for all 1, as in a line graph


class Lanczos(NamedTuple):
    """The last three vectors of the basis, the tridiagonal matrix, and the first vectors."""

    previous: np.ndarray
    current: np.ndarray
    following: np.ndarray
    halfway: np.ndarray
    diagonal: np.ndarray
    beside: np.ndarray
    stored: np.ndarray


@kernel
def send(matrix: Matrix, values: np.ndarray, received: np.ndarray) -> None:
    """Each node, or edge, receives the sum of the values that point to it."""
    tails, heads, directed, on_edges, at_nodes, weights = matrix
    sums = at_nodes if on_edges else received
    fill(sums, sums.size, 0.0)
    if weights.size:
        for edge in range(tails.size):
            tail, head = tails[edge], heads[edge]
            sums[head] += weights[edge] * values[tail]
            if not directed:
                sums[tail] += weights[edge] * values[head]
        return
    for edge in range(tails.size):
        tail, head = tails[edge], heads[edge]
        sums[head] += values[edge] if on_edges else values[tail]
        if not directed:
            sums[tail] += values[edge] if on_edges else values[head]
    for edge in range(tails.size if on_edges else 0):
        received[edge] = sums[tails[edge]]
        if not directed:
            received[edge] = (received[edge] - values[edge]) + (sums[heads[edge]] - values[edge])


@kernel
def sum_series(
    matrix: Matrix,
    factors: np.ndarray,
    scales: np.ndarray,
    term: np.ndarray,
    received: np.ndarray,
    total: np.ndarray,
    halt: np.ndarray,
) -> None:
    """Add to `total` the terms after `term`, each being `factors` times the last one sent.

    Once a term is a multiple of the one before, the rest is a geometric series. In judging that,
    and whether a term is negligible, each entry counts by its one of `scales`.
    """
    whole = 0.0
    size = 1.0
    ratio = 0.0
    while size > _NEGLIGIBLE * whole and not is_set(halt):
        send(matrix, term, received)
        before = size
        size = 0.0
        drift = 0.0
        for item in range(term.size):
            new = factors[item] * received[item]
            size = size + scales[item] * new
            drift = drift + scales[item] * abs(new - ratio * term[item])
            term[item] = new
            total[item] += new
        if drift < _STEADY * size and size < before:
            for item in range(term.size):
                total[item] += term[item] * size / (before - size)
            return
        whole = whole + size
        ratio = size / before


@kernel
def extend_lanczos(
    matrix: Matrix,
    both_ways: bool,
    basis: Lanczos,
    first: int,
    stop: int,
    weights: np.ndarray,
    combined: np.ndarray,
    halt: np.ndarray,
) -> int:
    """Take steps up to `stop`, or until the basis is complete; return where it ended.

    `both_ways` sends values along the edges and back. Unless `weights` is empty, the basis
    vectors are added to `combined` with those weights.
    """
    previous, current, following, halfway, diagonal, beside, stored = basis
    tails, heads, directed, on_edges, at_nodes, of_edges = matrix
    back = Matrix(heads, tails, directed, on_edges, at_nodes, of_edges)
    for step in range(first, stop):
        for item in range(current.size if step < len(stored) else 0):
            stored[step, item] = current[item]
        for item in range(current.size if weights.size else 0):
            combined[item] += weights[step] * current[item]
        send(matrix, current, halfway if both_ways else following)
        if both_ways:
            send(back, halfway, following)
        along = 0.0
        squares = 0.0
        last = beside[step - 1] if step else 0.0
        for item in range(current.size):
            following[item] -= last * previous[item]
            along += following[item] * current[item]
        for item in range(current.size):
            following[item] -= along * current[item]
            squares += following[item] * following[item]
        diagonal[step], beside[step] = along, math.sqrt(squares)
        if beside[step] <= 1e-11 * (abs(along) + last) or is_set(halt):
            beside[step] = 0.0
            return step + 1
        for item in range(current.size):
            previous[item], current[item] = current[item], following[item] / beside[step]
    return stop
