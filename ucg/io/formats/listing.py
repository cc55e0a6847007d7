"""Nodes and edges as a graph format lists them, with attributes by name."""

from array import array
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ucg import checks, edges
from ucg.io.parsed import Parsed
from ucg.io.tables import fields
from ucg.io.tables.names import plain
from ucg.io.tables.probabilities import number_from, probability_column
from ucg.io.wishes import Wishes

# What programs add to every edge for their own use.
_BOOKKEEPING = {"id", "suid", "key", "selected", "edgeid", "label", "name", "sharedname", *"rgb"}


def typed_labels(texts: Sequence[str]) -> list[Any]:
    return list(map(int, texts)) if all(map(fields.is_plain_integer, texts)) else list(texts)


class Listing:
    def __init__(self, place: str = "line") -> None:
        self.numbers: dict[Any, int] = {}
        self.defaults: dict[str, str] = {}
        self._place = place
        self._attributes: dict[str, dict[int, str]] = {}
        self._ends, self._places, self._is_arc = array("q"), array("q"), array("b")

    def add_node(self, key: Any) -> int:
        return self.numbers.setdefault(key, len(self.numbers))

    def add_edge(self, source: Any, target: Any, place: int, is_arc: bool) -> None:
        self._ends.extend((self.add_node(source), self.add_node(target)))
        self._places.append(place)
        self._is_arc.append(is_arc)

    def describe_edge(self, attributes: Mapping[str, str]) -> None:
        for name, text in attributes.items():
            self._attributes.setdefault(name, {})[len(self._places) - 1] = text

    def parsed(self, labels: Sequence[Any], wishes: Wishes, declared: bool) -> Parsed:
        """`declared` is the file's direction."""
        nodes, is_arc = edges.label_index(labels), np.array(self._is_arc, bool)
        if not nodes.is_unique:
            raise ValueError(f"two nodes have the label {nodes[nodes.duplicated()].tolist()[0]!r}.")
        ends, rows = np.array(self._ends).reshape(-1, 2), np.arange(len(is_arc))
        if is_arc.any() and not is_arc.all():
            if wishes.directed is None:
                raise ValueError(
                    "some edges are directed and some are not. Pass directed=False to forget "
                    "directions, or directed=True to give the others an arc each way."
                )
            ends, rows = np.r_[ends, ends[~is_arc, ::-1]], np.r_[rows, rows[~is_arc]]
        names = self._numeric_attributes(wishes)
        numbers = {role: self._numbers(role, name)[rows] for role, name in names.items()}

        def locate(row: int) -> str:
            return f"{self._place} {self._places[rows[row]]}"

        flag = bool(is_arc.any()) if is_arc.size else declared
        titles = {role: repr(name) for role, name in names.items()}
        return Parsed(nodes, ends[:, 0], ends[:, 1], numbers, titles, locate, flag)

    def _numbers(self, role: str, name: str) -> np.ndarray:
        texts, default = self._attributes.get(name, {}), self.defaults.get(name, "")
        read = (
            number_from(texts.get(row, default), role, repr(name), f"{self._place} {at}")
            for row, at in enumerate(self._places)
        )
        return np.fromiter(read, float)

    def _numeric_attributes(self, wishes: Wishes) -> dict[str, str]:
        """The names of the "probability" and the "length", where there are such."""
        if wishes.source is not None or wishes.target is not None:
            raise ValueError("source= and target= name columns of a table, and this is not one.")
        found = {} if wishes.length is None else {"length": self._named(wishes.length)}
        if wishes.probability is None or not self._places:
            return found
        if wishes.probability != "auto":
            return found | {"probability": self._named(wishes.probability)}
        name = self._probability_name(wishes, found.get("length"))
        return found if name is None else found | {"probability": name}

    def _named(self, wanted: str | int) -> str:
        names = list(self._attributes | self.defaults)
        same = [name for name in names if plain(name) == plain(str(wanted))]
        if len(same) == 1 or not self._places:
            return same[0] if same else str(wanted)
        if not names:
            raise ValueError(f"the edges have no attributes, so none is {wanted!r}.")
        return checks.choice("edge attribute", wanted, names)

    def _probability_name(self, wishes: Wishes, length: str | None) -> str | None:
        names = [name for name in self._attributes | self.defaults if name != length]
        names = [name for name in names if plain(name) not in _BOOKKEEPING]
        samples = [
            [*list(self._attributes.get(name, {}).values())[:200], self.defaults.get(name, "")]
            for name in names
        ]
        rows = [[sample[min(row, len(sample) - 1)] for sample in samples] for row in range(201)]
        found = probability_column(names, list(range(len(names))), rows, wishes.scale or 1)
        if found is None and wishes.scale is not None:
            raise ValueError("scale= was given, but no edge attribute holds probabilities.")
        return None if found is None else names[found]
