"""Differences between groups of networks, against SciPy's permutation test."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import ucg

pytestmark = pytest.mark.filterwarnings("ignore:The groups are too small")


def stars(*groups):
    """The hub's degrees in each group."""
    graphs = [ucg.Graph(["hub"] * size, range(size)) for sizes in groups for size in sizes]
    labels = [f"g{at}" for at, sizes in enumerate(groups) for _ in sizes]
    return ucg.Ensemble(graphs, groups=dict(enumerate(labels)))


def between_groups(*groups, axis):
    mean = np.concatenate(groups, axis).mean(axis)
    return sum(group.shape[axis] * (group.mean(axis) - mean) ** 2 for group in groups).round(9)


def welchs(*groups, axis):
    """A group that does not vary gets a variance that is next to nothing."""
    least = 1e-9 * np.concatenate(groups, axis).var(axis) + 1e-100
    means = np.array([group.mean(axis) for group in groups])
    weights = np.array([x.shape[axis] / np.maximum(x.var(axis, ddof=1), least) for x in groups])
    statistic = (weights * (means - np.average(means, 0, weights)) ** 2).sum(axis=0)
    return np.log1p(np.where(np.ptp(means, axis=0) < 1e-12, 0, statistic)).round(6)


def by_scipy(groups, kind):
    statistic = welchs if kind == "independent" else between_groups
    keywords = {"alternative": "greater", "n_resamples": np.inf, "permutation_type": kind}
    return stats.permutation_test(list(groups), statistic, **keywords).pvalue


@given(st.lists(st.lists(st.integers(1, 6), min_size=2, max_size=3), min_size=2, max_size=3))
def test_p_equals_scipys(groups):
    table = ucg.differences(stars(*groups), "degree")
    assert table.p["hub"] == pytest.approx(by_scipy(groups, "independent"))
    assert table.filter(like="g").loc["hub"].tolist() == pytest.approx(list(map(np.mean, groups)))
    assert table.q.tolist() == pytest.approx(stats.false_discovery_control(table.p))
    assert ("difference" in table) == (len(groups) == 2)


@given(st.integers(2, 3), st.lists(st.tuples(*[st.integers(1, 6)] * 3), min_size=2, max_size=4))
def test_paired_p_equals_scipys(n_groups, by_subject):
    groups = list(zip(*by_subject, strict=True))[:n_groups]
    subjects = dict(enumerate(list(range(len(by_subject))) * n_groups))
    table = ucg.differences(stars(*groups), "degree", subjects=subjects)
    assert table.p["hub"] == pytest.approx(by_scipy(groups, "samples"))


@pytest.mark.parametrize("kind", ["independent", "samples"])
def test_random_permutations_come_close_to_all(kind):
    groups = np.random.default_rng(0).integers(1, 9, (2, 12 if kind == "samples" else 8))
    groups[1] += 2
    subjects = dict(enumerate([*range(12)] * 2)) if kind == "samples" else None
    table = ucg.differences(stars(*groups), "degree", subjects=subjects, permutations=3999, seed=0)
    assert table.p["hub"] == pytest.approx(by_scipy(groups, kind), abs=0.015)
    assert table.p["hub"] * 4000 == pytest.approx(round(table.p["hub"] * 4000))


@pytest.mark.filterwarnings("ignore:Only 499 permutations", "ignore:These networks are draws")
def test_one_population_gives_few_low_p_values():
    graph, groups = ucg.datasets.load(), dict(enumerate("AB" * 10))
    tables = [
        ucg.differences(
            graph.ensemble(20, dependence=0.4, seed=seed),
            groups=groups,
            permutations=499,
            seed=seed,
        )
        for seed in range(60)
    ]
    assert 0.02 < (pd.concat(tables).p < 0.05).mean() <= 0.07


def test_a_planted_difference_is_found():
    control = ucg.datasets.load()
    edges = control.to_pandas()
    is_javerts = (edges.source == "Javert") | (edges.target == "Javert")
    treated = control.with_probability(edges.probability.mask(is_javerts, 0.2))
    graphs = [
        one.sample(100 * at + x) for at, one in enumerate([control, treated]) for x in range(12)
    ]
    groups = dict(enumerate(["control"] * 12 + ["treated"] * 12))
    table = ucg.differences(ucg.Ensemble(graphs), "degree", groups=groups, seed=0)
    planted = ucg.degree(treated)["Javert"] - ucg.degree(control)["Javert"]
    assert table.p.idxmin() == "Javert"
    assert table.q["Javert"] < 0.05
    assert table.difference["Javert"] == pytest.approx(planted, abs=2)


def test_rounding_is_no_difference():
    def rounded(world):
        return np.full(world.n_nodes, 0.3 if world.n_edges == 1 else 0.1 + 0.2)

    assert (ucg.differences(stars([1] * 6, [2] * 6), rounded).p == 1).all()


def test_groups_too_small_for_any_q_are_told():
    with pytest.warns(UserWarning, match="20 ways, so no p is below 0.1, and no q can reach 0.05"):
        ucg.differences(stars([1, 1, 1], [5, 5, 5]), "degree")
    with warnings.catch_warnings(action="error"):
        ucg.differences(stars([1] * 6, [5] * 6), "degree")


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({}, "no groups"),
        ({"groups": dict(enumerate("AAAB"))}, "The group 'B' has only one network, 3"),
        ({"groups": dict(enumerate("AAAA"))}, "Every network is in the group 'A'"),
        (
            {"groups": dict(enumerate("AABB")), "subjects": dict(enumerate("xxyy"))},
            "only one subject, 'x'",
        ),
        ({"groups": dict(enumerate("AABB")), "subjects": {0: "x"}}, "no subject for 1, 2 and 3"),
    ],
)
def test_a_bad_design_is_refused_before_any_work(keywords, words):
    def never(world):
        raise AssertionError

    with pytest.raises(ValueError, match=words):
        ucg.differences(ucg.Ensemble([ucg.Graph([0], [1])] * 4), never, **keywords)
