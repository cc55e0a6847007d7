"""Betweenness has a kernel for small graphs, and shortcuts for dense ones."""

import networkx as nx
import numpy as np
import pytest
from examples import as_igraph, layers, ordinary, random_graph
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ucg
from ucg.graph import structure_of
from ucg.kernels.brandes_small import MOST_NODES
from ucg.measures.betweenness import Betweenness
from ucg.sampling import costs
from ucg.sampling.samplers import WorldSampler


def by_igraph(world):
    pairs = (world.n_nodes - 1) * (world.n_nodes - 2) / (1 if world.directed else 2)
    return np.array(as_igraph(world)[0].betweenness()) / pairs


@settings(max_examples=2 * settings().max_examples)
@given(ordinary(nodes=12, edges=25) | ordinary(nodes=MOST_NODES, edges=200))
def test_a_small_graph_equals_networkx(graph):
    expected = nx.betweenness_centrality(graph.to_networkx())
    assert ucg.betweenness(graph).to_dict() == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("n_nodes", [63, 64, 65, MOST_NODES, MOST_NODES + 1])
@pytest.mark.parametrize("degree", [2, 25])
def test_the_worlds_of_a_small_graph_equal_igraph(n_nodes, degree, directed):
    graph = random_graph(n_nodes, degree * n_nodes, 0, directed)
    expected = ucg.expected(graph, by_igraph, worlds=5, seed=0)
    assert_allclose(ucg.betweenness(graph, worlds=5, seed=0), expected, 1e-10, 1e-14)


def test_a_small_graph_with_very_many_paths():
    graph = layers(30, 3)
    assert_allclose(ucg.betweenness(graph), by_igraph(graph), 1e-10)


def crowded(n_nodes, degree, tail, directed, seed):
    """A dense core, with a ladder that gives some searches many more levels."""
    edges = random_graph(n_nodes, degree * n_nodes, seed, directed, 1).to_pandas()
    ladder = np.arange(n_nodes - 2, n_nodes + tail - 2)
    sources = np.r_[edges.source, ladder + 1, ladder]
    targets = np.r_[edges.target, ladder + 2, ladder + 2]
    return ucg.Graph(sources, targets, directed=directed, nodes=range(n_nodes + tail))


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(100, 400), st.integers(7, 45), st.integers(0, 12), st.booleans(), st.integers(0))
def test_a_dense_graph_equals_igraph(n_nodes, degree, tail, directed, seed):
    graph = crowded(n_nodes, degree, tail, directed, seed % 1000)
    assert_allclose(ucg.betweenness(graph), by_igraph(graph), 1e-10, 1e-14)
    n_pairs = graph.n_nodes * (graph.n_nodes - 1) / (1 if directed else 2)
    on_edges = np.array(as_igraph(graph)[0].edge_betweenness()) / n_pairs
    assert_allclose(ucg.edge_betweenness(graph), on_edges, 1e-10, 1e-14)


@pytest.mark.parametrize("directed", [False, True])
def test_dense_worlds_in_float32_equal_igraph(directed):
    graph = random_graph(200, 8000, 0, directed)
    scores = ucg.betweenness(graph, worlds=20, seed=0)
    assert scores.info["float32"]
    assert_allclose(scores, ucg.expected(graph, by_igraph, worlds=20, seed=0), 1e-5)


def test_a_complete_graph_has_no_node_between():
    assert not ucg.betweenness(ucg.Graph(*np.triu_indices(120, 1))).values.any()


def test_a_very_dense_graph_takes_shares_where_a_sparse_one_would_not(monkeypatch):
    def method(degree, seconds_for_a_world):
        graph = random_graph(600, 300 * degree, 0, chances=0.9)
        whole = WorldSampler([Betweenness(structure_of(graph))]).plan.draw_seconds
        monkeypatch.setattr("ucg.sampling.budgets.SAMPLED_WORLD", whole / seconds_for_a_world)
        monkeypatch.setattr(costs, "TASK", whole / 100)
        return ucg.betweenness(graph, tolerance=0.5, seed=0).info["method"]

    assert (method(200, 20), method(20, 2)) == ("shares", "shares")
    assert method(20, 20) != "shares"


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(50, 120), st.sampled_from([[1, 2, 3, 9], None]), st.integers(0, 99))
def test_a_dense_graph_with_edges_that_no_path_takes(n_nodes, lengths, seed):
    plain, random = crowded(n_nodes, 22, 6, False, seed), np.random.default_rng(seed)
    spread = np.exp(random.uniform(0, 9, plain.n_edges))
    graph = plain.with_length(random.choice(lengths, plain.n_edges) if lengths else spread)
    other, weights = as_igraph(graph)
    n = graph.n_nodes
    assert_allclose(
        ucg.betweenness(graph).values * (n - 1) * (n - 2) / 2,
        other.betweenness(**weights),
        1e-9,
        1e-9,
    )
    assert_allclose(
        ucg.edge_betweenness(graph).values * n * (n - 1) / 2,
        other.edge_betweenness(**weights),
        1e-9,
        1e-9,
    )
    assert_allclose(ucg.harmonic(graph), other.harmonic_centrality(**weights), 1e-9)
    assert_allclose(ucg.closeness(graph), other.closeness(**weights), 1e-9)
