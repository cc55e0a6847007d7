"""Graphs for the tests."""

import itertools

import networkx as nx
import numpy as np
from hypothesis import strategies as st

import ucg

TIED = st.sampled_from([0.0, 0.25, 0.5, 0.5, 0.9, 1.0])
KEEP = {"duplicates": "keep", "loops": "keep"}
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


# Sums of the first tie, some only after rounding.
LENGTHS = [[0.1, 0.2, 0.3, 0.4, 0.7], [1, 2], [2.5], np.linspace(1, 10, 997) ** 1.1, None]


@st.composite
def multigraphs(draw, nodes=7, edges=11, chances=CHANCES, directed=None, lengths=LENGTHS):
    """With loops, parallel edges, and mostly with lengths."""
    n, random = draw(st.integers(2, nodes)), np.random.default_rng(draw(st.integers(0, 2**32)))
    ends = random.integers(n, size=(2, random.integers(edges + 1, size=2).max()))
    values, among = [draw(chances) for _ in ends[0]], lengths[random.integers(len(lengths))]
    directed = draw(st.booleans()) if directed is None else directed
    length = None if among is None else random.choice(among, len(values))
    return ucg.Graph(*ends, values, nodes=range(n), directed=directed, length=length, **KEEP)


def random_multigraph(n, m, seed, directed=False, lengths=LENGTHS[0], chances=1.0):
    random = np.random.default_rng(seed)
    ends, length = random.integers(n, size=(2, m)), None
    ends[:, : m // 10] = ends[:, m // 10 : 2 * (m // 10)]
    if lengths is not None:
        length = random.choice(lengths, m)
    graph = ucg.Graph(*ends, nodes=range(n), directed=directed, length=length, **KEEP)
    return graph.with_probability(chances, seed=seed)


def as_igraph(world):
    """With the keywords that hand it the lengths. The nodes must be 0..n-1."""
    import igraph

    table = world.to_pandas()
    other = igraph.Graph(world.n_nodes, table.iloc[:, :2].to_numpy().tolist(), world.directed)
    return other, {
        "weights": table["length"].tolist() if "length" in table and len(table) else None
    }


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


def with_scores(scores, **labels):
    """Make a network for each row, and a measure that gives the first nodes that row."""
    n_networks, n_scored = np.shape(scores)
    nodes = range(max(n_scored, n_networks + 1))
    graphs = [ucg.Graph([0], [row + 1], nodes=nodes) for row in range(n_networks)]

    def measure(world):
        return np.r_[scores[world.to_pandas().target[0] - 1], np.zeros(len(nodes) - n_scored)]

    return ucg.Ensemble(graphs, **labels), measure
