"""GraphML, in both directions. It is streamed, so that order and line numbers survive."""

import dataclasses
import io
import json
import os
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from ucg.graph import Graph, structure_of
from ucg.io import marks
from ucg.io.atomic import text_output
from ucg.io.formats.listing import Listing, typed_labels
from ucg.io.parsed import Parsed
from ucg.io.text import BYTES_PER_BYTE, NOT_XML, Head, Source, at_line
from ucg.io.wishes import Wishes

# Our own keys: the edges' numbers, labels that an id cannot hold (as JSON), and the graph's mark.
_PROBABILITY, _LENGTH, _LABEL, _MARK = "ucg_probability", "ucg_length", "ucg_label", "ucg_mark"
_NAMES = ("name", "shared name", "label")
_TOKEN = re.compile("[-.0-9:A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u037d\u037f-\u1fff\u3001-\ud7ff]+")


class _Document:
    def __init__(self) -> None:
        self.listing, self.is_directed, self.graphs = Listing(), False, 0
        self.key_names: dict[str, str] = {}
        self.mark = ""
        self.node_texts: dict[str, dict[str, str]] = {name: {} for name in (*_NAMES, _LABEL)}
        self._open: list[tuple[str, dict[str, str]]] = []
        self._text: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.EntityDeclHandler = self.parser.SkippedEntityHandler = self._refuse_entity

    def _refuse(self, problem: str) -> None:
        raise at_line(self.parser.CurrentLineNumber, problem)

    def _refuse_entity(self, *_: Any) -> None:
        self._refuse("the file uses XML entities of its own, which are never expanded.")

    def _start(self, tag: str, given: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        needed = {"node": ["id"], "edge": ["source", "target"], "key": ["id"], "data": ["key"]}
        for name in needed.get(tag, ()):
            if name not in given:
                self._refuse(f"<{tag}> has no {name}.")
        if tag == "hyperedge":
            self._refuse("hyperedges cannot be read; an edge joins two nodes.")
        if tag == "graph" and len(self._open) == 1:
            self.graphs += 1
            self.is_directed = given.get("edgedefault") == "directed"
        elif tag == "key":
            self.key_names[given["id"]] = given.get("attr.name", given["id"])
        elif tag == "node":
            self.listing.add_node(given["id"])
        elif tag == "edge":
            is_arc = given["directed"] in ("true", "1") if "directed" in given else self.is_directed
            line = self.parser.CurrentLineNumber
            self.listing.add_edge(given["source"], given["target"], line, is_arc)
        self._open.append((tag, given))
        self._text.clear()

    def _end(self, _: str) -> None:
        (tag, given), text = self._open.pop(), "".join(self._text)
        parent, about = self._open[-1] if self._open else ("", {})
        name = self.key_names.get(given.get("key", ""), given.get("key", ""))
        if tag == "default" and parent == "key" and about.get("for", "all") in ("edge", "all"):
            self.listing.defaults[self.key_names[about["id"]]] = text.strip()
        elif tag == "data" and parent == "edge":
            self.listing.describe_edge({name: text.strip()})
        elif tag == "data" and parent == "graph" and name == _MARK:
            self.mark = text
        elif tag == "data" and parent == "node" and name in self.node_texts:
            self.node_texts[name][about["id"]] = text
        self._text.clear()

    def labels(self) -> list[Any]:
        """The ids; or the names, where Cytoscape or igraph made the ids up."""
        ids, exact = list(self.listing.numbers), self.node_texts[_LABEL]
        if exact and len(exact) == len(ids):
            labels = [json.loads(exact[key]) if exact[key][:1] != "[" else None for key in ids]
            if all(type(label) in (str, int) for label in labels):
                return labels
        from_cytoscape = {"SUID", "shared name"} & set(self.key_names.values())
        if from_cytoscape or all(re.fullmatch(r"n\d+", key) for key in ids):
            for name in _NAMES:
                if len(set(self.node_texts[name].values())) == len(ids):
                    return typed_labels([self.node_texts[name][key] for key in ids])
        return typed_labels(ids)


def is_declared(head: Head) -> bool:
    return head.start.startswith("<") and re.search(r"<(\w+:)?graphml\b", head.text) is not None


def read(source: Source, wishes: Wishes) -> Parsed:
    source.unpacked_size(BYTES_PER_BYTE)
    document, encoding = _Document(), source.encoding
    declared = re.match(rb"<\?xml[^>]*encoding=.((?i:iso-8859|windows)-\d+)", source.head)
    if declared and source.is_guess:
        encoding = declared[1].decode()
    try:
        with source.binary() as file, io.TextIOWrapper(file, encoding, newline="") as text:
            block = text.read(2**22).lstrip("\ufeff \t\r\n")
            while block:
                document.parser.Parse(block.rstrip("\x1a"))
                block = text.read(2**22)
            document.parser.Parse("", True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise at_line(error.lineno, f"the XML is broken or cut short ({cause}).") from None
    except LookupError:
        raise ValueError(f"its encoding {encoding!r} is unknown; pass encoding=.") from None
    if document.graphs != 1:
        raise ValueError(f"the file must hold one <graph>, not {document.graphs}.")
    if wishes.probability == "auto" and _PROBABILITY in document.key_names:
        wishes = dataclasses.replace(wishes, probability=document.key_names[_PROBABILITY])
    marked = marks.marked_in(document.mark)
    wishes = marks.heeding(marked, wishes)
    parsed = document.listing.parsed(document.labels(), wishes, document.is_directed)
    return parsed._replace(marked=marked)


def _ids(names: list[str]) -> list[str]:
    """The names where the schema allows them as ids, and numbers for the rest."""
    taken, prefix = Counter(names), "n"
    while any(f"{prefix}{row}" in taken for row in range(len(names))):
        prefix += "_"
    valid = {name for name, count in taken.items() if count == 1 and _TOKEN.fullmatch(name)}
    return [name if name in valid else f"{prefix}{row}" for row, name in enumerate(names)]


def write_graphml(
    graph: Graph,
    labels: list[Any],
    on_nodes: Mapping[str, np.ndarray],
    on_edges: Mapping[str, np.ndarray],
    path: str | os.PathLike[str],
) -> None:
    structure, names = structure_of(graph), [NOT_XML.sub("\ufffd", str(label)) for label in labels]
    ids = _ids(names)
    node_data = {"name": ("name", "string", [escape(name, {"\r": "&#13;"}) for name in names])}
    if typed_labels(ids) != labels:
        node_data[_LABEL] = _LABEL, "string", [escape(json.dumps(label)) for label in labels]
    edge_data = {_PROBABILITY: ("probability", "double", structure.probability.tolist())}
    if structure.length is not None:
        edge_data[_LENGTH] = "length", "double", structure.length.tolist()
    mark = marks.mark_of(structure)
    graph_data = {_MARK: (_MARK, "string", [mark])} if mark else {}
    for prefix, data, scores in (("n", node_data, on_nodes), ("e", edge_data, on_edges)):
        for number, (name, values) in enumerate(scores.items()):
            data[f"{prefix}_score{number}"] = name, "double", values.tolist()

    def contents(data: Mapping[str, Any], row: int) -> str:
        cells = ((key, values[row]) for key, (_, _, values) in data.items())
        return "".join(f'<data key="{key}">{cell}</data>' for key, cell in cells if cell == cell)

    with text_output(path) as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        file.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
        for owner, data in (("graph", graph_data), ("node", node_data), ("edge", edge_data)):
            for key, (name, kind, _) in data.items():
                title = quoteattr(NOT_XML.sub("\ufffd", name))
                file.write(
                    f'<key id="{key}" for="{owner}" attr.name={title} attr.type="{kind}"/>\n'
                )
        file.write(f'<graph edgedefault="{"directed" if graph.directed else "undirected"}">\n')
        file.write(contents(graph_data, 0) + "\n" * bool(mark))
        for row, own in enumerate(ids):
            file.write(f'<node id="{own}">{contents(node_data, row)}</node>\n')
        for row, (tail, head) in enumerate(zip(structure.tails, structure.heads, strict=True)):
            ends = f'source="{ids[tail]}" target="{ids[head]}"'
            file.write(f"<edge {ends}>{contents(edge_data, row)}</edge>\n")
        file.write("</graph>\n</graphml>\n")
