"""Which columns hold the two nodes, the probability and the length."""

from collections.abc import Sequence
from typing import NamedTuple

from ucg import checks
from ucg.io.tables.cells import Row, counts_rows, holds_probabilities, numbers_in
from ucg.io.tables.names import is_probability_name, named_ends, plain, title
from ucg.io.tables.probabilities import probability_column
from ucg.io.wishes import Column, Wishes

_COUNTER_NAMES = {"id", "no", "nr", "n", "x", "edge"}  # an index only if the cells count rows
_INDEX_NAMES = {"", "unnamed0", "index", "row", "rowid", "rownames", "edgeid"}


class Roles(NamedTuple):
    source: int
    target: int
    numbers: dict[str, int]  # the columns of the probability and the length, where there are such
    titles: dict[str, str]  # of those, for messages


def assign(names: Row | None, width: int, rows: Sequence[Row], wishes: Wishes) -> Roles:
    """Give columns their roles, from their names and a sample of the rows."""
    source, target = (
        wished(name, getattr(wishes, name), names, width) for name in ("source", "target")
    )
    is_auto = wishes.probability == "auto"
    probability = None if is_auto else wished("probability", wishes.probability, names, width)
    length = wished("length", wishes.length, names, width)
    free = [c for c in range(width) if c not in (source, target, probability, length)]
    free = [column for column in free if not is_filler(column, names, width, rows)]
    if source is None or target is None:
        source, target = ends(source, target, names, free)
    if names and wishes.target is None:
        _refuse_scores_as_nodes(names, target, rows)
    if source == target or probability in (source, target):
        raise ValueError("source, target and probability must be different columns.")
    if length is not None and length in (source, target):
        raise ValueError("the column of lengths cannot be one of nodes too.")
    if is_auto:
        others = [column for column in free if column not in (source, target)]
        probability = probability_column(names, others, rows, wishes.scale or 1)
    if probability is None and wishes.scale is not None and is_auto:
        raise ValueError("scale= was given, but there is no column of probabilities.")
    found = {"probability": probability, "length": length}
    numbers = {role: column for role, column in found.items() if column is not None}
    return Roles(source, target, numbers, {role: title(names, c) for role, c in numbers.items()})


def _refuse_scores_as_nodes(names: Row, column: int, rows: Sequence[Row]) -> None:
    if is_probability_name(names[column]) and any(
        0 < x < 1 for x in numbers_in(rows, column) or ()
    ):
        raise ValueError(
            f"column {title(names, column)} holds scores, so a column of nodes is missing. "
            "If it does hold nodes, pass it as target=."
        )


def wished(role: str, wanted: Column, names: Row | None, width: int) -> int | None:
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


def is_filler(column: int, names: Row | None, width: int, rows: Sequence[Row]) -> bool:
    """An empty column, or the row index that pandas and R write."""
    if not (names and names[column]) and not any(column < len(row) and row[column] for row in rows):
        return width > 2
    if width < 3:
        return False
    return _is_named_index(column, names, rows) if names else not column and _is_bare_index(rows)


def _is_named_index(column: int, names: Row, rows: Sequence[Row]) -> bool:
    name, has_ends, is_wide = plain(names[column]), bool(named_ends(names)), len(names) > 3
    if name in _COUNTER_NAMES and (is_wide or has_ends):
        return counts_rows(rows, column) or (name == "id" and has_ends)
    is_index = name in _INDEX_NAMES and (column == 0 or bool(name))
    return is_index and (is_wide or not is_probability_name(names[2]))


def _is_bare_index(rows: Sequence[Row]) -> bool:
    if len(rows) < 2 or not counts_rows(rows) or holds_probabilities(rows, 2):
        return False
    return holds_probabilities(rows, 3) or not (numbers_in(rows, 1) or numbers_in(rows, 2))


def ends(
    source: int | None, target: int | None, names: Row | None, free: list[int]
) -> tuple[int, int]:
    """The ends that were not given: those with usual names, or else the first free columns."""
    if usual := names and named_ends(names):
        free = [c for c in (usual if source is None else usual[::-1]) if c in free] + free
    elif names:
        _refuse_names_of_edges(set(map(plain, names)))
        unlike_scores = [column for column in free if not is_probability_name(names[column])]
        free = unlike_scores if len(unlike_scores) >= (source is None) + (target is None) else free
    remaining = iter(dict.fromkeys(free))
    source, target = (next(remaining, None) if end is None else end for end in (source, target))
    if source is None or target is None:
        raise ValueError("an edge needs two columns of nodes; if they are there, pass delimiter=.")
    return source, target


def _refuse_names_of_edges(names: set[str]) -> None:
    if "name" in names and {"interaction", "sharedinteraction"} & names:
        raise ValueError(
            "this Cytoscape table names edges but has no columns for their two nodes; "
            "export the network as GraphML, or pass source= and target=."
        )
