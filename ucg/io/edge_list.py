"""A file's edges as listed, and what `ucg.write` declares of them so that they read back whole."""

import dataclasses
import re
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ucg.core import capabilities
from ucg.core.capabilities import NO_FEATURES, Feature
from ucg.core.structure import Structure
from ucg.io.options import ReadOptions


class EdgeList(NamedTuple):
    """Before any scaling or merging."""

    nodes: pd.Index
    tails: np.ndarray
    heads: np.ndarray
    numbers: Mapping[str, np.ndarray]  # by role, such as "probability" and "length"
    titles: Mapping[str, str]  # by role, of the columns that were taken
    locate: Callable[[int], str]  # the place of an edge in the file
    # None: the file says "directed" in a way that SNAP also uses for symmetric lists.
    directed: bool | None = False
    declared: Feature = NO_FEATURES  # by `ucg.write`, as what the graph had
    is_two_way: bool = False  # a table of streets, in which a two-way street is two rows
    kind: str = ""  # of file, where that says more than the name of its format
    is_direction_a_default: bool = False  # as Cytoscape's, which it declares for every network
    is_from_string: bool = False  # the database STRING
    channels: tuple[str, ...] = ()  # of STRING's evidence, whether they were read or not
    hints: Any = None  # of a table: its `Hints`
    is_matrix: bool = False
    stacked: Mapping[Hashable, "EdgeList"] = {}  # all networks of a file with several, by name
    has_row_numbers: bool = False  # for labels, as a matrix that names none
    node_attributes: Mapping[str, Mapping[Any, str]] = {}  # by name, and then by label


# In a table whose labels are partly integers and partly text.
MIXED_LABELS = "# Unquoted labels are integers."
# It holds no delimiter, so a spreadsheet that saves the table again leaves it whole.
OPENING = "ucg reads this with"


def declaration_of(structure: Structure) -> str:
    """Empty for a simple graph without lengths."""
    names = capabilities.names(capabilities.features(structure) & ~Feature.DIRECTION)
    return f"{OPENING} {' and '.join(names)}" if names else ""


def declared_in(text: str) -> Feature:
    declared = NO_FEATURES
    if found := re.search(f"{OPENING} (.*)", text):
        for feature in ~Feature.DIRECTION:
            if capabilities.names(feature)[0] in found[1]:
                declared |= feature
    return declared


def with_declared(declared: Feature, options: ReadOptions) -> ReadOptions:
    is_due = Feature.LENGTHS in declared and options.length is None
    return dataclasses.replace(options, length="length") if is_due else options
