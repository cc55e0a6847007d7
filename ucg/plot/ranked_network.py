"""`Ranking.plot_network`: size is the score, colour the chance, and shade an edge's probability."""

import textwrap
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ucg.ensemble import Ensemble, as_graph
from ucg.graph import Graph, structure_of
from ucg.plot import edge_lines, keys, scene
from ucg.plot.names import name_points
from ucg.plot.style import BLACK, literal, panels
from ucg.rankings import Ranking

_LARGEST_AREA = 420  # square points


def draw(
    ranking: Ranking,
    graph: Graph | Ensemble,
    k: int,
    positions: Mapping[Hashable, Sequence[float]] | None,
    ax: Axes | None,
) -> Axes:
    shown = scene.of(as_graph(graph), ranking, k, positions)
    if ax is None:
        figure, ax = panels(height=7.6)
        figure.set_figwidth(7.2)
    assert ax is not None
    structure = structure_of(shown.graph)
    darkest = edge_lines.darkest(structure.n_edges)
    shades = edge_lines.shades(structure.probability, darkest)
    edge_lines.draw(ax, edge_lines.curves(shown.points, structure), shades, 0.8, graph.directed)

    room = min(ax.bbox.width, ax.bbox.height) / ax.figure.dpi / 7
    largest = _LARGEST_AREA * min(room, 1) * min(1, (100 / max(len(shown.points), 1)) ** 0.35)
    areas = largest * shown.relative_area(shown.nodes["size"].to_numpy())
    bands = shown.bands()
    fills = np.array([band.colour for band in bands])[shown.band_of_each()]
    back_to_front = np.argsort(shown.nodes["chance_in_top"].to_numpy(), kind="stable")
    outline: Any = {"edgecolors": "white", "linewidths": 0.5, "zorder": 3}
    x, y = shown.points[back_to_front].T
    ax.scatter(x, y, areas[back_to_front], fills[back_to_front], **outline)
    ax.set_aspect("equal", "datalim")
    ax.margins(0.04)
    ax.set_axis_off()
    names = {node: literal(shown.graph.nodes[node], 24) for node in shown.named}
    name_points(ax, shown.points, names, areas, weight="bold")

    sizes = keys.examples(shown.nodes["size"].to_numpy())
    edge_title = "probability of the edge" if isinstance(graph, Graph) else "fraction with the edge"
    columns = {
        shown.size_title: [
            keys.dot(keys.number(x), largest * shown.relative_area(x)) for x in sizes
        ],
        shown.colour_title: [keys.dot(band.name, 60, band.colour) for band in bands],
        edge_title: keys.edge_shades(structure.probability, darkest),
    }
    keys.below(ax, columns)
    width = max(int(100 * room), 40)
    sentences = shown.caption.replace(". ", ".\n").splitlines()
    ax.set_title("\n".join(textwrap.fill(x, width) for x in sentences), fontsize=9, color=BLACK)
    return ax
