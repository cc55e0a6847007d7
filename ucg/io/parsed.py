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
    numbers: Mapping[str, np.ndarray]  # the "probability" and the "length", where there are such
    titles: Mapping[str, str]  # of the columns that they came from
    locate: Callable[[int], str]  # the place of an edge in the file
    # None: the file says "directed" in a way that SNAP also uses for symmetric lists.
    directed: bool | None = False
    marked: Takes = NO_MORE  # by `ucg.write`, as what the graph had
    is_two_way: bool = False  # a table of streets, in which a two-way street is two rows
