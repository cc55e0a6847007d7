"""Whether the mark in a number such as 1,250 or 1.250 is a decimal one, or parts the thousands.

Each cell is first read as a decimal, and its notation is noted. When all rows are in, the column's
other cells settle what the open ones mean.
"""

import re
from collections.abc import Callable

import numpy as np

from ucg.core import checks
from ucg.io.tables.fields import Stored
from ucg.io.text import BLANKS
from ucg.kernels.scanning import COMMA, OPEN_COMMA, OPEN_POINT, POINT, WHOLE

_OPEN = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def notation_of(field: str) -> int:
    if "," in field:
        return OPEN_COMMA if _OPEN.fullmatch(field.strip(BLANKS)) else COMMA
    if "." in field:
        is_open = not isinstance(field, Stored) and _OPEN.fullmatch(field.strip(BLANKS))
        return OPEN_POINT if is_open else POINT
    return WHOLE


def settled(
    values: np.ndarray,
    notations: np.ndarray,
    column: str,
    locate: Callable[[int], str],
    is_point_decimal: bool = False,
) -> np.ndarray:
    """Multiply, in place, the values whose mark parts thousands.

    `is_point_decimal` is for a format that prescribes it.
    """
    if notations.max(initial=WHOLE) < OPEN_POINT:
        return values
    is_seen = np.bincount(notations, minlength=OPEN_COMMA + 1) > 0
    is_decimal = {".": is_seen[POINT] or (is_point_decimal and is_seen[OPEN_POINT])}
    is_decimal[","] = is_seen[COMMA]
    whole = np.abs(values[notations == WHOLE])
    largest_whole = whole[whole < np.inf].max(initial=0)
    for mark, other, notation in ((".", ",", OPEN_POINT), (",", ".", OPEN_COMMA)):
        if is_decimal[mark] or not is_seen[notation]:
            continue
        rows = np.flatnonzero(notations == notation)
        thousands = np.round(1000 * values[rows])
        # A program that writes 950, and not 950.000, would not write 1.250 for 1.25.
        is_padded = (thousands % 10 == 0).any()
        if is_decimal[other] or (is_padded and 100 <= largest_whole < 1000):
            values[rows] = thousands
        elif largest_whole < 1000:  # or else thousands are written without a mark
            cell = f"{values[rows[0]]:.3f}".replace(".", mark)
            place = f"{locate(int(rows[0]))}: {cell} in column {column}"
            can_be_probabilities = np.nanmax(np.abs(values)) <= 1
            is_beside_the_other = is_seen[OPEN_POINT] and is_seen[OPEN_COMMA]
            if is_beside_the_other or (mark == "," and largest_whole >= 100):
                raise ValueError(_doubt(place, values[rows[0]]))
            if largest_whole >= 100 or (mark == "," and not can_be_probabilities):
                checks.warn(f"{_doubt(place, values[rows[0]])} It is read as the smaller.")
    return values


def _doubt(place: str, value: float) -> str:
    return (
        f"{place} may be {value:g} or {1000 * value:.0f}, and the other cells do not tell. Save "
        "the numbers without a mark between the thousands, and any decimals with four places."
    )
