"""Read a text table. Runs of plain lines go through pandas; the rest, line by line."""

import io
import itertools
import re
from collections.abc import Iterator

from ucg import machine
from ucg.io import columns, fields, layout
from ucg.io.collect import MIXED_LABELS, Collector, Parsed
from ucg.io.columns import Wishes
from ucg.io.plain import parsed_ahead, plain_rows
from ucg.io.text import Source
from ucg.structure import check_size

# A long run with an odd line in it is tried again in pieces of this many characters.
_SHORT_RUN = 2**17


def read_table(
    source: Source, wishes: Wishes, delimiter: str | None, header: bool | None
) -> Parsed:
    chunks, head = _with_head(source.chunks())
    remarks = "\n".join(re.findall(r"(?:^|(?<=\r))[#%][^\r\n]*", head, re.MULTILINE)[:40])
    found = layout.of_text(head, delimiter, header)
    if not found.rows and not found.names:
        for _ in layout.records(io.StringIO(head, newline=""), found.delimiter):
            pass  # raises if an open quote is what hid the rows
        raise ValueError("the file has no data rows.")
    konect = re.match(r"%\s*(sym|asym|bip)\b", remarks)
    if konect and found.width > 3 and wishes.probability == "auto":  # the fourth is a time
        wishes = Wishes(wishes.source, wishes.target, 2, wishes.scale)
    _refuse_split_decimals(found, wishes)
    roles = columns.assign(found.names, max(found.width, 2), found.rows, wishes)
    collector = Collector(found._replace(width=max(found.width, 2)), roles, MIXED_LABELS in remarks)
    collect(chunks, collector)
    parsed = collector.parsed(two_sided=bool(konect and konect[1] == "bip"))
    if re.search(r"^#\s*directed graph", remarks, re.IGNORECASE | re.MULTILINE):
        return parsed._replace(directed=None)
    return parsed._replace(directed=bool(konect and konect[1] == "asym"))


def read_counted_list(source: Source, wishes: Wishes) -> Parsed:
    """An edge list on the nodes 0..n-1, whose first line is n."""
    line, text = next(
        (pair for pair in source.lines() if pair[1].strip() and not fields.is_comment(pair[1])),
        (1, ""),
    )
    if not re.fullmatch(r"\d{1,30}", text.strip(), re.ASCII):
        raise ValueError(f"line {line}: expected the number of nodes, not {text[:40]!r}.")
    return read_numbered(source, wishes, line, declared_size(int(text), 0))


def declared_size(n_nodes: int, n_edges: int) -> int:
    """Refuse a size that a file declares but that cannot be held."""
    check_size(n_nodes, n_edges)
    machine.require_memory(
        64 * n_nodes + 64 * n_edges, f"The declared size of {n_nodes:,} nodes and {n_edges:,} edges"
    )
    return n_nodes


def read_numbered(source: Source, wishes: Wishes, after_line: int, n_nodes: int) -> Parsed:
    """The rows after a line, whose labels are numbers below `n_nodes`."""
    lines = (text for number, text in source.lines() if number > after_line)
    text = "\n" * after_line + "\n".join(itertools.islice(lines, 10 * layout.SAMPLE_ROWS))
    found = layout.of_text(text, None, False)
    found = found._replace(width=max(found.width, 2), first_line=after_line + 1)
    collector = Collector(found, columns.assign(None, found.width, found.rows, wishes))
    collect(source.chunks(), collector)
    return collector.parsed(numbered_nodes=n_nodes)


def _with_head(chunks: Iterator[str]) -> tuple[Iterator[str], str]:
    """The chunks again, and enough of their text to hold the first rows."""
    taken, n_rows = [], 0
    for chunk in chunks:
        taken.append(chunk)
        rows = re.finditer(r"(?:^|\r)[ \t]*[^#%\s]", chunk, re.MULTILINE)
        n_rows += sum(1 for _ in itertools.islice(rows, layout.SAMPLE_ROWS))
        if n_rows >= layout.SAMPLE_ROWS:
            break
    return itertools.chain(taken, chunks), "".join(taken)


def _refuse_split_decimals(found: layout.Layout, wishes: Wishes) -> None:
    rows = [row for row in found.rows if len(row) == 4]
    if found.delimiter == "," and not found.names and wishes.probability == "auto" and rows:
        could_be_halves = all(row[2] in ("0", "1") and row[3].isdigit() for row in rows)
        if could_be_halves and any(row[2] == "0" for row in rows):
            raise ValueError(
                f"line {found.first_line}: '{rows[0][2]},{rows[0][3]}' may be a decimal comma or "
                f"two "
                "columns. Save with decimal points or another delimiter, or pass probability=2."
            )


def collect(chunks: Iterator[str], collector: Collector) -> None:
    line, first_line, ahead = 1, collector.layout.first_line, parsed_ahead(chunks, collector)
    for chunk, rows in ahead:
        if line > first_line and rows:
            line += rows.add_to(collector, line)
            continue
        lines = _Lines(chunk, (text for text, _ in ahead))
        while piece := lines.peek():
            if line > first_line and (rows := plain_rows(piece, collector)):
                lines.skip(len(piece))
                line += rows.add_to(collector, line)
            else:
                line += _add_carefully(lines, len(piece), line, collector)


class _Lines:
    """The lines of one chunk; only an open quote reads on into the next."""

    def __init__(self, chunk: str, later: Iterator[str]) -> None:
        self._text, self._later = io.StringIO(chunk, newline=""), later
        self.characters = self.count = 0

    def peek(self) -> str:
        start = self._text.tell()
        piece = self._text.read(_SHORT_RUN) + self._text.readline()
        self._text.seek(start)
        return piece

    def skip(self, characters: int) -> None:
        self._text.read(characters)

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> str:
        while not (line := self._text.readline()):
            self._text = io.StringIO(next(self._later), newline="")
        self.characters += len(line)
        self.count += 1
        return line


def _add_carefully(lines: _Lines, characters: int, first: int, collector: Collector) -> int:
    lines.characters = lines.count = 0
    delimiter, records = collector.layout.delimiter, []
    while lines.characters < characters:
        text, number = next(lines), first + lines.count - 1
        if "\0" in text and '"' not in text:
            raise ValueError(
                f"line {number}: binary data, not text. If it is text, pass encoding=."
            )
        is_comment = fields.is_comment(text) or number < collector.layout.first_line
        if cells := fields.split(text, delimiter, number, None if is_comment else lines):
            records.append(layout.Record(number, cells, is_comment))
    collector.add_records(records)
    return lines.count
