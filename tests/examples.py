"""Graphs for the tests."""

import itertools

import networkx as nx
import numpy as np
from hypothesis import strategies as st

import ucg

TIED = st.sampled_from([0.0, 0.25, 0.5, 0.5, 0.9, 1.0])
CHANCES = TIED | st.floats(0.01, 0.99)


@st.composite
def graphs(draw, nodes=8, edges=12, chances=CHANCES, directed=None, least=0):
    n = draw(st.integers(least, nodes))
    directed = draw(st.booleans()) if directed is None else directed
    pairs = list((itertools.permutations if directed else itertools.combinations)(range(n), 2))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    size = random.integers(min(edges, len(pairs)) + 1, size=2).max()
    chosen = [pairs[place] for place in random.permutation(len(pairs))[:size]]
    values = [draw(chances) for _ in chosen]
    ends = [pair[0] for pair in chosen], [pair[1] for pair in chosen]
    return ucg.Graph(*ends, values, nodes=range(n), directed=directed)


def ordinary(**limits):
    return graphs(chances=st.just(1.0), **limits)


def from_edges(edges, **options):
    return ucg.Graph(*zip(*edges, strict=True), **options)


def grid(side):
    cells = np.arange(side * side).reshape(side, side)
    tails, heads = (
        np.r_[cells[:-1].flat, cells[:, :-1].flat],
        np.r_[cells[1:].flat, cells[:, 1:].flat],
    )
    return ucg.Graph(tails, heads, nodes=range(side * side))


def path(n_edges, chance=1.0):
    return ucg.Graph(range(n_edges), range(1, n_edges + 1), chance)


def layers(count, width):
    cells = np.arange(count * width).reshape(count, width)
    pairs = (itertools.product(*two) for two in itertools.pairwise(cells.tolist()))
    return from_edges(itertools.chain(*pairs), nodes=range(cells.size), directed=True)


def random_graph(n, m, seed, directed=False, chances="uniform"):
    network = nx.gnm_random_graph(n, m, seed, directed)
    return ucg.Graph.from_networkx(network).with_probability(chances, seed=seed)
