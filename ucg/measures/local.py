"""Indices of a node's neighbourhood: degree, clustering and core number."""

from typing import NamedTuple, Unpack

import numpy as np

from ucg.core import checks, strengths
from ucg.core.capabilities import Feature, require_supported
from ucg.core.docstrings import with_shared_entries
from ucg.core.repeats import first_of_pair
from ucg.core.structure import Structure
from ucg.ensemble import Ensemble, scored_edges
from ucg.graph import Graph
from ucg.kernels import local
from ucg.kernels.adjacency import indices
from ucg.measures.weighting import (
    IF_POSSIBLE,
    MayBeWeighted,
    is_unasked,
    strengths_in,
    without_a_weighted_form,
)
from ucg.sampling.engine import estimate_measure
from ucg.sampling.estimate import run_info
from ucg.sampling.options import Sampling, checked
from ucg.sampling.world import World
from ucg.sampling.world_measure import WorldMeasure
from ucg.scores import Scores

_DIRECTIONS = ("both", "in", "out")


@with_shared_entries
def degree(
    graph: Graph | Ensemble, *, direction: str = "both", **sampling: Unpack[Sampling]
) -> Scores:
    """Expected degree: the sum of the probabilities of a node's edges. Nothing is sampled.

    Each parallel edge counts, and a self-loop counts at both of its ends.

    Parameters
    ----------
    $graph_or_ensemble
    direction : {"both", "in", "out"}, default "both"
        Which edges of a directed graph count.

    Returns
    -------
    Scores
        Each node's expected degree, exactly.

    $sampling

    Examples
    --------
    >>> import ucg
    >>> ucg.degree(ucg.Graph(["a", "b"], ["b", "c"], [0.5, 0.25])).to_dict()
    {'a': 0.5, 'b': 0.75, 'c': 0.25}
    """
    return _sum_over_edges(graph, Degree(scored_edges(graph), direction), sampling)


@with_shared_entries
def strength(
    graph: Graph | Ensemble, *, direction: str = "both", **sampling: Unpack[Sampling]
) -> Scores:
    r"""Expected strength: the total weight of a node's edges, where a weight is 1 over a length.

    .. math:: s(v) = \sum_{e \ni v} p_e / \mathrm{length}_e

    For a graph that was read with `strength=`, that is the sum of those numbers. Without lengths it
    is the degree. Nothing is sampled.

    Parameters
    ----------
    $graph_or_ensemble
    direction : {"both", "in", "out"}, default "both"
        Which edges of a directed graph count.

    Returns
    -------
    Scores
        Each node's expected strength.

    $sampling

    Examples
    --------
    >>> import ucg
    >>> ucg.strength(ucg.Graph(["a", "b"], ["b", "c"], length=[0.5, 0.25])).to_dict()
    {'a': 2.0, 'b': 6.0, 'c': 4.0}
    """
    return _sum_over_edges(graph, Strength(scored_edges(graph), direction), sampling)


def _sum_over_edges(graph: Graph | Ensemble, measure: "Degree", sampling: Sampling) -> Scores:
    if isinstance(graph, Ensemble):
        return estimate_measure(graph, measure, "auto", sampling)
    structure = measure.structure
    direction = measure.direction
    info = run_info("exact", checked(sampling), measure=measure.name)
    chances = structure.probability
    weights = measure.weights(structure)
    counts_twice = (structure.tails == structure.heads) & (
        direction == "both" or not graph.directed
    )
    variances = chances * (1 - chances) * (1 + counts_twice) * weights * weights
    mean, variance = (structure.degree_sums(x, direction) for x in (chances * weights, variances))
    return Scores(graph.nodes, mean, np.zeros(len(mean)), np.sqrt(variance), info)


