"""Drawings of small graphs."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ucg.core import checks, convert
from ucg.core.docstrings import with_shared_entries
from ucg.core.facts import Facts
from ucg.core.sentences import measure_of
from ucg.core.structure import Structure
from ucg.graph import Graph, structure_of
from ucg.plot import edge_lines, keys, placing
from ucg.plot.names import name_points
from ucg.plot.style import BLUE, GREY, literal, panels
from ucg.scores import Scores

_BACKING = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none"}


@with_shared_entries
def layout(graph: Graph) -> dict[Hashable, Any]:
    """Positions at which to draw up to a few hundred nodes. Components lie side by side.

    Parameters
    ----------
    $graph

    Returns
    -------
    dict
        By node, its two coordinates.

    References
    ----------
    Kamada and Kawai, "An Algorithm for Drawing General Undirected Graphs", 1989.

    Examples
    --------
    >>> import ucg
    >>> list(ucg.plot.layout(ucg.Graph(["a", "b"], ["b", "c"])))
    ['a', 'b', 'c']
    """
    import networkx
    from scipy.sparse.csgraph import shortest_path

    if graph.n_nodes < 2:
        return dict.fromkeys(graph.nodes, (0.0, 0.0))
    hops = shortest_path(convert.links(structure_of(graph)), directed=False, unweighted=True)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    distances = {row: dict(enumerate(hops[row] ** 0.8)) for row in range(graph.n_nodes)}
    places = networkx.kamada_kawai_layout(networkx.empty_graph(graph.n_nodes), dist=distances)
    return dict(zip(graph.nodes, places.values(), strict=True))


@with_shared_entries
def network(
    graph: Graph,
    values: Scores | Mapping[Hashable, float] | None = None,
    *,
    positions: Mapping[Hashable, Sequence[float]] | None = None,
    labels: int | Iterable[Hashable] = 15,
    colours: Mapping[Hashable, str] | None = None,
    probabilities: bool = False,
    key: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a small graph: likelier edges darker, and higher values larger and brighter.

    Parameters
    ----------
    $graph
    values : Scores or dict, optional
        Scores of the nodes, or `Scores` of the edges.
    positions : dict, optional
        By node, its two coordinates; by default from `layout`.
    labels : int or iterable of hashable, default 15
        The nodes to name, or how many of the highest.
    colours : dict, optional
        By node, a colour in place of that of its value.
    probabilities : bool, default False
        Write each edge's probability, and any length, on it.
    key : bool, optional
        Explain the sizes and shades below the drawing. By default, unless `ax` is given.
    $ax

    Returns
    -------
    $axes

    Examples
    --------
    >>> import ucg
    >>> graph = ucg.datasets.load("karate")
    >>> ax = ucg.plot.network(graph, ucg.degree(graph), labels=3)
    """
    has_key = ax is None if key is None else key
    ax = ax or panels(height=6.2)[1]
    structure = structure_of(graph)
    points = placing.given(graph, positions or layout(graph))
    curves = edge_lines.curves(points, structure)
    title = measure_of(Facts(values.info)) if isinstance(values, Scores) else "value"
    on_edges = isinstance(values, Scores) and isinstance(values.nodes, pd.MultiIndex)
    key_columns = {}

    if on_edges:
        scores = np.asarray(values)
        strengths = _strength(scores, scores)
        shades = edge_lines.shades(strengths, 0.9)
        edge_lines.draw(ax, curves, shades, 0.5 + 3 * strengths, graph.directed)
        key_columns[title] = [_scored_line(x, scores) for x in keys.examples(scores)]
    else:
        darkest = edge_lines.darkest(graph.n_edges)
        shades = edge_lines.shades(structure.probability, darkest)
        edge_lines.draw(ax, curves, shades, 1.2 if graph.n_edges < 100 else 0.8, graph.directed)
        if structure.n_uncertain:
            key_columns["probability of the edge"] = keys.edge_shades(
                structure.probability, darkest
            )
    if probabilities:
        middles = curves[:, edge_lines.POINTS // 2]
        for (x, y), text in zip(middles, _edge_texts(structure), strict=True):
            ax.text(x, y, text, ha="center", va="center", bbox=_BACKING, color=BLUE)

    crowding = min(1.0, 60 / max(len(points), 1)) ** 0.5
    levels = np.full(len(points), 0.2)
    fill: Any = GREY
    if values is not None and not on_edges:
        scores = np.array([values[node] for node in graph.nodes])
        levels = _relative(scores, scores)
        fill = _colour_of(levels)
        dots = [_scored_dot(x, scores, crowding, bool(colours)) for x in keys.examples(scores)]
        key_columns = {title: dots} | key_columns
    if colours:
        fill = [colours.get(node, "#dddddd") for node in graph.nodes]
    areas = crowding * _area_of(levels)
    x, y = points.T
    ax.scatter(x, y, s=areas, c=fill, edgecolors="white", linewidths=0.6, zorder=3)

    if isinstance(labels, int):
        named = np.argsort(-levels, kind="stable")[:labels]
    else:
        named = np.array([checks.position(graph.nodes, label) for label in labels], int)
    ax.margins(0.1)
    ax.set_axis_off()
    names = {node: literal(graph.nodes[node], 24) for node in named}
    name_points(ax, points, names, areas, curves.reshape(-1, 2) if len(curves) < 100 else None)
    if has_key:
        keys.below(ax, key_columns)
    return ax


def _area_of(levels: Any) -> Any:
    return 25 + 260 * levels


def _colour_of(levels: Any) -> Any:
    return plt.get_cmap("viridis")(0.15 + 0.85 * levels)


def _scored_dot(value: float, scores: np.ndarray, crowding: float, is_grey: bool) -> Line2D:
    level = _relative(value, scores)
    return keys.dot(
        f"{value:g}", crowding * _area_of(level), GREY if is_grey else _colour_of(level)
    )


def _scored_line(value: float, scores: np.ndarray) -> Line2D:
    strength = _strength(value, scores)
    return keys.line(
        f"{value:g}", edge_lines.shades(np.array([strength]), 0.9)[0], 0.5 + 3 * strength
    )


def _edge_texts(structure: Structure) -> list[str]:
    if structure.length is None:
        return [f"{chance:.2g}" for chance in structure.probability]
    both = zip(structure.length, structure.probability, strict=True)
    return [f"{length:.3g}" + (f" (p = {p:.2g})" if p < 1 else "") for length, p in both]


def _strength(values: Any, scores: np.ndarray) -> Any:
    """Of a scored edge's line. The lowest is still in sight."""
    return 0.06 + 0.94 * _relative(values, scores)


def _relative(values: Any, scores: np.ndarray) -> Any:
    """From 0 at the least of the scores to 1 at the largest."""
    if not scores.size:
        return values
    return np.clip((values - scores.min()) / (np.ptp(scores) or 1), 0, 1)
