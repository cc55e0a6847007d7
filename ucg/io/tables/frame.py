"""Edges from a pandas table, by the rules for files."""

import numpy as np
import pandas as pd

from ucg import convert, edges
from ucg.graph import Graph
from ucg.io.parsed import Parsed
from ucg.io.tables.building import built
from ucg.io.tables.names import lists_streets
from ucg.io.tables.probabilities import number_from
from ucg.io.tables.records import SAMPLE_ROWS
from ucg.io.tables.roles import assign
from ucg.io.wishes import Column, Wishes
from ucg.takes import Takes


def graph_of(
    table: pd.DataFrame,
    source: Column,
    target: Column,
    probability: Column,
    length: Column,
    scale: float | None,
    complement: bool,
    directed: bool | None,
    duplicates: str,
    loops: str,
) -> Graph:
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"Expected a pandas DataFrame, not {type(table).__name__}.")
    wishes = Wishes(source, target, probability, scale, directed, length=length)
    parsed = _parsed(table, wishes)
    if duplicates == "keep" and table.attrs.get(convert.EVERY_ROW):
        parsed = parsed._replace(marked=Takes.PARALLEL_EDGES)
    return built(parsed, wishes, complement, duplicates, loops)


def _parsed(table: pd.DataFrame, wishes: Wishes) -> Parsed:
    has_names = any(isinstance(name, str) for name in table.columns)
    names = [str(name) for name in table.columns] if has_names else None
    first = table.head(SAMPLE_ROWS).astype(object).itertuples(index=False)
    roles = assign(names, table.shape[1], [[str(cell) for cell in row] for row in first], wishes)

    def locate(row: int) -> str:
        return f"row {table.index[row]}"

    def numbers(role: str) -> np.ndarray:
        cells, title = table.iloc[:, roles.numbers[role]], roles.titles[role]
        if pd.api.types.is_numeric_dtype(cells):
            return cells.to_numpy(np.float64, na_value=np.nan, copy=True)
        return np.array([number_from(str(x), role, title, locate(r)) for r, x in enumerate(cells)])

    sources = edges.label_array("sources", table.iloc[:, roles.source])
    targets = edges.label_array("targets", table.iloc[:, roles.target])
    found = {role: numbers(role) for role in roles.numbers}
    ends = edges.number_nodes(sources, targets, None)
    return Parsed(*ends, found, roles.titles, locate, is_two_way=lists_streets(names))
