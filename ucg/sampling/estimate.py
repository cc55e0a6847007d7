"""One run: a sampler's draws go into a summary until a stopping rule, or the time, ends it."""

import math
from typing import Any, NamedTuple

import numpy as np

from ucg import checks
from ucg.sampling.options import Options
from ucg.sampling.plan import Exact, Task
from ucg.sampling.runner import Run
from ucg.sampling.sampler import Sampler
from ucg.sampling.stopping import Count, Tolerance, worst_error
from ucg.sampling.summaries import Means
from ucg.sampling.tally import Tally
from ucg.version import __version__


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


class _Parts:
    """Puts the parts of a draw together again on their way to the summary."""

    def __init__(self, sampler: Sampler, summary: Means) -> None:
        self._sampler, self._summary, self.done = sampler, summary, Tally()
        self.total: Any = 0.0

    @property
    def share(self) -> float:
        return self.done.blocks / self._sampler.plan.parts

    def add(self, task: Task, result: Any) -> None:
        if self._sampler.plan.parts > 1:
            self.total = self.total + result
            self.done.add(result, 1)
            if self.share < 1:
                return
            result = self._summary.condense([(task.draws[0], self._sampler.finish(self.total))])
            self.total, self.done = 0.0, Tally()
        self._summary.add(task, result)


def estimate(
    sampler: Sampler, options: Options, count: int | None, summary: Means | None = None
) -> Outcome:
    """The mean of `count` samples, or of as many as the tolerance needs."""
    is_exact, summary = isinstance(sampler.plan, Exact), summary or Means()
    count, parts = 1 if is_exact else count, _Parts(sampler, summary)
    rule = Count(count) if count else Tolerance(sampler, options)
    tasks = ((task, summary.condense) for task in sampler.plan.tasks(options.seed, count))
    with Run(sampler, options) as run:
        for (task, _), result in run.results(tasks):
            parts.add(task, result)
            if rule.should_stop(summary, parts.share):
                break
            run.report(rule.fraction)
    summary.close_block()
    if summary.samples:
        mean = summary.tally.mean()
        stderr = np.zeros_like(mean) if is_exact else summary.stderr()
        (values, stderr), spread = sampler.summarise(mean, stderr), summary.spread(stderr)
    else:
        (values, stderr), spread = sampler.from_parts(parts.done, parts.total), None
    facts = {sampler.unit: summary.samples, "seconds": run.seconds, "threads": run.workers.size}
    facts |= {"converged": rule.converged, "exact": is_exact and rule.converged}
    error = worst_error(sampler, values, stderr, options.top)
    info = run_info(sampler.method, options, relative_error=error, **facts)
    outcome = Outcome(values, stderr, spread, info, 1.0 if summary.samples else parts.share)
    if not rule.converged:
        _warn_unfinished(sampler, options, count, outcome)
    return outcome


def _warn_unfinished(sampler: Sampler, options: Options, count: int | None, end: Outcome) -> None:
    timed, unit, error = options.max_seconds < math.inf, sampler.unit, end.info["relative_error"]
    cause = f"max_seconds={options.max_seconds:g}" if timed else "its work limit"
    reached = f"{end.info[unit]:,}{f' of {count:,}' if count else ''} {unit}"
    if not end.info[unit]:
        whole = "the exact computation" if isinstance(sampler.plan, Exact) else "the first sample"
        reached = f"{end.share_done:.1%} of {whole}"
    aim = "" if count else f", short of the tolerance {options.tolerance:g}"
    advice = "a larger max_seconds" if timed else "max_seconds"
    other = "" if count or options.top else ", or top= to judge only the leading nodes"
    checks.warn(
        f"{sampler.title} stopped at {cause} after {reached}, with a relative error of "
        f"{f'{error:.2g}' if math.isfinite(error) else 'unknown size'}{aim}. "
        f"Pass {advice} to go on{other}.",
        RuntimeWarning,
    )
