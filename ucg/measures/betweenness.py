"""Betweenness of nodes and edges: how much of the traffic on shortest paths they carry."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np

from ucg.graph import Graph, structure_of
from ucg.kernels import brandes
from ucg.measures.engine import measure
from ucg.measures.probe import Probe
from ucg.sampling.options import Sampling
from ucg.sampling.survey import Survey
from ucg.sampling.world import NOTHING, World
from ucg.scores import Scores
from ucg.structure import Structure

_WIDE, _NARROW = 32, 8
# Beyond this many nodes, rows come from memory and one cache line each is the best width.
_WIDE_NODES = 200_000
# Random sources in a world deeper than this seldom reach a node at the same level.
_SHARED_DEPTH = 48


def betweenness(graph: Graph, *, method: str = "auto", **sampling: Unpack[Sampling]) -> Scores:
    """Expected betweenness: the share of the shortest paths between other nodes that pass a node.

    In one world it is the mean, over ordered pairs (s, t) of other nodes, of the fraction
    of shortest paths from s to t through the node; as NetworkX's `betweenness_centrality`.
    `method` is "auto", "full", "sources" or "pairs". See Brandes, "A Faster Algorithm for
    Betweenness Centrality".

    >>> betweenness(Graph(["a", "b"], ["b", "c"], [0.5, 0.8])).to_dict()
    {'a': 0.0, 'b': 0.4, 'c': 0.0}
    """
    probe = FlowProbe(structure_of(graph), ["betweenness"])
    return measure(graph, [probe], method, sampling)["betweenness"]


def edge_betweenness(graph: Graph, *, method: str = "auto", **sampling: Unpack[Sampling]) -> Scores:
    """Expected betweenness of edges: their share of the shortest paths between all nodes.

    An edge scores 0 in a world that lacks it. `method` is "auto", "full" or "sources".

    >>> edge_betweenness(Graph(["a"], ["b"], 0.3))["a", "b"]
    0.3
    """
    probe = FlowProbe(structure_of(graph), ["edge_betweenness"])
    return measure(graph, [probe], method, sampling)["edge_betweenness"]


def pairs_around_a_node(n_nodes: int) -> int:
    """The ordered pairs of other nodes: betweenness's denominator, never 0."""
    return max((n_nodes - 1) * (n_nodes - 2), 1)


class FlowProbe(Probe):
    NAMES = ("betweenness", "edge_betweenness")
    methods: tuple[str, ...] = ("full", "sources")
    batch = _WIDE

    def __init__(self, structure: Structure, names: Sequence[str], split: bool = True) -> None:
        super().__init__(structure, names)
        self.on_edges = "edge_betweenness" in names
        if not self.on_edges:
            self.methods = (*self.methods, "pairs")
        self.split = split and not structure.directed

    def is_per_edge(self, name: str) -> bool:
        return name == "edge_betweenness"

    def _step_seconds(self, shape: Survey) -> float:
        """Lanes are shared less in deep worlds, and rows cost more beyond the cache."""
        lanes = min(3e-10 * max(1, shape.depth / 8), 5e-9)
        return lanes * (2 if shape.largest > 20_000 else 1) * (2 if self.on_edges else 1)

    def world_seconds(self, shape: Survey) -> float:
        return self._step_seconds(shape) * (
            shape.block_steps if self.split else shape.component_steps
        )

    def source_seconds(self, shape: Survey) -> float:
        steps = shape.component_steps / max(self.structure.n_nodes, 1)
        return steps * min(
            self._step_seconds(shape) * (6 if shape.largest > _WIDE_NODES else 2), 2e-8
        )

    def thread_bytes(self, shape: Survey, method: str) -> int:
        n_nodes = self.structure.n_nodes
        rows = shape.largest * _WIDE * 1.25 if method == "full" else n_nodes * self._source_lanes()
        return (
            int(40 * rows)
            + (220 if method == "full" else 60) * n_nodes
            + 36 * self.structure.n_edges
        )

    def _source_lanes(self) -> int:
        return _WIDE if self.structure.n_nodes <= _WIDE_NODES else _NARROW

    def _lanes(self, world: World, width: int, size: int) -> brandes.Lanes:
        directed = self.structure.directed
        return world.space(
            f"lanes {width}", lambda n: brandes.empty_lanes(n, width, directed), size
        )

    def _zeros(self) -> tuple[np.ndarray, np.ndarray]:
        on_edges = np.zeros(self.structure.n_edges) if self.on_edges else NOTHING
        return np.zeros(self.structure.n_nodes), on_edges

    def in_world(self, world: World, part: int, parts: int) -> np.ndarray:
        on_nodes, on_edges = self._zeros()
        pieces, count, largest, separated, bridged = (
            world.blocks(self.on_edges) if self.split else world.components()
        )
        if self.split:
            on_nodes += separated / parts
            on_edges += bridged / parts
        lanes, on_slots = self._lanes(world, _WIDE, largest), world.space("slots", np.zeros)
        brandes.add_piece_dependencies(
            pieces, count, part, parts, lanes, on_slots, on_nodes, on_edges, world.halt
        )
        return self._normalised(on_nodes, on_edges)

    def from_sources(self, world: World, sources: np.ndarray, shape: Survey) -> np.ndarray:
        n_nodes, (on_nodes, on_edges) = self.structure.n_nodes, self._zeros()
        lanes, weight = (
            self._lanes(world, self._source_lanes(), n_nodes),
            world.space("ones", np.ones),
        )
        use_lanes = shape.depth <= _SHARED_DEPTH
        brandes.add_source_dependencies(
            world.network, weight, sources, use_lanes, lanes, on_nodes, on_edges, world.halt
        )
        return self._normalised(on_nodes, on_edges) * n_nodes

    def _normalised(self, on_nodes: np.ndarray, on_edges: np.ndarray) -> np.ndarray:
        n_nodes = self.structure.n_nodes
        on_nodes /= pairs_around_a_node(n_nodes)
        if not self.on_edges:
            return on_nodes
        on_edges /= max(n_nodes * (n_nodes - 1), 1)
        return np.concatenate(
            [on_edges if self.is_per_edge(name) else on_nodes for name in self.names]
        )
