"""Series and leading eigenvectors of one world's matrix, whatever the world's shape."""

from typing import Any

import numpy as np

from ucg.kernels import products
from ucg.kernels.products import Matrix

# Eigenvalues this close, relatively, count as equal; entries this small count as zero.
_EQUAL, _NOISE = 1e-11, 1e-12
_RESIDUAL = 1e-13
_COPIES = 4
_DENSE_NODES = 60
_STORED_NUMBERS = 2**19


def size_of(matrix: Matrix) -> int:
    return len(matrix.tails if matrix.on_edges else matrix.at_nodes)


def reverse(matrix: Matrix) -> Matrix:
    return matrix._replace(tails=matrix.heads, heads=matrix.tails)


def sent(matrix: Matrix, values: np.ndarray) -> np.ndarray:
    received = np.empty(len(values))
    products.send(matrix, values, received)
    return received


def series(
    matrix: Matrix,
    factors: np.ndarray,
    start: np.ndarray,
    halt: np.ndarray,
    scales: np.ndarray | None = None,
) -> np.ndarray:
    """Find the x with x = factors * sent(start + x). It is `scales` times x that must settle."""
    total = np.zeros(len(start))
    scales = np.ones(len(start)) if scales is None else scales
    products.sum_series(matrix, factors, scales, start.copy(), np.empty(len(start)), total, halt)
    return total


def unit_length(values: np.ndarray) -> np.ndarray:
    values = values / (values.max(initial=0) or 1)
    return values / (np.sqrt(np.square(values).sum()) or 1)


def symmetric_leader(
    matrix: Matrix, both_ways: bool, parts: np.ndarray, halt: np.ndarray
) -> tuple[float, np.ndarray]:
    """The largest eigenvalue, and the projection of a constant vector on its eigenvectors.

    Lanczos's method finds that projection in every connected part at once, in about the
    square root of the steps that plain iteration takes. Then only the parts whose own
    eigenvalue is the largest are kept.
    """
    vector = np.ones(size_of(matrix))
    for _ in range(8):  # a restart mends what rounding did to a long run
        vector = _lanczos(matrix, both_ways, unit_length(vector), halt)
        image = sent(matrix, vector)
        image = sent(reverse(matrix), image) if both_ways else image
        value = (vector * image).sum()
        if np.abs(image - value * vector).max(initial=0) <= 1e-11 * value or halt[0]:
            break
    if value <= 0:
        return 0.0, np.zeros(len(vector))
    own = np.bincount(parts, vector * image) / np.maximum(np.bincount(parts, vector**2), 1e-300)
    leads = (own[parts] >= value * (1 - _EQUAL)) & (vector > _NOISE * vector.max())
    return float(value), unit_length(vector * leads)


