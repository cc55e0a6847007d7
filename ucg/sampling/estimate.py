"""Run a sampler until its count, tolerance, time or work limit says stop."""

import math
from typing import Any, NamedTuple

import numpy as np

from ucg import checks
from ucg.sampling import plan
from ucg.sampling.options import Options
from ucg.sampling.plan import Sampler
from ucg.sampling.runner import Run
from ucg.sampling.tally import Tally, spread
from ucg.version import __version__

# Estimated seconds on one core, after which a run by tolerance gives up.
WORK_LIMIT = 480.0
# While every value is 0 the error says nothing, so rare events get this many draws to show.
_DRAWS_WHILE_ZERO = 4096
# A cheap run goes on to this many blocks, since errors estimated from fewer are unsteady.
_STEADY_BLOCKS = 24


class Outcome(NamedTuple):
    values: np.ndarray
    stderr: np.ndarray
    spread: np.ndarray | None
    info: dict[str, Any]
    share_done: float = 1.0  # of the first draw


def run_info(method: str, options: Options, **facts: Any) -> dict[str, Any]:
    """The keys that every result's `info` has; by default, those of an exact result."""
    info = {"measure": None, "method": method, "worlds": None, "samples": None}
    rest = {"seed": options.seed, "seconds": 0.0, "converged": True, "exact": True}
    return info | rest | {"version": __version__} | facts


def relative_error(values: np.ndarray, stderr: np.ndarray, top: int | None = None) -> float:
    """The norm of the errors over that of the values."""
    if top is not None and top < len(values):
        leading = np.argpartition(values, -top)[-top:]
        values, stderr = values[leading], stderr[leading]
    # Not np.linalg.norm: BLAS would start threads that compete with the workers.
    size, error = np.square(values).sum(), np.square(stderr).sum()
    return math.sqrt(error / size) if size else 0.0 if error == 0 else math.inf


class _Collector:
    """Adds parts up to draws, draws to blocks and blocks to the tally, in task order."""

    def __init__(self, sampler: Sampler) -> None:
        self.sampler, self.tally, self.parts = sampler, Tally(), Tally()
        self.draws = self.block_samples = 0
        self._block: Any = 0.0
        self._draw: Any = 0.0
        self._squares: Any = 0.0

    def add(self, task: plan.Task, total: np.ndarray, squares: np.ndarray | None) -> None:
        if self.sampler.parts > 1:
            self._draw = self._draw + total
            self.parts.add(total, 1)
            if self.parts.blocks < self.sampler.parts:
                return
            total, self._draw, self.parts = self.sampler.finish(self._draw), 0.0, Tally()
            squares = total * total if self.sampler.whole_worlds else None
        self._block = self._block + total
        if squares is not None:
            self._squares = self._squares + squares
        self.draws += len(task.draws)
        self.block_samples += sum(draw.samples for draw in task.draws)
        if task.ends_block:
            self.close_block()

    def close_block(self) -> None:
        if self.block_samples:
            self.tally.add(self._block, self.block_samples)
            self._block, self.block_samples = 0.0, 0

    def estimate(self) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        sampler, tally = self.sampler, self.tally
        if not tally.samples:
            return (*self._from_parts(), None)
        mean, deviation = tally.mean(), None
        stderr = np.zeros_like(mean) if sampler.exhaustive else tally.stderr()
        if sampler.whole_worlds:
            mean_square = self._squares / tally.samples
            if tally.blocks == 1 and tally.samples > 1:  # cut short: treat worlds as independent
                stderr = spread(mean, mean_square, 0) / math.sqrt(tally.samples - 1)
            deviation = spread(mean, mean_square, stderr)
        return (*sampler.summarise(mean, stderr), deviation)

    def _from_parts(self) -> tuple[np.ndarray, np.ndarray]:
        """Time ran out within the first draw: scale up the parts that were done."""
        sampler, done = self.sampler, self.parts.blocks
        if sampler.counts_itself:
            return sampler.summarise(self._draw, self._draw)
        total = self.parts.mean() * sampler.parts
        values = sampler.finish(total)
        if not sampler.exhaustive or not np.array_equal(values, total):
            return sampler.summarise(values, np.full(len(values), np.nan))
        without_replacement = math.sqrt(1 - done / sampler.parts)
        return sampler.summarise(values, self.parts.stderr() * sampler.parts * without_replacement)

    def error(self, top: int | None) -> tuple[float, bool]:
        """The worst relative error of any section, and whether one is still all zero."""
        values, stderr = self.sampler.summarise(self.tally.mean(), self.tally.stderr())
        sections = self.sampler.sections()
        worst = max(relative_error(values[part], stderr[part], top) for part in sections)
        return worst, not all(values[part].any() for part in sections)


