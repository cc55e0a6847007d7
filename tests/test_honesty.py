"""Answers that once were wrong under a tight error bar."""

import numpy as np
import pytest
from examples import path
from numpy.testing import assert_allclose

import ucg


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
