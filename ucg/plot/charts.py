"""Figures of scores and of tables."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from ucg import compare
from ucg.plot.style import BLUE, colour, literal, panels, readable_logs
from ucg.scores import Scores


def scatter(a: Scores, b: Scores, *, ax: Axes | None = None) -> Axes:
    """One measure against another, with their rank correlation."""
    ax, names = ax or panels()[1], [str(s.info["measure"]).replace("_", " ") for s in (a, b)]
    ax.scatter(*compare.aligned(a, b), 9, BLUE, alpha=0.5, linewidths=0, rasterized=True)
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


def dots(table: pd.DataFrame, ax: Axes, **axis: Any) -> None:
    """A line for each row of a table, with a dot for each column; `axis` goes to `Axes.set`."""
    names = table.index.map(literal)
    for (name, values), marker in zip(table.items(), "osD^vPX*<>", strict=False):
        ax.plot(values, names, marker, color=colour(name), label=name, markersize=6, alpha=0.85)
    ax.set(ylim=(len(table) - 0.5, -0.5), **axis)
    ax.grid(alpha=0.25)
