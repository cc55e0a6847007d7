"""Searching each world from a few shares of the sources, and counting paths in float32."""

import itertools

import numpy as np
import pandas as pd
import pytest
from examples import grid, layers, path, random_graph
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ucg
from ucg.graph import structure_of
from ucg.kernels.sources import SharePair
from ucg.measures.betweenness import Betweenness, EdgeBetweenness
from ucg.measures.closeness import Harmonic
from ucg.sampling.shares import ShareSampler, shares_in
from ucg.sampling.world import World

pytestmark = pytest.mark.usefixtures("in_lanes")
GRAPH = random_graph(400, 1300, 0)


def ring(n_nodes):
    """So deep that lanes give way to one source at a time."""
    return ucg.Graph(range(n_nodes), np.roll(range(n_nodes), 1))


def all_shares_average_to_the_world(graph, kind):
    structure = structure_of(graph)
    world_measure, world, sampler = (
        kind(structure),
        World.fixed(structure),
        ShareSampler([kind(structure)]),
    )
    count, whole = sampler.count, world_measure.in_world(world, 0, 1)
    alone = [
        world_measure.from_shares(world, SharePair(a, a, count, sampler.share_of))[0]
        for a in range(count)
    ]
    assert_allclose(np.mean(alone, axis=0), whole, 1e-10, 1e-15)
    both = world_measure.from_shares(world, SharePair(3, 2, count, sampler.share_of))
    assert_allclose(both, [alone[3], alone[2]], 1e-10, 1e-14)
    return not np.allclose(alone[0], alone[1])


@settings(max_examples=15)
@given(st.integers(70, 200), st.floats(1.2, 4), st.booleans(), st.integers(0, 99))
@pytest.mark.parametrize("kind", [Betweenness, EdgeBetweenness, Harmonic])
def test_the_shares_of_a_world_add_up(kind, n_nodes, density, directed, seed):
    graph = random_graph(n_nodes, int(density * n_nodes), seed, directed, chances=0.9)
    all_shares_average_to_the_world(graph, kind)


@pytest.mark.parametrize("kind", [Betweenness, EdgeBetweenness, Harmonic])
@pytest.mark.parametrize("graph", [ring(400), grid(12), GRAPH], ids=["ring", "grid", "random"])
def test_shares_differ_but_add_up(kind, graph):
    assert all_shares_average_to_the_world(graph, kind)


def test_a_share_of_more_sources_than_a_search_has_bits():
    structure = structure_of(random_graph(1500, 4000, 0))
    world_measure, world, halves = Harmonic(structure), World.fixed(structure), np.arange(1500) % 2
    both = world_measure.from_shares(world, SharePair(0, 1, 2, halves.astype(np.uint8)))
    assert_allclose(both.mean(axis=0), world_measure.in_world(world, 0, 1), 1e-10)


def test_the_first_block_uses_every_share_once():
    sampler = ShareSampler([Betweenness(structure_of(GRAPH))])
    share_pairs = [shares_in(draw, sampler.count) for draw in next(sampler.plan.blocks(0, None))]
    assert sorted(itertools.chain(*share_pairs)) == list(range(sampler.count))


@pytest.mark.parametrize(
    ("measure", "directed"),
    [(ucg.betweenness, False), (ucg.edge_betweenness, True), (ucg.harmonic, True)],
)
def test_no_bias_and_honest_errors_and_spread(measure, directed):
    graph = random_graph(300, 1000 + 600 * directed, 1, directed)
    truth = measure(graph, worlds=1200, seed=99)
    tolerance = 0.01 if measure is ucg.harmonic else 0.05
    runs = [measure(graph, method="shares", tolerance=tolerance, seed=seed) for seed in range(4)]
    errors = np.array([run.values - truth.values for run in runs])
    stated = np.sqrt([run.stderr**2 + truth.stderr**2 for run in runs])
    assert np.linalg.norm(errors) / np.linalg.norm(stated) == pytest.approx(1, abs=0.12)
    assert abs(errors.mean() / truth.values.mean()) < 0.003
    leading = np.argsort(-truth.values)[:100]
    ratios = np.array([run.spread[leading] / truth.spread[leading] for run in runs])
    assert np.median(np.abs(ratios - 1)) < 0.15
    assert np.mean(ratios**2) == pytest.approx(1, abs=0.06)


