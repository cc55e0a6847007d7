"""Each name in a drawn network belongs to one node, and covers nothing."""

import itertools

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.text import Text

import ucg
from ucg import plot
from ucg.plot.leaders import around_leaders

GRAPHS = {
    "dense": lambda: ucg.generators.erdos_renyi(70, 0.4, seed=0),
    "large": lambda: ucg.generators.barabasi_albert(5000, 3, seed=0),
    "star": lambda: ucg.Graph.from_networkx(nx.star_graph(400)),
    "pairs": lambda: ucg.Graph(range(0, 60, 2), range(1, 60, 2), directed=True),
    "one edge": lambda: ucg.Graph([0], [1]),
}


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("name", GRAPHS)
def test_leaders_cover_no_other_node_and_stay_in_the_figure(name):
    graph = GRAPHS[name]().with_probability("uniform", seed=0)
    graph = graph.relabel({node: f"gene-{'x' * (node % 9)}{node}" for node in graph.nodes})
    order = ucg.degree(graph).top(graph.n_nodes).index
    ax = around_leaders(graph, order, {"sure": order[:5], "maybe": order[5:20]}).ax
    ax.figure.canvas.draw()
    named = [text for text in ax.texts if text.get_text()]
    assert [text.get_text() for text in named] == order[:20].tolist()
    boxes = [text.get_bbox_patch().get_window_extent() for text in named]
    dots, lines = ax.transData.transform(ax.collections[0].get_offsets()), ax.collections[1]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert sum(box.count_contains(dots) for box in boxes) == 0
    assert all(ax.figure.bbox.count_contains(box.corners()) == 4 for box in boxes)
    assert len(lines.get_segments()) <= 3 * (len(dots) + len(named))
    # The line between two names is an edge between those nodes.
    at = {tuple(text.get_position()): text.get_text() for text in named}
    ends = [[at.get(tuple(end)) for end in line] for line in lines.get_segments()]
    network = graph.to_networkx()
    assert all(network.has_edge(*pair) for pair in ends if all(pair))


def test_a_name_beside_a_crowded_node_is_nearest_to_it_or_tied_to_it():
    graph = ucg.datasets.load()
    ax = plot.network(graph, ucg.degree(graph), labels=20)
    ax.figure.canvas.draw()
    points = ax.transData.transform(ax.collections[-1].get_offsets())
    assert len(ax.texts) == 20
    for text in ax.texts:
        box, own = Text.get_window_extent(text), graph.nodes.get_loc(text.get_text())
        assert ax.transData.transform(text.xy) == pytest.approx(points[own])
        gaps = np.hypot(*(np.clip(points, box.min, box.max) - points).T)
        radii = np.sqrt(ax.collections[-1].get_sizes()) / 2 * ax.figure.dpi / 72
        assert text.arrowprops or (gaps - radii).argmin() == own
