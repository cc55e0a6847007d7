"""`ucg.leaders`: one answer, the same in every sentence, table, figure and front end."""

import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from examples import with_scores

import ucg
from ucg.plot import scene
from ucg.sampling import budgets
from ucg.standings import ranking_to_draw

NOVEL = ucg.datasets.load()
CHANCES = ["chance_in_top", "rank_from", "rank_median", "rank_to"]


@pytest.fixture
def no_time(monkeypatch):
    monkeypatch.setattr(budgets, "MOST_FOR_CHANCES", 1e-6)


@pytest.mark.parametrize("measure", ["betweenness", "degree", "core_number"])
def test_a_node_has_one_score_and_one_rank(measure):
    found = ucg.leaders(NOVEL, measure, k=5, tolerance=0.002, seed=0)
    table = found.table()
    drawn = scene.of(NOVEL, ranking_to_draw(found), 5).nodes
    for other in (found.scores.to_frame(), found.ranking.to_frame(5), drawn):
        assert other.loc[table.index, ["score", "rank"]].equals(table[["score", "rank"]])
    assert table.chance_in_top.to_dict() == found.ranking.chance_in_top(5).to_dict()
    assert [x.get_text() for x in found.plot().get_yticklabels()][:5] == list(table.index[:5])
    assert np.linalg.norm(table.stderr) <= 0.002 * np.linalg.norm(table.score)
    assert found.ranking.info["worlds"] == len(found.ranking.samples) == 1000
    assert pickle.loads(pickle.dumps(found)).table().equals(table)


@pytest.mark.parametrize("worlds", [None, 50])
def test_a_formula_gives_the_exact_score(worlds):
    found = ucg.leaders(NOVEL, "strength", worlds=worlds, seed=0)
    assert found.scores["Valjean"] == pytest.approx(23.3148, abs=1e-4)
    assert not found.table().stderr.any()
    arcs = ucg.Graph([0, 0], [1, 2], 0.5, directed=True)
    assert ucg.leaders(arcs, "degree", direction="in").scores.values.tolist() == [0, 0.5, 0.5]


def test_the_chances_are_those_of_every_world():
    graph = ucg.Graph(list("ABAC"), list("BCCD"), [1, 1, 0.6, 1])
    table = ucg.leaders(graph, k=1).table()
    assert table.chance_in_top[["C", "B"]].tolist() == pytest.approx([0.8, 0.2])
    assert table.score[["C", "B"]].tolist() == pytest.approx([2 / 3, 0.4 * 2 / 3])


@pytest.mark.usefixtures("no_time")
def test_without_chances_every_member_works_and_shows_none(tmp_path):
    found = ucg.leaders(NOVEL, k=10, seed=0)
    assert found.ranking is None
    assert "worlds=100 gets it" in found.skipped
    assert found.summary() == f"{found.scores.summary()} {found.skipped}"
    assert found.table()[CHANCES].isna().all(axis=None)
    assert "%" not in repr(found) + found._repr_html_()
    assert "chance" not in found.plot().get_xlabel()
    keys = [x.get_text() for x in found.plot_network(NOVEL).figure.findobj(match=has_text)]
    assert "in the top 10 by expected score" in keys
    assert "top k by expected score" in ucg.plot.explore(NOVEL, found).page
    found.save(tmp_path / "net.graphml")
    saved = nx.read_graphml(tmp_path / "net.graphml").nodes["Valjean"]
    assert [name for name in saved if "betweenness" in name] == [
        "betweenness",
        "betweenness_stderr",
    ]
    assert ucg.leaders(NOVEL, worlds=100).skipped == ""


def has_text(artist):
    return hasattr(artist, "get_text")


def test_a_slow_measure_does_not_cost_the_others_their_chances(monkeypatch):
    monkeypatch.setattr("ucg.measures.local.CoreNumber.world_seconds", lambda *_: 2.5)
    several = ucg.leaders_by(NOVEL, ["core_number", "harmonic"], tolerance=0.2, seed=0)
    assert [bool(found.skipped) for found in several.values()] == [True, False]


