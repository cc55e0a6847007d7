"""Edges from a pandas table, by the rules for files."""

from typing import Any

import numpy as np
import pandas as pd

from ucg.io.tables.probabilities import complemented, probability_from, scaled
from ucg.io.tables.records import SAMPLE_ROWS
from ucg.io.tables.roles import assign
from ucg.io.wishes import Column, Wishes


def edge_columns(
    table: pd.DataFrame,
    source: Column,
    target: Column,
    probability: Column,
    scale: float | None,
    complement: bool,
) -> tuple[pd.Series, pd.Series, Any]:
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"Expected a pandas DataFrame, not {type(table).__name__}.")
    has_names = any(isinstance(name, str) for name in table.columns)
    names = [str(name) for name in table.columns] if has_names else None
    first = table.head(SAMPLE_ROWS).astype(object).itertuples(index=False)
    rows = [[str(cell) for cell in row] for row in first]
    roles = assign(names, table.shape[1], rows, Wishes(source, target, probability, scale))
    sources, targets = table.iloc[:, roles.source], table.iloc[:, roles.target]
    if roles.probability is None:
        return sources, targets, complemented(None, complement) or 1.0
    cells = table.iloc[:, roles.probability]

    def locate(row: int) -> str:
        return f"row {table.index[row]}"

    if pd.api.types.is_numeric_dtype(cells):
        values = cells.to_numpy(np.float64, na_value=np.nan, copy=True)
    else:
        texts = enumerate(map(str, cells))
        values = np.array([probability_from(text, roles.name, locate(row)) for row, text in texts])
    return sources, targets, complemented(scaled(values, roles.name, scale, locate), complement)
