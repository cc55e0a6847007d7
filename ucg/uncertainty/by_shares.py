"""A ranking whose worlds are each searched from two shares of the sources."""

import dataclasses
from collections.abc import Sequence

from ucg import wording
from ucg.core import checks
from ucg.core.facts import Facts
from ucg.core.messages import Message, Option, PerFrontEnd
from ucg.graph import Graph
from ucg.kernels.jit import watch
from ucg.rankings import Ranking
from ucg.sampling import budgets, share_worlds
from ucg.sampling.engine import scores_from
from ucg.sampling.options import RunOptions
from ucg.sampling.samplers import WorldSampler
from ucg.sampling.share_worlds import KeptShares, NoiseLimits, ShareWorldSampler
from ucg.sampling.world_measure import WorldMeasure
from ucg.uncertainty import whole_worlds

_FEWEST_WORLDS = 16  # that can tell their own noise
# The leaders by harmonic closeness lie closer together, so less noise changes their order.
SERVED = {"betweenness": NoiseLimits(0.45, 0.6), "harmonic": NoiseLimits(0.2, 0.35)}
# Networks of proteins and of people have up to 0.03, and communities with doubtful links 0.07 to 1.
MOST_COUPLING = 0.05
_NOISY = (
    "{noise:.0%} of how the leaders' estimates vary is noise from searching each world in part, "
    "and larger shares would take too long"
)
_COUPLED = (
    "a few edges, such as those between two communities, move many leaders at once, and searching "
    "each world in part then blurs their order"
)


def serves(measure: WorldMeasure) -> bool:
    return measure.name in SERVED and not measure.is_foreign


def require_served(measures: Sequence[WorldMeasure]) -> None:
    if others := [measure.name for measure in measures if not serves(measure)]:
        raise ValueError(
            f"method='shares' serves {' and '.join(SERVED)}, not {wording.listed(others)}. "
            "method='auto' gives each measure a method that serves it."
        )


def require_room(measures: Sequence[WorldMeasure], worlds: int) -> None:
    budgets.require_room(worlds, sum(measure.size() for measure in measures), KeptShares.BYTES)


def _sampler(measures: Sequence[WorldMeasure]) -> ShareWorldSampler:
    return ShareWorldSampler(measures, min(SERVED[measure.name] for measure in measures))


def seconds_per_world(measures: Sequence[WorldMeasure], worlds: int) -> float:
    sampler = _sampler(measures)
    return sampler.draw_seconds(sampler.usual_pairs(worlds))


def rankings(
    graph: Graph, measures: Sequence[WorldMeasure], options: RunOptions
) -> dict[str, Ranking]:
    """Rank by shares; or by whole worlds, if those are few or the shares turn out to mislead."""
    worlds = checks.integer("worlds", options.worlds or budgets.WORLDS_BY_SHARES, _FEWEST_WORLDS)
    options = dataclasses.replace(options, worlds=worlds)
    require_room(measures, worlds)  # before even the graph's profile
    n_uncertain = measures[0].structure.n_uncertain
    if n_uncertain < min(worlds, _whole_worlds_in_time(measures, options)).bit_length():
        return whole_worlds.rankings(graph, measures, options)  # which lists them
    found = estimated_rankings(graph, measures, options)
    if coupled := [name for name, ranking in found.items() if _is_coupled(ranking)]:
        n_whole = min(worlds, _whole_worlds_in_time(measures, options))
        if n_whole >= (worlds if "worlds" in options.passed else budgets.LEAST_WORLDS):
            del found
            options = dataclasses.replace(options, worlds=n_whole)
            return whole_worlds.rankings(graph, measures, options)
    for name, ranking in found.items():
        if name in coupled:
            _warn_of_rough_chances(name, _COUPLED)
        elif (noise := Facts(ranking.info).noise) > SERVED[name].most:
            _warn_of_rough_chances(name, _NOISY.format(noise=noise))
    return found


def _seconds_left(options: RunOptions) -> float:
    """Give the seconds of one core that a further attempt may take."""
    on_the_clock = options.max_seconds - (watch.clock() - options.started)
    return budgets.for_chances(on_the_clock * options.cores)


def _whole_worlds_in_time(measures: Sequence[WorldMeasure], options: RunOptions) -> int:
    return int(_seconds_left(options) / WorldSampler(measures).plan.draw_seconds)


def _is_coupled(ranking: Ranking) -> bool:
    return bool(Facts(ranking.info).noise and Facts(ranking.info).coupling > MOST_COUPLING)


def estimated_rankings(
    graph: Graph, measures: Sequence[WorldMeasure], options: RunOptions
) -> dict[str, Ranking]:
    """Rank from `options.worlds` worlds by shares, whether or not those can be trusted."""
    worlds = options.worlds or 0
    seconds = budgets.for_chances(options.max_seconds * options.cores)
    sampler = share_worlds.piloted(_sampler(measures), options, seconds)
    while True:
        found = _rankings(graph, sampler, options)
        noise = max(Facts(ranking.info).noise for ranking in found.values())
        if noise <= sampler.limits.most or any(map(_is_coupled, found.values())):
            return found
        # The pilot missed it, as it can where few edges are in doubt.
        n_pairs = share_worlds.pairs_for(sampler, noise, worlds, _seconds_left(options))
        if 2 * n_pairs >= sampler.count:
            return found
        del found
        sampler = sampler.with_pairs(n_pairs)


def _rankings(graph: Graph, sampler: ShareWorldSampler, options: RunOptions) -> dict[str, Ranking]:
    measures = sampler.measures
    size = sum(measure.size() for measure in measures)
    kept = KeptShares(sampler.count, options.worlds or 0, size)
    means = scores_from(graph, measures, sampler, options, kept)
    if not kept.can_estimate:
        raise TooFewWorldsError(
            Message(
                Option("max_seconds", options.max_seconds),
                f" allowed {kept.samples:,} worlds, and shares need {2 * sampler.count} to tell "
                "their own noise.",
            )
        )
    found = {}
    for (name, scores), section in zip(means.items(), sampler.sections(), strict=True):
        estimates = kept.estimates(section, scores.values)
        scores.info["noise"] = share_worlds.of_the_leaders(estimates.noise_fractions, scores.values)
        scores.info["coupling"] = share_worlds.coupling(estimates.rows, scores.values)
        found[name] = Ranking(scores, estimates.rows, Facts(scores.info).tie)
    return found


class TooFewWorldsError(ValueError):
    pass


def _warn_of_rough_chances(name: str, cause: str) -> None:
    whole = PerFrontEnd("method='full'", Message(Option("worlds", 100)))
    problem = f"The chances by {name} are rough: {cause}. A chance may be off by 10 points or more"
    checks.warn(Message(problem, "; ", whole, " takes whole worlds."))
