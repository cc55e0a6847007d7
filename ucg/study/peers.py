"""Other libraries, for comparisons. igraph and rustworkx are None unless installed."""

import importlib.util
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ucg.core.convert import networkit_module
from ucg.graph import Graph, structure_of

networkit = networkit_module()
igraph: Any = importlib.util.find_spec("igraph") and importlib.import_module("igraph")
rustworkx: Any = importlib.util.find_spec("rustworkx") and importlib.import_module("rustworkx")


def edge_list(graph: Graph) -> np.ndarray:
    return np.column_stack([structure_of(graph).tails, structure_of(graph).heads])


def as_igraph(graph: Graph) -> Any:
    return igraph.Graph(graph.n_nodes, edge_list(graph).tolist(), graph.directed)


def as_rustworkx(graph: Graph) -> Any:
    rust = rustworkx.PyDiGraph() if graph.directed else rustworkx.PyGraph()
    rust.add_nodes_from(range(graph.n_nodes))
    rust.add_edges_from_no_data(list(map(tuple, edge_list(graph).tolist())))
    return rust


def calls(world: Graph, measure: str) -> dict[str, tuple[Callable[[], Any], float | None]]:
    """Give each peer's call for a measure of a world, and the ratio of its values to ours.

    The ratio is None where the peer's values are defined or ordered in another way.
    """
    n = world.n_nodes
    kit = networkit.centrality
    network = world.reversed().to_networkit()
    network.indexEdges()
    ways = 1 if world.directed else 2
    serial = {"parallel_threshold": n + 1}
    around = (n - 1) * (n - 2)
    pairs = n * (n - 1)
    by_networkit: Any = {
        "betweenness": (lambda: kit.Betweenness(network).run().scores(), around),
        "harmonic": (lambda: kit.HarmonicCloseness(network, False).run().scores(), n - 1),
        "closeness": (lambda: kit.Closeness(network, True, 1).run().scores(), 1),
        "edge_betweenness": (lambda: kit.Betweenness(network, False, True).run(), None),
    }
    found = {"NetworKit": by_networkit[measure]}
    if igraph:
        other = as_igraph(world)
        found["igraph"] = {
            "betweenness": (other.betweenness, around / ways),
            "harmonic": (partial(other.harmonic_centrality, mode="in"), 1),
            "closeness": (partial(other.closeness, mode="in"), None),
            "edge_betweenness": (other.edge_betweenness, pairs / ways),
        }[measure]
    if rustworkx and measure != "harmonic":
        call = partial(getattr(rustworkx, f"{measure}_centrality"), as_rustworkx(world), **serial)
        ratio = 1 if measure == "betweenness" else None
        found["rustworkx"] = (lambda: [value for _, value in sorted(call().items())], ratio)
    return found


def igraph_worlds(graph: Graph, seed: int, count: int) -> Iterator[Any]:
    """Yield independent worlds, as the usual loop draws and builds them."""
    ends = edge_list(graph)
    chances = structure_of(graph).probability
    random = np.random.default_rng(seed)
    for _ in range(count):
        kept = ends[random.random(len(ends)) < chances]
        yield igraph.Graph(graph.n_nodes, kept.tolist(), graph.directed)
