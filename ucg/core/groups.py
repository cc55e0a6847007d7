"""The label of each network, from labels by id."""

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import pandas as pd

from ucg import wording
from ucg.core import checks
from ucg.core.messages import Message, Option

_NO_LABEL = {"", "n/a", "na", "nan", "#n/a"}
_TITLE_OF_IDS = re.compile(
    "(participant|subject|subj|sub|patient|animal|mouse|sample|scan|network|file|person)?"
    "(id|name|code)|participant|subject|subj|sub|patient|animal|mouse|sample|scan|network|file"
)


def of_networks(names: pd.Index, labels: Any, what: str = "group") -> pd.Series:
    """An id matches a whole name, or else a start of one that ends before an underscore."""
    by_text = {str(name): name for name in names}
    by_start: dict[str, list[Hashable]] = {}
    for text, name in by_text.items():
        for end in (at for at, mark in enumerate(text) if mark == "_"):
            by_start.setdefault(text[:end], []).append(name)
    by_whole_name: dict[Hashable, Any] = {}
    by_part: dict[Hashable, Any] = {}
    for identifier, label in _pairs(labels, names, what):
        text = str(identifier)
        fitting = [by_text[text]] if text in by_text else by_start.get(text, [])
        if len(fitting) > 1:
            raise ValueError(
                f"The id {text!r} fits {len(fitting)} networks: "
                f"{wording.listed(map(repr, fitting), 4)}. List each by its whole name."
            )
        found = by_whole_name if text in by_text else by_part
        if fitting and not _is_missing(label) and found.setdefault(fitting[0], label) != label:
            raise ValueError(
                f"The network {fitting[0]!r} has two {what}s: {found[fitting[0]]!r} and {label!r}."
            )
    found = by_part | by_whole_name
    if lacking := [name for name in names if name not in found]:
        raise ValueError(
            f"There is no {what} for {wording.listed(map(repr, lacking), 5)}. An id must be a "
            "network's whole name, or a start of it that ends before an underscore."
        )
    _warn_of_lookalikes(found.values(), what)
    return pd.Series([found[name] for name in names], names, name=what)


def _warn_of_lookalikes(labels: Iterable[Any], what: str) -> None:
    first: dict[str, str] = {}
    for text in map(str, labels):
        if (other := first.setdefault(text.casefold().rstrip(". "), text)) != text:
            checks.warn(f"{other!r} and {text!r} look alike, but are taken for two {what}s.")
            return


def possible_ids(names: pd.Index) -> set[str]:
    texts = list(map(str, names))
    return {*texts, *(text[:end] for text in texts for end in range(len(text)) if text[end] == "_")}


def is_title_of_ids(title: object) -> bool:
    return _TITLE_OF_IDS.fullmatch(re.sub(r"[\W_]", "", str(title).lower())) is not None


def _without_row_numbers(table: pd.DataFrame, column: Any, names: pd.Index) -> pd.DataFrame:
    """Drop a first column that numbers the rows, as R and pandas write it, if the ids follow.

    Networks are often named by numbers too, so what fits their names is not enough to go by.
    """
    if table.shape[1] < 3 or str(column) == str(table.columns[1]):
        return table
    ids = possible_ids(names)
    first, second = (table.iloc[:, place].astype(str) for place in (0, 1))
    n_first, n_second = len(ids & set(first)), len(ids & set(second))
    if n_second > n_first:
        return table.iloc[:, 1:]
    if is_title_of_ids(table.columns[0]) or not (n_second and first.str.isdecimal().all()):
        return table
    if is_title_of_ids(table.columns[1]):
        return table.iloc[:, 1:]
    is_unnamed = re.fullmatch(r"|Unnamed: 0|X|\.\.\.1|index", str(table.columns[0]))
    if is_unnamed and n_second == n_first and second.is_unique:
        if first.equals(second):
            return table.iloc[:, 1:]
        raise ValueError(
            f"Both the first column and {str(table.columns[1])!r} could hold the networks' ids. "
            "Head the right one 'id'."
        )
    return table


def column_of(
    table: pd.DataFrame, column: Any, names: pd.Index, option: str = "group_column"
) -> pd.Series:
    """Take a column by the ids in the first; by default the only other one, or "group"."""
    table = _without_row_numbers(table, column, names)
    titles = list(map(str, table.columns))
    if len(titles) < 2:
        raise ValueError("A table of groups needs a column of ids and one of labels.")
    if column is None:
        named = [title for title in titles[1:] if title.lower() == "group"]
        if len(candidates := named or titles[1:]) > 1:
            problem = (
                f"The table of groups has the columns {wording.listed(map(repr, candidates))}."
            )
            raise ValueError(Message(problem, " Choose one with ", Option(option), "."))
        column = candidates[0]
    if str(column) in titles or isinstance(column, str):
        place = titles.index(checks.choice(option, str(column), titles))
    else:
        place = checks.integer(option, column, 0, len(titles) - 1)
    return pd.Series(table.iloc[:, place].to_numpy(), table.iloc[:, 0].to_numpy())


def _pairs(labels: Any, names: pd.Index, what: str) -> Iterable[tuple[Any, Any]]:
    if isinstance(labels, pd.DataFrame):
        labels = column_of(labels, None, names)
    if not isinstance(labels, Mapping | pd.Series):
        raise TypeError(f"{what}s must map the networks' names to labels, not be {labels!r:.60}.")
    return labels.items()


def _is_missing(label: Any) -> bool:
    return label is None or label is pd.NA or str(label).lower() in _NO_LABEL
