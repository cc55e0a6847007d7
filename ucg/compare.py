"""How far two sets of scores agree.

Each function takes `Scores`, Series or dicts, aligned by label, or two plain arrays.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ucg.core import checks, edges, ties
from ucg.core.docstrings import with_shared_entries
from ucg.core.facts import Facts
from ucg.scores import Scores

__all__ = ["correlations", "kendall", "mae", "spearman", "top_overlap"]


@with_shared_entries
def mae(a: Any, b: Any) -> float:
    r"""The mean absolute error between two sets of scores.

    .. math:: \frac{1}{n} \sum_v \lvert a(v) - b(v) \rvert

    Parameters
    ----------
    $two_scores

    Returns
    -------
    float
        In the unit of the scores.

    Examples
    --------
    >>> import ucg
    >>> ucg.compare.mae({"x": 1.0, "y": 2.0}, {"y": 2.5, "x": 1.0})
    0.25
    """
    first, second = aligned(a, b)
    return float(np.abs(first - second).mean())


@with_shared_entries
def spearman(a: Any, b: Any) -> float:
    """Spearman's rank correlation: Pearson's correlation of the ranks, ties getting their mean.

    Parameters
    ----------
    $two_scores

    Returns
    -------
    float
        1 for the same order and -1 for its reverse; NaN if one side is constant.

    Examples
    --------
    >>> import ucg
    >>> round(ucg.compare.spearman([1, 2, 3], [1, 3, 2]), 9)
    0.5
    """
    return _correlation("spearmanr", a, b)


@with_shared_entries
def kendall(a: Any, b: Any) -> float:
    """Kendall's tau-b: the pairs in the same order less those in the other, as a fraction.

    Parameters
    ----------
    $two_scores

    Returns
    -------
    float
        1 for the same order and -1 for its reverse; NaN if one side is constant.

    Examples
    --------
    >>> import ucg
    >>> round(ucg.compare.kendall([1, 2, 3], [1, 3, 2]), 3)
    0.333
    """
    return _correlation("kendalltau", a, b)


def correlations(scores: Mapping[str, Any], method: str = "spearman") -> pd.DataFrame:
    """The correlation of every two of several sets of scores.

    Parameters
    ----------
    scores : dict
        By name, scores with the same labels.
    method : {"spearman", "kendall", "pearson"}, default "spearman"
        Which correlation.

    Returns
    -------
    pandas.DataFrame
        A row and a column for each name.

    Examples
    --------
    >>> import ucg
    >>> ucg.compare.correlations({"up": [1, 2, 3], "down": [3, 2, 1]})
           up  down
    up    1.0  -1.0
    down -1.0   1.0
    """
    tests = {"spearman": "spearmanr", "kendall": "kendalltau", "pearson": "pearsonr"}
    test = tests[checks.choice("method", method, tests)]
    rows = [[_correlation(test, a, b) for b in scores.values()] for a in scores.values()]
    return pd.DataFrame(rows, list(scores), list(scores))


@with_shared_entries
def top_overlap(a: Any, b: Any, k: int = 100) -> float:
    """The fraction of the `k` highest that two sets of scores have in common.

    Nodes tied across rank `k` each belong to the top by the same fraction, so the result does not
    depend on node order.

    Parameters
    ----------
    $two_scores
    k : int, default 100
        With fewer nodes than this, all are taken, with a warning, since the overlap is then 1.

    Returns
    -------
    float
        From 0 to 1.

    Examples
    --------
    >>> import ucg
    >>> ucg.compare.top_overlap([4, 3, 2, 1], [4, 1, 2, 3], k=2)
    0.5
    """
    first, second = _with_ties_equal(a, b)
    if checks.integer("k", k) > len(first):
        checks.warn(
            f"The top {k:,.0f} of {len(first):,} nodes is all of them, so the overlap is 1 "
            "whatever the scores. Pass a smaller k."
        )
    k = min(int(k), len(first))
    return min(float(np.minimum(_in_top(first, k), _in_top(second, k)).sum() / k), 1.0)


def _in_top(values: np.ndarray, k: int) -> np.ndarray:
    last = np.partition(values, -k)[-k]
    above = values > last
    tied = values == last
    return np.where(tied, (k - above.sum()) / tied.sum(), above)


def _correlation(name: str, a: Any, b: Any) -> float:
    from scipy import stats

    first, second = _with_ties_equal(a, b)
    if not (np.ptp(first) and np.ptp(second)):
        return float("nan")
    return float(getattr(stats, name)(first, second).statistic)


def _with_ties_equal(a: Any, b: Any) -> list[np.ndarray]:
    return [
        ties.levelled(values, Facts(scores.info).tie if isinstance(scores, Scores) else ties.TIE)
        for scores, values in zip((a, b), aligned(a, b), strict=True)
    ]


def aligned(a: Any, b: Any) -> tuple[np.ndarray, np.ndarray]:
    (labels, first) = _labelled(a)
    (other_labels, second) = _labelled(b)
    if not labels.equals(other_labels):
        order = other_labels.get_indexer(labels)
        if len(labels) != len(other_labels) or (order < 0).any():
            odd = next(iter(set(labels) ^ set(other_labels)))
            raise ValueError(
                f"The two sides must have the same labels, but {odd!r} is on one side only "
                f"({len(labels)} and {len(other_labels)} labels)."
            )
        second = second[order]
    if not len(first):
        raise ValueError("There are no scores to compare.")
    return first, second


def _labelled(scores: Any) -> tuple[pd.Index, np.ndarray]:
    if isinstance(scores, Scores):
        labels, values = scores.nodes, scores.values
    elif isinstance(scores, Mapping):
        labels = edges.label_index(scores)
        values = np.array(list(scores.values()), float)
    else:
        series = pd.Series(scores)
        labels = series.index
        values = series.to_numpy(float)
    if not labels.is_unique:
        raise ValueError(f"The label {labels[labels.duplicated()][0]!r} has more than one score.")
    if np.isnan(values).any():
        raise ValueError(f"The score of {labels[np.isnan(values)].tolist()[0]!r} is NaN.")
    return labels.to_flat_index(), values
