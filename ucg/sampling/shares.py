"""Each world is searched from two shares of the sources, and a block from all of them.

For the mean, a whole world is wasted effort: most of its sources tell nothing new. The
nodes are dealt into shares so that each is spread over every neighbourhood. What a share
adds in every world alike then cancels, and what the two shares of a world have in common
is the world's own deviation, which gives the spread.
"""

import copy
import functools
import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from ucg.core.structure import Structure
from ucg.kernels.sources import SMALL_PIECE, SharePair
from ucg.sampling import costs
from ucg.sampling.plan import Draw, Stratified, Task
from ucg.sampling.samplers import MeasureSampler
from ucg.sampling.summaries import Drawn, Means
from ucg.sampling.world import World
from ucg.sampling.world_measure import WorldMeasure

_PAIRS_IN_A_BLOCK = (7, 11, 13, 17, 19, 23, 29, 31)  # that hold every share once; sizes of blocks
_FILL = 0.85  # of a batch's lanes, on average, so that a pair of shares seldom spills into another
_CORE_DEGREE = 2.5


@functools.lru_cache(16)
def _shuffled(key: int, count: int) -> list[int]:
    return np.random.default_rng(key).permutation(count).tolist()


def shares_in(draw: Draw, count: int) -> tuple[int, int]:
    order = _shuffled(draw.key, count)
    first = 2 * draw.number % count
    return order[first], order[first + 1]


def _dealing_order(structure: Structure) -> np.ndarray:
    """Put neighbours next to each other, and last the nodes that are seldom a block's source."""
    every_edge = structure.replace(probability=np.ceil(structure.probability))
    pieces, count, *_ = World.fixed(every_edge).components()
    starts = pieces.starts[: count + 1].astype(np.int64)
    order = pieces.node[np.repeat(starts[:-1], np.diff(starts)) + pieces.sources[: starts[-1]]]
    is_outer = structure.degree_sums(structure.probability)[order] < _CORE_DEGREE
    return order[np.argsort(is_outer, kind="stable")]


class ShareSampler(MeasureSampler):
    method, unit = "shares", "worlds"

    def __init__(self, measures: Sequence[WorldMeasure], *, may_round: bool = False) -> None:
        super().__init__(measures, may_round=may_round)
        structure = self.structure
        measure = min(self.working, key=lambda measure: measure.batch)
        pieces, count, *_ = measure.laid_out(World.fixed(structure))
        sizes = np.diff(pieces.starts[: count + 1].astype(np.int64))
        self.n_sources = int(sizes[sizes > SMALL_PIECE].sum())
        # As few sources as fill one batch; or several, if even the most pairs hold more.
        most = (
            _FILL
            * measure.batch
            * math.ceil(self.n_sources / (_FILL * measure.batch * _PAIRS_IN_A_BLOCK[-1]))
        )
        self._order = _dealing_order(structure)
        self._deal(
            next(n_pairs for n_pairs in _PAIRS_IN_A_BLOCK if self.n_sources <= n_pairs * most)
        )
        self.common_bytes += 16 * self.count * self.stretches[-1].stop

    def with_pairs(self, n_pairs: int) -> Self:
        """Give a sampler like this one, with twice so many shares."""
        other = copy.copy(self)
        other._deal(n_pairs)
        return other

    def _deal(self, n_pairs: int) -> None:
        self.count = 2 * n_pairs
        self.share_of = np.zeros(self.structure.n_nodes, np.uint8)
        self.share_of[self._order] = np.arange(len(self._order)) % self.count
        self.plan = Stratified(self.draw_seconds(n_pairs), first_strata=n_pairs)

    def draw_seconds(self, n_pairs: int) -> float:
        seconds = sum(self._pair_seconds(measure, n_pairs) for measure in self.working)
        exact_part = sum(measure.exact_part_seconds() for measure in self.working)
        return costs.two_shares(self.graph_profile, seconds) + exact_part

    def _pair_seconds(self, measure: WorldMeasure, n_pairs: int) -> float:
        """A pair of shares costs its part of a world, and at least one batch."""
        one_batch = measure.batch / max(self.n_sources, measure.batch)
        return measure.search_seconds(self.graph_profile) * max(1 / n_pairs, one_batch)

    def evaluate(self, draw: Draw) -> np.ndarray:
        world = self.world(draw)
        share_pair = SharePair(*shares_in(draw, self.count), self.count, self.share_of)
        both = [measure.from_shares(world, share_pair) for measure in self.measures]
        return both[0] if len(both) == 1 else np.hstack(both)

    def plain(self, values: np.ndarray) -> np.ndarray:
        return values.mean(axis=0)

    def least_errors(self, mean: np.ndarray, samples: int) -> np.ndarray:
        """With lengths, a few sources can make a small score, as they do among random sources."""
        n_sources = math.ceil(2 * samples * self.structure.n_nodes / self.count)
        floors = np.zeros(len(mean))
        for measure, stretch in zip(self.measures, self.stretches, strict=True):
            if measure.is_skewed and self.structure.steps is not None:
                floors[stretch] = measure.least_errors(np.maximum(mean[stretch], 0), n_sources)
        return floors

    def summarise(self, mean: np.ndarray, stderr: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean = np.maximum(mean, 0)  # taking off a bias can overshoot a tiny score
        return mean, self.allowing_for_skew(mean, stderr)

    def facts(self, samples: int) -> dict[str, Any]:
        return {"worlds": math.ceil(2 * samples / self.count), "worlds_drawn": samples}


class ShareMeans(Means):
    """Estimates the mean and the spread from two shares in each world.

    A share's *bias* is how far its mean lay from that of all shares in the blocks before this
    one. Biases add up to 0, so taking them off changes no expectation, and a block that does
    not use all shares equally often varies hardly more than one that does.
    """

    def __init__(self, count: int, size: int) -> None:
        super().__init__()
        self._sums, self._bias = np.zeros((2, count, size))
        self._uses, self._known = np.zeros((2, count))
        self._products = np.zeros(size)
        self._squares = np.zeros(size)
        self._paired = 0.0
        self._mean: Any = None

    @staticmethod
    def condense(drawn: Drawn) -> Any:
        return [values for _, values in drawn]

    def add(self, task: Task, condensed: Any) -> None:
        total = np.zeros(len(self._products))
        for draw, both in zip(task.draws, condensed, strict=True):
            shares = list(shares_in(draw, len(self._uses)))
            evened = both - self._bias[shares]
            total += (evened[0] + evened[1]) * (draw.weight / 2)
            if draw.is_usual:
                for share, values in zip(shares, both, strict=True):
                    self._sums[share] += values
                    self._uses[share] += 1
            if (known := self._known[shares]).all():
                evened -= self._mean
                self._products += evened[0] * evened[1] * draw.weight
                evened *= evened  # which also holds the error of the share's mean
                self._squares += (evened[0] + evened[1]) * (draw.weight / (2 + (1 / known).sum()))
                self._paired += draw.weight
        super().add(task, total)

    def close_block(self) -> None:
        super().close_block()
        if (seen := self._uses > 0).any():
            means = self._sums[seen] / self._uses[seen, None]
            self._bias[seen] = means - means.mean(axis=0)
            self._known, self._mean = self._uses.copy(), self.tally.mean()

    def spread(self, stderr: np.ndarray, unseen: np.ndarray | float = 0.0) -> np.ndarray | None:
        """Derive the spread of a mean of shares from their own variances and their covariances."""
        if not self._paired:
            return None
        count = len(self._uses)
        variance = ((count - 1) * self._products + self._squares) / (count * self._paired)
        return np.sqrt(np.maximum(variance, unseen))