def estimate(sampler: Sampler, options: Options, count: int | None) -> Outcome:
    """The mean of `count` samples, or of as many as the tolerance needs."""
    count = 1 if sampler.exhaustive else count
    collector, converged = _Collector(sampler), False
    draw_limit = WORK_LIMIT / sampler.draw_seconds if options.max_seconds == math.inf else math.inf
    draws_while_zero = min(_DRAWS_WHILE_ZERO, 2 / sampler.draw_seconds)
    with Run(sampler, options) as run:
        for task, sums in run.results(plan.tasks(sampler, options.seed, count)):
            collector.add(task, *sums)
            tally = collector.tally
            done = tally.samples + collector.block_samples + collector.parts.blocks / sampler.parts
            if count is not None:
                converged = tally.samples == count
                run.report(done / count)
            elif task.ends_block and tally.blocks >= plan.LEAST_BLOCKS:
                error, is_zero = collector.error(options.top)
                waiting = is_zero and collector.draws < draws_while_zero
                waiting |= (
                    tally.blocks < _STEADY_BLOCKS and collector.draws * sampler.draw_seconds < 0.5
                )
                converged = error <= options.tolerance and not waiting
                if converged:
                    break
                run.report(
                    max(
                        (options.tolerance / max(error, options.tolerance)) ** 2,
                        collector.draws / draw_limit,
                    )
                )
            elif task.ends_block and tally.blocks > 1:
                error = max(collector.error(options.top)[0], options.tolerance)
                run.report(min((options.tolerance / error) ** 2, tally.blocks / plan.LEAST_BLOCKS))
            if count is None and collector.draws >= max(draw_limit, 2):
                break
    collector.close_block()
    values, stderr, deviation = collector.estimate()
    samples, exact = collector.tally.samples, sampler.exhaustive and converged
    errors = [
        relative_error(values[part], stderr[part], options.top) for part in sampler.sections()
    ]
    info = run_info(
        sampler.method,
        options,
        worlds=samples if sampler.whole_worlds else None,
        samples=None if sampler.whole_worlds else samples,
        seconds=run.seconds,
        converged=converged,
        exact=exact,
        relative_error=float(np.max(errors)),
        threads=run.workers.size,
    )
    if not converged:
        _warn_unfinished(sampler, options, count, collector, info["relative_error"])
    share_done = 1.0 if samples else collector.parts.blocks / sampler.parts
    return Outcome(values, stderr, deviation, info, share_done)


def _warn_unfinished(
    sampler: Sampler, options: Options, count: int | None, collector: _Collector, error: float
) -> None:
    timed = options.max_seconds < math.inf
    cause = f"max_seconds={options.max_seconds:g}" if timed else "its work limit"
    samples, unit = collector.tally.samples, "worlds" if sampler.whole_worlds else "samples"
    reached = f"{samples:,} {unit}" if count is None else f"{samples:,} of {count:,} {unit}"
    if not samples:
        whole = "the exact computation" if sampler.exhaustive else "the first sample"
        reached = f"{collector.parts.blocks / sampler.parts:.1%} of {whole}"
    aim = f", short of the tolerance {options.tolerance:g}" if count is None else ""
    advice = "a larger max_seconds" if timed else "max_seconds"
    checks.warn(
        f"{sampler.title} stopped at {cause} after {reached}, with a relative error of "
        f"{f'{error:.2g}' if math.isfinite(error) else 'unknown size'}{aim}. Pass {advice} to go on"
        + (
            ", or top= to judge only the leading nodes."
            if count is None and not options.top
            else "."
        ),
        RuntimeWarning,
    )
