"""Give each lane a world of its own, and a source in each component, without building a world.

An edge has a random position on a circle, and exists if that is below its probability. From lane to
lane the position advances by a random odd multiple of 1 / lanes. So each lane is an exact draw, and
together they are stratified. Sources are spaced evenly, by weight, along an order in which
neighbours are close.
"""

from typing import NamedTuple

import numpy as np

from ucg.kernels.coins import hashed
from ucg.kernels.jit import inline
from ucg.kernels.vectors import lanes_on_an_arc

CIRCLE = 2**30


class Spacing(NamedTuple):
    starts: np.ndarray  # of each component's stretch of the order
    cumulative: np.ndarray  # weight along the order, from the component's start up to each node


class LaneDraw(NamedTuple):
    key: np.uint64
    n_batches: int
    offset: float  # in [0, 1), of the sources from the start of their intervals
    thresholds: np.ndarray  # by edge: its probability, as a part of `CIRCLE`


@inline
def lanes_with_edge(draw: LaneDraw, batch: int, edge: int, like: np.ndarray) -> int:
    """Give the mask of the lanes whose world has the edge. The type of `like` sets their number."""
    bits = hashed(draw.key, np.uint64(batch) << np.uint64(32) | np.uint64(edge))
    step = (bits | np.uint64(1)) << np.uint64(27 if like.itemsize == 4 else 28)
    first = np.uint32(bits >> np.uint64(32))
    return lanes_on_an_arc(like, first, np.uint32(step), draw.thresholds[edge])


@inline
def total_weight(spacing: Spacing, component: int) -> float:
    return spacing.cumulative[spacing.starts[component + 1] - 1]


@inline
def source_at(spacing: Spacing, component: int, fraction: float, start: int) -> int:
    """Find the node at this fraction of the component's weight. It lies at `start` or later."""
    mark = fraction * total_weight(spacing, component)
    if spacing.cumulative[start] > mark:
        return start
    last = np.int64(spacing.starts[component + 1]) - 1
    while start < last:
        middle = (start + last) >> 1
        if spacing.cumulative[middle] > mark:
            last = middle
        else:
            start = middle + 1
    return start
