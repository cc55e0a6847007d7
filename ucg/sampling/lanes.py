"""Each lane of the processor gets a world of its own, which is searched from one or a few sources.

For a mean, a new world tells more than a further source in the same world. But so few sources tell
nothing of how much a score differs between worlds, so that spread must come from elsewhere. Either
a run begins with shares or whole worlds and hands over to the lanes, or a second route finds it.
"""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ucg.core import checks
from ucg.kernels.lane_worlds import CIRCLE, LaneDraw
from ucg.sampling import costs
from ucg.sampling.estimate import Outcome, estimate
from ucg.sampling.lane_route import Route
from ucg.sampling.options import RunOptions
from ucg.sampling.parts import each_value
from ucg.sampling.plan import Draw, Plan, block_key
from ucg.sampling.runner import Run
from ucg.sampling.samplers import MeasureSampler
from ucg.sampling.shortfall import warn_of_shortfall
from ucg.sampling.stopping import relative_error
from ucg.sampling.world_measure import WorldMeasure

_FIRST_BATCHES = 8
_GROWTH = 8  # a draw is at most this part of the run before it
_MARGIN = 0.98  # of the tolerance, since pooling also moves the values by which errors are divided
# A world with a single source shows only a part of what its rare edges do.
_SOURCES_TO_SEE_A_WORLD = 4


@dataclasses.dataclass(frozen=True, kw_only=True)
class GrowingDraws(Plan):
    """Starts with small draws, so that an easy run ends early. Larger ones vary less."""

    width: int

    def _growing_blocks(self) -> Iterator[tuple[int, int]]:
        done = 0
        while True:
            n_batches = max(done // (_GROWTH * self.width), _FIRST_BATCHES)
            samples = min(n_batches * self.width, self.grain)
            yield 1, samples
            done += samples


class LaneSampler(MeasureSampler):
    method = "lanes"

    def __init__(self, measure: WorldMeasure, route: Route, n_batches: int) -> None:
        super().__init__([measure], may_round=True)
        self.route = route
        self.tossed = route.tossed
        self.thread_bytes = route.thread_bytes + 64 * self.structure.n_nodes
        draw_seconds = costs.lane_draw(self.structure) + n_batches * route.batch_seconds
        self.plan = GrowingDraws(draw_seconds, n_batches * route.width, width=route.width)
        self._least_event = route.least_event() * measure.can_score()
        self._thresholds = _thresholds(route.tossed.probability)

    def make_scratch(self) -> Any:
        return {}

    def evaluate(self, draw: Draw) -> np.ndarray:
        thresholds = self._thresholds
        if draw.forced:
            thresholds = _thresholds(draw.forced.applied(self.route.tossed.probability))
        n_batches = draw.samples // self.route.width
        lanes = LaneDraw(draw.stream(), n_batches, draw.generator().random(), thresholds)
        return draw.samples * self.route.estimate(lanes, self.scratch, self.halt)

    def least_errors(self, mean: np.ndarray, samples: int) -> np.ndarray:
        """Allow for one more event than was seen, so that a score never seen has an error too."""
        return self._least_event / (samples * self.route.n_sources)

    def independent(self, samples: int) -> float:
        return samples * min(self.route.n_sources / _SOURCES_TO_SEE_A_WORLD, 1)

    def summarise(self, mean: np.ndarray, stderr: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean = np.maximum(mean, 0)  # rounding can take a score of 0 below it
        return mean, self.allowing_for_skew(mean, stderr)

    def facts(self, samples: int) -> dict[str, Any]:
        n_searches = samples * self.route.n_sources
        whole_worlds = math.ceil(n_searches / self.structure.n_nodes)
        return {"worlds": whole_worlds, "worlds_drawn": samples, "samples": n_searches}


def spread_by(sampler: LaneSampler, n_worlds: int, options: RunOptions) -> np.ndarray:
    """Run a route for the variance. It needs no error, and so no check for rare edges."""
    own = dataclasses.replace(options, seed=block_key(options.seed, -2))
    draws = [
        Draw(block_key(own.seed, number), 1, 0, sampler.plan.grain)
        for number in range(math.ceil(n_worlds / sampler.plan.grain))
    ]
    with Run(sampler, own) as run:
        variances = list(each_value(run, sampler, draws, awaited=1))
    return np.sqrt(np.maximum(np.mean(variances, axis=0), 0))


def _thresholds(probability: np.ndarray) -> np.ndarray:
    return np.rint(probability * CIRCLE).astype(np.uint32)


def continued(first: Outcome, sampler: LaneSampler, options: RunOptions) -> Outcome:
    """Go on in lanes until both runs together meet the tolerance. The spread is the first's."""
    first_error = max(first.info["relative_error"], 1e-30)
    lacking = max((_MARGIN * options.tolerance) ** -2 - first_error**-2, 1.0)
    own = dataclasses.replace(options, tolerance=lacking**-0.5, seed=block_key(options.seed, -1))
    with checks.collected_notes():  # of a shortfall, which is judged below
        later = estimate(sampler, own, None)
    later_error = later.info["relative_error"]
    if not math.isfinite(later_error):  # it was cut off before it had one
        later, weight = first._replace(info=first.info | {"converged": False}), 1.0
    else:
        weight = later_error**2 / (first_error**2 + later_error**2)
    values = later.values + weight * (first.values - later.values)
    stderr = np.hypot(weight * first.stderr, (1 - weight) * later.stderr)
    info = later.info | {"seed": options.seed}
    info["relative_error"] = relative_error(values, stderr, options.top)
    if weight < 1:
        info["worlds_drawn"] += first.info.get("worlds_drawn", first.info["worlds"])
        info["worlds"] += first.info["worlds"]
    if not info["converged"]:
        warn_of_shortfall(sampler, options, None, info | {"samples": info["samples"] or 0})
    return Outcome(values, stderr, first.spread, info)
