"""Generated graphs for a notebook whose datasets are not on disk, under names that say so."""

from collections.abc import Callable

import numpy as np

from ucg import generators
from ucg.core import checks
from ucg.graph import Graph, structure_of

__all__ = ["MODELS", "directed", "model_graph", "road_network", "social", "uncertain"]

MODELS = ("BA", "ER", "hyperbolic")
StandIns = dict[str, Callable[[], Graph]]


def uncertain(n: int, seed: int) -> StandIns:
    """Generate a graph with hubs and clusters, as a network of proteins has."""

    def make() -> Graph:
        skeleton = generators.hyperbolic(n, 8, 2.7, seed=seed + 1).largest_component()
        return skeleton.with_probability("beta", seed=seed)

    return {"a generated uncertain graph": make}


def directed(n: int, seed: int) -> StandIns:
    """Most arcs lead to the end of higher degree, as votes do, so many nodes reach few others."""

    def make() -> Graph:
        links = structure_of(generators.chung_lu(n, 12, seed=seed))
        degrees = links.degree_sums()
        ends = np.stack([links.tails, links.heads])
        is_against = checks.generator(seed, "direction").random(links.n_edges) < 0.015
        is_turned = (degrees[ends[0]] > degrees[ends[1]]) != is_against
        return Graph(*np.where(is_turned, ends[::-1], ends), directed=True).largest_component()

    return {"a generated directed graph": make}


def social(n: int, seed: int) -> StandIns:
    return {
        "a generated clustered graph": lambda: generators.hyperbolic(n, 16, 2.4, seed=seed + 1),
        "a generated BA graph": lambda: generators.barabasi_albert(n, 4, seed=seed),
    }


def road_network(n: int, seed: int) -> Graph:
    """Generate junctions about 1 km apart, on winding roads that are blocked once in 25 km."""
    lattice = generators.road_like(n, 3.2, seed=seed)
    random = checks.generator(seed, "roads")
    lengths = 0.3 + random.lognormal(-0.5, 0.8, lattice.n_edges)
    return lattice.with_length(lengths).with_probability(np.exp(-lengths / 25)).largest_component()


def model_graph(model: str, chances: str, n_nodes: int, seed: int) -> Graph:
    """Generate one of the three `MODELS` of Ketels's thesis, with its mean degree at any size."""
    if model == "BA":
        graph = generators.barabasi_albert(n_nodes, 5, seed=seed)
    elif model == "ER":
        graph = generators.erdos_renyi(n_nodes, min(25 / n_nodes, 0.2), seed=seed)
    else:
        graph = generators.hyperbolic(n_nodes, 6, 3, seed=seed)
    return graph.with_probability(chances, seed=seed)
