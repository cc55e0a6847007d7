"""Figures of scores and graphs, in one colour-blind-safe style."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib import patheffects, ticker
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ucg import checks, compare
from ucg.graph import Graph, structure_of
from ucg.scores import Scores, without_rounding_noise

__all__ = [
    "colour",
    "correlations",
    "layout",
    "legend",
    "lines",
    "literal",
    "network",
    "panels",
    "readable_logs",
    "scatter",
    "scores",
]

# Okabe and Ito's palette, then Paul Tol's muted one.
_BLUE, _ORANGE, _GREEN, _RED, _PURPLE, _SKY = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
)
_INDIGO, _WINE, _OLIVE, _GREY, _BLACK = "#332288", "#882255", "#999933", "#888888", "#222222"
_CYCLE = [_BLUE, _ORANGE, _GREEN, _RED, _PURPLE, _SKY, _INDIGO, _WINE, _OLIVE, _GREY]
_METHODS = {
    _BLUE: [
        "ucg",
        "sampling",
        "expected",
        "betweenness",
        "auto",
        "sources on the full graph",
        "uniform",
    ],
    _ORANGE: [
        "igraph",
        "per-path",
        "expected-reliable",
        "GP",
        "bfs_set",
        "paper",
        "thresholded",
        "beta",
    ],
    _GREEN: [
        "NetworKit",
        "PSP",
        "backward",
        "reciprocal",
        "near_optimal",
        "path_flow",
        "PSP-betweenness",
    ],
    _RED: [
        "rustworkx",
        "median",
        "MP",
        "bfs_single",
        "probabilities ignored",
        "KADABRA",
        "PSP-harmonic",
    ],
    _PURPLE: ["majority", "ADR", "bfs_percentage", "BCD", "RA-kpath"],
    _SKY: ["harmonic", "ABM"],
    _GREY: ["random", "random world"],
    _BLACK: ["exact", "bound", "published"],
}
_COLOURS = {method: shade for shade, methods in _METHODS.items() for method in methods}
STYLE: Any = {
    "axes.prop_cycle": plt.cycler(color=_CYCLE),  # type: ignore[attr-defined]
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "axes.formatter.limits": (-4, 6),
    "figure.constrained_layout.use": True,
    "font.size": 9.5,
    "legend.frameon": False,
    "lines.markersize": 4.5,
    "pdf.fonttype": 42,
}
_HALO = [patheffects.withStroke(linewidth=2.5, foreground="white")]


def colour(method: str) -> str | None:
    """A method's colour, the same in every figure; None if it has none of its own."""
    return _COLOURS.get(method)


def literal(label: Hashable, longest: int = 32) -> str:
    """A label as text that Matplotlib will not take for a formula."""
    text = " – ".join(map(str, label)) if isinstance(label, tuple) else str(label)
    text = re.sub(r"[\x00-\x1f]", " ", text)
    if len(text) > longest:
        text = f"{text[: longest // 2 - 1]}…{text[-longest // 2 :]}"
    return text.replace("$", r"\$")


def panels(
    rows: int = 1, columns: int = 1, *, height: float = 3.2, **shared: Any
) -> tuple[Figure, Any]:
    """`plt.subplots` at the width of a report; `height` is that of a row, in inches."""
    size = (6.4 if columns == 1 else 9.6, rows * height)
    return plt.subplots(rows, columns, figsize=size, layout="constrained", **shared)


def scores(result: Scores, kind: str = "top", *, k: int = 15, ax: Axes | None = None) -> Axes:
    """What `Scores.plot` draws."""
    checks.choice("kind", kind, ("top", "sorted", "mass", "cumulative", "histogram"))
    shown = min(checks.integer("k", k), len(result))
    ax = ax or panels(height=1 + 0.24 * shown if kind == "top" else 3.2)[1]
    name = str(result.info.get("measure", "score")).replace("_", " ")
    things = "edges" if isinstance(result.nodes, pd.MultiIndex) else "nodes"
    values = np.sort(without_rounding_noise(result.values))
    distinct, counts = np.unique(values, return_counts=True)
    if kind == "top":
        top, rows = result.top(k), np.arange(shown)
        errors = 2 * top["stderr"].fillna(0)
        ax.barh(
            rows,
            top["score"],
            0.7,
            xerr=errors,
            color=_SKY,
            ecolor=_BLACK,
            capsize=2 * errors.any(),
        )
        ax.set_yticks(rows, [literal(label) for label in top.index])
        ax.set(xlabel=name + (" (± 2 standard errors)" if errors.any() else ""), ylabel=things[:-1])
        ax.set_ylim(max(shown, 1) - 0.4, -0.6)
    elif kind == "sorted":
        ax.plot(np.arange(1, len(values) + 1), values[::-1], color=_BLUE)
        ax.set(xlabel="rank", ylabel=name)
    elif kind == "mass":
        ax.vlines(distinct, 0, counts / max(len(values), 1), color=_BLUE)
        ax.set(xlabel=name, ylabel=f"share of {things}", ylim=(0, None))
    elif kind == "cumulative":
        ax.step(distinct, np.cumsum(counts) / max(len(values), 1), where="post", color=_BLUE)
        ax.set(xlabel=name, ylabel="share at or below", ylim=(0, 1.03))
    else:
        ax.hist(values, bins=30, color=_BLUE)
        ax.set(xlabel=name, ylabel=things)
    return ax


