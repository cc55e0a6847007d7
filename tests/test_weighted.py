"""Measures that weigh an edge by 1 over its length, against NetworkX and dense algebra."""

import itertools
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from examples import multigraphs, random_multigraph
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ucg

pytestmark = pytest.mark.filterwarnings("error", "ignore:The graph is sparser")
NAMES = ["pagerank", "katz", "eigenvector", "hubs", "authorities", "clustering"]
LENGTHS = [0.1, 0.25, 1, 3, 40]
FULL = ucg.Graph(*zip(*itertools.combinations(range(5), 2), strict=True), length=range(1, 11))


def as_networkx(world):
    network = nx.DiGraph() if world.directed else nx.Graph()
    network.add_nodes_from(world.nodes)
    for edge in world.to_pandas().query("probability > 0").itertuples():
        before = network.get_edge_data(edge.source, edge.target, {"weight": 0})["weight"]
        network.add_edge(edge.source, edge.target, weight=before + 1 / getattr(edge, "length", 1))
    return network


def by_networkx(world, name, alpha=None):
    network = as_networkx(world)
    if name == "katz":
        found = nx.katz_centrality_numpy(network, alpha, normalized=False, weight="weight")
        return np.array([found[node] - 1 for node in world.nodes])
    found = {
        "pagerank": lambda: nx.pagerank(network, tol=1e-14, max_iter=1000),
        "eigenvector": lambda: nx.eigenvector_centrality(network, 10**5, 1e-13, weight="weight"),
        "hubs": lambda: nx.hits(network, 10**4, 1e-14)[0],
        "authorities": lambda: nx.hits(network, 10**4, 1e-14)[1],
        "clustering": lambda: nx.clustering(network, weight="weight"),
    }[name]()
    values = np.array([found[node] for node in world.nodes])
    return values / np.linalg.norm(values) if name in ("hubs", "authorities") else values


def default_alpha(graph):
    matrix = nx.to_numpy_array(as_networkx(graph))
    return 1 / (1 + min(matrix.sum(axis=0).max(), matrix.sum(axis=1).max()))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("name", NAMES)
def test_a_larger_graph_equals_networkx(name, directed):
    graph = random_multigraph(80, 600, 0, directed, LENGTHS)
    if directed and name == "clustering":
        with pytest.raises(ucg.UnsupportedGraphError, match="Weighted clustering needs an undir"):
            ucg.clustering(graph, weighted=True)
        return
    found = getattr(ucg, name)(graph, weighted=True)
    assert_allclose(found.values, by_networkx(graph, name, default_alpha(graph)), 1e-6, 1e-9)
    assert found.info["weighted"]


@pytest.mark.parametrize("name", ["pagerank", "katz", "clustering"])
@given(graph=multigraphs(6, 6, st.sampled_from([0.3, 1.0]), lengths=[LENGTHS]))
def test_an_uncertain_graph_has_the_mean_of_networkx(name, graph):
    graph = graph.to_undirected(duplicates="keep") if name == "clustering" else graph
    chances, alpha, right = graph.to_pandas().probability.to_numpy(), default_alpha(graph), 0
    for states in itertools.product(*([1] if p == 1 else [0, 1] for p in chances)):
        chance = np.where(states, chances, 1 - chances).prod()
        right += chance * by_networkx(graph.with_probability(np.array(states, float)), name, alpha)
    assert_allclose(getattr(ucg, name)(graph, weighted=True).values, right, 1e-7, 1e-10)


@pytest.mark.parametrize("name", ["eigenvector", "hubs", "authorities"])
def test_the_worlds_of_a_full_matrix_have_the_mean_of_networkx(name):
    graph = FULL.with_probability([0.5, 0.5, *[1] * 8])
    worlds = [graph.with_probability([*two, *[1] * 8]) for two in itertools.product([0, 1], [0, 1])]
    right = np.mean([by_networkx(world, name) for world in worlds], axis=0)
    assert_allclose(getattr(ucg, name)(graph, weighted=True).values, right, 1e-7)


@pytest.mark.parametrize("name", NAMES)
def test_each_network_has_its_own_weights(name):
    random = np.random.default_rng(0)
    ensemble = ucg.Ensemble([FULL.with_length(random.lognormal(0, 2, 10)) for _ in range(4)])
    strongest = np.min([ensemble[one].to_pandas().length for one in ensemble], axis=0)
    alpha = default_alpha(FULL.with_length(strongest))
    right = [by_networkx(ensemble[one], name, alpha) for one in ensemble]
    assert_allclose(ucg.ranking(ensemble, name, weighted=True).samples, right, 1e-6, 1e-9)


def test_a_weak_part_does_not_end_pagerank_early():
    rows = [*random_multigraph(40, 90, 0, False, LENGTHS).to_pandas().itertuples(index=False)]
    sources, targets, _, lengths = zip(*rows, (50, 51, 1, 1e12), strict=True)
    graph = ucg.Graph(sources, targets, length=lengths, duplicates="keep", loops="keep")
    assert_allclose(ucg.pagerank(graph, weighted=True).values, by_networkx(graph, "pagerank"), 1e-9)


