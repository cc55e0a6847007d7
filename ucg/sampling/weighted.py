"""Plans that set some edges' states themselves, and weigh each world by its chance."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from ucg.core.structure import Structure
from ucg.sampling.plan import Draw, Plan, Stratified, block_key
from ucg.sampling.world import Forced


@dataclass(frozen=True, kw_only=True)
class _Weighted(Plan):
    edges: np.ndarray
    probability: np.ndarray  # of those

    @classmethod
    def like(cls, plan: Plan, structure: Structure, edges: np.ndarray) -> Self:
        chances = structure.probability[edges]
        common = plan.draw_seconds, plan.grain, plan.parts, plan.first_strata
        return cls(*common, edges=edges, probability=chances)


class Listed(_Weighted):
    """Plans every world once, the likeliest first. `edges` are all that are uncertain."""

    @property
    def exact_count(self) -> int:
        return 1 << len(self.edges)

    def worlds(self) -> tuple[np.ndarray, np.ndarray]:
        """Give a row of states for each world, and its chance."""
        present = np.arange(self.exact_count)[:, None] >> np.arange(len(self.edges)) & 1 == 1
        chances = np.where(present, self.probability, 1 - self.probability).prod(axis=1)
        order = np.argsort(-chances, kind="stable")
        return present[order], chances[order]

    def draws(self) -> Iterator[Draw]:
        for number, (present, chance) in enumerate(zip(*self.worlds(), strict=True)):
            yield Draw(0, 1, number, 1, forced=Forced(self.edges, present), weight=float(chance))

    def blocks(self, seed: int, count: int | None) -> Iterator[Iterator[Draw]]:
        yield self.draws()


class Conditioned(_Weighted, Stratified):
    """A few rare edges show their rare state in every block.

    Worlds fall into cases: all of `edges` are as usual, or the j-th is the first that is
    not. A block draws from each case, and weighs it by its chance.
    """

    keeps_partial_blocks = False

    def cases(self) -> list[tuple[Forced, float]]:
        usual = self.probability > 0.5
        rare = np.minimum(self.probability, 1 - self.probability)
        usual_so_far = np.r_[1, np.cumprod(1 - rare)]
        cases = [(Forced(self.edges, usual), float(usual_so_far[-1]))]
        for last in range(len(usual)):
            forced = Forced(self.edges[: last + 1], np.r_[usual[:last], ~usual[last]])
            cases.append((forced, float(usual_so_far[last] * rare[last])))
        return cases

    def _block(self, key: int, strata: int, samples: int) -> Iterator[Draw]:
        few = self._strata(strata / (2 * len(self.edges)), 0)
        for case, (forced, chance) in enumerate(self.cases()):
            size = few if case else strata
            for draw in super()._block(block_key(key, case), size, size * self.grain):
                yield draw._replace(forced=forced, weight=chance / size, is_usual=not case)
