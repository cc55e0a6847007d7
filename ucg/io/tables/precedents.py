"""The decisions about one file of an ensemble, which the files that begin alike then follow.

That keeps the networks comparable, whatever a small file would suggest alone, and spares most of
the time that reading a small file takes.
"""

import io
import itertools
from pathlib import Path
from typing import NamedTuple

from ucg.io.options import ReadOptions
from ucg.io.tables import matrix
from ucg.io.tables.fields import TITLE_ROWS, Record, records
from ucg.io.tables.header import Layout, of_records
from ucg.io.tables.roles import Roles

_MOST_KEPT = 8


class Decided(NamedTuple):
    """A matrix has a `square`, and a list of edges has the other two."""

    found: Layout  # as the text shows it
    layout: Layout | None = None  # with what a known source adds
    roles: Roles | None = None
    square: matrix.Square | None = None

    def from_line(self, line: int) -> "Decided":
        """Give the same decisions for a file whose data begin on another line."""
        return self._replace(
            layout=self.layout and self.layout._replace(first_line=line),
            square=self.square and self.square._replace(first_line=line),
        )


def _first_records(head: str, delimiter: str) -> list[Record]:
    lines = io.StringIO(head, newline="")
    return list(itertools.islice(records(lines, delimiter, lenient=True), TITLE_ROWS))


def _delimiters_in(head: str) -> set[str]:
    return {mark for mark in "\t;,|" if mark in head[:2000]}


class Precedents:
    """`path` is set to the file that is being read."""

    def __init__(self) -> None:
        self.path = Path()
        self._decided: list[tuple[Decided, set[str]]] = []  # each with its file's delimiters
        self._first_edges: dict[Path, list[str]] = {}  # of the files without a header

    def add(self, decided: Decided, head: str) -> None:
        found = decided.found
        if decided.square.labels if decided.square else not found.rows:
            return  # a matrix's labels are its own, and an empty table decides nothing
        self._decided.append((decided, _delimiters_in(head)))
        self._decided.sort(key=lambda one: not one[0].found.names)  # a known header settles most
        del self._decided[_MOST_KEPT:]
        if found.rows and not found.names:
            self._first_edges[self.path] = list(found.rows[0])

    def fitting(self, head: str, options: ReadOptions) -> Decided | None:
        for decided, delimiters in self._decided:
            found = decided.found
            first = _first_records(head, found.delimiter)
            if not (rows := [record for record in first if not record.is_comment]):
                return None
            if found.names:
                if rows[0].cells == list(found.names):
                    return decided.from_line(rows[0].line + 1)
                continue
            is_alike = all(len(row.cells) == found.width for row in rows)
            is_alike &= _delimiters_in(head) == delimiters
            if is_alike and self._is_bare(decided, head, first, options):
                self._first_edges[self.path] = rows[0].cells
                return decided.from_line(rows[0].line)
        return None

    def _is_bare(
        self, decided: Decided, head: str, first: list[Record], options: ReadOptions
    ) -> bool:
        """Tell whether a file, too, begins with data and not with labels or a header."""
        if square := decided.square:
            # A row of labels may be numbers too, but then there is one row more.
            n_rows = sum(bool(line.strip()) for line in head.splitlines())
            are_numbers = all(matrix.are_numbers(record.cells) for record in first)
            return are_numbers and n_rows == square.size and not square.skipped
        return not of_records(first, options.header, decided.found.delimiter).names

    def overruled(self) -> list[Path]:
        """List the files whose first row was taken for an edge, but is a later file's header."""
        headers = [list(one.found.names) for one, _ in self._decided if one.found.names]
        return [path for path, row in self._first_edges.items() if row in headers]
