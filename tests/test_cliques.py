"""cytoHubba's measures."""

import math
import warnings

import naive
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from examples import as_igraph, graphs, multigraphs, random_graph
from hypothesis import given

import ucg

NAMES = ["mcc", "mnc", "dmnc"]


def of_networkx(network, p=1.0):
    return ucg.Graph.from_networkx(network, probability=None).with_probability(p)


def columns(graph, **sampling):
    return np.column_stack([x.values for x in ucg.centralities(graph, NAMES, **sampling).values()])


@given(graphs(nodes=9, edges=30, directed=False) | multigraphs(edges=25, directed=False))
def test_a_world_follows_the_definitions(graph):
    world = graph.sample(0)
    np.testing.assert_allclose(columns(world), naive.hubba(world.to_networkx()))


@given(graphs(nodes=5, edges=6, directed=False, least=1))
def test_the_expected_values_are_those_of_all_worlds(graph):
    expected = sum(chance * naive.hubba(world) for world, chance in naive.worlds(graph))
    np.testing.assert_allclose(columns(graph), expected, atol=1e-12)


@pytest.mark.parametrize(("n", "m"), [(300, 900), (90, 1500), (170, 6500)])
def test_mcc_equals_igraphs_cliques_also_past_one_word_of_neighbours(n, m):
    world = random_graph(n, m, 1).with_probability(1)
    expected = np.zeros(n)
    for clique in as_igraph(world)[0].maximal_cliques(min=2):
        expected[list(clique)] += math.factorial(len(clique) - 1)
    np.testing.assert_allclose(ucg.mcc(world).values, expected)


def test_every_row_of_cytohubbas_own_table(data):
    theirs = pd.read_csv(data / "cytohubba-scores.csv", index_col=False).set_index("node_name")
    rows = pd.read_csv(data / "cytohubba-network.tsv", sep="\t")
    graph = ucg.Graph(rows.node1_string_id, rows.node2_string_id, nodes=theirs.index)
    n = graph.n_nodes
    scales = {"MCC": 1, "MNC": 1, "DMNC": 1, "Degree": 1, "Stress": 2, "Closeness": n - 1}
    for name, scale in (scales | {"Betweenness": (n - 1) * (n - 2)}).items():
        ours = getattr(ucg, "harmonic" if name == "Closeness" else name.lower())(graph)
        np.testing.assert_allclose(scale * ours.values, theirs[name], 1e-9, 1e-5, err_msg=name)


@pytest.mark.parametrize("size", [24, 130])
def test_a_clique_past_64_bits(size):
    scores = ucg.mcc(of_networkx(nx.complete_graph(size)))
    assert scores.values.tolist() == [float(math.factorial(size - 1))] * size
    assert scores.to_frame()["rank"].tolist() == [1] * size


@pytest.mark.parametrize(
    ("network", "problem"),
    [
        (nx.complete_multipartite_graph(*[3] * 30), "too many"),
        (nx.complete_graph(180), "too large"),
    ],
)
def test_hopeless_cliques_end_with_advice_that_works(network, problem):
    graph = of_networkx(network)
    with pytest.raises(ValueError, match=f"{problem}.* higher cut-off"):
        ucg.mcc(graph)
    assert ucg.mnc(graph).values.min() == min(dict(network.degree).values())


@pytest.mark.parametrize("name", NAMES)
def test_direction_is_refused(name):
    with pytest.raises(ValueError, match=f"{name} needs an undirected graph"):
        getattr(ucg, name)(ucg.Graph([0], [1], directed=True))


def test_a_mean_that_rare_worlds_make_is_not_called_converged(monkeypatch):
    monkeypatch.setattr("ucg.sampling.budgets.HEAVY_TAIL_LIMIT", 0.5)
    graph = of_networkx(nx.complete_graph(36), 0.9)
    with pytest.warns(UserWarning, match="make much of the expected mcc"):
        found = ucg.centralities(graph, ["mcc", "mnc"], seed=0)
    assert not found["mcc"].info["converged"]
    assert found["mcc"].info["relative_error"] > 0.01
    assert found["mnc"].info["converged"]
    assert found["mnc"].values == pytest.approx(35 * 0.9, rel=0.02)


@pytest.mark.parametrize(("limit", "seconds"), [(0.2, 300), (100, 2)], ids=["long", "short"])
@pytest.mark.filterwarnings("always::RuntimeWarning")
def test_a_time_limit_costs_neither_the_chances_nor_the_warning(run, monkeypatch, limit, seconds):
    monkeypatch.setattr("ucg.sampling.budgets.HEAVY_TAIL_LIMIT", limit)
    monkeypatch.setattr("ucg.measures.cliques._LARGE", math.inf)
    ucg.write(of_networkx(nx.complete_graph(30), 0.9), "clique.csv")
    printed = run(
        f"rank clique.csv --measure mcc --max-seconds {seconds} --tolerance 1e-4 --seed 0"
    )
    assert "Rare worlds make much of the expected mcc" in printed.stderr
    assert "in the order of their chances" in " ".join(printed.stdout.split())
    assert ("stopped at --max-seconds" in printed.stderr) == (seconds == 2)


def test_a_certain_clique_does_not_hide_a_heavy_tail_beside_it():
    both = nx.disjoint_union(nx.complete_graph(36), nx.complete_graph(36))
    graph = of_networkx(both, np.repeat([1, 0.9], 630))
    with pytest.warns(UserWarning, match="make much of"):
        assert not ucg.mcc(graph, seed=0).info["converged"]


def test_a_mild_tail_converges_within_its_errors_and_in_silence():
    size, p = 9, 0.7
    truth = sum(
        math.comb(size - 1, k - 1)
        * p ** math.comb(k, 2)
        * (1 - p**k) ** (size - k)
        * math.factorial(k - 1)
        for k in range(2, size + 1)
    )
    with warnings.catch_warnings(action="error"):
        scores = ucg.mcc(of_networkx(nx.complete_graph(size), p), tolerance=0.03, seed=0)
    assert scores.info["converged"]
    assert (abs(scores.values - truth) < 4 * scores.stderr).all()
