"""Which columns hold the two nodes and the probability, and on what scale."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ucg import checks
from ucg.io import fields

Row = Sequence[str]
Column = str | int | None

_PAIRS = [
    *(
        pair.split("/")
        for pair in ["source/target", "from/to", "src/dst", "src/dest", "src/tgt", "src/trg"]
    ),
    *(
        pair.split("/")
        for pair in ["source/destination", "origin/destination", "bait/prey", "tail/head"]
    ),
    *(
        pair.split("/")
        for pair in ["start/end", "sender/receiver", "regulator/target", "tf/target"]
    ),
]
_NODE_WORDS = "node|protein|prot|gene|vertex|interactor|id|name|item|symbol|label|user|entity"
_NODE_NAME = re.compile(rf"(?:preferred|official)?(?:{_NODE_WORDS})+")
_PROBABILITY_WORDS = {"probability", "probabilities", "prob", "p", "confidence", "conf", "score"}
_PROBABILITY_WORDS |= {"weight", "likelihood", "reliability", "combinedscore"}
_INDEX_NAMES = {"", "unnamed0", "index", "row", "rowid", "rownames", "edgeid"}
_SIGNIFICANCE = re.compile(r"(adj)?[pq](val|value|adj)|fdr")
IGNORE_IT = "Pass probability=None to ignore that column"


@dataclass(frozen=True)
class Wishes:
    """What the caller said about the columns."""

    source: Column = None
    target: Column = None
    probability: Column = "auto"
    scale: float | None = None

    def __post_init__(self) -> None:
        for name in ("source", "target", "probability"):
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, str | int | np.integer | None):
                raise TypeError(f"{name} must be a column's name or position, not {value!r}.")
        if self.scale is not None:
            checks.positive("scale", self.scale)


class Roles(NamedTuple):
    source: int
    target: int
    probability: int | None
    name: str  # of the probability column, for messages


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def is_probability_name(name: str) -> bool:
    words = re.findall(r"[a-z]+", re.sub(r"([a-z])([A-Z])", r"\1 \2", name).lower())
    if _SIGNIFICANCE.fullmatch(plain(name)) or "pvalue" in plain(name):
        return False
    return plain(name) in _PROBABILITY_WORDS or bool(set(words) & _PROBABILITY_WORDS - {"p"})


def named_ends(names: Row) -> tuple[int, int] | None:
    """The columns with the usual names of an edge's two ends."""
    simple = [plain(name) for name in names]
    bare = [_NODE_NAME.sub("", name) for name in simple]
    for candidates in (simple, bare):
        for first, second in _PAIRS:
            if first in candidates and second in candidates:
                return candidates.index(first), candidates.index(second)
    for column, name in enumerate(simple):
        for first, second in ("12", "ab", "xy", "ij", "uv"):
            if (
                name.endswith(first)
                and _NODE_NAME.fullmatch(name[:-1])
                and name[:-1] + second in simple
            ):
                return column, simple.index(name[:-1] + second)
    return None


def numbers_in(rows: Sequence[Row], column: int) -> list[float] | None:
    """The numbers of a column, unless most of what it holds is something else."""
    cells = [
        row[column]
        for row in rows
        if column < len(row) and row[column].lower() not in fields.MISSING
    ]
    numbers = [value for value in map(fields.number, cells) if value is not None]
    return numbers if numbers and 2 * len(numbers) >= len(cells) else None


def holds_probabilities(rows: Sequence[Row], column: int) -> bool:
    numbers = numbers_in(rows, column)
    return numbers is not None and all(0 <= value <= 1 for value in numbers)


def counts_rows(rows: Sequence[Row], column: int = 0) -> bool:
    cells = [row[column] for row in rows if column < len(row)]
    return any(cells == [str(n) for n in range(start, start + len(rows))] for start in (0, 1))


def assign(names: Row | None, width: int, rows: Sequence[Row], wishes: Wishes) -> Roles:
    """Give columns their roles, from their names and a sample of the rows."""
    source, target = (
        _find(name, getattr(wishes, name), names, width) for name in ("source", "target")
    )
    is_auto = wishes.probability == "auto"
    probability = None if is_auto else _find("probability", wishes.probability, names, width)
    free = [column for column in range(width) if column not in (source, target, probability)]
    free = [column for column in free if not _is_filler(column, names, width, rows)]
    if source is None or target is None:
        source, target = _ends(source, target, names, free)
    is_scored = names and wishes.target is None and is_probability_name(names[target])
    if is_scored and any(0 < value < 1 for value in numbers_in(rows, target) or ()):
        raise ValueError(
            f"column {_title(names, target)} holds scores, so a column of nodes is missing. "
            "If it does hold nodes, pass it as target=."
        )
    if source == target or probability in (source, target):
        raise ValueError("source, target and probability must be different columns.")
    if is_auto:
        others = [column for column in free if column not in (source, target)]
        probability = probability_column(names, others, rows, wishes.scale or 1)
    if probability is None and wishes.scale is not None and is_auto:
        raise ValueError("scale= was given, but there is no column of probabilities.")
    return Roles(
        source, target, probability, "" if probability is None else _title(names, probability)
    )


