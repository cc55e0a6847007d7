"""The text formats of network programs: GML, Pajek and SIF."""

import re
from collections.abc import Iterator

from ucg.io import fields
from ucg.io.collect import Parsed
from ucg.io.columns import Wishes
from ucg.io.listing import Listing, typed_labels
from ucg.io.table import declared_size
from ucg.io.text import Source, at_line

# NetworkX's graph takes about this much memory for each byte of GML.
_GML_BYTES = 30


def read_gml(source: Source, wishes: Wishes, directed: bool | None) -> Parsed:
    import networkx

    source.unpacked_size(_GML_BYTES)
    text = "\n".join(line for _, line in source.lines())
    if not re.search(r"\bmultigraph\s+1", text):  # or NetworkX would refuse a repeated edge
        text = re.sub(
            r"(?m)^([^\"#\n]*|.*\"\s+)\bgraph\s*\[", r"\g<0> multigraph 1 ", text, count=1
        )
    # NetworkX would read 1e-05 as the number 1 and a key e.
    text = re.sub(
        r'"[^"]*"|(?<=\s)(-?\d+)(?=[eE][+-]?\d)', lambda m: m[1] + ".0" if m[1] else m[0], text
    )
    try:
        network = networkx.parse_gml(text.split("\n"), label=None)
    except Exception as error:  # it lets many kinds through on broken input
        raise ValueError(f"this is not valid GML ({str(error)[:200]}).") from None
    listing = Listing("edge")
    for node in network:
        listing.add_node(node)
    for number, (tail, head, attributes) in enumerate(network.edges(data=True), 1):
        listing.add_edge(tail, head, number, network.is_directed())
        simple = (pair for pair in attributes.items() if not isinstance(pair[1], dict))
        listing.describe_edge({name: str(value) for name, value in simple})
    texts = list(map(str, network))
    for name in ("name", "label"):
        given = [str(value) for _, value in network.nodes(data=name) if value is not None]
        texts = given if len(set(given)) == len(texts) else texts
    return listing.parsed(typed_labels(texts), wishes, network.is_directed(), directed)


def _filled(source: Source) -> Iterator[tuple[int, str]]:
    return (pair for pair in source.lines() if pair[1].strip() and not fields.is_comment(pair[1]))


def read_sif(source: Source, wishes: Wishes, directed: bool | None) -> Parsed:
    """A line is a node alone, or a node, a kind of interaction and its partners."""
    listing = Listing()
    has_tabs = any("\t" in text.strip() for _, text in _filled(source))
    for line, text in _filled(source):
        words = list(filter(None, fields.split(text, "\t" if has_tabs else fields.SPACES)))
        if len(words) == 2:
            raise at_line(line, "expected a node, a kind of interaction and another node.")
        for node in words[:1]:
            listing.add_node(str(node))
        for partner in words[2:]:
            listing.add_edge(str(words[0]), str(partner), line, False)
    if not listing.numbers:
        raise ValueError("the file has no data rows.")
    return listing.parsed(typed_labels(list(listing.numbers)), wishes, False, directed)


def read_pajek(source: Source, wishes: Wishes, directed: bool | None) -> Parsed:
    """Read here because NetworkX passes over the list sections without a word."""
    listing, section, row = Listing(), "", 0
    labels: list[str] | None = None

    def vertex(word: str) -> int:
        if not (fields.is_plain_integer(word) and 1 <= int(word) <= len(labels or ())):
            raise at_line(line, f"{word[:40]!r} is not a vertex from 1 to {len(labels or ())}.")
        return int(word) - 1

    for line, text in _filled(source):
        words = fields.split(text, fields.SPACES) or [""]
        if words[0].startswith("*"):
            section, row = words[0].lower(), 0
            if section in ("*partition", "*vector", "*permutation", "*cluster"):
                break
            if section == "*vertices":
                if (
                    labels is not None
                    or len(words) < 2
                    or not re.fullmatch(r"[0-9]{1,30}", words[1])
                ):
                    raise at_line(line, "expected one '*Vertices' line, with their number.")
                declared_size(int(words[1]), 3 * int(words[1]))  # a label is a Python string here
                labels = [str(listing.add_node(node) + 1) for node in range(int(words[1]))]
        elif section == "*vertices" and labels is not None:
            labels[vertex(words[0])] = str(words[min(1, len(words) - 1)])
        elif section in ("*edges", "*arcs") and len(words) > 1:
            listing.add_edge(vertex(words[0]), vertex(words[1]), line, section == "*arcs")
            if len(words) > 2 and not (words[2].isalpha() and len(words) > 3):  # else a style
                listing.describe_edge({"weight": words[2]})
        elif section in ("*edgeslist", "*arcslist"):
            for word in words[1:]:
                listing.add_edge(vertex(words[0]), vertex(word), line, section == "*arcslist")
        elif section == "*matrix" and len(words) == len(labels or ()):
            row += 1
            for column, word in enumerate(words):
                if fields.number(word) != 0:
                    listing.add_edge(vertex(str(row)), column, line, True)
                    listing.describe_edge({"weight": word})
        else:
            raise at_line(line, f"{text[:40]!r} does not fit in the section {section!r}.")
    if labels is None:
        raise ValueError("the file has no '*Vertices' line.")
    return listing.parsed(typed_labels(labels), wishes, section.startswith("*arcs"), directed)
