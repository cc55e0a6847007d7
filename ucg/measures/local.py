"""Indices of a node's neighbourhood: degree, clustering and core number."""

from typing import Unpack

import numpy as np

from ucg import checks
from ucg.graph import Graph, structure_of
from ucg.kernels import local
from ucg.kernels.adjacency import indices
from ucg.measures.engine import measure
from ucg.measures.probe import Probe
from ucg.sampling.estimate import run_info
from ucg.sampling.options import Sampling, checked
from ucg.sampling.world import World
from ucg.scores import Scores


def degree(graph: Graph, *, direction: str = "both", **sampling: Unpack[Sampling]) -> Scores:
    """Expected degree, "in", "out" or "both": a sum of probabilities, so nothing is sampled.

    >>> degree(Graph(["a", "b"], ["b", "c"], [0.5, 0.25])).to_dict()
    {'a': 0.5, 'b': 0.75, 'c': 0.25}
    """
    structure, info = structure_of(graph), run_info("exact", checked(sampling), measure="degree")
    checks.choice("direction", direction, ("both", "in", "out"))
    chances = structure.probability
    mean, variance = (structure.degree_sums(x, direction) for x in (chances, chances - chances**2))
    return Scores(graph.nodes, mean, np.zeros(len(mean)), np.sqrt(variance), info)


def clustering(graph: Graph, **sampling: Unpack[Sampling]) -> Scores:
    """Expected clustering coefficient: the share of pairs of neighbours that are joined.

    In a directed graph, the share of ordered pairs of successors.
    """
    probe = LocalProbe(structure_of(graph), ["clustering"])
    return measure(graph, [probe], "auto", sampling)["clustering"]


def core_number(graph: Graph, **sampling: Unpack[Sampling]) -> Scores:
    """Expected core number: the largest k with the node in a subgraph of least degree k."""
    probe = LocalProbe(structure_of(graph), ["core_number"])
    return measure(graph, [probe], "auto", sampling)["core_number"]


class LocalProbe(Probe):
    NAMES = ("clustering", "core_number")

    def in_world(self, world: World, part: int, parts: int) -> np.ndarray:
        n_nodes, results = self.structure.n_nodes, []
        for name in self.names:
            if name == "clustering":
                results.append(np.zeros(n_nodes))
                is_next = np.zeros(n_nodes, np.uint8)
                local.set_clustering(world.network, is_next, results[-1], world.halt)
            else:
                results.append(indices(n_nodes))
                space = indices(n_nodes), indices(n_nodes), indices(2 * n_nodes + 3)
                local.set_core_numbers(world.network, *space, results[-1])
        return np.concatenate(results, dtype=float)
