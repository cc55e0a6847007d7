"""What `Ranking.plot` draws."""

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ucg.plot.style import BLACK, BLUE, GREY, ORANGE, literal, panels
from ucg.wording import SURELY, UNLIKELY, percent

_MOST_ROWS = 60


def draw(table: pd.DataFrame, measure: str, k: int, level: float, ax: Axes | None) -> Axes:
    k = min(k, len(table))
    shown = _leaders_and_rivals(table, k)
    ax = ax or panels(height=1.6 + 0.24 * len(shown))[1]
    rows, chances = np.arange(len(shown)), shown["chance_in_top"].to_numpy()
    kinds = {
        f"surely in ({SURELY:.0%} or more)": (BLUE, chances >= SURELY),
        "may be in": (ORANGE, (chances < SURELY) & (chances >= UNLIKELY)),
        f"unlikely (under {UNLIKELY:.0%})": (GREY, chances < UNLIKELY),
    }
    for shade, chosen in kinds.values():
        start, end = shown["rank_from"][chosen] - 0.3, shown["rank_to"][chosen] + 0.3
        ax.barh(rows[chosen], end - start, 0.55, start, color=shade)
    ax.plot(shown["rank_median"], rows, "o", color=BLACK, markeredgecolor="white", markersize=5.5)
    ax.axvline(k + 0.5, color=BLACK, linestyle="--", linewidth=0.9)
    _rank_axis(ax, max(np.max(shown["rank_to"].to_numpy(), initial=1), k + 1), k)
    ax.set_xlabel(
        f"rank by {measure.replace('_', ' ')}: the bar holds {100 * level:g}% of worlds, "
        "the dot is the median"
    )
    ax.set_yticks(rows, [literal(label) for label in shown.index])
    ax.set_ylim(max(len(shown), 1) - 0.4, -0.6)
    beside = ax.secondary_yaxis("right")
    beside.set_yticks(rows, [percent(chance) for chance in chances])
    beside.set_ylabel(f"chance of being in the top {k}")
    beside.tick_params(length=0)
    beside.spines["right"].set_visible(False)
    keys = {
        name: Line2D([], [], color=shade, linewidth=7, solid_capstyle="butt")
        for name, (shade, chosen) in kinds.items()
        if chosen.any()
    } | {f"edge of the top {k}": Line2D([], [], color=BLACK, linestyle="--", linewidth=0.9)}
    columns = 2 if len(keys) > 3 else 3
    ax.legend(
        keys.values(),
        keys,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=columns,
        frameon=False,
    )
    return ax


def _leaders_and_rivals(table: pd.DataFrame, k: int) -> pd.DataFrame:
    """The top k by expected score, and those outside it with the best chances, in that order."""
    ranked = table.sort_values("rank", kind="stable")
    chances = ranked["chance_in_top"].to_numpy()
    rivals = k + np.argsort(-chances[k:], kind="stable")[: max(k, 5)]
    rivals = rivals[(chances[rivals] >= UNLIKELY) | (np.arange(len(rivals)) < 2)]
    rows = np.r_[np.arange(k), np.sort(rivals)]
    if len(rows) > _MOST_ROWS:  # the doubt is at the edge of the top, so keep that in view
        rows = np.r_[
            rows[: _MOST_ROWS // 3], rows[_MOST_ROWS // 3 :][_most_doubtful(chances[rows])]
        ]
    return ranked.iloc[rows]


def _most_doubtful(chances: np.ndarray) -> np.ndarray:
    doubt = np.abs(chances[_MOST_ROWS // 3 :] - 0.5)
    return np.sort(np.argsort(doubt, kind="stable")[: _MOST_ROWS - _MOST_ROWS // 3])


def _rank_axis(ax: Axes, worst: float, k: int) -> None:
    """Logarithmic if some node can fall far, which would otherwise squeeze the top together."""
    if worst > max(6 * k, 30):
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if worst < 3000 else (1,)))
        ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.0f}"))
        ax.xaxis.set_minor_locator(ticker.NullLocator())
        ax.set_xlim(0.65, 1.1 * worst)
    else:
        steps = ticker.MaxNLocator(integer=True, steps=[1, 2, 5, 10]).tick_values(0, worst)
        ax.set_xticks(sorted({1, *(step for step in steps if 1 <= step <= worst)}))
        ax.set_xlim(0.3, worst + 0.8)
