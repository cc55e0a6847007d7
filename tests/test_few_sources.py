"""Scores that a few sources make, which a sample of the sources is likely to miss."""

import networkx as nx
import numpy as np
import pytest
from examples import as_igraph, multigraphs, random_multigraph
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ucg
from ucg.graph import structure_of
from ucg.kernels.nearest import Reach
from ucg.kernels.sources import SharePair
from ucg.measures import nearest, pivots
from ucg.measures.closeness import Closeness, Harmonic
from ucg.sampling.graph_profile import profile_of
from ucg.sampling.shares import ShareSampler
from ucg.sampling.world import World
from ucg.study.benchmarks import calibration
from ucg.study.benchmarks.timing import Setting

UNEQUAL = [[0.1, 0.2, 0.3, 0.4, 0.7], np.geomspace(1e-3, 1e3, 997)]


def small_world(n_nodes, chance=1.0):
    graph = ucg.generators.barabasi_albert(n_nodes, 4, seed=0).with_probability(chance)
    return graph.with_length(np.random.default_rng(0).random(graph.n_edges))


def with_edges(graph, edges, directed=False):
    """Each added edge is (source, target, probability, length). Old edges lead both ways."""
    rows = list(graph.to_pandas().itertuples(index=False))
    if directed:
        rows += [(target, source, *rest) for source, target, *rest in rows]
    sources, targets, chances, lengths = zip(*rows, *edges, strict=True)
    return ucg.Graph(sources, targets, chances, length=lengths, directed=directed)


def deviations(scores, truth):
    stderr = np.maximum(scores.stderr, 1e-9 * truth.values + 1e-300)
    return np.abs(scores.values - truth.values) / stderr


@given(multigraphs(12, 30, st.just(1.0), lengths=UNEQUAL), st.integers(1, 4), st.floats(0, 1))
def test_the_nearest_sources_are_igraphs(graph, least, close):
    structure = structure_of(graph)
    if structure.steps is None:
        return
    reach = Reach(least, least + 3, close / structure.unit)
    structure.derived("scale of distances", lambda: nearest._Scale(1.0, reach))
    sums = nearest.nearest_sums(World.fixed(structure))
    other, weights = as_igraph(graph)
    for node, row in enumerate(np.array(other.distances(mode="in", **weights)) / structure.unit):
        ordered, found = np.sort(row)[1:], int(sums.reached[node])
        surely, at_most = (np.sum(ordered < reach.close * f) for f in (1 - 1e-9, 1 + 1e-9))
        bounds = np.minimum(
            np.clip([surely, at_most], least, reach.most), np.isfinite(ordered).sum()
        )
        assert bounds[0] <= found <= bounds[1]
        assert_allclose(sums.ceiling[node], 1 / np.r_[ordered, np.inf][found])
        assert_allclose(sums.distance[node], ordered[:found].sum())
        excess = np.maximum(1 / ordered - sums.ceiling[node], 0).sum()
        assert_allclose(sums.excess[node], excess, atol=1e-9 * sums.ceiling[node])


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("lengths", [*UNEQUAL, None])
@pytest.mark.parametrize("kind", [Harmonic, Closeness])
def test_all_sources_one_by_one_add_up_to_the_world(kind, lengths, directed):
    structure = structure_of(random_multigraph(150, 200 + 100 * directed, 0, directed, lengths))
    world_measure, graph_profile, world = (
        kind(structure),
        profile_of(structure),
        World.fixed(structure),
    )
    each = [
        world_measure.from_sources(world, np.array([s], np.uint32), graph_profile)
        for s in range(150)
    ]
    whole = world_measure.in_world(World.fixed(structure), 0, 1)
    assert_allclose(np.mean(each, axis=0), whole, 1e-9, 1e-9)


