"""Plans for the chances: what each method would cost, and what `budgets` makes of that."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ucg.sampling import budgets
from ucg.sampling.graph_profile import profile_of
from ucg.sampling.samplers import WorldSampler
from ucg.sampling.world_measure import WorldMeasure
from ucg.uncertainty import by_shares, whole_worlds

RANKERS = {"full": whole_worlds.rankings, "shares": by_shares.rankings}


class PlannedRanking(NamedTuple):
    method: str
    measures: Sequence[WorldMeasure]
    worlds: int
    seconds_per_world: float  # estimated

    @property
    def seconds(self) -> float:
        return self.worlds * self.seconds_per_world


def seconds_per_world(measures: Sequence[WorldMeasure]) -> float:
    return WorldSampler(measures).plan.draw_seconds


def are_shares_worth_it(measure: WorldMeasure) -> bool:
    if not (
        by_shares.serves(measure) and budgets.suits_shares(profile_of(measure.structure).depth)
    ):
        return False
    in_part = by_shares.seconds_per_world([measure], budgets.WORLDS_BY_SHARES)
    return budgets.shares_pay(seconds_per_world([measure]), in_part)


def by_method(measures: Sequence[WorldMeasure]) -> dict[str, list[WorldMeasure]]:
    """Divide the measures between whole worlds and shares, as method="auto" does."""
    is_slow = budgets.are_whole_worlds_slow(seconds_per_world(measures))
    groups: dict[str, list[WorldMeasure]] = {}
    for measure in measures:
        method = "shares" if is_slow and are_shares_worth_it(measure) else "full"
        groups.setdefault(method, []).append(measure)
    return dict(sorted(groups.items()))


def planned(
    measures: Sequence[WorldMeasure], seconds_each: float, allowed: float = math.inf
) -> list[PlannedRanking]:
    """Plan as many whole worlds as fit; or, if those are too few, enough by the fastest method.

    Each measure adds `seconds_each` to the time. One for which even the fewest worlds would take
    too long is left out, and all are if they need longer than the caller has `allowed`. Raises
    `TooLargeError` if the worlds would not fit in memory.
    """
    in_reach = [x for x in measures if budgets.chances_fit(_fastest_seconds_per_world(x))]
    plans = []
    for method, group in by_method(in_reach).items() if in_reach else ():
        if method == "shares":
            plans.append(_of_shares(group))
        else:
            worlds = budgets.whole_worlds_in(seconds_each * len(group), seconds_per_world(group))
            plans.append(of_whole_worlds(group, worlds))
    for_the_fewest = budgets.LEAST_WORLDS * sum(plan.seconds_per_world for plan in plans)
    return plans if for_the_fewest <= allowed else []


def _fastest_seconds_per_world(measure: WorldMeasure) -> float:
    if "shares" in by_method([measure]):
        return by_shares.seconds_per_world([measure], budgets.LEAST_WORLDS)
    return seconds_per_world([measure])


def are_slow(plans: Sequence[PlannedRanking], seconds_each: float) -> bool:
    """Tell whether any plan had to leave whole worlds, or to exceed its time."""
    return any(x.method != "full" or x.seconds > seconds_each * len(x.measures) for x in plans)


def of_whole_worlds(measures: Sequence[WorldMeasure], worlds: int) -> PlannedRanking:
    sampler = WorldSampler(measures)
    worlds = sampler.plan.exact_count or worlds
    whole_worlds.require_room(measures, worlds, sampler.common_bytes + sampler.thread_bytes)
    return PlannedRanking("full", measures, worlds, sampler.plan.draw_seconds)


def _of_shares(measures: Sequence[WorldMeasure]) -> PlannedRanking:
    worlds = budgets.worlds_by_shares(
        by_shares.seconds_per_world(measures, budgets.WORLDS_BY_SHARES)
    )
    by_shares.require_room(measures, worlds)
    return PlannedRanking("shares", measures, worlds, by_shares.seconds_per_world(measures, worlds))
