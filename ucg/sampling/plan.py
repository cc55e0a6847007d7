"""Which worlds are drawn: a run as blocks, draws and tasks, by rules that read no clock.

A *sample* is a world, a source or a pair. A *draw* is one call of a sampler: up to
`grain` samples. A *block* is a set of draws whose worlds are stratified together; blocks
are independent, and give the standard error. A *task* is a few draws of one block, or one
*part* of a draw that would take too long whole.
"""

import bisect
import functools
import hashlib
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ucg.kernels.coins import Coins, world_coins
from ucg.sampling import costs
from ucg.sampling.world import Forced

LEAST_BLOCKS = 8
_STRATA = (1, 2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61)


class Draw(NamedTuple):
    key: int  # of the block
    strata: int
    number: int  # in the block
    samples: int
    part: int = 0
    forced: Forced | None = None
    is_usual: bool = True  # or drawn for the sake of a rare edge
    weight: float = 1.0  # of each sample, against the others of its block

    def coins(self, directed: bool) -> Coins:
        key = self.key if self.number < self.strata else int(self.stream())
        return world_coins(key, directed, self.number % self.strata, self.strata)

    def stream(self) -> np.uint64:
        """Give the key of the draw's random numbers within a kernel."""
        return np.uint64(block_key(self.key, self.number))

    def generator(self) -> np.random.Generator:
        return np.random.default_rng([self.key, self.number])


class Task(NamedTuple):
    draws: tuple[Draw, ...]
    ends_block: bool


def block_key(seed: int, block: int) -> int:
    return int.from_bytes(hashlib.blake2b(f"{seed} {block}".encode(), digest_size=8).digest())


@functools.lru_cache(4)
def _shuffled(count: int) -> list[int]:
    return np.random.default_rng(0).permutation(count).tolist()


@dataclass(frozen=True)
class Plan:
    """Plans independent draws, each of which is estimated to take `draw_seconds`."""

    draw_seconds: float
    grain: int = 1
    parts: int = 1
    first_strata: int = 0  # in a run without end; 0 to choose them by the time of a draw
    # Whether a block that was cut short still estimates the mean.
    keeps_partial_blocks: ClassVar[bool] = True
    is_stratified: ClassVar[bool] = False

    @property
    def exact_count(self) -> int | None:
        """Give the number of samples that make the answer exact, if there is one."""
        return None

    def fraction_undrawn(self, samples: int) -> float:
        """Give the factor by which drawing without replacement lowers a variance."""
        return 1.0

    def tasks(self, seed: int, count: int | None) -> Iterator[Task]:
        """Yield tasks for exactly `count` samples, or without end."""
        for block in self.blocks(seed, count):
            yield from self.tasks_of(block)

    def blocks(self, seed: int, count: int | None) -> Iterator[Iterator[Draw]]:
        blocks = self._growing_blocks() if count is None else self._blocks_for(count)
        for block, (strata, samples) in enumerate(blocks):
            yield self._block(block_key(seed, block), strata, samples)

    def _block(self, key: int, strata: int, samples: int) -> Iterator[Draw]:
        for number, done in enumerate(range(0, samples, self.grain)):
            yield Draw(key, strata, number, min(self.grain, samples - done))

    def tasks_of(self, block: Iterable[Draw]) -> Iterator[Task]:
        # In a shuffled order, the parts done when time runs out are a fair sample of them all.
        parts = _shuffled(self.parts)
        size = self._per_task
        draws = (draw._replace(part=part) for draw in block for part in parts)
        following = tuple(itertools.islice(draws, size))
        while following:
            task = following
            following = tuple(itertools.islice(draws, size))
            yield Task(task, not following)

    @property
    def _per_task(self) -> int:
        return 1 if self.parts > 1 else max(1, int(costs.TASK / max(self.draw_seconds, 1e-6)))

    def _strata(self, about: float, block: int) -> int:
        return 1

    def _blocks_for(self, count: int) -> Iterator[tuple[int, int]]:
        """Make small blocks, since nothing is gained by size and more of them steady the error."""
        size = min(self._per_task * self.grain, max(count // 32, 1))
        return ((1, min(size, count - done)) for done in range(0, count, size))

    def _growing_blocks(self) -> Iterator[tuple[int, int]]:
        """Make small blocks first, so that an easy run ends early; then larger, steadier ones."""
        seconds = max(self.draw_seconds, 1e-6)
        first = self.first_strata or max(0.004 / seconds, 7 if seconds < 0.1 else 3)
        done = 0
        for block in itertools.count():
            strata = self._strata(max(first, done / 12), block)
            yield strata, strata * self.grain
            done += strata


class Stratified(Plan):
    """In a block, each edge is present in its fraction of the worlds."""

    is_stratified = True

    def _strata(self, about: float, block: int) -> int:
        """Take three sizes in turn.

        For any one size, some probabilities are all but a whole number of worlds, and the rare
        block that rounds them the other way would go unseen.
        """
        place = min(bisect.bisect_right(_STRATA, about), len(_STRATA) - 1) - 1
        return _STRATA[max(place + (0, -1, 1)[block % 3], 1)] if place > 0 else 1

    def _blocks_for(self, count: int) -> Iterator[tuple[int, int]]:
        """Make blocks as large as leaves about 8 of them, or 16 once they hold 7 worlds."""
        most = max(count // 16, min(count // LEAST_BLOCKS, 7 * self.grain), 1)
        done = 0
        for block in itertools.count():
            strata = self._strata(most // self.grain, block)
            size = min(strata * self.grain if strata > 1 else min(self.grain, most), count - done)
            if not size:
                return
            yield strata, size
            done += size


@dataclass(frozen=True, kw_only=True)
class WithoutReplacement(Plan):
    """The draws take turns through one shuffled list of `population` sources, and end with it.

    A draw's key is that of the shuffle, and its number is its first place in the list.
    """

    population: int

    def fraction_undrawn(self, samples: int) -> float:
        return 1 - samples / self.population

    def blocks(self, seed: int, count: int | None) -> Iterator[Iterator[Draw]]:
        key = block_key(seed, 0)
        start = 0
        for _, samples in self._growing_blocks() if count is None else self._blocks_for(count):
            stop = min(start + samples, self.population)
            firsts = range(start, stop, self.grain)
            yield iter([Draw(key, 1, first, min(self.grain, stop - first)) for first in firsts])
            if stop == self.population:
                return
            start = stop


class Exact(Plan):
    """Plans one sample, which is the answer."""

    exact_count = 1