@pytest.mark.parametrize("directed", [False, True])
def test_the_shares_of_a_world_with_lengths_add_up(directed):
    structure = structure_of(random_multigraph(300, 450, 0, directed, UNEQUAL[1], 0.9))
    world_measure, world = Harmonic(structure), World.fixed(structure)
    sampler = ShareSampler([world_measure])
    share_pairs = [
        SharePair(a, a + 1, sampler.count, sampler.share_of) for a in range(0, sampler.count, 2)
    ]
    each = np.concatenate(
        [world_measure.from_shares(world, share_pair) for share_pair in share_pairs]
    )
    assert_allclose(each.mean(axis=0), world_measure.in_world(world, 0, 1), 1e-9)


def test_a_node_scores_at_least_what_its_shortest_edge_gives():
    graph = small_world(20_000, 0.9)
    scores, edges = ucg.harmonic(graph, tolerance=0.03, seed=0), graph.to_pandas()
    shortest = edges[(edges.source == 18689) | (edges.target == 18689)].length.min()
    row = scores.to_frame().loc[18689]
    assert scores.info["method"] == "sources"
    assert 0.9 / shortest / 19_999 == pytest.approx(12.89, abs=0.01)
    assert row.score == pytest.approx(12.89 + 1, abs=3 * row.stderr)
    assert row["rank"] <= 2


def test_the_leaders_of_the_streets(data):
    columns = {"source": "u", "target": "v", "length": "length", "probability": None}
    on_foot = ucg.read(data / "osmnx-edges.csv", **columns, duplicates="keep", loops="keep")
    scores = ucg.harmonic(on_foot.with_probability(0.95), seed=16)
    row = scores.to_frame().loc[9768173155]
    assert scores.info["method"] == "shares"
    assert row.score == pytest.approx(9.114e-4, abs=3 * row.stderr)
    assert (scores.top(10).spread > 0).all()


@pytest.mark.parametrize("method", ["shares", "sources"])
def test_a_rare_short_edge_is_not_missed(method):
    graph = with_edges(small_world(500, 0.9), [(498, 499, 0.002, 1e-6)])
    for seed in range(2):
        row = ucg.harmonic(graph, method=method, tolerance=0.03, seed=seed).to_frame().loc[499]
        assert row.score == pytest.approx(0.002 / 1e-6 / 499 + 1, rel=0.1)


@pytest.mark.parametrize("size", [10, 40])
def test_a_tight_cluster_that_a_sample_misses(size):
    cluster = [(-1, -member, 1, 1e-4) for member in range(2, size + 1)]
    graph = with_edges(small_world(2000), [*cluster, (-1, 0, 1, 1)])
    truth = ucg.harmonic(graph)
    for seed in range(4):
        scores = ucg.harmonic(graph, samples=64, seed=seed)
        assert_allclose(scores.top(size).score, truth.top(size).score, 0.01)
        assert deviations(scores, truth)[graph.nodes < 0].max() < 4


@pytest.mark.parametrize("directed", [False, True])
def test_closeness_when_one_remote_node_makes_every_sum(directed):
    pair = [(-2, -3, 1, 1e-4)]  # which leads, though nothing else reaches it
    graph = with_edges(small_world(2000), [(-1, 0, 1, 1e4), *pair], directed)
    truth = ucg.closeness(graph)
    runs = [ucg.closeness(graph, method="sources", seed=seed) for seed in range(20)]
    for scores in runs:
        assert scores.info["converged"]
        assert scores[-3] == pytest.approx(truth[-3])
        assert_allclose(scores.values, truth.values, 0.03)
    found = np.array([deviations(scores, truth)[graph.nodes >= 0] for scores in runs])
    assert 0.7 < np.sqrt(np.square(found).mean()) < 1.4


def test_closeness_admits_a_remote_source_that_no_pivot_accounts_for():
    graph = with_edges(small_world(2000), [(0, -1, 1, 1), (-2, -1, 1, 1e4)], directed=True)
    for seed in range(4):
        row = ucg.closeness(graph, samples=128, seed=seed).to_frame().loc[-1]
        assert row.stderr > row.score / 2


