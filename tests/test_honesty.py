"""Answers that once were wrong under a tight error bar."""

import itertools
import pickle

import networkx as nx
import numpy as np
import pytest
from examples import graphs, grid, path, random_graph
from hypothesis import given
from numpy.testing import assert_allclose

import ucg
from ucg.graph import structure_of
from ucg.measures.betweenness import Betweenness, nothing_lies_between
from ucg.sampling import costs
from ucg.sampling.plan import Stratified
from ucg.sampling.pooling import Earlier, Stage
from ucg.sampling.rare_edge_bound import RareEdgeBound
from ucg.sampling.runner import Run
from ucg.sampling.sampler import Sampler
from ucg.sampling.weighted import Conditioned
from ucg.study.benchmarks import calibration
from ucg.study.benchmarks.calibration import Case, two_halves
from ucg.study.benchmarks.timing import Setting


def degrees(world):
    return ucg.degree(world).values


@pytest.mark.parametrize(("edges", "sampling"), [(2, {}), (40, {"worlds": 200, "seed": 0})])
def test_spread_keeps_its_digits_when_the_mean_is_large(edges, sampling):
    graph = path(edges, 0.5)
    plain = ucg.expected(graph, degrees, **sampling)
    shifted = ucg.expected(graph, lambda world: 1e9 + degrees(world), **sampling)
    assert_allclose(shifted.spread, plain.spread, 1e-5)
    assert_allclose(plain.spread, ucg.degree(graph).spread, 0.15)


@pytest.mark.parametrize("measure", [ucg.exact.harmonic, ucg.harmonic, ucg.degree])
def test_spread_keeps_its_digits_when_an_edge_is_all_but_certain(measure):
    chance = 1 - 2.0**-50
    assert_allclose(measure(path(1, chance)).spread, np.sqrt(chance * (1 - chance)), 1e-9)


def triangles(world):
    return nx.triangles(world.to_networkx())


def many_triangles(count, chance):
    corners = np.arange(3 * count).reshape(count, 3)
    return ucg.Graph(corners.ravel(), np.roll(corners, 1, axis=1).ravel(), chance)


def stop_after(monkeypatch, tasks):
    """Time runs out after so many tasks, whatever the machine."""
    results, left = Run.results, iter(range(tasks))

    def limited(run, given, awaited=1):
        return (result for _, result in zip(left, results(run, given, awaited), strict=False))

    monkeypatch.setattr(Run, "results", limited)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_rare_bridge_decides_the_leader(seed):
    scores = ucg.betweenness(two_halves(600, 0.005), seed=seed)
    inside = ucg.betweenness(two_halves(600, 0), worlds=16, seed=9)[0]
    assert scores[0] == pytest.approx(inside + 0.005 * 2 * 599 * 600 / (1199 * 1198), rel=0.01)
    assert set(scores.top(2).index) == {0, 600}
    assert scores.spread[0] == pytest.approx(0.5 * np.sqrt(0.005 * 0.995), rel=0.02)
    assert scores.info["converged"]
    assert scores.info["worlds"] < 1000  # unconditioned, it would take millions


@pytest.mark.slow
@pytest.mark.parametrize(
    "how", [{"top": 3}, {"method": "sources"}, {"method": "pairs"}, {"worlds": 100}]
)
@pytest.mark.parametrize("chance", [0.005, 0.0005])
def test_a_rare_bridge_is_within_the_errors_however_it_is_sampled(how, chance):
    graph = two_halves(100, chance)
    truth = calibration.with_and_without_the_last_edge(ucg.betweenness, graph, 200)[0][0]
    for seed in range(3):
        scores = ucg.betweenness(graph, tolerance=0.05, seed=seed, **how)
        assert abs(scores[0] - truth) < 3.5 * scores.stderr[0]


def test_a_rare_bridge_is_found_among_other_rare_edges():
    halves = two_halves(100, 0.004).to_pandas()
    others = itertools.combinations(range(1, 40), 2)
    taken = {frozenset(pair) for pair in zip(halves.source, halves.target, strict=True)}
    tails, heads = np.transpose([pair for pair in others if frozenset(pair) not in taken])
    chances = np.r_[np.full(len(tails), 0.004), halves.probability]
    graph = ucg.Graph(np.r_[tails, halves.source], np.r_[heads, halves.target], chances)
    truth = calibration.with_and_without_the_last_edge(ucg.betweenness, graph, 400)[0]
    for seed in range(3):
        scores = ucg.betweenness(graph, seed=seed)
        assert np.linalg.norm(scores.values - truth) < 0.02 * np.linalg.norm(truth)
        assert scores.info["worlds"] < 5000