def scatter(a: Scores, b: Scores, *, ax: Axes | None = None) -> Axes:
    """One measure against another, with their rank correlation."""
    ax, names = ax or panels()[1], [str(s.info["measure"]).replace("_", " ") for s in (a, b)]
    ax.scatter(*compare.aligned(a, b), 9, _BLUE, alpha=0.5, linewidths=0, rasterized=True)
    ax.set(xlabel=names[0], ylabel=names[1], title=f"Spearman {compare.spearman(a, b):.2f}")
    return ax


def correlations(
    several: Mapping[str, Scores], method: str = "spearman", *, ax: Axes | None = None
) -> Axes:
    """The matrix of `compare.correlations`."""
    import seaborn

    table = compare.correlations(several, method).rename(index=literal, columns=literal)
    ax = ax or panels(height=1.5 + 0.36 * len(table))[1]
    bar = {"label": f"{method.capitalize()} correlation"}
    style = {"annot": True, "fmt": ".2f", "annot_kws": {"size": 8}, "cbar_kws": bar}
    return seaborn.heatmap(table, vmin=-1, vmax=1, cmap="RdBu", ax=ax, **style)


def lines(
    table: pd.DataFrame,
    x: str,
    y: str,
    by: str | None = None,
    *,
    ax: Axes | None = None,
    **axis: Any,
) -> Axes:
    """The mean of column `y` against `x`, a line for each `by`; `axis` goes to `Axes.set`."""
    ax = ax or panels()[1]
    groups = table.groupby(by, sort=False) if by else [("ucg", table)]
    for (name, rows), marker in zip(groups, "osD^vPX*<>" * 10, strict=False):
        means = rows.groupby(x)[y].mean().dropna()
        ax.plot(means.index, means, marker=marker, label=literal(name), color=colour(str(name)))
    ax.set(**{"xlabel": x, "ylabel": y} | axis)
    ax.grid(alpha=0.25)
    readable_logs(ax)
    return ax


def readable_logs(ax: Axes) -> None:
    """Plain numbers on logarithmic axes that span few decades."""
    for side in (ax.xaxis, ax.yaxis):
        low, high = sorted(side.get_view_interval())
        if side.get_scale() == "log" and low > 1e-5 and high < min(1e5, 300 * low):
            steps = (1, 2, 5) if high > 5 * low else (1, 1.5, 2, 3, 4, 5, 6, 8)
            side.set_major_locator(ticker.LogLocator(subs=steps))
            side.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
            side.set_minor_formatter(ticker.NullFormatter())


def legend(figure: Figure, columns: int = 6) -> None:
    """One legend above all the panels."""
    entries = {
        name: handle
        for ax in figure.axes
        for handle, name in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        entries.values(), entries, loc="outside upper center", ncols=min(len(entries), columns)
    )


def layout(graph: Graph) -> dict[Hashable, Any]:
    """Positions for up to a few hundred nodes; components lie side by side."""
    import networkx
    from scipy.sparse.csgraph import shortest_path

    if graph.n_nodes < 2:
        return dict.fromkeys(graph.nodes, (0.0, 0.0))
    hops = shortest_path(graph.to_scipy() > 0, directed=False, unweighted=True)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    distances = {row: dict(enumerate(hops[row] ** 0.8)) for row in range(graph.n_nodes)}
    places = networkx.kamada_kawai_layout(networkx.empty_graph(graph.n_nodes), dist=distances)
    return dict(zip(graph.nodes, places.values(), strict=True))


