"""Figures of scores and of tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ucg import checks, compare
from ucg.plot.style import BLACK, BLUE, SKY, colour, literal, panels, readable_logs
from ucg.scores import Scores, without_rounding_noise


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
            color=SKY,
            ecolor=BLACK,
            capsize=2 * errors.any(),
        )
        ax.set_yticks(rows, [literal(label) for label in top.index])
        ax.set(xlabel=name + (" (± 2 standard errors)" if errors.any() else ""), ylabel=things[:-1])
        ax.set_ylim(max(shown, 1) - 0.4, -0.6)
    elif kind == "sorted":
        ax.plot(np.arange(1, len(values) + 1), values[::-1], color=BLUE)
        ax.set(xlabel="rank", ylabel=name)
    elif kind == "mass":
        ax.vlines(distinct, 0, counts / max(len(values), 1), color=BLUE)
        ax.set(xlabel=name, ylabel=f"share of {things}", ylim=(0, None))
    elif kind == "cumulative":
        ax.step(distinct, np.cumsum(counts) / max(len(values), 1), where="post", color=BLUE)
        ax.set(xlabel=name, ylabel="share at or below", ylim=(0, 1.03))
    else:
        ax.hist(values, bins=30, color=BLUE)
        ax.set(xlabel=name, ylabel=things)
    return ax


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
