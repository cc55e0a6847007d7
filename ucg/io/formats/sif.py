"""Cytoscape's SIF: a line is a node alone, or a node, a kind of interaction and its partners."""

from ucg.io.formats.listing import Listing, typed_labels
from ucg.io.parsed import Parsed
from ucg.io.tables import fields
from ucg.io.text import Head, Source, at_line
from ucg.io.wishes import Wishes

_KINDS = ("pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp")


def is_likely(head: Head) -> bool:
    rows = [x.strip().split("\t" if "\t" in head.lines[0] else None) for x in head.lines[:200]]
    is_typed = all(row[1] in _KINDS for row in rows if len(row) > 1)
    return is_typed and any(len(row) > 2 and fields.number(row[2]) is None for row in rows)


def read(source: Source, wishes: Wishes) -> Parsed:
    listing = Listing()
    has_tabs = any("\t" in text.strip() for _, text in source.filled_lines())
    for line, text in source.filled_lines():
        words = list(filter(None, fields.split(text, "\t" if has_tabs else fields.SPACES)))
        if len(words) == 2:
            raise at_line(line, "expected a node, a kind of interaction and another node.")
        for node in words[:1]:
            listing.add_node(str(node))
        for partner in words[2:]:
            listing.add_edge(str(words[0]), str(partner), line, False)
    if not listing.numbers:
        raise ValueError("the file has no data rows.")
    return listing.parsed(typed_labels(list(listing.numbers)), wishes, False)