def test_auto_takes_shares_where_they_pay():
    scores = ucg.betweenness(GRAPH, tolerance=0.05, seed=0)
    assert (scores.info["method"], scores.info["samples"]) == ("shares", None)
    assert 0 < scores.info["worlds"] < scores.info["worlds_drawn"] / 5
    assert f"{scores.info['worlds_drawn']} worlds" in repr(scores)
    assert ucg.betweenness(GRAPH, worlds=20).info["method"] == "full"
    assert ucg.betweenness(path(400, 0.99), tolerance=0.5).info["method"] == "full"
    assert ucg.harmonic(GRAPH, tolerance=0.5).info["method"] == "full"  # one search holds all
    assert ucg.harmonic(random_graph(900, 3000, 0), tolerance=0.5).info["method"] == "shares"
    assert ucg.betweenness(grid(20), method="shares").info["exact"]
    for count in ("worlds", "samples"):
        with pytest.raises(ValueError, match="runs to a tolerance or a time"):
            ucg.betweenness(GRAPH, method="shares", **{count: 50})


def test_measures_share_their_worlds_with_the_same_bits_on_any_threads():
    names, how = ["harmonic", "betweenness", "edge_betweenness"], {"tolerance": 0.1, "seed": 0}
    one, three = (ucg.centralities(GRAPH, names, threads=n, **how) for n in (1, 3))
    for name in names:
        assert one[name].info["method"] == "shares"
        assert one[name].to_frame().equals(three[name].to_frame())


@pytest.mark.parametrize(("asked", "taken"), [("shares", "shares"), ("auto", "lanes")])
def test_against_the_reference(data, reference, asked, taken):
    scores = ucg.betweenness(ucg.datasets.load("krogan"), method=asked, seed=0)
    truth = pd.read_csv(reference / "expected-krogan.csv", index_col=0, comment="#").betweenness
    error = np.linalg.norm(scores.values - truth[scores.nodes]) / np.linalg.norm(truth)
    assert scores.info["method"] == taken
    assert error == pytest.approx(scores.info["relative_error"], rel=0.35)


def in_float64(graph, name, worlds):
    return ucg.expected(graph, lambda world: getattr(ucg, name)(world), worlds=worlds, seed=0)


@pytest.mark.parametrize(("worlds", "tolerance"), [(16, 1e-12), (17, 2e-6)])
def test_only_longer_runs_are_in_float32(worlds, tolerance):
    scores = ucg.betweenness(GRAPH, worlds=worlds, seed=0)
    assert scores.info.get("float32", False) == (worlds > 16)
    assert_allclose(scores, in_float64(GRAPH, "betweenness", worlds), tolerance)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("depth", [25, 45])
def test_counts_beyond_float32(depth, directed):
    graph = layers(depth, 12) if directed else layers(depth, 12).to_undirected()
    graph = graph.with_probability(0.99)
    found = ucg.betweenness(graph, worlds=17, seed=0)
    assert_allclose(found, in_float64(graph, "betweenness", 17), 1e-5)


def test_rounding_breaks_no_tie():
    edges = grid(9).to_pandas()
    ends = np.r_[edges.source, 81:87], np.r_[edges.target, 87:93]  # too many worlds to list
    graph = ucg.Graph(*ends, np.r_[edges.probability, [0.5] * 6], nodes=range(93))
    found = ucg.ranking(graph, worlds=20, seed=0)
    assert found.info["float32"]
    for table in (found.to_frame(), found.scores.to_frame()):
        ranks = table.filter(regex="^rank($|_median)").to_numpy()[:81].reshape(9, 9, -1)
        assert (ranks == ranks[::-1]).all()
        assert (ranks == ranks.swapaxes(0, 1)).all()
