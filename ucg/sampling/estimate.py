"""One run: a sampler's draws go into a summary until a stopping rule, or the time, ends it."""

import copy
from typing import Any, NamedTuple

import numpy as np

from ucg.sampling import costs
from ucg.sampling.options import RunOptions
from ucg.sampling.parts import Parts
from ucg.sampling.plan import block_key
from ucg.sampling.pooling import LEAST_POOLED_BLOCKS, Earlier, Stage
from ucg.sampling.rare_edge_bound import RareEdgeBound
from ucg.sampling.rare_edges import SIGHTINGS
from ucg.sampling.runner import Run
from ucg.sampling.sampler import Sampler
from ucg.sampling.shortfall import warn_of_shortfall, warn_of_zeros
from ucg.sampling.stopping import Count, Tolerance, worst_error
from ucg.sampling.summaries import Means
from ucg.sampling.zeros import Zeros
from ucg.version import __version__

# A run by count is checked for rare edges if it has this many draws, with this fraction more.
_CHECKED_FROM, _CHECK_FRACTION = 100, 1 / 20
_FEW_EDGES = 100  # or if it saw fewer edges change, which then cannot speak for the others
_FEW_SIGHTINGS = 2  # which then make an edge rare; by the usual number, every edge would be
_LAST_CHECK = 0.7  # the fraction of max_seconds after which a check waits no longer


class Outcome(NamedTuple):
    values: np.ndarray
    stderr: np.ndarray
    spread: np.ndarray | None
    info: dict[str, Any]
    unsettled: tuple[int, ...] = ()  # heavy-tailed sections, of which `info` may not speak


def run_info(method: str, options: RunOptions, **facts: Any) -> dict[str, Any]:
    """Give the keys that every result's `info` has. The defaults are those of an exact result."""
    info = {"measure": None, "method": method, "worlds": None, "samples": None}
    rest = {"seed": options.seed, "seconds": 0.0, "converged": True, "exact": True}
    return info | rest | {"version": __version__} | facts


class _Attempt:
    """Collects the draws of one plan, which is one stage of a run."""

    def __init__(
        self,
        sampler: Sampler,
        bound: RareEdgeBound,
        rule: Count | Tolerance,
        summary: Means,
        earlier: Earlier | None = None,
    ) -> None:
        self.sampler = sampler
        self.bound = bound
        self.rule = rule
        self.summary = summary
        self.parts = Parts(sampler, summary.condense)
        self._earlier = earlier

    @property
    def samples(self) -> int:
        return self.summary.tally.samples + (self._earlier.samples if self._earlier else 0)

    def collect(self, run: Run, seed: int, awaited: int) -> None:
        summary = self.summary
        plan = self.bound.plan
        tasks = ((task, summary.condense) for task in plan.tasks(seed, self.rule.count))
        may_check_late = self.sampler.spare_draws and not plan.exact_count
        for (task, _), result in run.results(tasks, awaited):
            if (whole := self.parts.whole(task, result)) is not None:
                summary.add(task, whole)
            if self.rule.should_stop(summary, self.parts.fraction_done):
                break
            if may_check_late and run.fraction_of_time > _LAST_CHECK and summary.tally.blocks:
                may_check_late = False
                self.check_if_small()
            run.report(self.rule.fraction)
        if plan.keeps_partial_blocks:
            summary.close_block()

    def check_if_small(self, sightings: float = SIGHTINGS) -> None:
        """Check for rare edges, if that is still to do and adds little to the run."""
        bound, summary = self.bound, self.summary
        if bound.is_due(summary) and not bound.was_checked:
            n_draws = bound.least_draws(summary)
            if n_draws <= summary.draws / 3 or n_draws * bound.plan.draw_seconds <= costs.TASK:
                bound.check(summary, _CHECK_FRACTION, sightings)

    def result(self) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        summary, sampler = self.summary, self.sampler
        if not summary.samples:
            return *sampler.from_parts(self.parts.done, self.parts.total), None
        if sampler.plan.exact_count:
            mean = summary.tally.mean()
            stderr = np.full_like(mean, 0 if self.rule.converged else np.nan)
            return *sampler.summarise(mean, stderr), summary.spread(np.zeros_like(mean))
        pooled = self._pooled()
        return *sampler.summarise(pooled.mean, pooled.stderr), pooled.spread

    def as_earlier(self) -> Earlier:
        """Hand the results on to the next stage, which conditions on the deciding edges."""
        rare_variance = sum(flip.rate * np.square(flip.change) for flip in self.rule.deciding)
        draws = self.summary.draws + (self._earlier.draws if self._earlier else 0)
        return Earlier(self._pooled(), np.asarray(rare_variance), self.samples, draws)

    def _pooled(self) -> Stage:
        own = self.bound.stage(self.summary)
        return self._earlier.pooled_with(own) if self._earlier else own


