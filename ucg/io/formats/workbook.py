"""Excel workbooks, in both directions."""

import contextlib
import datetime
import io
import itertools
import math
import os
import re
import threading
import traceback
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from typing import IO, Any

import pandas as pd

from ucg.core import checks
from ucg.core.atomic import replacing
from ucg.core.messages import AmbiguousError, Suggestion
from ucg.io import edge_list, spelling
from ucg.io.edge_list import EdgeList
from ucg.io.formats.unsupported import refuse_adjacency
from ucg.io.options import ReadOptions
from ucg.io.tables import fields, header, matrix
from ucg.io.tables.collect import Collector
from ucg.io.tables.evidence import as_option, named_ends
from ucg.io.tables.fields import SAMPLE_ROWS, Record, sample
from ucg.io.tables.known_layouts import interpreted, lists_streets
from ucg.io.text import BLANKS, NOT_XML, Head, Source, is_comment

_MOST_ROWS = 2**20
_LONGEST_TEXT = 32_767
_WIDEST = 100
# In a workbook with these keywords, a label that is stored as text is text.
_TYPED = "ucg: labels keep their types"
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_DATE_FORMATS = {"d-mmm": "{0.day}-{0:%b}", "dd-mmm": "{0:%d-%b}", "mmm-yy": "{0:%b-%y}"}
# The filters of warnings belong to the process, so only one thread at a time may change them.
_FILTERS_IN_USE = threading.RLock()


@contextlib.contextmanager
def _noticing_damage() -> Iterator[None]:
    try:
        with _FILTERS_IN_USE, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not read
            yield
    except MemoryError:
        raise
    except Exception as error:  # openpyxl lets many kinds through on broken input
        raise ValueError(f"the workbook is damaged ({str(error)[:200]}).") from None


def is_declared(head: Head) -> bool:
    return head.source.is_workbook


def _opened(file: IO[bytes]) -> Any:
    import openpyxl

    archive = zipfile.ZipFile(file)
    starts = [archive.open(name).read(4096).replace(b"\0", b"") for name in archive.namelist()]
    if any(b"<!DOCTYPE" in start for start in starts):
        raise ValueError("it declares XML entities, which are never expanded")
    return openpyxl.load_workbook(file, read_only=True, data_only=True)


def sheets(source: Source) -> list[list[list[str]]]:
    """The rows of text on each visible sheet."""
    with source.path.open("rb") as file:
        with _noticing_damage():
            pages = [page for page in _opened(file).worksheets if page.sheet_state == "visible"]
        return [[record.cells for record in _records(page, False, set())] for page in pages]


def titles_of_tables(source: Source) -> list[str]:
    """Of the visible sheets that are not empty."""
    with source.path.open("rb") as file:
        with _noticing_damage():
            pages = [page for page in _opened(file).worksheets if page.sheet_state == "visible"]
        return [page.title for page in pages if next(_records(page, False, set()), None)]


def read(source: Source, options: ReadOptions) -> EdgeList:
    with source.path.open("rb") as file:
        with _noticing_damage():
            book = _opened(file)
            is_typed = book.properties.keywords == _TYPED
            pages = book.worksheets
            declared = edge_list.declared_in(book.properties.description or "")
        dates: set[str] = set()
        page = _choose(pages, options)
        parsed = _table(
            _records(page, is_typed, dates), edge_list.with_declared(declared, options), is_typed
        )
    parsed = parsed._replace(declared=declared, kind=f"{parsed.kind} on the sheet {page.title!r}")
    if not is_typed:
        spelling.warn_of_dates(parsed.nodes, sorted(dates & set(parsed.nodes if dates else ())))
    return parsed


