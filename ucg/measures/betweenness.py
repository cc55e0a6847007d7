"""Betweenness of nodes and edges: how much of the traffic on shortest paths they carry."""

import functools
from collections.abc import Sequence
from typing import Unpack

import numpy as np

from ucg.graph import Graph, structure_of
from ucg.kernels import brandes
from ucg.sampling import costs
from ucg.sampling.engine import measure_one
from ucg.sampling.options import Sampling
from ucg.sampling.probe import Probe
from ucg.sampling.survey import Survey
from ucg.sampling.world import NOTHING, World
from ucg.scores import Scores
from ucg.structure import Structure

Traffic = tuple[np.ndarray, np.ndarray]  # through nodes, and through edges
_WIDE, _NARROW = 32, 8  # lanes; a narrow row is one cache line, for graphs beyond the cache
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
    return measure_one(graph, Betweenness(structure_of(graph)), method, sampling)


def edge_betweenness(graph: Graph, *, method: str = "auto", **sampling: Unpack[Sampling]) -> Scores:
    """Expected betweenness of edges: their share of the shortest paths between all nodes.

    An edge scores 0 in a world that lacks it. `method` is "auto", "full" or "sources".

    >>> edge_betweenness(Graph(["a"], ["b"], 0.3))["a", "b"]
    0.3
    """
    return measure_one(graph, EdgeBetweenness(structure_of(graph)), method, sampling)


def pairs_around_a_node(n_nodes: int) -> int:
    """The ordered pairs of other nodes: betweenness's denominator, never 0."""
    return max((n_nodes - 1) * (n_nodes - 2), 1)


def nothing_lies_between(structure: Structure) -> bool:
    """Whether a certain edge joins the ends of every possible path of two edges."""
    from scipy import sparse

    arcs, n_nodes = structure.arcs(), structure.n_nodes
    offsets = arcs.offsets[: n_nodes + 1].astype(np.int64)
    chances, ends = arcs.probability[: offsets[-1]], arcs.neighbours[: offsets[-1]]
    possible = sparse.csr_array((chances > 0, ends.astype(np.int64), offsets), (n_nodes, n_nodes))
    certain = sparse.csr_array((chances == 1, possible.indices, offsets), possible.shape)
    certain = certain + sparse.eye_array(n_nodes, dtype=bool)
    rows = (slice(first, first + 64) for first in range(0, n_nodes, 64))
    return not any(((possible[some] @ possible) > certain[some]).count_nonzero() for some in rows)


class Betweenness(Probe):
    """One traversal gives the traffic through nodes and, if some probe wants it, through edges."""

    name, traversal, batch = "betweenness", "path counts", _WIDE
    methods: tuple[str, ...] = ("full", "sources", "pairs")

    def __init__(self, structure: Structure, split: bool = True) -> None:
        super().__init__(structure)
        self.split, self.with_edges = split and not structure.directed, self.on_edges

    def join(self, probes: Sequence[Probe]) -> None:
        self.with_edges = any(isinstance(probe, EdgeBetweenness) for probe in probes)

    def world_seconds(self, shape: Survey) -> float:
        steps = shape.block_steps if self.split else shape.component_steps
        return costs.path_step(shape, self.with_edges) * steps

    def source_seconds(self, shape: Survey) -> float:
        steps = shape.component_steps / max(self.structure.n_nodes, 1)
        return steps * costs.random_path_step(shape, self.with_edges)

    def thread_bytes(self, shape: Survey, method: str) -> int:
        n_nodes, is_full = self.structure.n_nodes, method == "full"
        rows = shape.largest * _WIDE * 1.25 if is_full else n_nodes * self._source_lanes()
        return int(40 * rows) + (220 if is_full else 60) * n_nodes + 36 * self.structure.n_edges

    def in_world(self, world: World, part: int, parts: int) -> np.ndarray:
        return self.scaled(*world.form("traffic", lambda: self._whole(world, part, parts), part))

    def from_sources(self, world: World, sources: np.ndarray, shape: Survey) -> np.ndarray:
        traffic = world.form("traffic", lambda: self._some(world, sources, shape), sources.data)
        return self.scaled(*traffic) * self.structure.n_nodes

    def scaled(self, on_nodes: np.ndarray, on_edges: np.ndarray) -> np.ndarray:
        return on_nodes / pairs_around_a_node(self.structure.n_nodes)

    def can_score(self) -> np.ndarray:
        graph, least = self.structure, 1 if self.structure.directed else 2
        sides = (graph.degree_sums(np.ceil(graph.probability), side) for side in ("in", "out"))
        return np.minimum(*sides) >= least

    def must_be_zero(self) -> bool:
        return nothing_lies_between(self.structure)

    def _source_lanes(self) -> int:
        return _WIDE if self.structure.n_nodes <= costs.CACHED_ROWS else _NARROW

    def _lanes(self, world: World, width: int, size: int | None = None) -> brandes.Lanes:
        make = functools.partial(brandes.empty_lanes, width=width, directed=self.structure.directed)
        return world.space(f"lanes {width}", make, size)

    def _zeros(self) -> Traffic:
        on_edges = np.zeros(self.structure.n_edges) if self.with_edges else NOTHING
        return np.zeros(self.structure.n_nodes), on_edges

    def _whole(self, world: World, part: int, parts: int) -> Traffic:
        laid_out = world.blocks(self.with_edges) if self.split else world.components()
        pieces, count, largest, separated, bridged = laid_out
        on_nodes, on_edges = (separated / parts, bridged / parts) if self.split else self._zeros()
        lanes, on_slots = self._lanes(world, _WIDE, largest), world.space("slots", np.zeros)
        brandes.add_piece_dependencies(
            pieces, count, part, parts, lanes, on_slots, on_nodes, on_edges, world.halt
        )
        return on_nodes, on_edges

    def _some(self, world: World, sources: np.ndarray, shape: Survey) -> Traffic:
        traffic, weight = self._zeros(), world.space("ones", np.ones)
        lanes = shape.depth <= _SHARED_DEPTH, self._lanes(world, self._source_lanes())
        brandes.add_source_dependencies(
            world.network, weight, sources, *lanes, *traffic, world.halt
        )
        return traffic


class EdgeBetweenness(Betweenness):
    name, methods, on_edges = "edge_betweenness", ("full", "sources"), True

    def scaled(self, on_nodes: np.ndarray, on_edges: np.ndarray) -> np.ndarray:
        return on_edges / max(self.structure.n_nodes * (self.structure.n_nodes - 1), 1)

    def can_score(self) -> np.ndarray:
        return self.structure.probability > 0

    def must_be_zero(self) -> bool:
        return not self.structure.probability.any()