def network(
    graph: Graph,
    values: Scores | Mapping[Hashable, float] | None = None,
    *,
    positions: Mapping[Hashable, Sequence[float]] | None = None,
    labels: int | Iterable[Hashable] = 15,
    colours: Mapping[Hashable, str] | None = None,
    probabilities: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw a small graph: likelier edges darker, and higher `values` larger and brighter.

    `values` may score the nodes or the edges. `labels` lists the nodes to name, or says how
    many of the highest; `probabilities` writes each edge's probability on it.
    """
    ax, structure = ax or panels(height=5.5)[1], structure_of(graph)
    places = positions or layout(graph)
    points = np.array([places[node] for node in graph.nodes], float).reshape(-1, 2)
    segments = np.stack([points[structure.tails], points[structure.heads]], axis=1)
    on_edges = isinstance(values, Scores) and isinstance(values.nodes, pd.MultiIndex)
    strength = _relative(np.asarray(values)) if on_edges else structure.probability
    _draw_edges(ax, segments, strength, graph.directed, on_edges)
    if probabilities:
        for (x, y), chance in zip(segments.mean(axis=1), structure.probability, strict=True):
            ax.text(
                x, y, f"{chance:.2g}", ha="center", va="center", path_effects=_HALO, color=_BLUE
            )
    scored = values is not None and not on_edges
    level = np.full(len(points), 0.2)
    if values is not None and scored:
        level = _relative(np.array([values[node] for node in graph.nodes]))
    fill: Any = plt.get_cmap("viridis")(0.15 + 0.85 * level) if scored else _GREY
    if colours:
        fill = [colours.get(node, "#dddddd") for node in graph.nodes]
    sizes = (25 + 260 * level) * min(1.0, 60 / max(len(points), 1)) ** 0.5
    ax.scatter(
        points[:, 0], points[:, 1], s=sizes, c=fill, edgecolors="white", linewidths=0.6, zorder=3
    )
    if isinstance(labels, int):
        named = np.argsort(-level, kind="stable")[:labels]
    else:
        named = np.array([checks.position(graph.nodes, label) for label in labels], int)
    ax.margins(0.1)
    ax.set_axis_off()
    names = [literal(graph.nodes[node], 24) for node in named]
    _name_points(ax, points[named], names, sizes[named], segments[:300])
    return ax


def _relative(values: np.ndarray) -> np.ndarray:
    return (values - values.min()) / (np.ptp(values) or 1) if values.size else values


def _draw_edges(
    ax: Axes, segments: np.ndarray, strength: np.ndarray, directed: bool, bold: bool
) -> None:
    darkest = 0.9 if len(segments) < 100 or bold else 0.45
    shades = [(0.2, 0.2, 0.2, darkest * (0.15 + 0.85 * value)) for value in strength]
    widths = 0.5 + (3.0 if bold else 0.9) * strength
    if not directed or len(segments) > 600:
        ax.add_collection(LineCollection(list(segments), colors=shades, linewidths=widths))
        return
    for (start, end), shade, width in zip(segments, shades, widths, strict=True):
        arrow = {"arrowstyle": "-|>", "color": shade, "lw": width, "shrinkA": 4, "shrinkB": 5}
        ax.annotate("", end, start, arrowprops=arrow, zorder=2)


def _name_points(
    ax: Axes, points: np.ndarray, names: list[str], sizes: np.ndarray, segments: np.ndarray
) -> None:
    """Put each name on the side of its point where it covers the least of what is there."""
    ax.autoscale_view()
    centres = ax.transData.transform(points) * 72 / ax.figure.dpi
    radii = np.sqrt(sizes) / 2 + 2
    taken = [np.r_[centre, radius, radius] for centre, radius in zip(centres, radii, strict=True)]
    along = np.linspace(segments[:, 0], segments[:, 1], 24).reshape(-1, 2)
    taken += [np.r_[dot, 0.1, 0.1] for dot in ax.transData.transform(along) * 72 / ax.figure.dpi]
    sides = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])
    for point, centre, name, radius in zip(points, centres, names, radii, strict=True):
        half, boxes = np.array([2.9 * len(name), 5.5]), np.array(taken)
        offsets = sides * (half + radius)
        gaps = half + boxes[:, 2:] - np.abs((centre + offsets)[:, None] - boxes[:, :2])
        overlaps = np.clip(gaps, 0, 2 * boxes[:, 2:] + 2)
        offset = offsets[overlaps.prod(axis=2).sum(axis=1).argmin()]
        taken.append(np.r_[centre + offset, half])
        style: Any = {
            "ha": "center",
            "va": "center",
            "path_effects": _HALO,
            "fontsize": 9,
            "zorder": 4,
        }
        ax.annotate(name, point, tuple(offset), textcoords="offset points", **style)
