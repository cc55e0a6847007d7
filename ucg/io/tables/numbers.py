"""From the cells of a chosen column to probabilities."""

import math
from collections.abc import Callable

import numpy as np

from ucg import checks
from ucg.advice import AmbiguousError, Way
from ucg.io.tables import fields
from ucg.io.tables.names import plain
from ucg.io.tables.probabilities import CERTAIN, ONES

_USUAL_SCALES = {100: " if they are percentages", 1000: " if they are out of 1000, as STRING's are"}


def number_from(field: str, role: str, name: str, where: str) -> float:
    value = fields.number(field)
    if value is None and role != ONES:
        found = f"{str(field)[:60]!r}, not a number" if field else "missing"
        raise ValueError(f"{where}: the {role} in column {name} is {found}. Correct or delete it.")
    return math.nan if value is None else value


def scale_of(values: np.ndarray, name: str) -> float | None:
    """1000 for STRING's whole numbers."""
    if not (plain(name).endswith("combinedscore") and values.size):
        return None
    return 1000 if 1 < values.max() <= 1000 and (values == np.floor(values)).all() else None


def scaled(
    values: np.ndarray, name: str, scale: float | None, locate: Callable[[int], str]
) -> np.ndarray:
    """Values as probabilities, in place; or an error that names the first that is none."""
    if (wrong := np.flatnonzero(~((values >= 0) & (values <= (scale or 1))))).size:
        value, where = values[wrong[0]], locate(int(wrong[0]))
        if np.isnan(value):
            raise ValueError(f"{where}: the probability in column {name} is missing (NaN).")
        divided = f" when divided by {scale:g}" if scale else ""
        raise _out_of_range(
            f"{where}: {value:g} in column {name} is not a probability in [0, 1]{divided}", values
        )
    if scale:
        values /= scale
    return values


def _out_of_range(problem: str, values: np.ndarray) -> AmbiguousError:
    least, most = np.nanmin(values), np.nanmax(values)
    problem += f"; the values run from {least:g} to {most:g}."
    if least < 0:
        return AmbiguousError(
            problem,
            CERTAIN._replace(purpose=f"{CERTAIN.purpose}; no scale= mends a negative value"),
        )
    for scale, purpose in _USUAL_SCALES.items():
        if 0.6 * scale < most <= scale and np.nanmedian(values) > scale / 10:
            return AmbiguousError(problem, Way({"scale": scale}, purpose), CERTAIN)
    other = f"{CERTAIN.purpose}; or scale= with the value that means certain, if there is one"
    return AmbiguousError(problem, CERTAIN._replace(purpose=other))


def complemented(values: np.ndarray | None, complement: bool) -> np.ndarray | None:
    if not checks.flag("complement", complement):
        return values
    if values is None:
        raise ValueError(
            "complement=True takes 1 minus a column, but no column was taken as the probability. "
            "Name it with probability=."
        )
    return 1 - values