def _lanczos(matrix: Matrix, both_ways: bool, start: np.ndarray, halt: np.ndarray) -> np.ndarray:
    """A basis too large to store is made twice: to find its weights, and to add it up."""
    size = len(start)
    most = 2 * len(start) + 50
    nothing = np.zeros(0)
    vectors = np.zeros(size), start.copy(), *np.zeros((2, size))
    stored = np.empty((min(most, _STORED_NUMBERS // max(size, 1)), size))
    basis = products.Lanczos(*vectors, *np.zeros((2, most)), stored)  # type: ignore[call-arg]
    steps = 0
    weights = np.ones(1)
    residual = np.inf
    while residual > _RESIDUAL and steps < most:
        stop = min(steps + 8 + steps // 6, most)
        steps = products.extend_lanczos(
            matrix, both_ways, basis, steps, stop, nothing, nothing, halt
        )
        if steps == 1:
            return start
        value, weights = _leading_weights(basis.diagonal[:steps], basis.beside[: steps - 1])
        residual = abs(basis.beside[steps - 1] * weights[-1]) / value
    if steps <= len(stored):
        combined = np.einsum("i,ij", weights, stored[:steps])  # BLAS would vary with its threads
    else:
        basis.current[:] = start
        combined = np.zeros(size)
        products.extend_lanczos(matrix, both_ways, basis, 0, steps, weights.copy(), combined, halt)
    return unit_length(combined * np.sign(combined.sum()))


def _leading_weights(diagonal: np.ndarray, beside: np.ndarray) -> tuple[float, np.ndarray]:
    """A tridiagonal matrix's top eigenvalue, and the first axis projected on its eigenvectors.

    Rounding lets a second copy of a repeated eigenvalue into the basis, and the solver returns
    any mixture of the two. The start has no part in that copy, so projecting it unmixes them.
    """
    from scipy.linalg.lapack import dstebz, dstein

    size = len(diagonal)
    count, values, block, split, _ = dstebz(
        diagonal, beside, 2, 0, 0, max(size - _COPIES + 1, 1), size, 0, "B"
    )
    values = values[:count]
    vectors = dstein(diagonal, beside, values, block, split)[0]
    top = values.max()
    # These add no more than rounding does to the residual.
    vectors = vectors[:, np.abs(vectors[0]) * (top - values) <= _RESIDUAL * top]
    weights = (vectors * vectors[0]).sum(axis=1)
    return top, weights / np.sqrt(np.square(weights).sum())


def directed_leader(matrix: Matrix, halt: np.ndarray) -> tuple[float, np.ndarray]:
    """The same for the nodes of a directed graph: the limit of sending values and keeping them.

    The strong components with the largest eigenvalue *lead*. One that is fed by another
    outgrows it, so the limit lies in the leaders at the end of the longest chains of
    leaders, and in what they feed. Each tier of such chains takes one step below.
    """
    from scipy.sparse import csr_array

    size = size_of(matrix)
    ends = matrix.heads.view(np.int32), matrix.tails.view(np.int32)
    weights = matrix.weights if matrix.weights.size else np.ones(len(matrix.tails))
    inward = csr_array((weights, ends), shape=(size, size))
    value, leaders = _leading_components(inward, halt)
    if not leaders:
        return 0.0, np.zeros(size)
    vector = np.ones(size)
    waiting = np.zeros(size, bool)
    waiting[np.concatenate([nodes for nodes, _ in leaders])] = True
    is_first = True
    while leaders and not halt[0]:
        fed = _fed_from(inward, waiting, leaders)
        tier = [leader for leader in leaders if not fed[leader[0][0]]]
        leaders = [leader for leader in leaders if fed[leader[0][0]]]
        if is_first and len(tier) + len(leaders) > 1:  # alone, a leader's scale is of no account
            start = ~waiting / value
            upstream = series(matrix, np.where(waiting | fed, 0, 1 / value), start * ~fed, halt)
            vector = 1 + sent(matrix, start * ~fed + upstream)
        elif not is_first:
            vector = sent(matrix, vector)
        grown = np.zeros(size)
        for nodes, right in tier:
            left = right if is_first and not leaders and len(tier) == 1 else None
            left = _perron(inward[nodes][:, nodes].T)[1] if left is None else left
            grown[nodes] = right * (left @ vector[nodes]) / (left @ right)
        later = np.zeros(size, bool)
        for nodes, _ in leaders:
            later[nodes] = True
        blocked = waiting | _fed_from(inward, later, leaders)
        vector = grown + series(matrix, np.where(blocked, 0, 1 / value), grown, halt)
        vector = unit_length(np.nan_to_num(vector))
        waiting = later
        is_first = False
    return value, vector


def _fed_from(inward: Any, is_leader: np.ndarray, leaders: list[Any]) -> np.ndarray:
    """The nodes that some path reaches after it has left one of the leaders."""
    from scipy.sparse.csgraph import dijkstra

    home = np.full(len(is_leader), -1)
    for number, (nodes, _) in enumerate(leaders):
        home[nodes] = number
    heads, tails = inward.nonzero()
    exits = np.unique(heads[is_leader[tails] & (home[tails] != home[heads])])
    if not exits.size:
        return np.zeros(len(home), bool)
    return np.isfinite(dijkstra(inward.T, indices=exits, unweighted=True, min_only=True))


def _leading_components(inward: Any, halt: np.ndarray) -> tuple[float, list[Any]]:
    """The largest eigenvalue, and the nodes and eigenvector of each strong component with it."""
    from scipy.sparse.csgraph import connected_components

    count, home = connected_components(inward, connection="strong")
    arcs = inward.tocoo()  # whose values count parallel edges
    degrees = np.bincount(arcs.row, arcs.data * (home[arcs.row] == home[arcs.col]), len(home))
    ceilings = np.zeros(count)
    np.maximum.at(ceilings, home, degrees)
    members = np.argsort(home, kind="stable")
    starts = np.r_[0, np.cumsum(np.bincount(home, minlength=count))]
    best = 0.0
    solved = []
    for part in np.argsort(-ceilings, kind="stable"):
        if not ceilings[part] or ceilings[part] < best * (1 - _EQUAL) or halt[0]:
            break
        nodes = members[starts[part] : starts[part + 1]]
        value, vector = _perron(inward[nodes][:, nodes])
        best = max(best, value)
        solved.append((value, nodes, vector))
    return best, [found[1:] for found in solved if found[0] >= best * (1 - _EQUAL)]


def _perron(block: Any) -> tuple[float, np.ndarray]:
    """The largest eigenvalue of a strongly connected graph, and its positive eigenvector."""
    from scipy import sparse
    from scipy.sparse import linalg

    size = block.shape[0]
    vector = np.ones(size)
    if not np.ptp(sums := block @ vector):
        return float(sums[0]), vector
    if size <= _DENSE_NODES:
        values, vectors = np.linalg.eig(block.toarray())
        return float(values.real.max()), np.abs(vectors[:, values.real.argmax()])
    try:
        values, vectors = linalg.eigs(block, 1, which="LR", v0=vector, maxiter=60, tol=1e-14)
        if np.abs(vectors).sum() <= abs(vectors.sum()) * (
            1 + 1e-8
        ):  # of one sign, so the right one
            return float(values[0].real), np.abs(vectors[:, 0])
    except linalg.ArpackError:
        pass
    # Long cycles crowd the eigenvalues. Such graphs factorise cheaply, for Noda's iteration.
    for _ in range(200):
        ratios = block @ vector / vector
        if np.ptp(ratios) <= 1e-13 * ratios.max():
            break
        shifted = ratios.max() * (1 + 1e-14) * sparse.eye_array(size) - block
        vector = np.maximum(unit_length(np.abs(linalg.spsolve(shifted.tocsc(), vector))), 1e-250)
    return float((block @ vector).sum() / vector.sum()), vector
