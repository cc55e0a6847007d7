"""By which method, and from how many worlds, `ucg rank` and the reports take the chances."""

from collections.abc import Sequence
from typing import NamedTuple

from ucg.sampling.samplers import WorldSampler
from ucg.sampling.world_measure import WorldMeasure
from ucg.uncertainty import by_shares
from ucg.uncertainty.ranking import by_method
from ucg.uncertainty.whole_worlds import LEAST_WORLDS, MOST_WORLDS, require_room

_SECONDS_FOR_SHARES = 60  # of one core, as all times here


class PlannedRanking(NamedTuple):
    method: str
    measures: Sequence[WorldMeasure]
    worlds: int
    seconds_per_world: float  # estimated

    @property
    def seconds(self) -> float:
        return self.worlds * self.seconds_per_world


def planned(measures: Sequence[WorldMeasure], seconds: float) -> list[PlannedRanking]:
    """As many whole worlds as `seconds` allow. If those are too few, enough by the fastest method.

    It is empty if that would take too long, and raises `TooLargeError` if they would not fit.
    """
    if not measures[0].structure.n_uncertain:
        is_in_reach = WorldSampler(measures).plan.draw_seconds <= seconds
        return [of_whole_worlds(measures, 1)] if is_in_reach else []
    plans = []
    for method, group in by_method(measures).items():
        if method == "shares":
            plans.append(_of_shares(group))
        else:
            fitting = int(seconds / WorldSampler(group).plan.draw_seconds)
            plans.append(of_whole_worlds(group, min(max(fitting, LEAST_WORLDS), MOST_WORLDS)))
    return plans if seconds_for_the_fewest(plans) <= by_shares.MOST_SECONDS else []


def seconds_for_the_fewest(plans: Sequence[PlannedRanking]) -> float:
    return sum(LEAST_WORLDS * plan.seconds_per_world for plan in plans)


def of_whole_worlds(measures: Sequence[WorldMeasure], worlds: int) -> PlannedRanking:
    sampler = WorldSampler(measures)
    worlds = sampler.plan.exact_count or worlds
    size = sum(measure.size() for measure in measures)
    require_room(worlds, size, sampler.common_bytes + sampler.thread_bytes)
    return PlannedRanking("full", measures, worlds, sampler.plan.draw_seconds)


def _of_shares(measures: Sequence[WorldMeasure]) -> PlannedRanking:
    fitting = _SECONDS_FOR_SHARES / by_shares.seconds_per_world(measures, by_shares.USUAL_WORLDS)
    worlds = min(max(int(fitting), LEAST_WORLDS), by_shares.USUAL_WORLDS)
    by_shares.require_room(measures, worlds)
    return PlannedRanking("shares", measures, worlds, by_shares.seconds_per_world(measures, worlds))
