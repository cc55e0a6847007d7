"""Where the worlds are few, the chances come from a list of all of them."""

import itertools
import pickle

import numpy as np
import pytest
from examples import multigraphs
from hypothesis import given
from hypothesis import strategies as st

import ucg

# Four worlds, whose chances are multiples of 1/40.
FEW = ucg.Graph([0, 1, 2, 3, 1], [1, 2, 3, 4, 3], [1, 0.125, 1, 0.6, 1])


def each_world_in_proportion(graph, measure, denominator):
    """A ranking of equally likely rows, in which an edge is there in `p * denominator` of them."""
    edges = graph.to_pandas()
    sides = [
        [True] if p == 1 else [side < p * denominator for side in range(denominator)]
        for p in edges.probability
    ]
    known = {}
    for states in set(itertools.product(*sides)):
        known[states] = measure(graph.with_probability(np.array(states, float))).values
    rows = np.array([known[states] for states in itertools.product(*sides)])
    return ucg.Ranking(measure(graph), rows)


@given(multigraphs(6, 5, st.sampled_from([0.25, 0.5, 0.75, 1.0])), st.integers(1, 3))
def test_the_table_is_that_of_all_worlds_in_proportion(graph, k):
    found, right = ucg.ranking(graph, "harmonic"), each_world_in_proportion(graph, ucg.harmonic, 4)
    for level in (0.5, 0.9, 1):
        assert found.to_frame(k, level).to_numpy() == pytest.approx(
            right.to_frame(k, level).to_numpy()
        )
    ends = graph.nodes[0], graph.nodes[-1]
    assert found.chance_above(*ends) == pytest.approx(right.chance_above(*ends))


@pytest.mark.parametrize("method", ["full", "auto", "shares"])
def test_the_samples_stay_equally_likely(method):
    found = pickle.loads(pickle.dumps(ucg.ranking(FEW, worlds=80, method=method, seed=0)))
    assert (found.info["worlds"], found.info["listed_worlds"], found.info["exact"]) == (80, 4, True)
    assert found.samples.shape == (80, 5)
    assert found.samples.mean().tolist() == pytest.approx(ucg.exact.betweenness(FEW).values)
    assert "over all 4 possible worlds" in found.summary(2)


def test_the_rows_of_two_measures_are_the_same_worlds():
    found = ucg.rank_by(FEW, ["degree", "harmonic"], seed=0)
    assert ((found["degree"].samples[4] > 0) == (found["harmonic"].samples[4] > 0)).all()


def test_a_function_keeps_its_own_noise():
    random = np.random.default_rng(0)
    found = ucg.ranking(FEW, lambda world: random.random(5), worlds=400)
    assert found.chance_in_top(1).tolist() == pytest.approx([0.2] * 5, abs=0.07)


def test_the_command_says_exact_only_of_what_is(run):
    ucg.write(FEW, "few.csv")
    printed = " ".join(run("rank few.csv --top 2").output.split())
    assert "Expected betweenness, exact node in top 2" in printed
    assert "Over the 4 networks, weighed by chance," in printed
    assert "exact; chances from 1,000 worlds" in run("rank les-miserables --measure degree").output
