"""Harmonic and ordinary closeness: how near the other nodes are."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np

from ucg.graph import Graph, structure_of
from ucg.kernels import bitset_bfs, farness
from ucg.kernels.brandes_single import empty_single_search
from ucg.kernels.line_graph_bfs import add_edge_distances
from ucg.kernels.vectors import BITS
from ucg.measures.engine import measure
from ucg.measures.probe import Probe
from ucg.sampling.options import Sampling
from ucg.sampling.survey import Survey, survey
from ucg.sampling.world import World
from ucg.scores import Scores
from ucg.structure import Structure

# Splitting costs this for each node and arc, and makes each step within a block so much dearer.
_SPLIT_SECONDS, _WEIGHING = 2e-8, 1.5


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


def closeness(graph: Graph, *, method: str = "auto", **sampling: Unpack[Sampling]) -> Scores:
    """Expected closeness: the share of nodes that reach a node, over their mean distance.

    In one world it is NetworkX's `closeness_centrality`. `method` is "auto" or "full"; since
    this is a ratio, "sources" serves ordinary graphs only.

    >>> closeness(Graph(["a", "b"], ["b", "c"]))["b"]
    1.0
    """
    probe = NearnessProbe(structure_of(graph), ["closeness"])
    if method == "sources" and method not in probe.methods:
        raise ValueError(
            "Closeness is a ratio, so method='sources' would be biased on an uncertain graph. "
            "Use method='full', or ucg.harmonic."
        )
    return measure(graph, [probe], method, sampling)["closeness"]


def distance_sums(world: World, part: int = 0, parts: int = 1) -> bitset_bfs.DistanceSums:
    """Sums of the distances from every source of this part of a world."""
    pieces, count, largest, *_ = world.components()
    sums = bitset_bfs.zero_sums(world.structure.n_nodes)
    search = world.space("bits", bitset_bfs.empty_bit_search, largest)
    bitset_bfs.add_piece_distances(pieces, count, part, parts, search, sums, world.halt)
    return sums


def _closeness(reached: np.ndarray, distance: np.ndarray, n_others: int) -> np.ndarray:
    return reached**2 / np.where(distance > 0, distance, 1) / max(n_others, 1)


def _step_seconds(shape: Survey) -> float:
    shared = min(4e-11 * max(1, shape.depth / 8), 4e-9)
    return shared * (2 if shape.largest > 50_000 else 1)


class NearnessProbe(Probe):
    """Closeness is a ratio, so its sums are kept: of nodes reached, of distances, and of both.

    The last gives the covariance of the first two.
    """

    NAMES = ("harmonic", "closeness")
    methods: tuple[str, ...] = ("full", "sources")
    batch = BITS

    def __init__(
        self, structure: Structure, names: Sequence[str], split: bool | None = None
    ) -> None:
        super().__init__(structure, names)
        if "closeness" in names and structure.n_uncertain:
            self.methods = ("full",)
        self.split = self.names == ("closeness",) and not structure.directed and split is not False
        if self.split and split is None:
            shape = survey(structure)
            saved = _step_seconds(shape) * (shape.component_steps - _WEIGHING * shape.block_steps)
            self.split = saved > _SPLIT_SECONDS * shape.size

    def total_size(self) -> int:
        return self.structure.n_nodes * (len(self.names) + 2 * ("closeness" in self.names))

    def world_seconds(self, shape: Survey) -> float:
        steps = _WEIGHING * shape.block_steps if self.split else shape.component_steps
        return _step_seconds(shape) * steps

    def source_seconds(self, shape: Survey) -> float:
        return _step_seconds(shape) * (1 + shape.depth / 100) * shape.size

    def thread_bytes(self, shape: Survey, method: str) -> int:
        per_node = 330 if method == "full" else 190
        return per_node * self.structure.n_nodes + 20 * self.structure.n_edges

    def in_world(self, world: World, part: int, parts: int) -> np.ndarray:
        return self._totals((_sums_by_block if self.split else distance_sums)(world, part, parts))

    def from_sources(self, world: World, sources: np.ndarray, shape: Survey) -> np.ndarray:
        n_nodes = self.structure.n_nodes
        sums, search = (
            bitset_bfs.zero_sums(n_nodes),
            world.space("bits", bitset_bfs.empty_bit_search),
        )
        nodes = world.space("identity", lambda n: np.arange(n, dtype=np.uint32))
        bitset_bfs.add_source_distances(world.network, nodes, sources, search, sums, world.halt)
        return self._totals(sums) * n_nodes

    def _totals(self, sums: bitset_bfs.DistanceSums) -> np.ndarray:
        rows = [sums.reciprocal / max(self.structure.n_nodes - 1, 1)] * ("harmonic" in self.names)
        if "closeness" in self.names:
            rows += [sums.reached, sums.distance, sums.reached + sums.distance]
        return np.concatenate(rows)

    def _in_order(self, rows: np.ndarray, closeness: np.ndarray) -> np.ndarray:
        return np.concatenate([rows[0] if name == "harmonic" else closeness for name in self.names])

    def finish(self, total: np.ndarray) -> np.ndarray:
        if "closeness" not in self.names:
            return total
        rows = total.reshape(-1, self.structure.n_nodes)
        return self._in_order(rows, _closeness(rows[-3], rows[-2], self.structure.n_nodes - 1))

    def finish_errors(self, total: np.ndarray, stderr: np.ndarray) -> np.ndarray:
        """By the delta method."""
        if "closeness" not in self.names:
            return stderr
        n_nodes = self.structure.n_nodes
        rows, errors = total.reshape(-1, n_nodes), stderr.reshape(-1, n_nodes)
        ratio = rows[-3] / np.where(rows[-2] > 0, rows[-2], 1)
        of_reached, of_distance, of_both = errors[-3:] ** 2
        covariance = (of_both - of_reached - of_distance) / 2
        variance = 4 * of_reached - 4 * ratio * covariance + ratio**2 * of_distance
        return self._in_order(
            errors, ratio * np.sqrt(np.maximum(variance, 0)) / max(n_nodes - 1, 1)
        )


def _sums_by_block(world: World, part: int, parts: int) -> bitset_bfs.DistanceSums:
    pieces, count, largest, *_ = world.blocks(False)
    (split, tree), sums = world.block_tree, bitset_bfs.zero_sums(world.structure.n_nodes)
    search, at_head = world.space("bits", bitset_bfs.empty_bit_search, largest), np.zeros(count)
    space = search, np.zeros(BITS, np.uint64), np.zeros(largest)
    farness.add_weighted_distances(
        pieces, count, split, part, parts, *space, sums.distance, at_head, world.halt
    )
    single = world.space("single", empty_single_search)
    farness.spread_sums(
        world.network.outgoing, tree, split, single, at_head, 1 / parts, sums.distance, sums.reached
    )
    return sums


class EdgeNearnessProbe(Probe):
    """One of the two measures on each world's line graph; the last total counts its nodes."""

    batch = BITS

    def is_per_edge(self, name: str) -> bool:
        return True

    def total_size(self) -> int:
        return 3 * self.structure.n_edges + 1

    def world_seconds(self, shape: Survey) -> float:
        return 2 * _step_seconds(shape) * shape.size**2

    def in_world(self, world: World, part: int, parts: int) -> np.ndarray:
        graph, search = self.structure, world.space("bits", bitset_bfs.empty_bit_search)
        sums = bitset_bfs.zero_sums(graph.n_edges)
        lane_of, known = np.full((2, graph.n_edges), -1, np.int32)
        for first in range(part * BITS, len(world.edges), parts * BITS):
            if not world.halt[0]:
                sources = world.edges[first : first + BITS]
                add_edge_distances(
                    world.network,
                    graph.tails,
                    graph.heads,
                    sources,
                    search,
                    lane_of,
                    known,
                    sums,
                    world.halt,
                )
        return np.r_[sums.reciprocal, sums.reached, sums.distance, len(world.edges) / parts]

    def finish(self, total: np.ndarray) -> np.ndarray:
        (reciprocal, reached, distance), n_others = np.split(total[:-1], 3), round(total[-1]) - 1
        if self.names == ("harmonic",):
            return reciprocal / max(n_others, 1)
        return _closeness(reached, distance, n_others)