def estimate(
    sampler: Sampler, options: RunOptions, count: int | None, summary: Means | None = None
) -> Outcome:
    """Estimate a mean from `count` samples, or from as many as the tolerance needs."""
    zeros = Zeros(sampler)
    count = sampler.plan.exact_count or count
    summary = summary or Means()
    with Run(sampler, options, summary.kept_bytes) as run:
        if count:
            end = _to_count(run, sampler, options, count, summary)
        else:
            end = _to_tolerance(run, sampler, options, zeros, summary)
    values, stderr, spread = end.result()
    samples = end.samples
    is_used_up = not sampler.plan.fraction_undrawn(samples)
    is_exact = bool(sampler.plan.exact_count) or is_used_up
    converged = end.rule.converged or is_used_up
    stderr = np.zeros_like(values) if is_used_up else stderr
    if not is_exact:
        stderr = zeros.stderr(values, stderr)
        if samples and (blind_error := end.bound.blind_error(end.summary)):
            stderr = np.maximum(stderr, blind_error * zeros.sizes(values))
    unproven = [] if is_exact else zeros.unproven(values)
    for section in unproven:
        stderr[section] = np.nan
        if spread is not None:
            spread[section] = np.nan
    facts = sampler.facts(max(samples, 1)) | {"seconds": run.seconds, "threads": run.workers.size}
    facts |= {"converged": converged, "exact": is_exact and converged}
    facts |= {} if samples else {"share_done": end.parts.fraction_done}
    judged = [one for at, one in enumerate(sampler.sections()) if at not in end.rule.excused]
    error = worst_error(judged, values, stderr, options.top)
    info = run_info(sampler.method, options, relative_error=error, **facts)
    if unproven and not converged:
        warn_of_zeros(sampler, info)
    elif not converged:
        warn_of_shortfall(sampler, options, count, info)
    return Outcome(values, stderr, spread, info, end.rule.unsettled)


def _awaited(sampler: Sampler, summary: Means) -> int:
    """Count the tasks that run whatever the time. It takes two small ones to give an error."""
    plan = sampler.plan
    if plan.parts > 1:
        return plan.parts if sampler.needs_a_whole_draw or summary.needs_a_whole_draw else 2
    return 1 if sampler.unit == "worlds" else 2


def _to_count(
    run: Run, sampler: Sampler, options: RunOptions, count: int, summary: Means
) -> _Attempt:
    bound = RareEdgeBound(run, sampler, options.seed)
    attempt = _Attempt(sampler, bound, Count(count), summary)
    attempt.collect(run, options.seed, _awaited(sampler, summary))
    is_sampled = sampler.spare_draws and not sampler.plan.exact_count
    if is_sampled and bound.is_due(summary) and summary.tally.blocks > 1:
        if summary.draws >= _CHECKED_FROM:
            bound.check(summary, _CHECK_FRACTION)
        elif bound.edges_seen(summary) < _FEW_EDGES:
            attempt.check_if_small(_FEW_SIGHTINGS)
    return attempt


def _to_tolerance(
    run: Run, sampler: Sampler, options: RunOptions, zeros: Zeros, empty: Means
) -> _Attempt:
    """Begin a new stage, conditioning on them, whenever a few rare edges turn out to decide."""
    bound = RareEdgeBound(run, sampler, options.seed)
    rule = Tolerance(sampler, options, bound, zeros)
    attempt = _Attempt(sampler, bound, rule, copy.deepcopy(empty))
    attempt.collect(run, options.seed, _awaited(sampler, empty))
    while attempt.rule.deciding:
        known = [*bound.known, *attempt.rule.deciding]
        earlier = attempt.as_earlier()
        seed = block_key(options.seed, -earlier.draws)  # so that the stages are independent
        bound = RareEdgeBound(run, sampler, seed, known)
        rule = Tolerance(sampler, options, bound, zeros, earlier)
        later = _Attempt(sampler, bound, rule, copy.deepcopy(empty), earlier)
        later.collect(run, seed, awaited=0)
        if later.summary.tally.blocks < LEAST_POOLED_BLOCKS:
            break
        attempt = later
    return attempt
