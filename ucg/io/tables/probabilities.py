"""Which column holds the probability, and on what scale."""

from collections.abc import Callable, Sequence

import numpy as np

from ucg import checks
from ucg.io.tables import fields
from ucg.io.tables.cells import Row, numbers_in
from ucg.io.tables.names import is_probability_name, is_significance, plain, title

IGNORE_IT = "Pass probability=None to ignore that column"


def probability_column(
    names: Row | None, others: list[int], rows: Sequence[Row], scale: float
) -> int | None:
    """The one column among `others` that can be the probability; None if there is none."""
    numbers = {column: found for column in others if (found := numbers_in(rows, column))}
    in_range = [
        column for column, found in numbers.items() if 0 <= min(found) <= max(found) <= scale
    ]
    if names is None:
        candidates = _by_place(others, in_range)
    else:
        candidates = _by_name(names, others, in_range) or _by_numbers(
            names, others, [*numbers], in_range
        )
    if len(candidates) > 1:
        titles = [title(names, column) for column in candidates]
        raise ValueError(
            f"several columns could be the probability: {', '.join(titles)}. "
            f"Pass one, as in probability={titles[-1]}, or probability=None for none."
        )
    return candidates[0] if candidates else None


def _by_place(others: list[int], in_range: list[int]) -> list[int]:
    """The column after the ends, and any rival."""
    return list(dict.fromkeys(others[:1] + in_range))


def _by_name(names: Row, others: list[int], in_range: list[int]) -> list[int]:
    named = [column for column in others if is_probability_name(names[column])]
    combined = [column for column in named if plain(names[column]).endswith("combinedscore")]
    return combined or [column for column in named if column in in_range] or named


def _by_numbers(
    names: Row, others: list[int], numeric: list[int], in_range: list[int]
) -> list[int]:
    candidates = in_range if in_range == others[:1] else numeric
    if len(candidates) == 1 and is_significance(names[candidates[0]]):
        name = title(names, candidates[0])
        raise ValueError(
            f"column {name} looks like a p-value, which is not the probability of an edge. "
            f"{IGNORE_IT}, or probability={name} to use it."
        )
    return candidates


def scaled(
    values: np.ndarray, name: str, scale: float | None, locate: Callable[[int], str]
) -> np.ndarray:
    """Values as probabilities, in place; or an error that names the first that is none."""
    if scale is None and plain(name).endswith("combinedscore") and values.size:
        is_string_scale = 1 < values.max() <= 1000 and (values == np.floor(values)).all()
        scale = 1000 if is_string_scale else None
    if (wrong := np.flatnonzero(~((values >= 0) & (values <= (scale or 1))))).size:
        value, row = values[wrong[0]], int(wrong[0])
        if np.isnan(value):
            raise ValueError(f"{locate(row)}: the probability in column {name} is missing (NaN).")
        divided = f" when divided by {scale:g}" if scale else ""
        raise ValueError(
            f"{locate(row)}: {value:g} in column {name} is not a probability in [0, 1]{divided}; "
            f"the values run from {np.nanmin(values):g} to {np.nanmax(values):g}. "
            f"{IGNORE_IT}, or scale= to divide it."
        )
    if scale:
        values /= scale
    return values


def complemented(values: np.ndarray | None, complement: bool) -> np.ndarray | None:
    if not checks.flag("complement", complement):
        return values
    if values is None:
        raise ValueError(
            "complement=True takes 1 minus a column, but no column was taken as the probability. "
            "Name it with probability=."
        )
    return 1 - values


def number_from(field: str, role: str, name: str, where: str) -> float:
    """`role` is "probability" or "length"."""
    value = fields.number(field)
    if value is None:
        found = f"{str(field)[:60]!r}, not a number" if field else "missing"
        other_way = f" {IGNORE_IT}." if role == "probability" else ""
        raise ValueError(f"{where}: the {role} in column {name} is {found}. Correct it.{other_way}")
    return value
