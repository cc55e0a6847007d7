"""A text table, with the remarks by which KONECT and SNAP declare its kind."""

import dataclasses
import io
import itertools
import re
from collections.abc import Iterator

from ucg.io import marks
from ucg.io.marks import MIXED_LABELS
from ucg.io.parsed import Parsed
from ucg.io.tables.chunks import collect
from ucg.io.tables.collect import Collector
from ucg.io.tables.delimiter import best_layout
from ucg.io.tables.layout import Layout
from ucg.io.tables.names import lists_streets
from ucg.io.tables.records import SAMPLE_ROWS, records
from ucg.io.tables.roles import assign
from ucg.io.text import Head, Source, at_line
from ucg.io.wishes import Wishes


def is_declared(head: Head) -> bool:
    """As `ucg.write` begins, whatever the labels hold."""
    own = "source,target,probability", "source\ttarget\tprobability", MIXED_LABELS.lower()
    return head.start.startswith((*own, f"# {marks.OPENING}"))


def read(source: Source, wishes: Wishes) -> Parsed:
    chunks, head = _with_head(source.chunks())
    remarks = "\n".join(re.findall(r"(?:^|(?<=\r))[#%][^\r\n]*", head, re.MULTILINE)[:40])
    found = best_layout(head, wishes.delimiter, wishes.header)
    if not found.rows and not found.names:
        for _ in records(io.StringIO(head, newline=""), found.delimiter):
            pass  # raises if an open quote is what hid the rows
        raise ValueError("the file has no data rows.")
    konect = re.match(r"%\s*(sym|asym|bip)\b", remarks)
    if konect and found.width > 3 and wishes.probability == "auto":  # the fourth is a time
        wishes = dataclasses.replace(wishes, probability=None if wishes.length == 2 else 2)
    marked = marks.marked_in(remarks)
    wishes = marks.heeding(marked, wishes)
    _refuse_split_decimals(found, wishes)
    roles = assign(found.names, max(found.width, 2), found.rows, wishes)
    collector = Collector(found._replace(width=max(found.width, 2)), roles, MIXED_LABELS in remarks)
    collect(chunks, collector)
    parsed = collector.parsed(two_sided=bool(konect and konect[1] == "bip"))
    parsed = parsed._replace(marked=marked, is_two_way=lists_streets(found.names))
    if re.search(r"^#\s*directed graph", remarks, re.IGNORECASE | re.MULTILINE):
        return parsed._replace(directed=None)
    return parsed._replace(directed=bool(konect and konect[1] == "asym"))


def _with_head(chunks: Iterator[str]) -> tuple[Iterator[str], str]:
    """The chunks again, and enough of their text to hold the first rows."""
    taken, n_rows = [], 0
    for chunk in chunks:
        taken.append(chunk)
        rows = re.finditer(r"(?:^|\r)[ \t]*[^#%\s]", chunk, re.MULTILINE)
        n_rows += sum(1 for _ in itertools.islice(rows, SAMPLE_ROWS))
        if n_rows >= SAMPLE_ROWS:
            break
    return itertools.chain(taken, chunks), "".join(taken)


def _refuse_split_decimals(found: Layout, wishes: Wishes) -> None:
    rows = [row for row in found.rows if len(row) == 4]
    is_unsaid = wishes.probability == "auto" and wishes.length is None
    if found.delimiter == "," and not found.names and is_unsaid and rows:
        could_be_halves = all(row[2] in ("0", "1") and row[3].isdigit() for row in rows)
        if could_be_halves and any(row[2] == "0" for row in rows):
            raise at_line(
                found.first_line,
                f"'{rows[0][2]},{rows[0][3]}' may be a decimal comma or two columns. "
                "Save with decimal points or another delimiter, or pass probability=2.",
            )
