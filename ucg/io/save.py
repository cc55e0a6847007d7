"""Save a table so that a spreadsheet runs none of it and `ucg.read` gets it back exactly."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ucg.core.atomic import text_output
from ucg.io.tables import fields
from ucg.io.text import ARCHIVE_SUFFIXES
from ucg.io.workbook_writer import write_workbook

_SAFE_TEXT = re.compile(r"[^\W\d][\w.:/()+-]*")
_OTHER_FORMATS = {".gml", ".net", ".paj", ".sif", ".mtx", ".metis", ".graph", ".gexf", ".json"}
_OTHER_FORMATS |= {".xls", ".ods", ".parquet", ".pkl", ".html"}
_OTHER_FORMATS |= {".pdf", ".png", ".svg", ".docx", ".cyjs", ".xgmml", ".dot", ".gdf"}
_ROWS_AT_ONCE = 100_000


def content_suffix(path: str | os.PathLike[str]) -> str:
    """The suffix that says what a file holds: ".csv" for "edges.csv.gz"."""
    name = Path(os.fspath(path).lower())
    return Path(name.stem).suffix if name.suffix in ARCHIVE_SUFFIXES else name.suffix


def check_suffix(path: str | os.PathLike[str]) -> None:
    """Refuse a name that promises a format which a table is not."""
    suffix = content_suffix(path)
    is_packed_book = suffix == ".xlsx" and Path(path).suffix.lower() != suffix
    if suffix in _OTHER_FORMATS or is_packed_book:
        raise ValueError(f"Cannot write {Path(path).name!r}; use .csv, .tsv, .xlsx or .graphml.")


def save_table(
    table: pd.DataFrame, path: str | os.PathLike[str], remarks: Sequence[str] = ()
) -> None:
    """Write the columns, and the index if it has a name, by the suffix of `path`.

    `remarks` go above the table, or into a workbook's description.
    """
    table = _flat(table)
    names = list(table)
    if content_suffix(path) == ".xlsx":
        write_workbook({"Sheet": table}, path, "\n".join(remarks))
        return
    delimiter = (
        "\t" if content_suffix(path) in (".tsv", ".tab", ".txt", ".edges", ".edgelist") else ","
    )
    with text_output(path) as file:
        file.writelines(f"{line}\n" for line in [*remarks, delimiter.join(map(_field, names))])
        for start in range(0, len(table), _ROWS_AT_ONCE):
            run = table.iloc[start : start + _ROWS_AT_ONCE]
            texts = [map(_field, run.iloc[:, column].tolist()) for column in range(len(names))]
            file.writelines(delimiter.join(row) + "\n" for row in zip(*texts, strict=True))


def save_sheets(tables: Mapping[str, pd.DataFrame], path: str | os.PathLike[str]) -> None:
    """A workbook with a sheet for each table."""
    flat = {title: _flat(table) for title, table in tables.items()}
    write_workbook(flat, path, is_for_reading=True)


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    if any(name is not None for name in table.index.names):
        table = table.reset_index()
    names = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in table
    ]
    return table.set_axis(names, axis=1)


def _field(value: Any) -> str:
    if isinstance(value, float):
        return "" if value != value else repr(float(value))
    if isinstance(value, int | np.integer):
        return str(value)
    if value is None or value is pd.NA:
        return ""
    text = str(value)
    return text if _SAFE_TEXT.fullmatch(text) else fields.quote(fields.escape_formula(text))