@pytest.mark.slow
@pytest.mark.parametrize("count", [8, 14, 40])
def test_many_rare_edges_and_no_other_doubt(count):
    chances = np.geomspace(0.02, 0.0005, count)
    graph = ucg.Graph(range(count), range(count, 2 * count), chances, nodes=range(2 * count))
    truth = np.tile(chances, 2) / (2 * count - 1)
    for seed in range(3):
        scores = ucg.harmonic(graph, method="full", tolerance=0.05, seed=seed)
        assert np.linalg.norm(scores.values - truth) < 0.1 * np.linalg.norm(truth)
        assert (np.abs(scores.values - truth) <= 4 * scores.stderr + 1e-15).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "most"),
    [
        (Case("", random_graph(150, 400, 0), 0.03, calibration.by_many_worlds), 99),
        (Case("", two_halves(60, 0.995), 0.01, calibration.with_and_without_the_last_edge), 100),
        (Case("", grid(9).with_probability(0.9999), 0.01, calibration.by_removing_each_edge), 100),
        (Case("", random_graph(300, 900, 0, chances=0.01), 0.4, calibration.by_many_worlds), 100),
    ],
    ids=["uniform", "nearly certain bridge", "0.9999", "0.01"],
)
@pytest.mark.parametrize("measure", ["betweenness", "harmonic"])
def test_error_bars_hold(case, most, measure):
    row = calibration.coverage(Setting("smoke", 0), case, measure, seeds=6, longer=10)
    assert 88 <= row["within two errors, %"] <= most
    assert row["leaders, errors"] <= 1.4
    assert (row["converged, %"], row["beyond twice the tolerance, %"]) == (100, 0)


def test_conditioning_has_no_bias():
    structure = structure_of(ucg.Graph(range(5), range(1, 6), [0.1, 0.9, 0.3, 0.5, 0.95]))
    plan = Conditioned.like(Stratified(1e-3), structure, np.array([4, 0, 1]))
    blocks = [list(block) for block in itertools.islice(plan.blocks(0, None), 60)]
    assert_allclose([sum(draw.weight for draw in block) for block in blocks], 1)
    present = np.zeros(5)
    for draw in itertools.chain(*blocks):
        forced = structure.replace(probability=draw.forced.applied(structure.probability))
        present[forced.toss(draw.coins(False))] += draw.weight / len(blocks)
    assert_allclose(present, structure.probability, 0, 0.01)


def test_a_conditioned_run_has_the_same_bits_on_any_threads():
    runs = [ucg.betweenness(two_halves(100, 0.005), seed=0, threads=n) for n in (1, 3)]
    assert len({(run.values.tobytes(), run.stderr.tobytes()) for run in runs}) == 1


def with_a_rare_bridge_apart(graph):
    """Two stars of 30 nodes, joined with a chance of 0.004, beside the graph."""
    edges, first, second = graph.to_pandas(), -1, -31
    leaves = [node for node in range(-60, 0) if node not in (first, second)]
    centres = [first if leaf > second else second for leaf in leaves]
    ends = np.r_[edges.source, centres, first], np.r_[edges.target, leaves, second]
    return ucg.Graph(*ends, np.r_[edges.probability, np.ones(58), 0.004])


def stages_of(monkeypatch):
    """The number of edges on which each stage conditions."""
    seen, start = [], RareEdgeBound.__init__

    def start_and_note(bound, *arguments):
        start(bound, *arguments)
        seen.append(len(bound.known))

    monkeypatch.setattr(RareEdgeBound, "__init__", start_and_note)
    return seen


def test_rare_edges_far_from_the_leaders_start_no_stage(monkeypatch):
    roads = ucg.generators.road_like(12_000, seed=0).with_probability("uniform", seed=0)
    stages = stages_of(monkeypatch)
    assert ucg.betweenness(roads, top=10, tolerance=0.03, seed=0).info["converged"]
    assert stages == [0]


@pytest.mark.slow
def test_a_longer_run_is_never_much_worse_across_a_new_stage(monkeypatch):
    graph = with_a_rare_bridge_apart(path(20, 0.8))
    truth = calibration.with_and_without_the_last_edge(ucg.betweenness, graph, 8000)[0]
    on_path, errors, worlds, last_stage = graph.nodes >= 0, [], [], []
    for tasks in range(10, 70, 4):
        with monkeypatch.context() as patch:
            stages = stages_of(patch)
            stop_after(patch, tasks)
            with pytest.warns(RuntimeWarning, match="max_seconds"):
                scores = ucg.betweenness(graph, tolerance=1e-4, max_seconds=100, seed=0)
        errors.append(np.linalg.norm(scores.stderr[on_path]))
        worlds.append(scores.info["worlds"])
        last_stage.append(stages[-1])
        assert np.linalg.norm((scores.values - truth)[on_path]) < 3.5 * errors[-1]
    assert (last_stage[0], last_stage[-1]) == (0, 1)
    assert worlds == sorted(worlds)
    assert (errors < 1.3 * np.minimum.accumulate(errors)).all()


