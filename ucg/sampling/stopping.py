"""When to stop: at a count, or at a tolerance. The runner sees to the time."""

import math

import numpy as np

from ucg.sampling import costs
from ucg.sampling.options import Options
from ucg.sampling.plan import LEAST_BLOCKS
from ucg.sampling.sampler import Sampler
from ucg.sampling.summaries import Means

# While every value is 0 the error says nothing, so rare events get this many draws to show.
_DRAWS_WHILE_ZERO = 4096
# A cheap run goes on to this many blocks, since errors estimated from fewer are unsteady.
_STEADY_BLOCKS = 24


def relative_error(values: np.ndarray, stderr: np.ndarray, top: int | None = None) -> float:
    """The norm of the errors over that of the values."""
    if top is not None and top < len(values):
        leading = np.argpartition(values, -top)[-top:]
        values, stderr = values[leading], stderr[leading]
    # Not np.linalg.norm: BLAS would start threads that compete with the workers.
    size, error = np.square(values).sum(), np.square(stderr).sum()
    return math.sqrt(error / size) if size else 0.0 if error == 0 else math.inf


def worst_error(sampler: Sampler, values: np.ndarray, stderr: np.ndarray, top: int | None) -> float:
    return float(np.max([relative_error(values[s], stderr[s], top) for s in sampler.sections()]))


class Count:
    """Stop after so many samples. `fraction` is for the progress bar."""

    converged, fraction = False, 0.0

    def __init__(self, count: int) -> None:
        self.count = count

    def should_stop(self, summary: Means, under_way: float) -> bool:
        self.converged = summary.samples == self.count
        self.fraction = (summary.samples + under_way) / self.count
        return self.converged


class Tolerance:
    """Stop when every section's relative error is small enough, or at the limit of work."""

    count, converged, fraction = None, False, 0.0

    def __init__(self, sampler: Sampler, options: Options) -> None:
        self._sampler, self._options, self._judged = sampler, options, 1
        self._seconds, is_timed = sampler.plan.draw_seconds, options.max_seconds < math.inf
        self._most_draws = math.inf if is_timed else max(costs.WORK_LIMIT / self._seconds, 2)

    def should_stop(self, summary: Means, under_way: float) -> bool:
        if summary.tally.blocks > self._judged:
            self._judged = summary.tally.blocks
            self._judge(summary)
        return self.converged or summary.draws >= self._most_draws

    def _judge(self, summary: Means) -> None:
        sampler, blocks, tolerance = self._sampler, summary.tally.blocks, self._options.tolerance
        values, stderr = sampler.summarise(summary.tally.mean(), summary.stderr())
        error = worst_error(sampler, values, stderr, self._options.top)
        is_zero = not all(values[section].any() for section in sampler.sections())
        is_early = blocks < LEAST_BLOCKS
        is_early |= blocks < _STEADY_BLOCKS and summary.draws * self._seconds < 0.5
        is_early |= is_zero and summary.draws < min(_DRAWS_WHILE_ZERO, 2 / self._seconds)
        self.converged = error <= tolerance and not is_early
        reached = min((tolerance / max(error, tolerance)) ** 2, blocks / LEAST_BLOCKS)
        self.fraction = max(reached, summary.draws / self._most_draws)