def test_estimates_of_an_ordinary_graph_are_no_sure_ranking(monkeypatch):
    monkeypatch.setattr(budgets, "EXACT_WORLD", 0)
    graph = ucg.generators.barabasi_albert(9000, 3, seed=0)
    found = ucg.leaders(graph, tolerance=0.3, seed=0)
    assert (found.ranking, found.scores.info["exact"]) == (None, False)
    assert "worlds=1 gets the exact ranks" in found.summary()
    assert ucg.leaders(graph, worlds=1).table().chance_in_top.sum() == 10


@pytest.mark.parametrize("measure", ["betweenness", "strength", "pagerank"])
def test_the_command_saves_the_same_table(run, measure):
    run(f"rank les-miserables --measure {measure} --top 7 --seed 3 --output command.csv")
    ucg.leaders(NOVEL, measure, k=7, seed=3).save("call.csv")
    assert Path("command.csv").read_text() == Path("call.csv").read_text()


@pytest.mark.slow
@pytest.mark.usefixtures("without_a_kernel")
def test_the_reports_have_the_table_of_the_command(run):
    given = "--graph les-miserables --profile smoke -p top 7 -p seed 3 -p measures betweenness"
    assert run(f"report 00 09 10 {given} --output out").exit_code == 0
    run("rank les-miserables --top 7 --seed 3 --output command.csv")
    printed = pd.read_csv("command.csv", index_col=0)
    for name in ("00_start", "10_lengths"):
        assert pd.read_csv(f"out/figures/{name}-scores.csv", index_col=0).equals(printed)
    sheet = pd.read_excel("out/figures/09_hub_genes-hubs.xlsx", "betweenness", index_col=0)
    pd.testing.assert_frame_equal(sheet, printed, check_names=False, check_dtype=False)


def test_the_view_opens_with_the_top_of_the_leaders():
    found = ucg.leaders(NOVEL, "degree", k=4, seed=0)
    assert "(top 4)" in ucg.plot.explore(NOVEL, found).page
    assert "(top 6)" in ucg.plot.explore(NOVEL, found, 6).page


def test_labels_are_shown_as_text():
    found = ucg.leaders(ucg.Graph(["<b>"] * 2, ["x", "y"], 0.5), "degree", k=1)
    assert "<b>" not in found._repr_html_()
    assert found._repr_html_().count("&lt;b&gt;") == 3


def test_the_groups_of_an_ensemble_are_tested_unless_they_are_draws():
    scores = np.random.default_rng(0).normal(size=(24, 3))
    scores[12:, 1] -= 5
    groups = dict(enumerate(["well"] * 12 + ["ill"] * 12))
    ensemble, measure = with_scores(scores, groups=groups)
    found = ucg.leaders(ensemble, measure, k=1, seed=0)
    tested = ucg.differences(ensemble, measure, seed=0)
    assert found.table().q.to_dict() == tested.q.to_dict()
    assert "Between well and ill, 1 of the 25 nodes differs" in found.summary()
    assert f"node 1 (higher in well, q = {tested.q[1]:.2g})" in found.summary()
    draws = ucg.leaders(with_scores(scores, groups=groups, draws=True)[0], measure)
    assert "q" not in draws.table()
    assert "not tested, since these networks are draws" in draws.summary()


def test_ranges_of_few_networks_say_their_level():
    found = ucg.leaders(ucg.Ensemble([NOVEL.with_probability(1)] * 4), "degree")
    assert "60% of further networks" in repr(found)
    with pytest.warns(UserWarning, match="only 60%, not 90%"):
        found.table()


@pytest.mark.parametrize(
    "function",
    [
        nx.load_centrality,
        nx.degree_centrality,
        lambda world: dict.fromkeys(world, 1),
        lambda world: dict(world.degree()),
        lambda world: dict.fromkeys(world.nodes(), 1),
    ],
)
def test_a_function_that_expects_networkx_is_told_how(function):
    with pytest.raises(TypeError, match=r"world\.to_networkx\(\)"):
        ucg.leaders(NOVEL, function)


def test_another_fault_of_a_function_is_left_as_it_is():
    with pytest.raises(nx.NetworkXError, match="Nobody"):
        ucg.leaders(NOVEL, lambda world: world.to_networkx().remove_node("Nobody"))


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"k": 0}, "k must be"),
        ({"top": 5}, "Unexpected keyword 'top'"),
        ({"method": "full"}, "'method'"),
    ],
)
def test_bad_keywords_are_refused(keywords, words):
    with pytest.raises((TypeError, ValueError), match=words):
        ucg.leaders(NOVEL, **keywords)