@pytest.mark.parametrize("name", NAMES)
def test_lengths_are_never_ignored_in_silence(name):
    measure = getattr(ucg, name)
    for call in (measure, lambda graph: ucg.ranking(graph, name).scores):
        with pytest.warns(UserWarning, match="weighted=True .* weighted=False"):
            assert call(FULL).to_dict() == measure(FULL.with_length(None)).to_dict()
    assert measure(FULL, weighted=False).to_dict() == measure(FULL.with_length(None)).to_dict()
    together = ucg.centralities(FULL, [name, "harmonic"], weighted=True)
    assert together[name].to_dict() == measure(FULL, weighted=True).to_dict()


def test_a_measure_without_a_weighted_form_says_so():
    with pytest.raises(ValueError, match="no weighted form of core number"):
        ucg.ranking(FULL, "core_number", weighted=True)
    with pytest.warns(UserWarning, match="no weighted form of degree"):
        ucg.rank_by(FULL, ["degree", "pagerank"], weighted=True)


def test_strength_by_direction():
    graph = ucg.Graph(["a", "b"], ["b", "c"], length=[0.5, 0.25], directed=True)
    assert ucg.strength(graph, direction="in").values.tolist() == [0, 2, 4]
    assert ucg.ranking(graph, "strength", direction="out").scores.values.tolist() == [2, 4, 0]


@given(multigraphs(7, 15, st.just(1.0), lengths=[LENGTHS]), st.floats(0.01, 1))
def test_the_strongest_pairs_stay(graph, density):
    def of_pairs(one):
        return sorted(w for u, v, w in as_networkx(one).edges(data="weight") if u != v)[::-1]

    graph = graph if "length" in graph.to_pandas() else graph.with_length(1)
    n_pairs = graph.n_nodes * (graph.n_nodes - 1) / (1 if graph.directed else 2)
    every = of_pairs(graph)
    cut = min(every[: int(density * n_pairs + 0.5)], default=np.inf)
    kept = graph.strongest(density)
    assert of_pairs(kept) == [weight for weight in every if weight >= cut * (1 - 1e-10)]
    assert kept.nodes.equals(graph.nodes)


def test_an_ensemble_is_thinned_and_scaled_network_by_network():
    graphs = {"a": FULL, "b": FULL.with_length(range(100, 0, -10)), "c": FULL.strongest(0.1)}
    ensemble = ucg.Ensemble(graphs, groups=dict(zip("abc", "xxy", strict=True)))
    with pytest.warns(UserWarning, match="1 of the networks is sparser than the density 0.3"):
        thin = ensemble.strongest(0.3).normalized()
    assert [thin[name].n_edges for name in thin] == [3, 3, 1]
    assert thin["b"].to_pandas()[["source", "target"]].min(axis=None) == 2
    assert ucg.ranking(thin, "strength").samples.sum(axis=1).tolist() == pytest.approx([2, 2, 2])
    assert thin.groups.equals(ensemble.groups)
    with pytest.raises(ValueError, match="none has a strength"):
        FULL.with_length(None).strongest(0.5)


@pytest.fixture
def counts(run):
    edges = FULL.to_pandas()
    edges.assign(count=1 / edges.length)[["source", "target", "count"]].to_csv("n.csv", index=False)
    return "n.csv --strength count"


@pytest.mark.parametrize("name", ["pagerank", "betweenness"])
def test_the_command_follows_strengths_unless_told_not_to(run, counts, name):
    own = {"weighted": True} if name == "pagerank" else {}
    rights = {
        "": getattr(ucg, name)(FULL, **own),
        "--unweighted": getattr(ucg, name)(FULL.with_length(None)),
    }
    for flag, right in rights.items():
        printed = run(f"rank {counts} --measure {name} {flag} --output out.csv").output
        assert ("Expected weighted" in printed) == bool(own and not flag)
        saved = pd.read_csv("out.csv", index_col=0).score
        assert saved.to_dict() == pytest.approx(right.to_dict())


def test_the_command_warns_or_refuses_where_weights_cannot_count(run, counts):
    with warnings.catch_warnings(action="always"):
        result = run(f"rank {counts} --measure core_number")
        lengths = run("rank n.csv --length count --measure katz")
    assert (
        "Pass --weighted to weigh each edge by 1 over its length, or --unweighted" in lengths.stderr
    )
    assert (result.exit_code, "no weighted form of core number" in result.stderr) == (0, True)
    refused = run(f"rank {counts} --measure core_number --measure katz --weighted")
    assert (refused.exit_code, "leave out --weighted" in refused.stderr) == (1, True)
    assert "column with --strength" in run("rank karate --measure katz --weighted").stderr


@pytest.mark.slow
@pytest.mark.usefixtures("without_a_kernel")
def test_a_report_is_weighted_too_and_says_so(run, counts):
    with warnings.catch_warnings(action="ignore"):
        result = run(f"report 00 --graph {counts} -p measure eigenvector --profile smoke")
    assert result.exit_code == 0, result.output
    saved = pd.read_csv("figures/smoke/00_start-scores.csv", index_col=0).score
    assert saved.to_dict() == pytest.approx(ucg.eigenvector(FULL, weighted=True).to_dict())
    assert "weighted eigenvector centrality" in Path("reports/00_start.html").read_text()
