"""Chances from worlds that are each searched from two shares of the sources."""

import os
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from examples import grid, random_graph

import ucg
from ucg.sampling import budgets, share_worlds
from ucg.study.benchmarks.chances import chances_of, distances
from ucg.uncertainty import by_shares

GRAPH = ucg.generators.chung_lu(1200, 10, seed=0).with_probability("uniform", seed=0)
NOISY = GRAPH.with_length(np.linspace(1, 1.01, GRAPH.n_edges)).with_probability(0.97)
KINDS = {
    "plain": GRAPH,
    "with lengths": GRAPH.with_length(np.random.default_rng(0).uniform(1, 10, GRAPH.n_edges)),
    "directed": random_graph(1000, 7000, 0, directed=True),
}


@pytest.fixture
def all_is_slow(monkeypatch):
    """As if every graph were large."""
    monkeypatch.setattr(budgets, "RANKING", 1e-6)
    monkeypatch.setattr(budgets, "LEAST_GAIN_OF_SHARES", 0)


@pytest.mark.long
@pytest.mark.parametrize("measure", by_shares.SERVED)
@pytest.mark.parametrize("kind", KINDS)
def test_chances_and_ranges_are_those_of_whole_worlds(kind, measure):
    # Of three runs, since the leaders' errors in one go together, and so are one draw of luck.
    runs = [ucg.ranking(KINDS[kind], measure, method="shares", seed=seed) for seed in (0, 2, 3)]
    assert [found.info["method"] for found in runs] == ["shares"] * 3
    whole = ucg.ranking(KINDS[kind], measure, worlds=800, seed=1)
    off = pd.DataFrame([distances(found, chances_of(whole)) for found in runs])
    assert off.filter(like="mean points").mean().max() <= 4
    assert off.filter(like="most points").max(axis=None) <= 12
    assert off["width of ranges"].tolist() == pytest.approx([1, 1, 1], abs=0.15)
    leaders = np.argsort(-whole.scores.values)[:30]
    errors = [
        (found.scores.values - whole.scores.values)[leaders]
        / np.hypot(found.scores.stderr, whole.scores.stderr)[leaders]
        for found in runs
    ]
    assert np.sqrt(np.mean(np.square(errors))) < 1.5
    for found in runs:
        spreads = found.samples.std().to_numpy() / whole.samples.std().to_numpy().clip(1e-300)
        assert spreads[leaders].mean() == pytest.approx(1, abs=0.1)


def test_nodes_that_score_0_in_a_world_stay_tied():
    graph = ucg.datasets.load("les-miserables")
    found = ucg.ranking(graph, method="shares", seed=0)
    whole = ucg.ranking(graph, worlds=3000, seed=1)
    assert (whole.samples > 0).sum(axis=1).median() < 50
    assert (found.chance_in_top(50) - whole.chance_in_top(50)).abs().max() < 0.1


@pytest.mark.long
@pytest.mark.skipif(not os.environ.get("UCG_REFERENCE"), reason="UCG_REFERENCE is not set")
def test_the_human_interactome_against_the_reference():
    path = Path(os.environ["UCG_REFERENCE"]) / "chances-human-irefindex.csv"
    right = pd.read_csv(path, index_col=0)
    found = ucg.ranking(ucg.datasets.load("human-irefindex"), method="auto", seed=0)
    assert (found.info["method"], len(found.samples)) == ("shares", 300)
    for k in (10, 50):
        chances = right[f"chance_in_top_{k}"]
        points = 100 * (found.chance_in_top(k)[right.index] - chances).abs()
        assert points[chances.between(0.05, 0.95)].mean() <= 4.5
        assert points.max() <= 12
    ours, theirs = found.to_frame().loc[right.index[:20]], right[:20]
    widths = [(table.rank_to - table.rank_from).sum() for table in (ours, theirs)]
    assert widths[0] == pytest.approx(widths[1], rel=0.15)


def test_shrinking_recovers_the_spread_of_the_worlds():
    random = np.random.default_rng(0)
    n_shares, n_worlds = 10, 4000
    shares = np.array([random.choice(n_shares, 2, replace=False) for _ in range(n_worlds)])
    noise = random.normal(0, 2, (n_worlds, n_shares))
    noise -= noise.mean(axis=1, keepdims=True)
    world = random.normal(0, 1, n_worlds)
    of_shares = world[:, None] + 50 * random.normal(size=n_shares) + noise
    first, second = np.take_along_axis(of_shares, shares, 1).T[:, :, None]
    shrunk = share_worlds.Shrinking(shares, n_shares)
    deviations, noise_share = shrunk((first + second) / 2, (first - second) / 2)
    assert deviations.std() == pytest.approx(1, abs=0.05)
    assert noise_share[0] == pytest.approx(1.6 / 2.6, abs=0.03)


def test_noise_is_seen_beside_an_edge_that_makes_most_of_the_variance():
    random = np.random.default_rng(0)
    shares = np.array([random.choice(10, 2, replace=False) for _ in range(1000)])
    world = 100.0 * (random.random((1000, 1)) < 0.05)
    first, second = world + random.normal(size=(2, 1000, 1))
    assert share_worlds.Shrinking(shares, 10)((first + second) / 2, (first - second) / 2)[1] > 0.5


def test_it_says_that_it_is_approximate():
    found = pickle.loads(pickle.dumps(ucg.ranking(GRAPH, method="shares", worlds=50, seed=0)))
    assert (found.info["method"], found.samples.shape) == ("shares", (50, GRAPH.n_nodes))
    assert 0 < found.info["noise"] < 0.6
    assert found.samples.min(axis=None) >= 0
    assert found.chance_in_top(10).sum() == pytest.approx(10)
    for text in (repr(found), found._repr_html_(), found.summary()):
        assert "approximate" in text
    assert "approximate" not in ucg.ranking(GRAPH, worlds=20, seed=0).summary()


