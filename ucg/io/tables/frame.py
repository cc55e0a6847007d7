"""Edges from a pandas table, by the rules for files."""

import itertools
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ucg.core import edges
from ucg.io.edge_list import EdgeList
from ucg.io.options import ReadOptions
from ucg.io.tables import fields, matrix
from ucg.io.tables.collect import Gaps, warn_of_skipped
from ucg.io.tables.evidence import counterparts
from ucg.io.tables.fields import SAMPLE_ROWS, Record
from ucg.io.tables.header import Layout
from ucg.io.tables.known_layouts import described, interpreted, lists_streets
from ucg.io.tables.probabilities import column_of_numbers


def _texts(table: pd.DataFrame, index: bool = False) -> Iterator[list[str]]:
    """The rows as a file would have them."""
    for row in table.itertuples(index=index, name=None):
        yield list(map(_text, row))


def _text(cell: object) -> str:
    if isinstance(cell, float | np.floating):
        return "" if cell != cell else fields.Stored(cell)
    return "" if cell is None or cell is pd.NA else str(cell)


def parsed_frame(table: pd.DataFrame, options: ReadOptions) -> EdgeList:
    if found := _as_matrix(table, options):
        return found
    if counterparts([str(name) for name in table.index.names if name]):  # as OSMnx keeps the ends
        levels = table.index.to_frame(index=False).set_index(table.index)
        table = pd.concat([table, levels.drop(columns=table.columns, errors="ignore")], axis=1)
    has_names = any(isinstance(name, str) for name in table.columns)
    names = [str(name) for name in table.columns] if has_names else None
    if table.shape[1] < 2 and not len(table):
        raise ValueError("an edge needs two columns of nodes.")
    first = Layout(names, table.shape[1], [*_texts(table.head(SAMPLE_ROWS))], 0)
    layout, roles = interpreted(first, options)
    table = _with_derived(table, layout) if layout.derive else table

    def locate(row: int) -> str:
        return f"row {table.index[row]}"

    def numbers(role: str) -> np.ndarray:
        cells = table.iloc[:, roles.numbers[role]]
        title = roles.titles[role]
        if pd.api.types.is_numeric_dtype(cells):
            return cells.to_numpy(np.float64, na_value=np.nan, copy=True)
        texts = [_text(cell) or str(cell) for cell in cells]
        return column_of_numbers(texts, role, title, locate)

    sides = [table.iloc[:, column] for column in (roles.source, roles.target)]
    if (gaps := np.flatnonzero(sides[0].isna().to_numpy() | sides[1].isna().to_numpy())).size:
        raise ValueError(f"{locate(int(gaps[0]))}: a node is missing (NaN).")
    nodes, tails, heads = edges.number_nodes(*(edges.label_array("nodes", x) for x in sides), None)  # type: ignore[call-arg]
    if nodes.dtype == object:
        is_at = nodes.get_loc
        Gaps(layout.blank).note(
            [label for label in nodes if type(label) is str],
            lambda label: locate(int(((tails == is_at(label)) | (heads == is_at(label))).argmax())),
        )
    found_numbers = {role: numbers(role) for role in roles.numbers}
    listed = EdgeList(nodes, tails, heads, found_numbers, roles.titles, locate, kind="a table")
    return described(listed, layout, roles)._replace(is_two_way=lists_streets(names))


def _with_derived(table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    assert layout.derive
    rows = [
        layout.derive(row, f"row {at}") for at, row in zip(table.index, _texts(table), strict=True)
    ]
    if skipped := rows.count(None):
        warn_of_skipped(skipped)
    table = table[[row is not None for row in rows]]
    made = pd.DataFrame([row[layout.width :] for row in rows if row], table.index, dtype=object)
    if layout.maker == "Cytoscape":  # ends that were cut from one text
        ends = fields.typed_labels(made.iloc[:, :2].to_numpy().ravel().tolist())
        made.iloc[:, :2] = np.array(ends, object).reshape(-1, 2)
    padding = pd.DataFrame("", table.index, range(layout.width - table.shape[1]))
    return pd.concat([table, padding, made], axis=1)


def _as_matrix(table: pd.DataFrame, options: ReadOptions) -> EdgeList | None:
    if not 0 <= table.shape[1] - len(table) <= 1:
        return None
    is_numbered = table.columns.equals(pd.RangeIndex(table.shape[1]))
    has_side = not is_numbered and set(table.index) == set(table.columns)

    def records() -> Iterator[Record]:
        corner = [""] if has_side else []
        top = [] if is_numbered else [[*corner, *map(str, table.columns)]]
        return itertools.starmap(Record, enumerate(itertools.chain(top, _texts(table, has_side))))

    square = matrix.square_in([*itertools.islice(records(), SAMPLE_ROWS)], options)
    parsed = square and matrix.read(records(), square, options)
    return (
        parsed._replace(nodes=edges.label_index(table.columns.tolist()))
        if parsed and has_side
        else parsed
    )