def test_pooled_stages_weigh_by_worlds_except_where_a_rare_edge_tells():
    earlier = Stage(np.array([1.0, 1.0]), np.full(2, 0.1), np.ones(2), 300.0)
    later = Stage(np.array([5.0, 5.0]), np.full(2, 0.1 * np.sqrt(3)), np.full(2, 3.0), 100.0)
    pooled = Earlier(earlier, np.array([0, 1e12]), 300, 300).pooled_with(later)
    assert_allclose(pooled.mean, [2, 5])
    assert_allclose(pooled.stderr, 0.1 * np.sqrt([3 / 4, 3]))
    assert_allclose(pooled.spread, [np.sqrt(3), 3])


def test_few_worlds_are_all_listed_for_a_function():
    scores = ucg.expected(many_triangles(2, 0.15), triangles)
    assert_allclose(scores, 0.003375)
    assert (scores.info["exact"], scores.info["worlds"]) == (True, 64)


def test_a_run_goes_on_while_all_is_zero():
    scores = ucg.clustering(many_triangles(8, 0.1), tolerance=0.5, seed=0)
    assert scores.values.mean() == pytest.approx(0.001, rel=0.6)


@pytest.mark.parametrize(
    "call",
    [ucg.clustering, ucg.betweenness, lambda g, **k: ucg.expected(g, lambda w: [0] * 30, **k)],
)
def test_nothing_but_zeros_is_no_answer(call):
    graph = many_triangles(10, 1e-5)
    with pytest.warns(RuntimeWarning, match="nothing but 0 in 4,[01].. worlds"):
        scores = call(graph, seed=0)
    assert not scores.info["converged"]
    assert np.isnan(scores.stderr).all()
    assert np.isnan(call(graph, worlds=20, seed=0).stderr).all()


def test_zeros_that_the_graph_shows_are_an_answer():
    matching = ucg.Graph(range(30), range(30, 60), 0.5)
    for scores in (ucg.clustering(path(30, 0.5)), ucg.betweenness(matching)):
        assert scores.info["converged"]
        assert not scores.stderr.any()


@given(graphs(nodes=5, edges=7))
def test_when_betweenness_must_be_zero(graph):
    scores = ucg.exact.betweenness(graph).values
    assert nothing_lies_between(structure_of(graph)) == (not scores.any())
    assert Betweenness(structure_of(graph)).can_score()[scores > 0].all()


def test_a_node_that_never_scored_has_an_error_unless_it_cannot_score():
    scores = ucg.betweenness(path(300, 0.03), worlds=300, seed=0)
    assert (scores.values[1:-1] == 0).any()
    assert (scores.stderr > 0).tolist() == [False, *[True] * 299, False]


def test_a_constant_sample_is_not_trusted_at_once():
    graph = many_triangles(4, 0.12)
    scores = ucg.expected(graph, lambda world: 1 + ucg.clustering(world).values, seed=0)
    assert scores.stderr.any()


def test_auto_fits_its_method_to_max_seconds():
    graph = ucg.generators.barabasi_albert(20_000, 5, seed=0).with_probability("uniform", seed=0)
    for network in (graph, graph.with_probability(1)):
        with pytest.warns(RuntimeWarning, match="max_seconds"):
            scores = ucg.betweenness(network, top=10, tolerance=1e-6, max_seconds=0.2, seed=0)
        assert scores.info["method"] != "full"
        assert scores.info["samples"] > 0
        assert np.isfinite(scores.top(10).stderr).all()


@pytest.mark.parametrize("measure", [ucg.betweenness, ucg.edge_betweenness, ucg.harmonic])
@pytest.mark.parametrize("done", [2, 5])
def test_an_exact_run_that_is_cut_short(measure, done, monkeypatch):
    graph = ucg.generators.barabasi_albert(4200, 2, seed=0)
    truth = measure(graph).values
    monkeypatch.setattr(costs, "TASK", 1e-5)
    monkeypatch.setattr(costs, "setup", lambda shape: 1e-6)
    stop_after(monkeypatch, done)
    with pytest.warns(RuntimeWarning, match="% of the exact computation"):
        scores = measure(graph, method="full", max_seconds=100)
    assert (np.abs(scores.values - truth) <= 2 * scores.stderr + 1e-15).mean() > 0.95
    assert np.linalg.norm(scores.values - truth) < 1.2 * np.linalg.norm(scores.stderr)
    assert scores.info["worlds"] == 1
    assert "% of one world, stopped early" in repr(scores)


