"""A file's edges as listed."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ucg.takes import NO_MORE, Takes


class Parsed(NamedTuple):
    """Before any scaling or merging."""

    nodes: pd.Index
    tails: np.ndarray
    heads: np.ndarray
    numbers: Mapping[str, np.ndarray]  # by role, such as "probability" and "length"
    titles: Mapping[str, str]  # by role, of the columns that were taken
    locate: Callable[[int], str]  # the place of an edge in the file
    # None: the file says "directed" in a way that SNAP also uses for symmetric lists.
    directed: bool | None = False
    marked: Takes = NO_MORE  # by `ucg.write`, as what the graph had
    is_two_way: bool = False  # a table of streets, in which a two-way street is two rows
    kind: str = ""  # of file, where that says more than the name of its format
    doubts_direction: bool = False  # as Cytoscape's, which it declares for every network