@given(multigraphs(9, 14, st.just(1.0), directed=True, lengths=UNEQUAL))
def test_the_longest_arc_upstream(graph):
    structure, network = structure_of(graph), graph.to_networkx()
    is_tail, expected = np.arange(graph.n_nodes) % 3 > 0, np.zeros(graph.n_nodes)
    for tail, head, length in network.edges(data="length"):
        if is_tail[tail] and tail != head:
            for node in {head} | nx.descendants(network, head):
                expected[node] = max(expected[node], length / structure.unit)
    assert_allclose(pivots._longest_arcs(structure, is_tail), expected)


def test_closeness_when_a_long_tail_makes_much_of_every_sum():
    graph = with_edges(small_world(4000), [(-n, 1 - n, 1, 1) for n in range(1, 61)])
    graph = graph.with_length(None)
    truth = ucg.closeness(graph)
    for seed in range(4):
        scores = ucg.closeness(graph, samples=64, seed=seed)
        assert np.mean(deviations(scores, truth) < 3) > 0.95


@pytest.mark.parametrize("measure", [ucg.betweenness, ucg.edge_betweenness, ucg.stress])
@pytest.mark.parametrize("directed", [False, True])
def test_traffic_from_the_leaves_behind_a_node(measure, directed):
    graph = random_multigraph(1500, 2000 + 1500 * directed, 0, directed, None).simplified()
    truth = measure(graph)
    for seed in range(3):
        scores = measure(graph, method="sources", samples=256, seed=seed)
        found = deviations(scores, truth)[truth.values > 0]
        assert np.mean(found < 2) > 0.88
        assert np.mean(found > 5) < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("method", ["shares", "sources"])
def test_the_leaders_errors_hold_with_lengths_of_many_sizes(method):
    graph = calibration.with_spread_lengths(ucg.generators.road_like(400, seed=0))
    case = calibration.Case("", graph, 0.04, calibration.by_many_worlds, method)
    row = calibration.coverage(Setting("smoke", 0), case, "harmonic", seeds=6, longer=10)
    assert 0.6 < row["leaders, errors"] <= 1.4
    assert row["converged, %"] == 100


@pytest.mark.parametrize("measure", [ucg.betweenness, ucg.harmonic, ucg.closeness, ucg.stress])
@pytest.mark.parametrize("asked", [{"samples": 700}, {"samples": 5000}, {"tolerance": 1e-9}])
def test_an_ordinary_graph_runs_out_of_sources_and_is_then_exact(measure, asked):
    graph = small_world(700).with_length(None)
    scores = measure(graph, method="sources", seed=0, **asked)
    facts = [scores.info[key] for key in ("method", "samples", "exact", "converged")]
    assert facts == ["sources", 700, True, True]
    assert not scores.stderr.any()
    assert_allclose(scores.values, measure(graph).values, 1e-5)


@pytest.mark.parametrize("measure", [ucg.betweenness, ucg.harmonic])
@pytest.mark.parametrize("samples", [100, 500, 900])
def test_errors_shrink_as_the_sources_run_out(measure, samples):
    graph = small_world(1000).with_length(None)
    truth = measure(graph)
    leaders = np.argsort(-truth.values)[:30]
    runs = [measure(graph, samples=samples, method="sources", seed=seed) for seed in range(20)]
    found = np.array([deviations(scores, truth)[leaders] for scores in runs])
    assert 0.7 < np.sqrt(np.square(found).mean()) < 1.3


@pytest.mark.long
def test_small_scores_have_honest_errors_where_lengths_span_orders_of_magnitude():
    graph = calibration.with_spread_lengths(ucg.generators.barabasi_albert(900, 4, seed=0))
    truth = ucg.betweenness(graph, worlds=1200, seed=100)
    for method in ("shares", "sources"):
        runs = [ucg.betweenness(graph, method=method, tolerance=0.05, seed=x) for x in range(3)]
        within = [np.abs(run.values - truth.values) <= 2 * run.stderr for run in runs]
        assert np.mean(within, axis=0)[truth.spread > 0].mean() >= 0.88