def test_a_listing_that_is_cut_short_is_not_exact(monkeypatch):
    stop_after(monkeypatch, 1)
    with pytest.warns(RuntimeWarning, match="1 of 8 worlds"):
        scores = ucg.expected(path(3, 0.9), degrees, max_seconds=100)
    assert scores.values.tolist() == [1, 2, 2, 1]
    assert np.isnan(scores.stderr).all()
    assert not scores.info["exact"]


def test_a_warning_gives_the_true_reason(monkeypatch):
    stop_after(monkeypatch, 3)
    with pytest.warns(RuntimeWarning, match="within the tolerance, but too few worlds"):
        ucg.harmonic(random_graph(300, 3000, 0), tolerance=0.5, max_seconds=100)


def test_a_stored_result_of_no_whole_world():
    scores = ucg.harmonic(path(30, 0.5), worlds=2)
    scores.info |= {"worlds": 0, "converged": False}
    assert "from part of one world" in repr(pickle.loads(pickle.dumps(scores)))


def halves_with_a_rare_bridge(n_nodes, n_doubtful):
    """Harmonic closeness is half as high again with the bridge, whose probability is 0.02."""
    half = ucg.generators.barabasi_albert(n_nodes, 3, seed=0).to_pandas()
    half.loc[half.index[::-1][:n_doubtful], "probability"] = 0.5
    other = half.assign(source=half.source + n_nodes, target=half.target + n_nodes, probability=1)
    rows = [*half.itertuples(index=False), *other.itertuples(index=False), (0, n_nodes, 0.02)]
    return ucg.Graph(*zip(*rows, strict=True))


@pytest.mark.filterwarnings("ignore:.* stopped at max_seconds")
@pytest.mark.parametrize("n_doubtful", [0, 5])
@pytest.mark.parametrize("method", ["shares", "sources", "full"])
def test_a_run_that_is_cut_short_allows_for_an_edge_that_it_never_saw(
    monkeypatch, method, n_doubtful
):
    graph = halves_with_a_rare_bridge(400, n_doubtful)
    truth, evaluate, calls = ucg.harmonic(graph), Sampler.run, []
    monkeypatch.setattr(costs, "TASK", 1e-9)  # so that each draw takes one tick of the clock
    monkeypatch.setattr(Sampler, "run", lambda *task: calls.append(0) or evaluate(*task))
    monkeypatch.setattr(Run, "seconds", property(lambda _: len(calls)))
    for seed in range(6):
        calls.clear()
        scores = ucg.harmonic(graph, method=method, max_seconds=35, threads=1, seed=seed)
        assert not scores.info["converged"]
        assert (np.abs(scores.values - truth.values) < 3 * scores.stderr).mean() > 0.95


@pytest.mark.parametrize("is_foreign", [False, True])
def test_a_few_worlds_allow_for_an_edge_that_they_never_saw(is_foreign):
    graph = halves_with_a_rare_bridge(50, 1)
    truth = ucg.harmonic(graph)
    for seed in range(6):
        if is_foreign:
            scores = ucg.expected(graph, ucg.harmonic, worlds=30, seed=seed)
        else:
            scores = ucg.harmonic(graph, worlds=30, seed=seed)
        assert (np.abs(scores.values - truth.values) < 3 * scores.stderr).all()


@pytest.mark.parametrize(
    ("chances", "is_exact"),
    [
        ([0.9999, 0.9999, 0.9999, 0.9999], [False, False]),
        ([1, 1, 1 - 1e-9, 0.5], [False, True]),  # a longer path is certain
        ([0.5, 0.5, 1, 0.5], [True, True]),
        ([1e-9, 1e-9, 1e-9, 0.5], [False]),
        ([1, 0, 0, 0.5], [True]),
    ],
)
def test_a_distance_has_an_error_of_0_only_if_it_is_exact(chances, is_exact):
    graph = ucg.Graph([0, 1, 0, 2], [1, 2, 2, 3], chances)
    found = ucg.distance_distribution(graph, 0, 2, worlds=200, seed=0)
    assert found.stderr.tolist() == [0 if exact else 1.5 / 200 for exact in is_exact]
