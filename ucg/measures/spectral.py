"""Indices from the adjacency matrix: Katz, eigenvector, hubs, authorities and PageRank."""

import math
from collections.abc import Sequence
from typing import Unpack

import numpy as np

from ucg import checks
from ucg.graph import Graph, structure_of
from ucg.kernels.coins import world_coins
from ucg.kernels.products import Matrix
from ucg.kernels.splitting import NO_PIECE
from ucg.measures import eigensolvers
from ucg.measures.engine import measure
from ucg.measures.probe import Probe
from ucg.sampling.options import Sampling
from ucg.sampling.survey import Survey
from ucg.sampling.world import World
from ucg.scores import Scores
from ucg.structure import Structure


def pagerank(graph: Graph, *, damping: float = 0.85, **sampling: Unpack[Sampling]) -> Scores:
    """Expected PageRank: where a walk is, if it jumps anywhere with chance 1 - `damping`.

    >>> pagerank(Graph(["a"], ["b"], 0.3)).values.round(9).tolist()
    [0.5, 0.5]
    """
    return _one(graph, SpectralProbe(structure_of(graph), ["pagerank"], damping=damping), sampling)


def katz(graph: Graph, *, alpha: float | None = None, **sampling: Unpack[Sampling]) -> Scores:
    """Expected Katz centrality: the walks that end at a node, one of length k counting alpha^k.

    By default `alpha` is 1 / (1 + the lesser of the largest in-degree and out-degree), over
    all possible edges, which is small enough for every world.
    """
    return _one(graph, SpectralProbe(structure_of(graph), ["katz"], alpha=alpha), sampling)


def eigenvector(graph: Graph, **sampling: Unpack[Sampling]) -> Scores:
    """Expected eigenvector centrality, along incoming edges, of unit length in each world.

    It is the limit of multiplying a constant vector by A + I, so only the components with
    the largest eigenvalue score. A world with no edge, or directed with no cycle, scores 0.
    """
    return _one(graph, SpectralProbe(structure_of(graph), ["eigenvector"]), sampling)


def hubs(graph: Graph, **sampling: Unpack[Sampling]) -> Scores:
    """Expected hub score of Kleinberg's HITS, from equal hubs, of unit length in each world."""
    return _one(graph, SpectralProbe(structure_of(graph), ["hubs"]), sampling)


def authorities(graph: Graph, **sampling: Unpack[Sampling]) -> Scores:
    """Expected authority score of HITS: what the `hubs` point to, of unit length in each world."""
    return _one(graph, SpectralProbe(structure_of(graph), ["authorities"]), sampling)


def _one(graph: Graph, probe: Probe, sampling: Sampling) -> Scores:
    return measure(graph, [probe], "auto", sampling)[probe.names[0]]


class SpectralProbe(Probe):
    """With `on_edges`, the indices are those of each world's line graph."""

    NAMES = ("pagerank", "katz", "eigenvector", "hubs", "authorities")

    def __init__(
        self,
        structure: Structure,
        names: Sequence[str],
        on_edges: bool = False,
        damping: float = 0.85,
        alpha: float | None = None,
    ) -> None:
        super().__init__(structure, names)
        self.on_edges, self.damping = on_edges, checks.number("damping", damping, 0, 1, "[)")
        self.alpha = self._checked_alpha(alpha) if "katz" in names else 0.0

    def _checked_alpha(self, alpha: float | None) -> float:
        possible = self.structure.replace(probability=np.ceil(self.structure.probability))
        world = World(possible, np.zeros(1, np.uint8))
        world.become(world_coins(0, possible.directed))
        matrix = self._matrix(world)
        sides, ones = (matrix, eigensolvers.reverse(matrix)), np.ones(eigensolvers.size_of(matrix))
        degree = min(float(eigensolvers.sent(side, ones).max(initial=0)) for side in sides)
        if alpha is None:
            return 1 / (degree + 1)
        alpha = checks.number("alpha", alpha, 0, math.inf, "[)")
        if alpha * degree > 1 - 1e-6 and alpha * (value := self._leader(world)[0]) > 1 - 1e-6:
            raise ValueError(
                f"alpha={alpha:g} is too large: the sum over walks needs it below {1 / value:.6g}, "
                "1 over the largest eigenvalue with every edge present."
            )
        return alpha

    def is_per_edge(self, name: str) -> bool:
        return self.on_edges

    def world_seconds(self, shape: Survey) -> float:
        return len(self.names) * (2e-4 + 1.5e-7 * shape.size * max(1, shape.depth / 30))

    def in_world(self, world: World, part: int, parts: int) -> np.ndarray:
        results = [np.zeros(size) for size in self.sizes()]
        for name, result in zip(self.names, results, strict=True):
            result[world.edges if self.on_edges else ...] = self._index(name, world)
        return np.concatenate(results)

    def _matrix(self, world: World) -> Matrix:
        graph, edges = self.structure, world.edges
        ends = world.form("ends", lambda: (graph.tails[edges], graph.heads[edges]))
        return Matrix(*ends, graph.directed, self.on_edges, np.zeros(graph.n_nodes))

    def _index(self, name: str, world: World) -> np.ndarray:
        matrix = self._matrix(world)
        ones = np.ones(eigensolvers.size_of(matrix))
        if name == "katz":
            walks = eigensolvers.series(matrix, self.alpha * ones, ones, world.halt)
            if not np.isfinite(walks).all():
                raise ValueError(
                    f"alpha={self.alpha:g} is too large: the sum over walks overflows."
                )
            return walks
        if name == "pagerank":
            # A walk that is stuck jumps like any other, which only rescales the result.
            exits = np.maximum(eigensolvers.sent(eigensolvers.reverse(matrix), ones), 1)
            visits = 1 + exits * eigensolvers.series(
                matrix, self.damping / exits, 1 / exits, world.halt
            )
            return visits / visits.sum()
        if name == "eigenvector":
            return self._leader(world)[1]
        hub_scores = world.form(f"hubs {self.on_edges}", lambda: self._symmetric(world, True)[1])
        return (
            hub_scores
            if name == "hubs"
            else eigensolvers.unit_length(eigensolvers.sent(matrix, hub_scores))
        )

    def _leader(self, world: World) -> tuple[float, np.ndarray]:
        if not self.structure.directed:
            return self._symmetric(world, False)
        matrix = self._matrix(world)
        value, vector = eigensolvers.directed_leader(matrix._replace(on_edges=False), world.halt)
        # As many walks end with an arc as end at its tail.
        return value, eigensolvers.unit_length(vector[matrix.tails]) if self.on_edges else vector

    def _symmetric(self, world: World, both_ways: bool) -> tuple[float, np.ndarray]:
        matrix, (split, count) = self._matrix(world), world.split_components()
        parts = np.where(split.home == NO_PIECE, count, split.home)
        parts = parts[matrix.tails] if self.on_edges else parts
        return eigensolvers.symmetric_leader(matrix, both_ways, parts, world.halt)
