"""A table that holds several networks, with a column that names each row's."""

import dataclasses
from collections.abc import Callable, Hashable

import numpy as np
import pandas as pd

from ucg.core import checks
from ucg.core.messages import Message, Option
from ucg.io.edge_list import EdgeList
from ucg.io.options import ReadOptions
from ucg.io.tables import fields


def split(
    parsed: EdgeList, options: ReadOptions, parse: Callable[[ReadOptions], EdgeList]
) -> dict[Hashable, EdgeList]:
    """The rows of each network, in order of appearance. All have every node of the table."""
    if options.by is None:
        return dict(parsed.stacked) or {None: parsed}
    if "source" not in parsed.titles:
        raise ValueError(Message(Option("by"), " names a column of a table, and this is not one."))
    with checks.collected_notes():  # the first reading has given them
        named = parse(dataclasses.replace(options, reads_by=True))
    networks, codes = pd.factorize(named.tails)
    names = named.nodes[codes].tolist()
    if all(isinstance(name, str) for name in names):
        names = list(fields.typed_labels(names))
    order = np.argsort(networks, kind="stable")
    rows = np.split(order, np.bincount(networks).cumsum()[:-1])
    return {name: _some_rows(parsed, own) for name, own in zip(names, rows, strict=False)}


def _some_rows(parsed: EdgeList, rows: np.ndarray) -> EdgeList:
    return parsed._replace(
        tails=parsed.tails[rows],
        heads=parsed.heads[rows],
        numbers={role: values[rows] for role, values in parsed.numbers.items()},
        locate=lambda row: parsed.locate(int(rows[row])),
    )
