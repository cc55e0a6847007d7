"""Cut a run into blocks, draws and tasks, by rules that never look at a clock.

A *sample* is a world, a source or a pair. A *draw* is one call of a sampler: up to
`grain` samples. A *block* is a set of draws whose worlds are stratified together; blocks
are independent, and give the standard error. A *task* is a few draws of one block, or one
*part* of a draw that would take too long whole.
"""

import hashlib
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ucg.kernels.coins import Coins, world_coins
from ucg.sampling.runner import Job

LEAST_BLOCKS = 8
TASK_SECONDS = 0.03
_STRATA = (1, 2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61)


class Draw(NamedTuple):
    key: int  # of the block
    strata: int
    number: int  # in the block
    samples: int
    part: int = 0

    def coins(self, directed: bool) -> Coins:
        return world_coins(self.key, directed, self.number % self.strata, self.strata)

    def stream(self) -> np.uint64:
        """The key of the draw's random numbers within a kernel."""
        return np.uint64(block_key(self.key, self.number))

    def generator(self) -> np.random.Generator:
        return np.random.default_rng([self.key, self.number])


class Task(NamedTuple):
    draws: tuple[Draw, ...]
    ends_block: bool


class Sampler(Job):
    """A job that estimates a vector. Seconds are estimates from the graph, for one core."""

    method = ""
    grain = 1
    draw_seconds = 0.0
    parts = 1
    stratified = False
    # One draw is the exact answer.
    exhaustive = False
    # Each sample is the measure in a whole world, so their variation is its spread.
    whole_worlds = False
    # The vector counts its own samples, so `summarise` can make sense of some parts alone.
    counts_itself = False

    def evaluate(self, draw: Draw) -> np.ndarray:
        """The sum of one unbiased estimate per sample, or this part's share of that sum."""
        raise NotImplementedError

    def finish(self, total: np.ndarray) -> np.ndarray:
        """Turn the sum of a draw's parts into the draw's values."""
        return total

    def summarise(self, mean: np.ndarray, stderr: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Turn the mean over samples into the result."""
        return mean, stderr

    def sections(self) -> list[slice]:
        """The stretches of the result that must each meet the tolerance."""
        return [slice(None)]

    def run(self, task: Task) -> tuple[np.ndarray, np.ndarray | None]:
        """The sum of the task's draws and, for whole worlds, of their squares."""
        if self.parts > 1:
            return self.evaluate(task.draws[0]), None
        total = self.finish(self.evaluate(task.draws[0]))
        squares = total * total if self.whole_worlds else None
        for draw in task.draws[1:]:
            if self.halt[0]:
                break
            values = self.finish(self.evaluate(draw))
            total += values
            if squares is not None:
                squares += values * values
        return total, squares


def block_key(seed: int, block: int) -> int:
    return int.from_bytes(hashlib.blake2b(f"{seed} {block}".encode(), digest_size=8).digest())


def tasks(sampler: Sampler, seed: int, count: int | None) -> Iterator[Task]:
    """Tasks for exactly `count` samples, or without end."""
    blocks = _growing_blocks(sampler) if count is None else _blocks_for(sampler, count)
    # In a shuffled order, the parts done when time runs out are a fair sample of them all.
    parts = np.random.default_rng(0).permutation(sampler.parts).tolist()
    per_task = _draws_per_task(sampler)
    for block, (strata, samples) in enumerate(blocks):
        key = block_key(seed, block)
        draws = [
            Draw(key, strata, number, min(sampler.grain, samples - done), part)
            for number, done in enumerate(range(0, samples, sampler.grain))
            for part in parts
        ]
        for first in range(0, len(draws), per_task):
            yield Task(tuple(draws[first : first + per_task]), first + per_task >= len(draws))


def _draws_per_task(sampler: Sampler) -> int:
    return 1 if sampler.parts > 1 else max(1, int(TASK_SECONDS / max(sampler.draw_seconds, 1e-6)))


def _strata(sampler: Sampler, most: float) -> int:
    return max(size for size in _STRATA if size <= max(most, 1)) if sampler.stratified else 1


def _blocks_for(sampler: Sampler, count: int) -> Iterator[tuple[int, int]]:
    """Blocks as large as leaves 8 of them, or 16 once they hold 7 worlds."""
    most = max(count // 16, min(count // LEAST_BLOCKS, 7 * sampler.grain), 1)
    strata = _strata(sampler, most // sampler.grain)
    size = min(strata * sampler.grain, most)
    if not sampler.stratified:  # nothing is gained by size, and more blocks steady the error
        size = min(_draws_per_task(sampler) * sampler.grain, max(count // 32, 1))
    for done in range(0, count, size):
        yield strata, min(size, count - done)


def _growing_blocks(sampler: Sampler) -> Iterator[tuple[int, int]]:
    """Small blocks first, so that an easy run ends early; then larger, which vary less."""
    seconds = max(sampler.draw_seconds, 1e-6)
    first, done = max(0.004 / seconds, 7 if seconds < 0.1 else 3), 0
    for _ in itertools.count():
        strata = _strata(sampler, max(first, done / 12))
        yield strata, strata * sampler.grain
        done += strata
