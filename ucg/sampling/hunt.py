"""Which single edges are behind the changes that groups of rare edges made."""

import heapq
import itertools
from collections.abc import Callable

import numpy as np

from ucg.sampling.rare import Evaluate, Flip, flipped


def hunt(
    evaluate: Evaluate,
    flips: list[Flip],
    size: Callable[[Flip], float],
    bar: float,
    budget: float,
    most: int,
) -> list[Flip]:
    """Halve the group of the largest `size` until single edges above `bar` remain."""
    order, found = itertools.count(), dict[int, Flip]()
    waiting = [(-size(flip), next(order), flip) for flip in flips]
    heapq.heapify(waiting)
    while waiting and -waiting[0][0] > bar and len(found) < most:
        flip = heapq.heappop(waiting)[2]
        if len(flip.edges) == 1:
            found.setdefault(int(flip.edges[0]), flip)
        elif budget > 0:
            halves = np.array_split(flip.edges[~np.isin(flip.edges, list(found))], 2)
            halves = [half for half in halves if len(half)]
            values = evaluate(flipped(flip.base, half, flip.added) for half in halves)
            for half, after in zip(halves, values, strict=True):
                part = flip._replace(edges=half, change=after - flip.before)
                heapq.heappush(waiting, (-size(part), next(order), part))
            budget -= len(halves)
    return list(found.values())
