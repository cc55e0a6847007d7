"""Which worlds are drawn: a run as blocks, draws and tasks, by rules that read no clock.

A *sample* is a world, a source or a pair. A *draw* is one call of a sampler: up to
`grain` samples. A *block* is a set of draws whose worlds are stratified together; blocks
are independent, and give the standard error. A *task* is a few draws of one block, or one
*part* of a draw that would take too long whole.
"""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ucg.kernels.coins import Coins, world_coins
from ucg.sampling import costs

LEAST_BLOCKS = 8
_STRATA = (1, 2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61)


class Draw(NamedTuple):
    key: int  # of the block
    strata: int
    number: int  # in the block
    samples: int
    part: int = 0

    def coins(self, directed: bool) -> Coins:
        key = self.key if self.number < self.strata else int(self.stream())
        return world_coins(key, directed, self.number % self.strata, self.strata)

    def stream(self) -> np.uint64:
        """The key of the draw's random numbers within a kernel."""
        return np.uint64(block_key(self.key, self.number))

    def generator(self) -> np.random.Generator:
        return np.random.default_rng([self.key, self.number])


class Task(NamedTuple):
    draws: tuple[Draw, ...]
    ends_block: bool


def block_key(seed: int, block: int) -> int:
    return int.from_bytes(hashlib.blake2b(f"{seed} {block}".encode(), digest_size=8).digest())


@dataclass(frozen=True)
class Plan:
    """Independent draws, each estimated at `draw_seconds`."""

    draw_seconds: float
    grain: int = 1
    parts: int = 1

    def tasks(self, seed: int, count: int | None) -> Iterator[Task]:
        """Tasks for exactly `count` samples, or without end."""
        blocks = self._growing_blocks() if count is None else self._blocks_for(count)
        for block, (strata, samples) in enumerate(blocks):
            key = block_key(seed, block)
            yield from self.tasks_of(
                Draw(key, strata, number, min(self.grain, samples - done))
                for number, done in enumerate(range(0, samples, self.grain))
            )

    def tasks_of(self, block: Iterable[Draw]) -> Iterator[Task]:
        # In a shuffled order, the parts done when time runs out are a fair sample of them all.
        parts, size = np.random.default_rng(0).permutation(self.parts).tolist(), self._per_task
        draws = [draw._replace(part=part) for draw in block for part in parts]
        for first in range(0, len(draws), size):
            yield Task(tuple(draws[first : first + size]), first + size >= len(draws))

    @property
    def _per_task(self) -> int:
        return 1 if self.parts > 1 else max(1, int(costs.TASK / max(self.draw_seconds, 1e-6)))

    def _strata(self, most: float) -> int:
        return 1

    def _blocks_for(self, count: int) -> Iterator[tuple[int, int]]:
        """Nothing is gained by size, and more blocks steady the error."""
        size = min(self._per_task * self.grain, max(count // 32, 1))
        return ((1, min(size, count - done)) for done in range(0, count, size))

    def _growing_blocks(self) -> Iterator[tuple[int, int]]:
        """Small blocks first, so that an easy run ends early; then larger, which vary less."""
        seconds = max(self.draw_seconds, 1e-6)
        first, done = max(0.004 / seconds, 7 if seconds < 0.1 else 3), 0
        while True:
            strata = self._strata(max(first, done / 12))
            yield strata, strata * self.grain
            done += strata


class Stratified(Plan):
    """In a block, each edge is present in its share of the worlds."""

    def _strata(self, most: float) -> int:
        return max(size for size in _STRATA if size <= max(most, 1))

    def _blocks_for(self, count: int) -> Iterator[tuple[int, int]]:
        """Blocks as large as leaves 8 of them, or 16 once they hold 7 worlds."""
        most = max(count // 16, min(count // LEAST_BLOCKS, 7 * self.grain), 1)
        strata = self._strata(most // self.grain)
        size = min(strata * self.grain, most)
        return ((strata, min(size, count - done)) for done in range(0, count, size))


class Exact(Plan):
    """One sample, which is the answer."""
