"""Write Excel workbooks."""

import contextlib
import io
import math
import os
import re
import traceback
import zipfile
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ucg.core.atomic import replacing
from ucg.io.formats.workbook import MOST_ROWS, TYPED
from ucg.io.tables import fields
from ucg.io.text import NOT_XML

_LONGEST_TEXT = 32_767
_WIDEST = 100


def write_workbook(
    tables: Mapping[str, pd.DataFrame],
    path: str | os.PathLike[str],
    declaration: str = "",
    is_for_reading: bool = False,
) -> None:
    """A sheet for each table, whose columns are named by text. Indexes are not written.

    If it `is_for_reading`, numbers show few digits, though the cells hold all of them.
    """
    import openpyxl

    if (n_rows := max(map(len, tables.values()))) >= MOST_ROWS:
        raise ValueError(f"A sheet holds {MOST_ROWS:,} rows, not {n_rows + 1:,}; write a .csv.")
    book = openpyxl.Workbook()
    book.properties.keywords = TYPED
    book.properties.description = declaration or None
    book.remove(book.active)
    for title, table in tables.items():
        page = book.create_sheet(title)
        page.freeze_panes = "A2"
        for column, (name, values) in enumerate(table.items(), 1):
            cells = [name, *values.tolist()]
            number_format = _number_format(name, values) if is_for_reading else None
            for row, value in enumerate(cells, 1):
                _fill(page.cell(row, column), value)
                if number_format and row > 1:
                    page.cell(row, column).number_format = number_format
            longest = max(len(cell) for cell in cells[:100] if isinstance(cell, str))
            width = min(max(longest + 2, 11), _WIDEST)
            page.column_dimensions[page.cell(1, column).column_letter].width = width
            for row in range(2, len(cells) + 1) if longest > _WIDEST else ():
                page.cell(row, column).alignment = openpyxl.styles.Alignment(wrap_text=True)
    with replacing(path) as temporary:
        temporary.write_bytes(_content_of(book))


def _content_of(book: Any) -> bytes:
    """On a full disk openpyxl leaves its files open, and each later prints a traceback."""
    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    content = io.BytesIO()
    try:
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            ExcelWriter(book, archive).write_data()
    except OSError as error:  # in the temporary file of a sheet
        for frame, _ in traceback.walk_tb(error.__traceback__):
            if isinstance(writer := frame.f_locals.get("self"), WorksheetWriter):
                with contextlib.suppress(OSError):
                    writer.close()
        raise
    return content.getvalue()


def _number_format(name: str, values: pd.Series) -> str | None:
    if not pd.api.types.is_float_dtype(values):
        return None
    if name.startswith("chance") or name == "share":
        return "0.0%"
    sizes = values[values.abs() < math.inf].abs()
    if not sizes.any() or (sizes.max() < 1e9 and not (sizes % 0.5).any()):  # such as ranks
        return None
    exponent = math.floor(math.log10(sizes.max()))
    if not -5 < exponent < 9:
        return "0.00E+00"
    return "#,##0" if exponent >= 3 else "0." + "0" * (3 - exponent)


def _fill(cell: Any, value: Any) -> None:
    """The type is set after the value, so text is never a formula and no digit is dropped."""
    if type(value) in (int, float):
        if abs(value) < float("inf"):
            cell.value = repr(value)
            cell.data_type = "n"
    elif value is not None and value is not pd.NA:
        unsafe = rf"{NOT_XML.pattern}|\r|_(?=x[0-9A-Fa-f]{{4}})|\A\s|\s\Z"
        text = re.sub(unsafe, lambda match: f"_x{ord(match[0]):04X}_", str(value))
        if len(text) > _LONGEST_TEXT:
            raise ValueError(f"A cell holds {_LONGEST_TEXT:,} characters at most; write a .csv.")
        cell.value = text
        cell.data_type = "s"
        cell.quotePrefix = fields.escape_formula(text) != text
