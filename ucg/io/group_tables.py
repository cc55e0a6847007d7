"""Tables that give each network of an ensemble a label, such as its group."""

import os
from collections import Counter
from typing import Any

import pandas as pd

from ucg.core import groups
from ucg.core.messages import Message, message_of
from ucg.io.options import Column
from ucg.io.side_tables import Rows, tables_in


def labels_from(table: Any, column: Column, names: pd.Index, what: str = "group") -> pd.Series:
    """Find each network's label in a mapping, or in a column of a table or of its file."""
    if isinstance(table, str | os.PathLike):
        rows = next(filter(None, tables_in(table)), [])
        try:
            return labels_from(_framed(rows, names), column, names, what)
        except ValueError as error:
            raise ValueError(Message(f"{table}: ", message_of(error))) from None
    if isinstance(table, pd.DataFrame):
        table = groups.column_of(table, column, names, f"{what}_column")
    return groups.of_networks(names, table, what)


def _framed(rows: Rows, names: pd.Index) -> pd.DataFrame:
    """Make a table of the rows below any title and header."""
    rows = [row[0].split() if len(row) == 1 else row for row in rows]
    ids = groups.possible_ids(names)
    width = Counter(map(len, rows[1:])).most_common(1)[0][0] if rows[1:] else 0
    may_hold_ids = 2 if width > 2 else 1  # the first column may number the rows
    first = next((at for at, row in enumerate(rows) if ids & {*row[:may_hold_ids]}), 1)
    # Rows of networks that are not here may come first; a header is the first that is filled.
    headers = [row for row in rows[:first] if len(list(filter(None, row))) >= max(width - 1, 2)]
    headers = [row for row in headers if not row[0].startswith("# ")] or headers[-1:]
    titles = headers[0] if headers else [str(place) for place in range(width)]
    body = rows[first:]
    if len(titles) == width - 1 and _has_row_names(titles, body):
        titles = ["", *titles]
    return _within(titles, body)


def _has_row_names(titles: list[str], body: Rows) -> bool:
    """Tell R's column of row names, which has no heading, from a delimiter within a cell."""
    if any(len(row) <= len(titles) for row in body):
        return False
    if not groups.is_title_of_ids(titles[0]):
        return True
    return all(row[0].isdecimal() and row[0][0] != "0" for row in body) and (
        len({row[1] for row in body}) == len(body)
    )


def _within(titles: list[str], body: Rows) -> pd.DataFrame:
    for row in body:
        if any(row[len(titles) :]):
            raise ValueError(
                f"the row of {row[0]!r} has {len(row)} cells, and the table {len(titles)} columns. "
                "Put quotes round a cell that contains the delimiter."
            )
    padded = [[*row, *[""] * len(titles)][: len(titles)] for row in body]
    return pd.DataFrame(padded, columns=titles, dtype=object)
