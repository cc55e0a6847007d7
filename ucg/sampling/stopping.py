"""When to stop: at a count, or at a tolerance. The runner sees to the time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ucg.sampling import budgets
from ucg.sampling.options import RunOptions
from ucg.sampling.plan import LEAST_BLOCKS
from ucg.sampling.pooling import Earlier
from ucg.sampling.rare_edge_bound import RareEdgeBound
from ucg.sampling.rare_edges import Flip
from ucg.sampling.sampler import Sampler
from ucg.sampling.summaries import Means
from ucg.sampling.zeros import Zeros

# While every value is 0, or no value varies, the error says nothing, so rare events get this
# many draws to show.
DRAWS_WHILE_ZERO = 4096
_CONSTANT = 1e-7  # a relative error that rounding alone can give, in float32
# A cheap run goes on to this many blocks, since errors estimated from fewer are unsteady.
_STEADY_BLOCKS = 24
# A long run is checked for rare edges from here on, in case one of them is what makes it long.
_FIRST_CHECK = 128


def _leading(values: np.ndarray, top: int | None) -> np.ndarray | slice:
    return np.argpartition(values, -top)[-top:] if top and top < len(values) else slice(None)


def relative_error(values: np.ndarray, stderr: np.ndarray, top: int | None = None) -> float:
    """Divide the norm of the errors by that of the values, of all or of the `top` leading ones."""
    leading = _leading(values, top)
    values, stderr = values[leading], stderr[leading]
    if not stderr.any():  # and exact values may be too large to square
        return 0.0
    # Not np.linalg.norm: BLAS would start threads that compete with the workers.
    size = np.square(values).sum()
    error = np.square(stderr).sum()
    if size:
        return math.sqrt(error / size)
    return 0.0 if error == 0 else math.inf


def worst_error(
    sections: list[slice], values: np.ndarray, stderr: np.ndarray, top: int | None
) -> float:
    return float(np.max([0, *(relative_error(values[s], stderr[s], top) for s in sections)]))


class Count:
    """Stop after so many samples. `fraction` is for the progress bar."""

    converged, fraction = False, 0.0
    excused: tuple[int, ...] = ()
    unsettled: tuple[int, ...] = ()

    def __init__(self, count: int) -> None:
        self.count = count
        self.deciding: list[Flip] = []

    def should_stop(self, summary: Means, under_way: float) -> bool:
        self.converged = summary.samples == self.count
        self.fraction = (summary.samples + under_way) / self.count
        return self.converged


class _Verdict(NamedTuple):
    fraction: float  # of the run that seems to be done
    converged: bool = False
    gives_up: bool = False
    deciding: Sequence[Flip] = ()


class Tolerance:
    """Stop when every section's relative error is small enough, or at the limit of work.

    It also stops on finding `deciding` edges, on which a new stage should condition. A heavy-tailed
    section is `excused` after a little work, so that the others need not wait for it, unless
    `max_seconds` allows the work that it seems to need.
    """

    count = None
    excused: tuple[int, ...] = ()
    unsettled: tuple[int, ...] = ()  # heavy-tailed sections that a little work would not settle

    def __init__(
        self,
        sampler: Sampler,
        options: RunOptions,
        bound: RareEdgeBound,
        zeros: Zeros,
        earlier: Earlier | None = None,
    ) -> None:
        self._sampler = sampler
        self._options = options
        self._bound = bound
        self._zeros = zeros
        self._seconds = sampler.plan.draw_seconds
        is_timed = options.is_timed
        self._most_draws = math.inf if is_timed else max(budgets.WORK_LIMIT / self._seconds, 2)
        self._allowed_work = options.max_seconds * options.cores if is_timed else 0.0
        self._earlier = earlier
        self._earlier_draws = earlier.draws if earlier else 0
        self._judged = 1
        self._verdict = _Verdict(0)

    @property
    def converged(self) -> bool:
        return self._verdict.converged

    @property
    def fraction(self) -> float:
        return self._verdict.fraction

    @property
    def deciding(self) -> Sequence[Flip]:
        return self._verdict.deciding

    def should_stop(self, summary: Means, under_way: float) -> bool:
        if summary.tally.blocks > self._judged:
            self._judged = summary.tally.blocks
            if self._sampler.heavy_tailed:
                self._judge_heavy_tails(summary)
            self._verdict = self._judge(summary)
        verdict = self._verdict
        is_over = verdict.gives_up or summary.draws + self._earlier_draws >= self._most_draws
        return verdict.converged or is_over or bool(verdict.deciding)

    def _judge(self, summary: Means) -> _Verdict:
        if not self._sections():
            return _Verdict(1, converged=True)  # as far as it is still asked to
        values, error = self._error(summary)
        if not self._has_enough_blocks(summary):
            return _Verdict(self._fraction(summary, error))
        if self._zeros.unproven(values):
            fraction = summary.draws / DRAWS_WHILE_ZERO
            return _Verdict(fraction, gives_up=fraction >= 1)
        bound = self._bound
        tolerance = self._options.tolerance
        if bound.is_due(summary) and (error <= tolerance or summary.draws >= _FIRST_CHECK):
            if not (bound.is_affordable(summary) and bound.check(summary)):
                return _Verdict(self._fraction(summary, error))
            deciding = bound.deciding_edges(summary, self._weights(summary))
            values, error = self._error(summary)
            if deciding:
                return _Verdict(self._fraction(summary, error), deciding=deciding)
        converged = error <= tolerance and not self._awaits_a_change(summary, values, error)
        return _Verdict(self._fraction(summary, error), converged=converged)

    def _has_enough_blocks(self, summary: Means) -> bool:
        is_cheap = summary.draws * self._seconds < budgets.STEADY_ERRORS
        return summary.tally.blocks >= (_STEADY_BLOCKS if is_cheap else LEAST_BLOCKS)

    def _awaits_a_change(self, summary: Means, values: np.ndarray, error: float) -> bool:
        """Tell whether no value has varied yet, while a rare event still has time to show."""
        patience = min(DRAWS_WHILE_ZERO, budgets.WHILE_CONSTANT / self._seconds)
        return bool(error < _CONSTANT and values.any() and summary.draws < patience)

    def _fraction(self, summary: Means, error: float) -> float:
        tolerance = self._options.tolerance
        reached = min((tolerance / max(error, tolerance)) ** 2, summary.tally.blocks / LEAST_BLOCKS)
        return max(reached, summary.draws / self._most_draws)

    def _judge_heavy_tails(self, summary: Means) -> None:
        values, stderr, _ = self._estimates(summary)
        work = (summary.draws + self._earlier_draws) * self._seconds
        sections = self._sampler.sections()
        needed_work = {}
        for place in self._sampler.heavy_tailed:
            error = worst_error([sections[place]], values, stderr, self._options.top)
            needed_work[place] = work * (error / self._options.tolerance) ** 2
        limit = budgets.HEAVY_TAIL_LIMIT
        self.unsettled = tuple(
            at for at, needed in needed_work.items() if needed > max(limit, work)
        )
        if work >= limit:
            self.excused = tuple(
                at for at in self.unsettled if needed_work[at] > self._allowed_work
            )

    def _sections(self) -> list[slice]:
        return [one for at, one in enumerate(self._sampler.sections()) if at not in self.excused]

    def _estimates(self, summary: Means) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Give the values, their errors, and how high unseen rare edges could make the values."""
        own = self._bound.stage(summary, with_spread=False)
        pooled = self._earlier.pooled_with(own) if self._earlier else own
        values, stderr = self._sampler.summarise(pooled.mean, pooled.stderr)
        if not self._options.top:
            return values, stderr, values
        floored = np.where(own.stderr > summary.stderr(), pooled.stderr, 0)
        return values, stderr, values + 2 * self._sampler.summarise(pooled.mean, floored)[1]

    def _error(self, summary: Means) -> tuple[np.ndarray, float]:
        values, stderr, hoped = self._estimates(summary)
        sections = self._sections()
        top = self._options.top
        error = worst_error(sections, values, self._zeros.stderr(values, stderr), top)
        if top:  # a rare edge may belong to a leader that does not yet look like one
            error = max(error, worst_error(sections, hoped, stderr, top))
        return values, error

    def _weights(self, summary: Means) -> np.ndarray:
        """Give the factors that turn squared errors into squared fractions of the tolerance."""
        values, _, hoped = self._estimates(summary)
        weights = np.zeros(len(values))
        top = self._options.top
        for section in self._sections():
            leading = _leading(values[section], top)
            if size := np.square(values[section][leading]).sum():
                for judged in (leading, _leading(hoped[section], top)):
                    weights[section][judged] = 1 / (size * self._options.tolerance**2)
        return weights
