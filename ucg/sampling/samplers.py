"""Samplers that apply measures to whole worlds, or to a batch of sources in each."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ucg.kernels import random_pairs
from ucg.sampling import costs, pairs
from ucg.sampling.graph_profile import profile_of
from ucg.sampling.plan import Draw, Exact, Plan, Stratified, WithoutReplacement
from ucg.sampling.sampler import Sampler
from ucg.sampling.weighted import Listed
from ucg.sampling.world import World
from ucg.sampling.world_measure import WorldMeasure

# Each part sets its world up again, which this many batches make negligible.
_BATCHES_PER_PART = 8


def _slices(sizes: Sequence[int]) -> list[slice]:
    return [slice(*ends) for ends in itertools.pairwise([0, *itertools.accumulate(sizes)])]


def _joined(vectors: list[np.ndarray]) -> np.ndarray:
    return vectors[0] if len(vectors) == 1 else np.concatenate(vectors)


class MeasureSampler(Sampler):
    """`may_round` lets the measures compute in float32, unless the plan gives exact values."""

    def __init__(self, measures: Sequence[WorldMeasure], *, may_round: bool = False) -> None:
        super().__init__()
        self._may_round = may_round
        self.measures = list(measures)
        self.structure = measures[0].structure
        self.graph_profile = profile_of(self.structure)
        self.tossed = self.structure
        for measure in measures:
            measure.join(measures)
        self.working = list(
            {measure.traversal or measure: measure for measure in measures}.values()
        )
        self.title = ", ".join(measure.name for measure in measures)
        self.spare_draws = not any(measure.is_foreign for measure in measures)
        self.prefers_caller = not self.spare_draws
        self.heavy_tailed = tuple(
            at for at, measure in enumerate(measures) if measure.is_heavy_tailed
        )
        self.stretches = _slices([measure.total_size() for measure in measures])
        vector_bytes = 8 * self.stretches[-1].stop
        self.common_bytes = 10 * vector_bytes + self.structure.arcs_bytes()
        self.thread_bytes = 8 * vector_bytes + sum(
            measure.thread_bytes(self.graph_profile, self.method) for measure in self.working
        )

    @property
    def allows_float32(self) -> bool:
        return self._may_round and not self.plan.exact_count

    def make_scratch(self) -> World:
        return World(self.structure, self.halt, self.allows_float32)

    def world(self, draw: Draw) -> World:
        world: World = self.scratch
        world.become(draw.coins(self.structure.directed), draw.forced)
        return world

    def sections(self) -> list[slice]:
        return _slices([measure.size() for measure in self.measures])

    def must_be_zero(self, section: int) -> bool:
        return self.measures[section].must_be_zero()

    def can_score(self, section: int) -> np.ndarray:
        return self.measures[section].can_score()

    def allowing_for_skew(self, values: np.ndarray, stderr: np.ndarray) -> np.ndarray:
        """Widen the errors of scores that a few draws made, as the score interval of a count does.

        A mean of k like events has an error of 1 / √k of itself. A run that happened to see too few
        of them also finds its error too small.
        """
        widened = stderr.copy()
        for measure, section in zip(self.measures, self.sections(), strict=True):
            if measure.is_skewed:
                size = np.maximum(np.abs(values[section]), stderr[section])
                widened[section] *= 1 + stderr[section] / np.where(size > 0, size, 1)
        return widened

    def _finished(self, total: np.ndarray) -> np.ndarray:
        each = zip(self.measures, self.stretches, strict=True)
        return _joined([measure.finish(total[stretch]) for measure, stretch in each])


class WorldSampler(MeasureSampler):
    method, unit = "full", "worlds"

    def __init__(self, measures: Sequence[WorldMeasure], *, may_round: bool = False) -> None:
        super().__init__(measures, may_round=may_round)
        is_ordinary = not self.structure.n_uncertain
        setup = costs.setup(self.graph_profile)
        parts = 1
        seconds = setup + sum(measure.world_seconds(self.graph_profile) for measure in self.working)
        if batches := [measure.batch for measure in measures if measure.batch]:
            most = self.graph_profile.largest // (
                min(batches) * (1 if is_ordinary else _BATCHES_PER_PART)
            )
            again = setup + sum(measure.part_seconds() for measure in self.working)
            part_seconds = max(costs.TASK * (1 if is_ordinary else 4), 8 * again)
            parts = max(1, min(int(seconds / part_seconds), most))
        self.plan = (Exact if is_ordinary else Stratified)(seconds, parts=parts)

    def evaluate(self, draw: Draw) -> np.ndarray:
        world = self.world(draw)
        return _joined([self._part(measure, world, draw.part) for measure in self.measures])

    def _part(self, measure: WorldMeasure, world: World, part: int) -> np.ndarray:
        parts = self.plan.parts
        if measure.batch or parts == 1:
            return measure.in_world(world, part, parts)
        return world.form(f"part {id(measure)}", lambda: measure.in_world(world, 0, 1) / parts)

    def finish(self, total: np.ndarray) -> np.ndarray:
        return self._finished(total)

    def plan_of_every_world(self) -> Listed:
        return Listed.like(self.plan, self.structure, np.flatnonzero(self.structure.is_uncertain()))


class EveryWorldSampler(WorldSampler):
    """Scores each world once, and weighs it by its chance."""

    plan: Listed

    def __init__(self, measures: Sequence[WorldMeasure]) -> None:
        super().__init__(measures)
        self.plan = self.plan_of_every_world()


class EverySourceSampler(WorldSampler):
    """Stands in where as many sources of an ordinary graph are asked for as it has nodes."""

    def __init__(self, measures: Sequence[WorldMeasure]) -> None:
        super().__init__(measures)  # which plans the memory of whole worlds
        self.method = "sources"

    def facts(self, samples: int) -> dict[str, Any]:
        return {"samples": self.structure.n_nodes}


class SourceSampler(MeasureSampler):
    method = "sources"

    def __init__(
        self, measures: Sequence[WorldMeasure], seconds: float, *, may_round: bool = False
    ) -> None:
        """A draw takes fewer sources where a batch of them would last over `seconds`."""
        super().__init__(measures, may_round=may_round)
        each = sum(measure.source_seconds(self.graph_profile) for measure in self.working)
        grain = max(measure.batch for measure in measures)
        setup = costs.setup(self.graph_profile)
        if self.structure.n_uncertain:
            setup += sum(measure.exact_part_seconds() for measure in self.working)
        while grain > 8 and grain * each > seconds + setup:
            grain //= 2
        draw_seconds = setup + grain * each
        if self.structure.n_uncertain:
            self.plan = Stratified(draw_seconds, grain)
        else:
            self.plan = WithoutReplacement(draw_seconds, grain, population=self.structure.n_nodes)

    def _sources(self, draw: Draw) -> np.ndarray:
        n_nodes = self.structure.n_nodes
        if self.structure.n_uncertain:
            return draw.generator().integers(n_nodes, size=draw.samples, dtype=np.uint32)

        def shuffled() -> np.ndarray:
            return np.random.default_rng(draw.key).permutation(n_nodes).astype(np.uint32)

        order = self.world(draw).form("order of sources", shuffled, draw.key)
        return order[draw.number : draw.number + draw.samples]

    def evaluate(self, draw: Draw) -> np.ndarray:
        world = self.world(draw)
        sources = self._sources(draw)
        return _joined(
            [measure.from_sources(world, sources, self.graph_profile) for measure in self.measures]
        )

    def least_errors(self, mean: np.ndarray, samples: int) -> np.ndarray:
        each = zip(self.measures, self.stretches, strict=True)
        return _joined([measure.least_errors(mean[stretch], samples) for measure, stretch in each])

    def independent(self, samples: int) -> float:
        return samples / self.plan.grain

    def summarise(self, mean: np.ndarray, stderr: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        each = zip(self.measures, self.stretches, strict=True)
        errors = [
            measure.finish_errors(mean[stretch], stderr[stretch]) for measure, stretch in each
        ]
        return self._finished(mean), _joined(errors)


class PairSampler(Sampler):
    """Estimates betweenness from one random pair in each world."""

    method, title = "pairs", "betweenness"

    def __init__(self, measure: WorldMeasure) -> None:
        super().__init__()
        self.measure = measure
        structure = measure.structure
        self.structure = self.tossed = structure
        each = pairs.pair_seconds(structure)
        # A draw returns a number for every node, so it must be long beside that.
        grain = math.ceil(max(costs.TASK / 4, 2e-7 * structure.n_nodes) / each)
        self.plan = Plan(grain * each, grain)
        self.common_bytes = 80 * structure.n_nodes
        self.thread_bytes = 32 * structure.n_nodes + pairs.meeting_bytes(structure)

    def make_scratch(self) -> Any:
        return pairs.new_search(self.structure)

    def evaluate(self, draw: Draw) -> np.ndarray:
        n_nodes = self.structure.n_nodes
        through = np.zeros(n_nodes)
        if n_nodes > 2:
            meeting, routes = self.scratch
            if draw.forced:
                probability = draw.forced.applied(self.structure.probability)
                meeting = pairs.with_probability(meeting, probability)
            random_pairs.add_random_pairs(
                meeting, routes, draw.stream(), draw.samples, pairs.UNLIMITED, through, self.halt
            )
            through *= n_nodes / (n_nodes - 2)
        return through

    def must_be_zero(self, section: int) -> bool:
        return self.measure.must_be_zero()

    def can_score(self, section: int) -> np.ndarray:
        return self.measure.can_score()