def _table(every: Iterator[Record], options: ReadOptions, is_typed: bool) -> EdgeList:
    first = list(itertools.islice(every, 2 * SAMPLE_ROWS))
    some = sample(iter(first))
    rest = itertools.chain(first, every)
    if square := matrix.square_in(some, options):
        return matrix.read(rest, square, options)
    if not (found := header.of_records(some, options.header)).rows:
        raise ValueError("the sheet has no data rows.")
    if not found.names and options.source is None:
        refuse_adjacency(found.rows)
    found, roles = interpreted(found, options)
    collector = Collector(found, roles, is_typed, options.header)
    while run := list(itertools.islice(rest, 10_000)):
        collector.add_records(run)
    kind = "a table" + (f" from {found.maker}" if found.maker else "")
    return collector.parsed()._replace(kind=kind, is_two_way=lists_streets(found.names))


def _choose(pages: list[Any], options: ReadOptions) -> Any:
    titles = [page.title for page in pages]
    sheet = options.sheet
    if isinstance(sheet, int) and sheet >= len(pages) and str(sheet) in titles:
        sheet = str(sheet)  # a command cannot tell a name from a position
    if isinstance(sheet, str):
        return pages[titles.index(checks.choice("sheet", sheet, titles))]
    if sheet is not None or len(pages) == 1:
        return pages[checks.integer("sheet", sheet or 0, 0, len(pages) - 1)]
    tables, named = [], []
    for place, page in enumerate(pages):
        found = header.of_records(some := sample(_records(page, False, set())), options.header)
        if found.rows and found.width > 1 and page.sheet_state == "visible":
            tables.append(place)
            is_graph = (found.names and named_ends(found.names)) or matrix.square_in(some, options)
            if is_graph:
                named.append(place)
    if not tables:
        raise ValueError("no sheet has a table with data rows.")
    if len(likely := named or tables) > 1:
        suggestions = []
        for place in likely[:4]:
            # A name that is a number would be taken for a position, so the position is given.
            purpose = f" for {titles[place]!r}" if titles[place].isdecimal() else ""
            suggestions.append(Suggestion({"sheet": as_option(titles, place)}, purpose))
        raise AmbiguousError(
            f"several sheets hold tables: {[titles[at] for at in likely]}.", *suggestions
        )
    return pages[likely[0]]


def _records(page: Any, is_typed: bool, dates: set[str]) -> Iterator[Record]:
    page.reset_dimensions()  # some programs declare the wrong ones
    rows = page.iter_rows()
    for first in range(1, _MOST_ROWS + 1, 256):
        with _noticing_damage():
            run = [
                [_text(cell, is_typed, dates) for cell in row]
                for row in itertools.islice(rows, 256)
            ]
        for number, cells in enumerate(run, first):
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                skipped = not isinstance(cells[0], fields.Quoted) and is_comment(cells[0])
                yield Record(number, cells, skipped)
        if len(run) < 256:
            return
    if next(rows, None) is not None:
        raise ValueError(f"the sheet goes on past Excel's limit of {_MOST_ROWS:,} rows.")


def _text(cell: Any, is_typed: bool, dates: set[str]) -> str:
    """A cell as a CSV field would have it."""
    value = cell.value
    if isinstance(value, str) or (value is None and cell.data_type == "inlineStr"):
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), value or "")
        if is_typed:
            return fields.Quoted(fields.escape_formula(text))
        text = text.strip(BLANKS)
        return fields.escape_formula(text) if text.startswith("'") else text
    if isinstance(value, datetime.datetime):
        text = _DATE_FORMATS.get(cell.number_format.replace("\\", ""), "{0:%Y-%m-%d}").format(value)
        dates.add(text)
        return text
    if isinstance(value, int | float) and not isinstance(value, bool) and value % 1 == 0:
        is_padded = re.fullmatch("00+", cell.number_format or "")  # shown as 007
        return str(int(value)).zfill(len(cell.number_format) if is_padded else 0)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return fields.Stored(value)
    return "" if value is None else str(value)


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

    if (n_rows := max(map(len, tables.values()))) >= _MOST_ROWS:
        raise ValueError(f"A sheet holds {_MOST_ROWS:,} rows, not {n_rows + 1:,}; write a .csv.")
    book = openpyxl.Workbook()
    book.properties.keywords = _TYPED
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
