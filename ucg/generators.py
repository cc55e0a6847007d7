"""Random graphs on the nodes 0..n-1. They are ordinary; see `Graph.with_probability`."""

import contextlib
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ucg import checks, edges, machine
from ucg.checks import Seed
from ucg.graph import Graph, assemble
from ucg.structure import Structure, check_size

__all__ = ["barabasi_albert", "erdos_renyi", "hyperbolic"]


def barabasi_albert(n: int, k: int, *, seed: Seed = None) -> Graph:
    """Preferential attachment: each new node joins `k` earlier ones, chosen by degree."""
    n = checks.integer("n", n, 2)
    k = checks.integer("k", k, 1, n - 1)
    with _networkit(n, n * k, seed) as generators:
        return _from_generator(generators.BarabasiAlbertGenerator(k, n))


def erdos_renyi(n: int, p: float, *, seed: Seed = None) -> Graph:
    """Each pair of nodes is joined with probability `p`."""
    n, p = checks.integer("n", n, 0), checks.number("p", p, 0, 1)
    if n < 2 or p in (0, 1):  # NetworKit's skipping of pairs needs a proper chance
        _check_room(n, p * n * (n - 1) / 2)
        return numbered(n, *np.triu_indices(n if p else 0, 1))
    with _networkit(n, p * n * (n - 1) / 2, seed) as generators:
        return _from_generator(generators.ErdosRenyiGenerator(n, p))


def hyperbolic(n: int, degree: float, gamma: float, *, seed: Seed = None) -> Graph:
    """Near points of a hyperbolic disk are joined: a mean `degree`, and a power law `gamma`."""
    n = checks.integer("n", n, 3)
    degree = checks.number("degree", degree, 0, n - 1, "()")
    gamma = checks.number("gamma", gamma, 2, math.inf, "()")
    with _networkit(n, n * degree / 2, seed) as generators:
        try:
            return _from_generator(generators.HyperbolicGenerator(n, degree, gamma))
        except RuntimeError as error:
            raise ValueError(
                f"No hyperbolic graph has n={n}, degree={degree:g}, gamma={gamma:g}: {error}"
            ) from None


def _check_room(n_nodes: int, n_edges: float) -> None:
    check_size(n_nodes, round(2 * n_edges))
    machine.require_memory(80 * n_nodes + 56 * n_edges, "Generating this graph")


@contextlib.contextmanager
def networkit_threads(count: int) -> Iterator[Any]:
    """NetworKit, with its global thread count set for the time being."""
    import networkit

    before = networkit.getMaxNumberOfThreads()
    networkit.setNumberOfThreads(count)
    try:
        yield networkit
    finally:
        networkit.setNumberOfThreads(before)


@contextlib.contextmanager
def _networkit(n_nodes: int, n_edges: float, seed: Seed) -> Iterator[Any]:
    """NetworKit's generators, seeded; one thread makes the result the same on any machine."""
    _check_room(n_nodes, n_edges)
    with networkit_threads(1) as networkit:
        networkit.setSeed(int(checks.generator(seed, "graph").integers(2**63)), False)
        yield networkit.generators


def _from_generator(generator: Any) -> Graph:
    network = generator.generate()
    n_nodes, listed = network.numberOfNodes(), itertools.chain.from_iterable(network.iterEdges())
    ends = np.fromiter(listed, np.uint32)
    del network, listed  # its copy of the edges is the larger one
    return numbered(n_nodes, ends[0::2], ends[1::2])


def numbered(n_nodes: int, tails: np.ndarray, heads: np.ndarray) -> Graph:
    """An ordinary graph on 0..n-1, without the loops and repeats that a generator may emit."""
    keys = edges.edge_keys(n_nodes, tails, heads, False)[tails != heads]
    keys.sort()
    keys = keys[np.r_[True, keys[1:] != keys[:-1]][: len(keys)]]
    ends = (keys // n_nodes).astype(np.uint32), (keys % n_nodes).astype(np.uint32)
    return assemble(
        pd.RangeIndex(n_nodes, name="node"), Structure(n_nodes, *ends, np.ones(len(keys)), False)
    )
