"""The layouts of well-known tables, as data, and the columns that are made of their cells."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ucg.io.tables import fields
from ucg.io.tables.cells import Row, cells_of
from ucg.io.tables.layout import Layout
from ucg.io.tables.names import named_ends, plain

_FRACTION, _WHOLE, _ANY = r"\d([.,]\d*)?([eE][+-]?\d+)?", r"\d+", ".*"
_STRING_ID, _CROSS_REFERENCE = r"(string:)?\d+\.\S+", r"[\w/ -]+:.+|-"
_DIRECTIONS = {"directed": "1", "undirected": "0", "mutual": "0"}
_EDGE_NAME = re.compile(r" \(([^()]+)\) ")


class Known(NamedTuple):
    """Recognised by the plain `names` in its header, or by patterns for its first `cells`."""

    maker: str
    ends: tuple[str | int, str | int]
    names: tuple[str, ...] = ()
    cells: tuple[str, ...] = ()
    score: str | int | None = None  # the probability, if all of the first rows have one
    within: str = ""  # a pattern whose group is the score within its cell
    blank: str = ""  # for a missing end
    no_edge: Mapping[Any, str] = {}  # a row is none if it has this cell in that column
    advice: Mapping[str, Any] = {}  # that belongs to any other


_SYMBOLS = "officialsymbolinteractora", "officialsymbolinteractorb"
_IDS = "idsinteractora", "idsinteractorb"
_MISCORE = r"(?:^|(?:miscore|mentha-score|mint-score):|^score:)([\d.,eE+-]*\d)(?:$|[|(])"
KNOWN = [
    Known("BioGRID", _SYMBOLS, names=(*_SYMBOLS, "score"), score="score", blank="-"),
    Known("OSMnx", ("u", "v"), names=("u", "v", "key"), advice={"directed": True}),
    Known(
        "PSI-MITAB",
        _IDS,
        names=(*_IDS, "confidencevalues"),
        score="confidencevalues",
        within=_MISCORE,
        no_edge={_IDS[0]: "-", _IDS[1]: "-", "negative": "true"},
    ),
    Known(
        "PSI-MITAB",
        (0, 1),
        cells=(_CROSS_REFERENCE,) * 2 + (_ANY,) * 7 + (r"taxid:.*|-",) * 2 + (".+",) * 4,
        score=14,
        within=_MISCORE,
        no_edge={0: "-", 1: "-", 35: "true"},
    ),
    # Some of its proteins have no name, and all have an id.
    Known(
        "HIPPIE",
        (1, 3),
        cells=(r"([\w,]+_[A-Z]+)?", _WHOLE) * 2
        + (_FRACTION, r"((experiments|pmids|sources|species):.*)?"),
        score=4,
    ),
    Known(
        "STRING's API",
        (2, 3),
        cells=(_STRING_ID, _STRING_ID, ".+", ".+", _WHOLE, *(_FRACTION,) * 8),
        score=5,
    ),
]


class Derived(NamedTuple):
    """Columns made of a row. `make` takes it, and its place for messages."""

    names: tuple[str, ...]
    make: Callable[[Row, str], list[str]]


def known_layout(layout: Layout) -> Known | None:
    names = set(map(plain, (layout.names or ())[:200]))
    for known in KNOWN:
        if set(known.names) <= names if known.names else _most_rows_fit(known, layout):
            return known
    return None


def _most_rows_fit(known: Known, layout: Layout) -> bool:
    """An odd row must not hide the layout; reading it will name its line."""
    padded = ([*row, *[""] * len(known.cells)] for row in layout.rows)
    fitting = sum(all(map(re.fullmatch, known.cells, row)) for row in padded)
    return 2 * fitting > len(layout.rows) and layout.width >= len(known.cells) - 1


def score_within(known: Known, column: int) -> Derived:
    def make(row: Row, _: str) -> list[str]:
        found = re.search(known.within, row[column])
        return [found[1] if found else ""]

    return Derived(("confidence",), make)


def edge_name_column(layout: Layout) -> int | None:
    """A column of Cytoscape's names for edges, "A (pp) B", in a table that has no other ends."""
    if not layout.rows or (layout.names and named_ends(layout.names)):
        return None
    if " = " in layout.rows[0][0]:  # a file of attributes, which is no table
        return None
    columns = [cells_of(layout.rows, column) for column in range(min(layout.width, 200))]
    named = [x for x in columns if 4 * sum(map(bool, map(_EDGE_NAME.search, x))) > 3 * len(x)]
    kinds = {tuple(_EDGE_NAME.findall(cell)) for cell in named[0]} if named else set()
    is_one = named and (all(cells == named[0] for cells in named) or layout.names)
    return (
        columns.index(named[0]) if is_one and len(kinds) <= max(4, len(layout.rows) // 4) else None
    )


def ends_within(column: int) -> Derived:
    def make(row: Row, where: str) -> list[str]:
        marks = list(_EDGE_NAME.finditer(row[column]))
        marks = marks if len(marks) == 1 else [mark for mark in marks if mark[1] in row]
        if len(marks) != 1:
            raise ValueError(f"{where}: {str(row[column])[:80]!r} is not of the form 'A (pp) B'.")
        return [row[column][: marks[0].start()], row[column][marks[0].end() :]]

    return Derived(("source", "target"), make)


def direction_within(layout: Layout) -> Derived | None:
    """From Gephi's column Type."""

    def make(row: Row, where: str) -> list[str]:
        if (kind := row[column].lower()) not in _DIRECTIONS:
            raise ValueError(f"{where}: the type is {kind[:40]!r}, not Directed or Undirected.")
        return [_DIRECTIONS[kind]]

    for column in range(2, min(layout.width, 200)) if layout.rows else ():
        if 2 * sum(x.lower() in _DIRECTIONS for x in cells_of(layout.rows, column)) > len(
            layout.rows
        ):
            return Derived(("direction",), make)
    return None


def has_scores(layout: Layout, column: int) -> tuple[bool, bool]:
    """Whether some, and whether all, of the first rows have a number there."""
    found = [fields.number(cell) is not None for cell in cells_of(layout.rows, column)]
    return any(found), all(found)


def lists_streets(names: Row | None) -> bool:
    """As OSMnx does, with a row for each direction of a two-way street."""
    return "oneway" in map(plain, names or ())