def test_the_same_bits_on_any_threads():
    one, two = (
        ucg.rank_by(GRAPH, by_shares.SERVED, method="shares", worlds=60, seed=3, threads=threads)
        for threads in (1, 2)
    )
    for name in by_shares.SERVED:
        assert one[name].samples.equals(two[name].samples)


def test_noisy_shares_are_made_larger():
    calm = ucg.ranking(GRAPH, method="shares", seed=0)
    noisy = ucg.ranking(NOISY, method="shares", seed=0)
    assert noisy.info["shares"] < calm.info["shares"]
    assert noisy.info["noise"] <= 0.6


def test_noise_that_the_pilot_missed_is_met_with_larger_shares(monkeypatch):
    monkeypatch.setattr(share_worlds, "_piloted_noise", lambda *_: 0.01)
    graph = NOISY
    assert ucg.ranking(graph, method="shares", seed=0).info["noise"] <= 0.6
    monkeypatch.setattr(budgets, "MOST_FOR_CHANCES", 0)
    with pytest.warns(UserWarning, match="chances by betweenness are rough.*method='full'"):
        ucg.ranking(graph, method="shares", seed=0)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ucg.ranking(GRAPH, "pagerank", method="shares"), "not pagerank"),
        (lambda: ucg.rank_by(GRAPH, ["harmonic", "stress"], method="shares"), "not stress"),
        (lambda: ucg.ranking(GRAPH, lambda world: 0, method="shares"), "serves betweenness"),
        (lambda: ucg.ranking(GRAPH, method="share"), "method.*shares"),
        (lambda: ucg.ranking(GRAPH, method="shares", worlds=5), "at least 16"),
        (lambda: ucg.ranking(GRAPH.ensemble(3), method="shares"), "does not apply to an ensemble"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_certain_graph_is_exact_by_any_method():
    found = ucg.ranking(GRAPH.with_probability(1), method="shares")
    assert found.info["exact"]
    assert len(found.samples) == 1


def test_auto_takes_whole_worlds_where_they_are_cheap():
    graph = ucg.datasets.load("les-miserables")
    assert ucg.ranking(graph, method="auto", seed=0).samples.equals(
        ucg.ranking(graph, seed=0).samples
    )


@pytest.mark.usefixtures("all_is_slow")
def test_auto_takes_shares_for_the_measures_that_they_serve():
    found = ucg.rank_by(GRAPH, ["betweenness", "degree"], method="auto", seed=0)
    methods = [(name, one.info["method"]) for name, one in found.items()]
    assert methods == [("betweenness", "shares"), ("degree", "full")]
    assert ucg.ranking(GRAPH, method="auto", worlds=20).info["method"] == "full"
    assert ucg.ranking(grid(30).with_probability(0.9), method="auto").info["method"] == "full"


@pytest.mark.usefixtures("all_is_slow")
def test_slow_whole_worlds_name_the_faster_way():
    with pytest.warns(UserWarning, match="method='auto' is faster"):
        assert ucg.ranking(GRAPH).info["method"] == "full"


@pytest.mark.usefixtures("all_is_slow")
@pytest.mark.filterwarnings("ignore:A table cannot hold")
def test_the_command_prints_the_scores_and_then_the_chances(run):
    ucg.write(GRAPH, "edges.csv")
    printed = " ".join(run("rank edges.csv --seed 0 --output out.csv").output.split())
    before, after = printed.split("Computing each node's chance")
    assert "Expected betweenness" in before
    assert "in top 10" not in before
    assert "in top 10" in after
    assert "are approximate" in after
    assert pd.read_csv("out.csv").chance_in_top.sum() == pytest.approx(10)


def communities(bridges, n_doubtful):
    """Two random graphs, joined by edges of these probabilities."""
    halves = [nx.gnm_random_graph(700, 2800, seed=seed).edges for seed in (0, 1)]
    rows = [(u + 700 * at, v + 700 * at, 1.0) for at, half in enumerate(halves) for u, v in half]
    rows = [
        (u, v, 0.5 if at % 100 == 0 and at < 100 * n_doubtful else p)
        for at, (u, v, p) in enumerate(rows)
    ]
    rows += [(50 * at, 1000 + 30 * at, p) for at, p in enumerate(bridges)]
    return ucg.Graph(*zip(*rows, strict=True))


@pytest.mark.parametrize("measure", by_shares.SERVED)
def test_two_doubtful_bridges_are_listed(measure):
    graph = communities([0.5, 0.5], 0)
    worlds = [communities(states, 0) for states in ([0, 0], [0, 1], [1, 0], [1, 1])]
    right = sum(ucg.ranking(world, measure).chance_in_top(10) for world in worlds) / 4
    found = ucg.ranking(graph, measure, method="shares", seed=0)
    assert (right == 0.25).any()
    assert found.chance_in_top(10).tolist() == pytest.approx(right.tolist())
    assert len(found.samples) == 300


@pytest.mark.parametrize("measure", by_shares.SERVED)
@pytest.mark.parametrize("bridges", [[0.5] * 2, [0.85], [0.15] * 12])
def test_shares_find_out_that_doubtful_edges_join_communities(monkeypatch, bridges, measure):
    graph = communities(bridges, 30)
    found = ucg.ranking(graph, measure, method="shares", worlds=100, seed=0)
    assert found.samples.equals(ucg.ranking(graph, measure, worlds=100, seed=0).samples)
    monkeypatch.setattr(budgets, "MOST_FOR_CHANCES", 0)
    with pytest.warns(UserWarning, match="rough: a few edges.*method='full'"):
        assert ucg.ranking(graph, measure, method="shares", seed=1).info["method"] == "shares"
