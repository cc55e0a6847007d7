"""A ranking from whole worlds: drawn ones, a list of all, or the networks of an ensemble."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from ucg.core import checks, subjects
from ucg.core.facts import Facts
from ucg.ensemble import Ensemble
from ucg.graph import Graph
from ucg.measures.user_function import time_functions, warn_if_planned_by_clock
from ucg.rankings import Ranking, assemble_ranking
from ucg.sampling import budgets, engine
from ucg.sampling.options import RunOptions
from ucg.sampling.replicates import NetworkSampler, refuse_sampling
from ucg.sampling.sampler import Sampler
from ucg.sampling.samplers import EveryWorldSampler, WorldSampler
from ucg.sampling.summaries import Kept
from ucg.sampling.world_measure import WorldMeasure
from ucg.scores import Scores


def default_worlds(sampler: Sampler) -> int:
    return budgets.whole_worlds_in(budgets.RANKING, sampler.plan.draw_seconds)


def rankings(
    graph: Graph | Ensemble, measures: Sequence[WorldMeasure], options: RunOptions
) -> dict[str, Ranking]:
    """Rank by several measures, from the same worlds."""
    if isinstance(graph, Ensemble):
        return _of_networks(graph, measures, options)
    if options.worlds and measures[0].structure.n_uncertain:
        require_room(measures, options.worlds)  # before even the graph's profile
    time_functions(graph, measures, options)
    sampler = WorldSampler(measures, may_round=engine.is_long(options.worlds))
    count = sampler.plan.exact_count or options.worlds or default_worlds(sampler)
    warn_if_planned_by_clock(measures, count)
    if _is_worth_listing(sampler, count, options):
        return _of_listed_worlds(graph, EveryWorldSampler(measures), count, options)
    found = _scored(graph, sampler, count, options)
    return {Facts(scores.info).measure: assemble_ranking(scores, rows) for scores, rows in found}


def _size(measures: Sequence[WorldMeasure]) -> int:
    return sum(measure.size() for measure in measures)


def _scored(
    graph: Graph | Ensemble, sampler: WorldSampler, count: int, options: RunOptions
) -> list[tuple[Scores, np.ndarray]]:
    """Give each measure's means, and a row for each world that was scored in time."""
    size = _size(sampler.measures)
    require_room(sampler.measures, count, sampler.common_bytes + sampler.thread_bytes)
    summary = engine.summary_for(sampler)
    kept = summary if isinstance(summary, Kept) else Kept(count, size)
    options = dataclasses.replace(options, worlds=count)
    found = engine.scores_from(graph, sampler.measures, sampler, options, kept)
    return [
        (scores, kept.rows[: Facts(scores.info).n_worlds, section])
        for scores, section in zip(found.values(), sampler.sections(), strict=True)
    ]


def _of_networks(
    ensemble: Ensemble, measures: Sequence[WorldMeasure], options: RunOptions
) -> dict[str, Ranking]:
    refuse_sampling(options)
    sampler = NetworkSampler(measures, ensemble, options.is_timed)
    found = {}
    for scores, rows in _scored(ensemble, sampler, len(ensemble), options):
        scored = np.array(sampler.order[: len(rows)])
        rows[:] = rows[np.argsort(scored)]
        numbers = np.sort(scored) if len(rows) < len(ensemble) else None
        weights = None
        if sampler.subjects is not None:
            weights = subjects.weights_of(sampler.subjects[: len(rows)])[np.argsort(scored)]
        found[Facts(scores.info).measure] = assemble_ranking(
            scores, rows, weights=weights, numbers=numbers
        )
    return found


def _is_worth_listing(sampler: WorldSampler, count: int, options: RunOptions) -> bool:
    """Tell whether to list all worlds. A user's function may have noise, so it is never listed."""
    n_uncertain = sampler.structure.n_uncertain
    if not (n_uncertain and sampler.spare_draws and _size(sampler.measures)):
        return False
    if n_uncertain < count.bit_length():
        return 2**n_uncertain * sampler.plan.draw_seconds <= options.max_seconds * options.cores
    return count >= budgets.LEAST_WORLDS and engine.has_few_worlds(sampler, options.max_seconds)


def _of_listed_worlds(
    graph: Graph, sampler: EveryWorldSampler, count: int, options: RunOptions
) -> dict[str, Ranking]:
    plan = sampler.plan
    found = {}
    for scores, rows in _scored(graph, sampler, plan.exact_count, options):
        chances = plan.worlds()[1][: len(rows)]
        if Facts(scores.info).is_exact:
            scores.info |= {"worlds": count, "listed_worlds": len(rows)}
        sampled = _in_proportion(chances, Facts(scores.info).n_worlds, options.seed)
        found[Facts(scores.info).measure] = assemble_ranking(
            scores, rows, weights=chances, sampled=sampled
        )
    return found


def _in_proportion(chances: np.ndarray, count: int, seed: int) -> np.ndarray:
    """Draw `count` rows in a random order, each as often as its chance says, to within one."""
    random = checks.generator(seed, "listed worlds")
    marks = (np.arange(count) + random.random()) / count * chances.sum()
    return random.permutation(np.searchsorted(np.cumsum(chances)[:-1], marks, "right"))


def require_room(measures: Sequence[WorldMeasure], worlds: int, besides: int = 0) -> None:
    budgets.require_room(worlds, _size(measures), Kept.BYTES, besides)
