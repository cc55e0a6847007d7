"""The networks of an ensemble as the worlds of a run: each is scored once."""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ucg.core import machine, subjects
from ucg.core.messages import Message, Option
from ucg.core.structure import Structure
from ucg.ensemble import Ensemble, networks_of
from ucg.sampling.options import RunOptions
from ucg.sampling.plan import Draw, Plan
from ucg.sampling.samplers import WorldSampler
from ucg.sampling.summaries import Kept
from ucg.sampling.tally import Moments
from ucg.sampling.world import World
from ucg.sampling.world_measure import WorldMeasure

_GOLDEN_RATIO = (1 + 5**0.5) / 2
_NETWORKS_IN_FLOAT32 = 100  # real ensembles are smaller, and get every digit


@dataclass(frozen=True, kw_only=True)
class EachNetwork(Plan):
    """Plans one block, whose draws are numbered as the networks are, and come in this `order`."""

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
        super().__init__(measures, may_round=len(ensemble) >= _NETWORKS_IN_FLOAT32)
        self.networks = networks_of(ensemble)
        self.order = fair_order(ensemble) if is_timed else tuple(range(len(ensemble)))
        self.plan = EachNetwork(self.plan.draw_seconds, parts=self.plan.parts, order=self.order)
        codes = subjects.codes_if_repeated(ensemble.subjects)
        self.subjects = None if codes is None else codes[list(self.order)]  # of the draws
        self._are_draws = ensemble.draws
        self.tossed = None
        self.needs_a_whole_draw = True

    def facts(self, samples: int) -> dict[str, Any]:
        facts = super().facts(samples) | ({"draws": True} if self._are_draws else {})
        if self.subjects is not None:
            facts["subjects"] = len(np.unique(self.subjects[:samples]))
        return facts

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


class KeptBySubject(Kept):
    """The mean, the error and the spread are those of the subjects' own means."""

    def __init__(self, codes: np.ndarray, size: int) -> None:
        what = f"Keeping the scores of {len(codes):,} networks"
        machine.require_memory(self.BYTES * len(codes) * size, what)
        super().__init__(len(codes), size)
        self._codes = codes

    @functools.cached_property
    def _of_subjects(self) -> tuple[int, Moments]:
        moments = Moments()
        means = subjects.means_by(self._codes[: self.samples], self.rows[: self.samples])
        for row in means:
            moments.add(row)
        return len(means), moments

    def mean(self) -> np.ndarray:
        return self._of_subjects[1].mean

    def stderr(self) -> np.ndarray:
        n_subjects, moments = self._of_subjects
        return np.sqrt(moments.variance() / (n_subjects - 1 or np.nan))

    def spread(self, stderr: np.ndarray, unseen: np.ndarray | float = 0.0) -> np.ndarray:
        return self.stderr() * math.sqrt(self._of_subjects[0])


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
