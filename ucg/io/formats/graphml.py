"""GraphML, in both directions."""

import dataclasses
import json
import os
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any, ClassVar
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from ucg.core.atomic import text_output
from ucg.graph import Graph, structure_of
from ucg.io import edge_list
from ucg.io.edge_list import EdgeList
from ucg.io.formats import xml
from ucg.io.formats.listing import first_complete
from ucg.io.options import ReadOptions
from ucg.io.tables.fields import typed_labels
from ucg.io.text import NOT_XML, Head, Source

# Our own keys: the edges' numbers, labels that an id cannot hold (as JSON), and the graph's mark.
_PROBABILITY, _LENGTH, _LABEL, _MARK = "ucg_probability", "ucg_length", "ucg_label", "ucg_mark"
_NAMES = ("name", "shared name", "label")
_YED = "NodeLabel"
_TOKEN = re.compile("[-.0-9:A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u037d\u037f-\u1fff\u3001-\ud7ff]+")


class _GraphmlDocument(xml.Document):
    needed: ClassVar = {
        "node": ("id",),
        "edge": ("source", "target"),
        "key": ("id",),
        "data": ("key",),
    }

    def __init__(self) -> None:
        super().__init__()
        self.key_names: dict[str, str] = {}
        self.declaration = ""
        self._node = ""
        self.node_texts: dict[str, dict[str, str]] = {x: {} for x in (*_NAMES, _YED, _LABEL)}

    def start(self, tag: str, attributes: xml.Attributes) -> None:
        self._keep_drawn_label(self.parent[0])
        if tag == "hyperedge":
            self.refuse("hyperedges cannot be read; an edge joins two nodes.")
        if tag == "graph" and len(self.open) == 1:
            self.graphs += 1
            self.is_directed = attributes.get("edgedefault") == "directed"
        elif tag == "key":
            name = self.key_names[attributes["id"]] = attributes.get("attr.name", attributes["id"])
            if attributes.get("attr.type") == "boolean" and attributes.get("for", "all") in (
                "edge",
                "all",
            ):
                self.listing.booleans.add(name)
        elif tag == "node":
            self.listing.add_node(attributes["id"])
            self._node = attributes["id"]
        elif tag == "edge":
            self.add_edge(
                attributes, xml.is_true(attributes.get("directed", str(self.is_directed)))
            )

    def end(self, tag: str, attributes: xml.Attributes) -> None:
        (parent, about) = self.parent
        text = "".join(self.text)
        name = self.key_names.get(attributes.get("key", ""), attributes.get("key", ""))
        self._keep_drawn_label(tag)
        if tag == "default" and parent == "key" and about.get("for", "all") in ("edge", "all"):
            self.listing.defaults[self.key_names[about["id"]]] = text.strip()
        elif tag == "data" and parent == "edge":
            self.listing.describe_edge({name: text.strip()})
        elif tag == "data" and parent == "graph" and name == _MARK:
            self.declaration = text
        elif tag == "data" and parent == "node":
            self.listing.describe_node(about["id"], {name: text.strip()})
            if name in self.node_texts:
                self.node_texts[name][about["id"]] = text

    def _keep_drawn_label(self, tag: str) -> None:
        """yEd's, which is the text before the element's first child."""
        if tag == _YED and (text := "".join(self.text).strip()):
            self.node_texts[_YED].setdefault(self._node, text)

    @property
    def is_cytoscapes(self) -> bool:
        return bool({"SUID", "shared name"} & set(self.key_names.values()))

    def labels(self) -> list[Any]:
        """The ids; or the names, where Cytoscape, igraph or yEd made the ids up."""
        ids = list(self.listing.numbers)
        exact = self.node_texts[_LABEL]
        if exact and len(exact) == len(ids):
            labels = [json.loads(exact[key]) if exact[key][:1] != "[" else None for key in ids]
            if all(type(label) in (str, int) for label in labels):
                return labels
        is_made_up = self.is_cytoscapes or all(re.fullmatch(r"n\d+(::n\d+)*", key) for key in ids)
        kinds = [self.node_texts[name] for name in (*_NAMES, _YED)] if is_made_up else []
        return typed_labels(first_complete(ids, kinds) or ids)


def is_declared(head: Head) -> bool:
    return head.start.startswith("<") and re.search(r"<(\w+:)?graphml\b", head.text) is not None


def read(source: Source, options: ReadOptions) -> EdgeList:
    (document := _GraphmlDocument()).parse(source)
    if options.probability == "auto" and _PROBABILITY in document.key_names:
        options = dataclasses.replace(options, probability=document.key_names[_PROBABILITY])
    declared = edge_list.declared_in(document.declaration)
    options = edge_list.with_declared(declared, options)
    parsed = document.listing.parsed(document.labels(), options, document.is_directed)
    return parsed._replace(declared=declared, is_direction_a_default=document.is_cytoscapes)


def _ids(names: list[str]) -> list[str]:
    """The names where the schema allows them as ids, and numbers for the rest."""
    taken = Counter(names)
    prefix = "n"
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
    structure = structure_of(graph)
    names = [NOT_XML.sub("\ufffd", str(label)) for label in labels]
    ids = _ids(names)
    node_data = {"name": ("name", "string", [escape(name, {"\r": "&#13;"}) for name in names])}
    if "label" not in on_nodes:  # Cytoscape shows the name, and Gephi the label
        node_data["label"] = "label", "string", node_data["name"][2]
    if typed_labels(ids) != labels:
        node_data[_LABEL] = _LABEL, "string", [escape(json.dumps(label)) for label in labels]
    edge_data = {_PROBABILITY: ("probability", "double", structure.probability.tolist())}
    if structure.length is not None:
        edge_data[_LENGTH] = "length", "double", structure.length.tolist()
    declaration = edge_list.declaration_of(structure)
    graph_data = {_MARK: (_MARK, "string", [declaration])} if declaration else {}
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
        file.write(contents(graph_data, 0))
        if declaration:
            file.write("\n")
        for row, own in enumerate(ids):
            file.write(f'<node id="{own}">{contents(node_data, row)}</node>\n')
        for row, (tail, head) in enumerate(zip(structure.tails, structure.heads, strict=True)):
            ends = f'source="{ids[tail]}" target="{ids[head]}"'
            file.write(f"<edge {ends}>{contents(edge_data, row)}</edge>\n")
        file.write("</graph>\n</graphml>\n")
