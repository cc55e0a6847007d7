"""The fast route for lines that hold nothing but complete, unquoted rows: pandas's parser."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ucg.io.tables import fields
from ucg.io.tables.collect import Collector, Numbers
from ucg.io.text import BLANKS

# From 3.1 on, pandas reads every float to the last bit, and warns about this option.
_IS_OLDER = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT_FLOATS = {"float_precision": "round_trip"} if _IS_OLDER else {}
_AHEAD = 2


class Rows(NamedTuple):
    """`ends` has source and target in turn: integers, or else places in `labels`."""

    ends: np.ndarray
    labels: list[str] | None
    values: Numbers

    def add_to(self, collector: Collector, first_line: int) -> int:
        lines = range(first_line, first_line + len(self.ends) // 2)
        if self.labels is None:
            collector.add_integers(self.ends, self.values, lines)
        else:
            collector.add_texts(self.ends, self.labels, self.values, lines)
        return len(lines)


def parsed_ahead(chunks: Iterator[str], collector: Collector) -> Iterator[tuple[str, Rows | None]]:
    """Each chunk with its rows. The first holds the header; later ones are parsed in threads."""
    yield next(chunks, ""), None
    pending: deque[tuple[str, Future[Rows | None]]] = deque()
    with ThreadPoolExecutor(_AHEAD) as pool:
        while True:
            while len(pending) <= _AHEAD and (chunk := next(chunks, "")):
                pending.append((chunk, pool.submit(plain_rows, chunk, collector)))
            if not pending:
                return
            chunk, rows = pending.popleft()
            yield chunk, rows.result()


def plain_rows(text: str, collector: Collector) -> Rows | None:
    """The rows of some lines; None if any line needs care."""
    roles, delimiter = collector.roles, collector.layout.delimiter
    if (
        collector.layout.derive
        or '"' in text
        or "\0" in text
        or "\ufeff" in text
        or len(delimiter.encode()) > 1
    ):
        return None
    data = text.encode()
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (b"#" in data or b"%" in data) and re.search(rb"(?m)(?:^|[ \t\xa0])[#%]", data):
        return None
    as_integers = collector.all_integers and not _has_padded_numbers(data)
    # Categories spare a Python string for each field, but pandas may make numbers of them.
    for kind in [None, "category", object][0 if as_integers else 1 :]:
        if (table := _parse(data, collector, kind)) is None:
            return None
        sides = [table[column] for column in roles[:2]]
        if all(_is_faithful(side, kind) for side in sides):
            break
    assert table is not None
    values = {role: table[column].to_numpy() for role, column in roles.numbers.items()}
    if not all(x.dtype.kind in "if" and np.isfinite(x).all() for x in values.values()):
        return None
    values = {role: column.astype(np.float64) for role, column in values.items()}
    if kind is None:
        return Rows(np.column_stack(sides).ravel(), None, values)
    (source_codes, sources), (target_codes, targets) = map(pd.factorize, sides)
    labels = [label.strip(BLANKS) for label in sources.tolist() + targets.tolist()]
    names = collector.layout.names
    has_gaps = min(source_codes.min(), target_codes.min()) < 0
    if has_gaps or not all(labels) or (names and names[roles.source] in labels):
        return None
    codes = np.column_stack([source_codes, target_codes + len(sources)]).ravel()
    return Rows(codes, labels, values)


def _is_faithful(side: pd.Series, kind: Any) -> bool:
    if kind == "category":
        return bool(side.cat.categories.inferred_type == "string")
    return kind is object or side.dtype == np.int64


def _parse(data: bytes, collector: Collector, kind: Any) -> pd.DataFrame | None:
    found = collector.layout
    types: Any = kind and dict.fromkeys(collector.roles[:2], kind)
    try:
        table = pd.read_csv(
            io.BytesIO(data),
            sep=r"\s+" if found.delimiter == fields.SPACES else found.delimiter,
            header=None,
            dtype=types,
            na_filter=False,
            skip_blank_lines=False,
            quoting=csv.QUOTE_NONE,
            low_memory=False,
            **_EXACT_FLOATS,
        )
    except (ValueError, OverflowError, IndexError):
        return None
    n_lines = data.count(b"\n") + (not data.endswith(b"\n"))
    return table if table.shape == (n_lines, found.width) else None


def _has_padded_numbers(data: bytes) -> bool:
    """Whether some field may be like 007, +7 or -0, which pandas would read as a plain integer."""
    if b"+" in data or data.count(b"-0") != data.count(b"e-0"):
        return True
    text = np.frombuffer(b"\n" + data, np.uint8)
    is_digit = text - ord("0") < 10
    inside = is_digit[:-2] | (text[:-2] == ord(".")) | (text[:-2] == ord("-"))
    return bool(((text[1:-1] == ord("0")) & is_digit[2:] & ~inside).any())