@with_shared_entries
def clustering(
    graph: Graph | Ensemble, *, weighted: bool | None = None, **sampling: Unpack[Sampling]
) -> Scores:
    r"""Expected clustering coefficient: the fraction of pairs of neighbours that are joined.

    For a node with k neighbours, in t triangles,

    .. math:: c = \frac{2t}{k(k-1)}

    In a directed graph it is the fraction of ordered pairs of successors that an arc joins.
    Weighted clustering is for undirected graphs: a triangle counts the geometric mean of its three
    weights, each over the largest in its world.

    Parameters
    ----------
    $graph_or_ensemble
    $weighted

    Returns
    -------
    $scores

    $sampling

    References
    ----------
    Watts and Strogatz, "Collective Dynamics of 'Small-World' Networks", 1998.

    Onnela, Saramäki, Kertész and Kaski, "Intensity and Coherence of Motifs in Weighted Complex
    Networks", 2005.

    Examples
    --------
    >>> import ucg
    >>> ucg.clustering(ucg.Graph(["a", "a", "b"], ["b", "c", "c"], [1, 1, 0.25]))["a"]
    0.25
    """
    return estimate_measure(graph, Clustering.of(graph, weighted=weighted), "auto", sampling)


@with_shared_entries
def core_number(graph: Graph | Ensemble, **sampling: Unpack[Sampling]) -> Scores:
    """Expected core number: the largest k with the node in a subgraph of least degree k.

    Parameters
    ----------
    $graph_or_ensemble

    Returns
    -------
    $scores

    $sampling

    References
    ----------
    Seidman, "Network Structure and Minimum Degree", 1983.

    Examples
    --------
    >>> import ucg
    >>> ucg.core_number(ucg.Graph(["a", "a", "b"], ["b", "c", "c"], [1, 1, 0.25]))["a"]
    1.25
    """
    return estimate_measure(graph, CoreNumber(scored_edges(graph)), "auto", sampling)


class Degree(WorldMeasure):
    name = "degree"

    def __init__(self, structure: Structure, direction: str = "both") -> None:
        super().__init__(structure)
        self.direction = checks.choice("direction", direction, _DIRECTIONS)

    def in_world(self, world: World, part: int, parts: int) -> np.ndarray:
        present = world.structure.take(world.edges)
        return present.degree_sums(self.weights(present), self.direction)

    def weights(self, edges: Structure) -> np.ndarray:
        return np.ones(edges.n_edges)


class Strength(Degree):
    name = "strength"
    follows_lengths = True

    def weights(self, edges: Structure) -> np.ndarray:
        return strengths.of_edges(edges)


class Clustering(MayBeWeighted):
    name, traversal = "clustering", "neighbours"

    def __init__(self, structure: Structure, weighted: bool | None = False) -> None:
        if structure.directed and (weighted is None or is_unasked(weighted)):
            if structure.length is not None:
                without_a_weighted_form("directed clustering", IF_POSSIBLE)
            weighted = False
        super().__init__(structure, weighted)
        if self.is_weighted:
            require_supported(structure, "Weighted clustering", ~Feature.DIRECTION)

    def _weighted(self, world: World) -> np.ndarray:
        graph, edges = world.structure, world.edges
        weights = strengths_in(world)
        if graph.key is not None:  # the simple network has the first edge of each pair
            weights = np.bincount(first_of_pair(graph)[edges], weights[edges], graph.n_edges)
        largest = (weights[edges] if graph.key is None else weights).max(initial=0)
        outgoing = world.simple_network.outgoing
        roots = np.cbrt(weights.take(outgoing.edges[: outgoing.offsets[graph.n_nodes]]) / largest)
        joined, root_to = np.zeros((2, self.size()))
        local.set_weighted_clustering(outgoing, roots, root_to, joined, world.halt)
        return joined

    def in_world(self, world: World, part: int, parts: int) -> np.ndarray:
        if self.is_weighted:
            return self._weighted(world)
        joined = np.zeros(self.size())
        is_next = np.zeros(self.size(), np.uint8)
        local.set_clustering(world.simple_network, is_next, joined, world.halt)
        return joined


class CoreNumber(WorldMeasure):
    name, traversal = "core_number", "neighbours"

    def in_world(self, world: World, part: int, parts: int) -> np.ndarray:
        return peeled(world).core.astype(float)


class Peeled(NamedTuple):
    place: np.ndarray  # in the order of peeling, which is a degeneracy order
    core: np.ndarray


def peeled(world: World) -> Peeled:
    def make() -> Peeled:
        n_nodes = world.structure.n_nodes
        order, place, core = (indices(n_nodes) for _ in range(3))
        local.set_core_numbers(world.simple_network, order, place, indices(2 * n_nodes + 3), core)
        return Peeled(place, core)

    return world.form("peeled", make)
