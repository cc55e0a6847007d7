"""A table's roles, with what a known layout says of them."""

import contextlib
import dataclasses
from typing import Any

from ucg import checks
from ucg.advice import AmbiguousError
from ucg.io.tables import known as layouts
from ucg.io.tables.cells import Row
from ucg.io.tables.known import Derived, Known
from ucg.io.tables.layout import Layout
from ucg.io.tables.names import plain, title
from ucg.io.tables.roles import Roles, assign
from ucg.io.wishes import Wishes

ARC = "direction"  # the role of a column that is 1 for a directed edge, and 0 for another


def interpreted(layout: Layout, wishes: Wishes) -> tuple[Layout, Roles]:
    known, width = layouts.known_layout(layout), max(layout.width, 2)
    layout, made = layout._replace(width=width), list[Derived]()
    defaults: dict[str, Any] = {}
    if known:
        source, target = (_column(layout, end) for end in known.ends)
        defaults = {"source": source, "target": target}
        layout = layout._replace(maker=known.maker, blank=known.blank)
        made += [layouts.score_within(known, _column(layout, known.score))] if known.within else []
    elif (column := layouts.edge_name_column(layout)) is not None:
        defaults, layout = (
            {"source": width, "target": width + 1},
            layout._replace(maker="Cytoscape"),
        )
        made += [layouts.ends_within(column)] * (wishes.source is None and wishes.target is None)
    if direction := layouts.direction_within(layout):
        made.append(direction)
    if wishes.source is None and wishes.target is None:
        wishes = dataclasses.replace(wishes, **defaults)
    layout = layout._replace(derive=_deriver(layout, known, made))
    wide = _widened(layout, made[: len(made) - bool(direction)])
    if known and known.score is not None and wishes.probability == "auto":
        wishes = dataclasses.replace(wishes, probability=_score(wide, known, width))
    roles = _assigned(wide, wishes, known)
    if not known and roles.source == width:
        titles = dict.fromkeys(("source", "target"), title(layout.names, column or 0))
        roles = roles._replace(titles=roles.titles | titles)
    return layout, roles._replace(
        numbers=roles.numbers | ({ARC: wide.width} if direction else {}),
        titles=roles.titles | {ARC: "'Type'"},
    )


def _column(layout: Layout, wanted: str | int | None) -> int:
    return (
        wanted if isinstance(wanted, int) else [*map(plain, layout.names or ())].index(str(wanted))
    )


def _deriver(layout: Layout, known: Known | None, made: list[Derived]) -> Any:
    names, marks = [*map(plain, layout.names or ())], known.no_edge if known else {}
    no_edge = {
        _column(layout, at): x for at, x in marks.items() if isinstance(at, int) or at in names
    }

    def derive(row: Row, where: str) -> list[str] | None:
        row = [*row, *[""] * (layout.width - len(row))][: layout.width]
        if any(column < len(row) and row[column].lower() == x for column, x in no_edge.items()):
            return None
        return row + [cell for one in made for cell in one.make(row, where)]

    return derive if made or no_edge else None


def _widened(layout: Layout, made: list[Derived]) -> Layout:
    """With the columns that are made, as if the table had them."""
    if not layout.derive:
        return layout
    extra = [name for one in made for name in one.names]
    width, rows = layout.width + len(extra), list[Row]()
    for row in layout.rows:
        with contextlib.suppress(ValueError):  # reading it will name its line
            rows += [derived[:width]] if (derived := layout.derive(row, "")) else []
    names = [*(layout.names or [""] * layout.width), *extra] if layout.names or extra else None
    return layout._replace(names=names, width=width, rows=rows)


def _score(wide: Layout, known: Known, width: int) -> int | None:
    column = width if known.within else _column(wide, known.score)
    has_some, has_all = layouts.has_scores(wide, column)
    if has_some and not has_all and known.blank:
        checks.warn(f"Only some rows of this {known.maker} table have a score, so none is used.")
        return None
    return column if has_some else None


def _assigned(wide: Layout, wishes: Wishes, known: Known | None) -> Roles:
    try:
        return assign(wide.names, wide.width, wide.rows, wishes)
    except AmbiguousError as refusal:
        more = {
            k: x for k, x in (known.advice if known else {}).items() if getattr(wishes, k) is None
        }
        ways = (way._replace(options={**way.options, **more}) for way in refusal.ways)
        raise AmbiguousError(refusal.problem, *ways) from None
