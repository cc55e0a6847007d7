"""The networks of an ensemble as the worlds of a run: each is scored once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ucg.core.messages import Message, Option
from ucg.core.structure import Structure
from ucg.ensemble import Ensemble, networks_of
from ucg.sampling.options import RunOptions
from ucg.sampling.plan import Draw, Plan
from ucg.sampling.samplers import WorldSampler
from ucg.sampling.world import World
from ucg.sampling.world_measure import WorldMeasure

_GOLDEN_RATIO = (1 + 5**0.5) / 2
_NETWORKS_IN_FLOAT32 = 100  # real ensembles are smaller, and get every digit


@dataclass(frozen=True, kw_only=True)
class EachNetwork(Plan):
    """One block, whose draws are numbered as the networks are, and come in this `order`."""

    order: tuple[int, ...]

    def blocks(self, seed: int, count: int | None) -> Iterator[Iterator[Draw]]:
        yield (Draw(0, 1, row, 1) for row in self.order)


def fair_order(ensemble: Ensemble) -> tuple[int, ...]:
    """Order the networks so that, wherever time runs out, those before are a fair sample.

    Steps of the golden ratio spread evenly over the list and its groups, and fall in with no
    period, such as that of two visits for each subject.
    """
    rows = np.arange(len(ensemble))
    by_group = rows
    if ensemble.groups is not None:
        by_group = np.argsort(pd.factorize(ensemble.groups)[0], kind="stable")
    places = np.argsort(np.argsort(rows * _GOLDEN_RATIO % 1))
    return tuple(by_group[places].tolist())


class NetworkSampler(WorldSampler):
    method = "networks"

    def __init__(
        self, measures: Sequence[WorldMeasure], ensemble: Ensemble, is_timed: bool
    ) -> None:
        super().__init__(measures)
        self.networks = networks_of(ensemble)
        self.order = fair_order(ensemble) if is_timed else tuple(range(len(ensemble)))
        self.plan = EachNetwork(self.plan.draw_seconds, parts=self.plan.parts, order=self.order)
        self.tossed = None
        self.needs_a_whole_draw = True

    def allow_float32(self) -> None:
        if len(self.networks) >= _NETWORKS_IN_FLOAT32:
            super().allow_float32()

    def world(self, draw: Draw) -> World:
        world: World = self.scratch
        world.become_given(draw.number, lambda: self._network(draw.number))
        return world

    def _network(self, row: int) -> tuple[Structure, np.ndarray]:
        edges = self.networks.edges_of(row)
        if self.networks.lengths is None or self.structure.length is None:
            return self.structure, edges
        lengths = self.structure.length.copy()
        lengths[edges] = self.networks.lengths[row]
        return self.structure.replace(length=lengths), edges

    # No world is unseen, so a score that is 0 in all of them is 0.
    def must_be_zero(self, section: int) -> bool:
        return True

    def can_score(self, section: int) -> np.ndarray:
        return np.zeros(self.measures[section].size(), bool)


def refuse_sampling(options: RunOptions, method: str = "auto") -> None:
    asked = sorted(options.passed & {"worlds", "samples", "tolerance"})
    if method not in ("auto", "full"):
        asked.append("method")
    if asked:
        raise ValueError(
            Message(
                Option(asked[0]),
                " does not apply to an ensemble: each of its networks is one world, and all are "
                "scored. Only more networks lessen the error.",
            )
        )