def _title(names: Row | None, column: int) -> str:
    return repr(str(names[column])) if names and names[column] else str(column)


def _find(role: str, wanted: Column, names: Row | None, width: int) -> int | None:
    if wanted is None:
        return None
    if not isinstance(wanted, str):
        return checks.integer(f"The position of the {role} column", wanted, 0, width - 1)
    if names is None:
        raise ValueError(
            f"{role}={wanted!r} names a column, but no header was found; "
            "give its position (from 0) or pass header=True."
        )
    for same in (str, plain):
        matches = [column for column, name in enumerate(names) if same(name) == same(wanted)]
        if len(matches) > 1:
            raise ValueError(
                f"Columns {matches} are all named {wanted!r}; give {role}= a position."
            )
        if matches:
            return matches[0]
    return names.index(checks.choice(f"{role} column", wanted, [str(name) for name in names]))


def _is_filler(column: int, names: Row | None, width: int, rows: Sequence[Row]) -> bool:
    """An empty column, or the row index that pandas and R write."""
    if not (names and names[column]) and not any(column < len(row) and row[column] for row in rows):
        return width > 2
    if width < 3:
        return False
    if names:
        name = plain(names[column])
        if name in ("id", "no", "nr", "n", "x", "edge") and (width > 3 or named_ends(names)):
            return counts_rows(rows, column) or (name == "id" and bool(named_ends(names)))
        return (
            name in _INDEX_NAMES
            and (column == 0 or bool(name))
            and (width > 3 or not is_probability_name(names[2]))
        )
    if column or len(rows) < 2 or not counts_rows(rows) or holds_probabilities(rows, 2):
        return False
    return holds_probabilities(rows, 3) or not (numbers_in(rows, 1) or numbers_in(rows, 2))


def _ends(
    source: int | None, target: int | None, names: Row | None, free: list[int]
) -> tuple[int, int]:
    usual = named_ends(names) if names else None
    if names and not usual:
        if {"interaction", "sharedinteraction"} & set(map(plain, names)) and "name" in map(
            plain, names
        ):
            raise ValueError(
                "this Cytoscape table names edges but has no columns for their two nodes; "
                "export the network as GraphML, or pass source= and target=."
            )
        unlike_scores = [column for column in free if not is_probability_name(names[column])]
        free = unlike_scores if len(unlike_scores) >= (source is None) + (target is None) else free
    if usual:
        free = [
            column for column in (usual if source is None else usual[::-1]) if column in free
        ] + free
    remaining = iter(dict.fromkeys(free))
    source, target = (
        next(remaining, None) if given is None else given for given in (source, target)
    )
    if source is None or target is None:
        raise ValueError("an edge needs two columns of nodes; if they are there, pass delimiter=.")
    return source, target


def probability_column(
    names: Row | None, others: list[int], rows: Sequence[Row], scale: float
) -> int | None:
    """The one column among `others` that can be the probability; None if there is none."""
    numbers = {column: numbers_in(rows, column) for column in others}
    numeric = [column for column in others if numbers[column]]
    in_range = [c for c in numeric if all(0 <= value <= scale for value in numbers[c] or ())]
    if names is None:
        candidates = in_range if len(in_range) > 1 else others[:1]
        if in_range and in_range[0] != others[0]:
            candidates = [others[0], *in_range]
    else:
        named = [column for column in others if is_probability_name(names[column])]
        combined = [column for column in named if plain(names[column]).endswith("combinedscore")]
        candidates = combined or [column for column in named if column in in_range] or named
        if not candidates and numeric:
            candidates = numeric if in_range != others[:1] else in_range
            if len(candidates) == 1 and _SIGNIFICANCE.fullmatch(plain(names[candidates[0]])):
                title = _title(names, candidates[0])
                raise ValueError(
                    f"column {title} looks like a p-value, which is not the probability of an "
                    f"edge. "
                    f"{IGNORE_IT}, or probability={title} to use it."
                )
    if len(candidates) > 1:
        titles = [_title(names, column) for column in candidates]
        raise ValueError(
            f"several columns could be the probability: {', '.join(titles)}. "
            f"Pass one, as in probability={titles[-1]}, or probability=None for none."
        )
    return candidates[0] if candidates else None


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
            f"the "
            f"values run from {np.nanmin(values):g} to {np.nanmax(values):g}. {IGNORE_IT}, or "
            f"scale= to divide it."
        )
    if scale:
        values /= scale
    return values


def probability_from(field: str, name: str, where: str) -> float:
    value = fields.number(field)
    if value is None:
        found = f"{str(field)[:60]!r}, not a number" if field else "missing"
        raise ValueError(
            f"{where}: the probability in column {name} is {found}. Correct it. {IGNORE_IT}."
        )
    return value
