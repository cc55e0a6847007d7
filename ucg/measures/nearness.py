"""Harmonic and ordinary closeness: how near the other nodes are."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np

from ucg.graph import Graph, structure_of
from ucg.kernels import reach
from ucg.kernels.vectors import BITS
from ucg.measures.engine import measure
from ucg.measures.probe import Probe
from ucg.sampling.options import Sampling
from ucg.sampling.survey import Survey
from ucg.sampling.world import World
from ucg.scores import Scores
from ucg.structure import Structure


def harmonic(graph: Graph, *, method: str = "auto", **sampling: Unpack[Sampling]) -> Scores:
    """Expected harmonic closeness: the mean of 1 / distance from the other nodes.

    A node that has no path to this one counts 0. In one world it is NetworkX's
    `harmonic_centrality` / (n - 1), along incoming edges. `method` is "auto", "full" or
    "sources". See Boldi and Vigna, "Axioms for Centrality".

    >>> harmonic(Graph(["a"], ["b"], 0.3)).to_dict()
    {'a': 0.3, 'b': 0.3}
    """
    probe = NearnessProbe(structure_of(graph), ["harmonic"])
    return measure(graph, [probe], method, sampling)["harmonic"]


def distance_sums(world: World, part: int = 0, parts: int = 1) -> reach.DistanceSums:
    """Sums of the distances from every source of this part of a world."""
    pieces, count, largest, *_ = world.components()
    sums = reach.zero_sums(world.structure.n_nodes)
    search = world.space("bits", reach.empty_bit_search, largest)
    reach.add_piece_distances(pieces, count, part, parts, search, sums, world.halt)
    return sums


class NearnessProbe(Probe):
    methods: tuple[str, ...] = ("full", "sources")
    batch = BITS

    def __init__(self, structure: Structure, names: Sequence[str]) -> None:
        super().__init__(structure, names)

    def _step_seconds(self, shape: Survey) -> float:
        shared = min(4e-11 * max(1, shape.depth / 8), 4e-9)
        return shared * (2 if shape.largest > 50_000 else 1)

    def world_seconds(self, shape: Survey) -> float:
        return self._step_seconds(shape) * shape.component_steps

    def source_seconds(self, shape: Survey) -> float:
        return self._step_seconds(shape) * (1 + shape.depth / 100) * shape.size

    def thread_bytes(self, shape: Survey, method: str) -> int:
        return (
            330 if method == "full" else 190
        ) * self.structure.n_nodes + 20 * self.structure.n_edges

    def in_world(self, world: World, part: int, parts: int) -> np.ndarray:
        return self._totals(distance_sums(world, part, parts))

    def from_sources(self, world: World, sources: np.ndarray, shape: Survey) -> np.ndarray:
        n_nodes = self.structure.n_nodes
        sums, search = reach.zero_sums(n_nodes), world.space("bits", reach.empty_bit_search)
        nodes = world.space("identity", lambda n: np.arange(n, dtype=np.uint32))
        reach.add_source_distances(world.network, nodes, sources, search, sums, world.halt)
        return self._totals(sums) * n_nodes

    def _totals(self, sums: reach.DistanceSums) -> np.ndarray:
        return sums.reciprocal / max(self.structure.n_nodes - 1, 1)
