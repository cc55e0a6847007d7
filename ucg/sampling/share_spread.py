"""The spread alone, from few draws: each block of worlds keeps to one pair of shares.

A share's bias is then the same throughout a block, and drops out of the differences between its
worlds. No draws go to learning the biases, so this needs half as many as a run for the mean does.
"""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ucg.core import checks
from ucg.sampling.estimate import estimate
from ucg.sampling.options import RunOptions
from ucg.sampling.plan import Draw, Plan, Task, block_key
from ucg.sampling.sampler import Sampler
from ucg.sampling.shares import ShareMeans, ShareSampler
from ucg.sampling.summaries import Means, Spreads

_WORLDS_IN_A_BLOCK = 10
_LEADERS = 10
_MUCH, _FELT = 0.25, 0.05  # of a leader's variance, and of its score


@dataclasses.dataclass(frozen=True, kw_only=True)
class OnePairEach(Plan):
    n_pairs: int

    def blocks(self, seed: int, count: int | None) -> Iterator[Iterator[Draw]]:
        for block in range((count or 0) // _WORLDS_IN_A_BLOCK):
            # Each number has coins of its own, and after `n_pairs` of them the shares come round.
            numbers = range(0, _WORLDS_IN_A_BLOCK * self.n_pairs, self.n_pairs)
            yield iter([Draw(block_key(seed, block), 1, number, 1) for number in numbers])


class PairedSpreads(Means):
    condense = staticmethod(ShareMeans.condense)
    is_rough = False  # since edges that these worlds hardly showed make much of a leader's spread

    def __init__(self, n_shares: int) -> None:
        super().__init__()
        self._n_shares = n_shares
        self._open: list[np.ndarray] = []
        self._products: Any = 0.0
        self._squares: Any = 0.0
        self._freedom = 0

    def add(self, task: Task, condensed: Any) -> None:
        self._open += condensed
        super().add(task, np.sum(condensed, axis=0).mean(axis=0))

    def close_block(self) -> None:
        super().close_block()
        if self._open:
            first, second = (self._open - np.mean(self._open, axis=0)).swapaxes(0, 1)
            self._products = self._products + (first * second).sum(axis=0)
            self._squares = self._squares + (first**2 + second**2).sum(axis=0) / 2
            self._freedom += len(self._open) - 1
            self._open = []

    def spread(self, stderr: np.ndarray, unseen: np.ndarray | float = 0.0) -> np.ndarray | None:
        if not self._freedom:
            return None
        covariance, of_a_share = self._products / self._freedom, self._squares / self._freedom
        of_all_shares = ((self._n_shares - 1) * covariance + of_a_share) / self._n_shares
        # Below about half of its own error, the estimate would pass noise off as a steady score.
        least = np.maximum(of_a_share / (2 * math.sqrt(self._freedom)), unseen)
        variance = np.maximum(of_all_shares, least)
        mean = self.mean()
        is_ruled = (unseen > _MUCH * variance) & (unseen > np.square(_FELT * mean))
        self.is_rough = bool(is_ruled[np.argsort(-mean, kind="stable")[:_LEADERS]].any())
        return np.sqrt(variance)


def spread_alone(
    sampler: Sampler, count: int, options: RunOptions
) -> tuple[np.ndarray | None, bool]:
    """Draw so many worlds in at most half of the time. Also tell whether the spread is rough."""
    summary: Means = Spreads()
    if isinstance(sampler, ShareSampler):
        summary = PairedSpreads(sampler.count)
        n_pairs = sampler.count // 2
        sampler = sampler.with_pairs(n_pairs)
        sampler.plan = OnePairEach(sampler.plan.draw_seconds, n_pairs=n_pairs)
    early = dataclasses.replace(
        options, seed=block_key(options.seed, -2), max_seconds=options.max_seconds / 2
    )
    with checks.collected_notes():  # that time ran out, which the run for the mean will say
        spread = estimate(sampler, early, count - count % _WORLDS_IN_A_BLOCK, summary).spread
    return spread, isinstance(summary, PairedSpreads) and summary.is_rough
