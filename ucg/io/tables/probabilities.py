"""Which column holds the probability."""

from collections.abc import Sequence

from ucg.advice import AmbiguousError, Way
from ucg.io.tables import meanings
from ucg.io.tables.cells import Row, numbers_in
from ucg.io.tables.meanings import likeness, meaning_of
from ucg.io.tables.names import as_option, plain, title

CERTAIN = Way({"probability": None}, " to make every edge certain", is_lossy=True)
# The role of a column that was passed over because its first rows are all 1.
ONES = "weight"
OWN_NAMES = ["source", "target", "probability"]  # as `ucg.write` begins a table


def probability_columns(
    names: Row | None, others: list[int], rows: Sequence[Row], scale: float
) -> dict[str, int]:
    """By role: the one column among `others` that can be the "probability", if any, and `ONES`."""
    numbers = {column: found for column in others if (found := numbers_in(rows, column))}
    unfit = [column for column in numbers if names and meaning_of(names, column)]
    fit = [column for column in others if column not in unfit]
    ones = [column for column in fit if set(numbers.get(column, ())) == {1}]
    candidates = _candidates(names, fit, numbers, scale)
    if (
        len(passed := [c for c in candidates if c in ones]) == 1
        and list(names or ())[:3] != OWN_NAMES
    ):
        rest = _candidates(names, [c for c in fit if c not in ones], numbers, scale)
        is_default = names and plain(names[passed[0]]) == "weight"
        rest = [
            c
            for c in rest
            if c in numbers
            and (_is_in_range(numbers[c], scale) or (names and likeness(names[c]) is not None))
        ]
        if rest and (is_default or len(candidates) > 1):
            return {"probability": _only(names, rest), ONES: passed[0]}
    are_hopeless = len(candidates) > 1 and not any(
        _is_in_range(numbers.get(c, [0]), scale) or (names and likeness(names[c]) is not None)
        for c in candidates
    )
    if (are_hopeless or not candidates) and names and unfit:
        raise _no_candidate(names, {column: numbers[column] for column in unfit}, scale)
    return {"probability": _only(names, candidates)} if candidates else {}


def _is_in_range(values: list[float], scale: float) -> bool:
    return 0 <= min(values) <= max(values) <= scale


def _candidates(
    names: Row | None, columns: list[int], numbers: dict[int, list[float]], scale: float
) -> list[int]:
    numeric = [column for column in columns if column in numbers]
    in_range = [c for c in numeric if _is_in_range(numbers[c], scale)]
    if names is None:  # the column after the ends, and any rival
        return list(dict.fromkeys([c for c in numeric if c == 2] + in_range)) or columns[:1]
    named = [column for column in columns if likeness(names[column]) is not None]
    combined = [column for column in named if plain(names[column]).endswith("combinedscore")]
    by_name = combined or [column for column in named if column in in_range] or named
    return by_name or (in_range if in_range and in_range == columns[:1] else numeric)


def _only(names: Row | None, candidates: list[int]) -> int:
    if len(candidates) == 1:
        return candidates[0]
    ranks = [likeness(names[column]) if names else None for column in candidates]
    titles = ", ".join(title(names, column) for column in candidates[:30])
    problem = f"several columns could be the probability: {titles}. Choose one with probability=."
    if None not in ranks and ranks.count(best := min(ranks)) == 1:  # type: ignore[type-var]
        likeliest = as_option(names, candidates[ranks.index(best)])
        raise AmbiguousError(problem, Way({"probability": likeliest}, " for the likeliest by name"))
    certain = [CERTAIN._replace(purpose=" if none is")] * (None in ranks)
    raise AmbiguousError(problem, *certain)


def _no_candidate(names: Row, unfit: dict[int, list[float]], scale: float) -> AmbiguousError:
    found = {column: meaning for column in unfit if (meaning := meaning_of(names, column))}
    said = [f"{title(names, column)} looks like {found[column].what}" for column in found]
    problem = f"no column holds the probability of an edge: {'; '.join(said[:6])}."
    for column, meaning in found.items():
        if meaning is meanings.COST and _is_in_range(unfit[column], scale):
            options = {"probability": as_option(names, column), "complement": True}
            return AmbiguousError(problem, Way(options, " if the probability is 1 minus it"))
    lengths = [
        Way(
            {"probability": None, "length": as_option(names, column)},
            " to follow it as a length",
            is_lossy=True,
        )
        for column, meaning in found.items()
        if meaning in (meanings.LENGTH, meanings.COST)
    ]
    return AmbiguousError(problem, *lengths[:1], CERTAIN)
