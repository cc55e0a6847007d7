"""Decides whether a run goes on with a world in each lane, and from when."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from ucg.core.facts import Facts
from ucg.sampling import budgets, share_spread
from ucg.sampling.estimate import Outcome, estimate
from ucg.sampling.graph_profile import profile_of
from ucg.sampling.lane_route import Route, TooManyPathsError
from ucg.sampling.lanes import LaneSampler, continued, spread_by
from ucg.sampling.options import RunOptions
from ucg.sampling.plan import LEAST_BLOCKS
from ucg.sampling.rare_edges import SIGHTINGS
from ucg.sampling.sampler import Sampler
from ucg.sampling.samplers import PairSampler, SourceSampler
from ucg.sampling.shares import ShareSampler
from ucg.sampling.stopping import HandOver
from ucg.sampling.summaries import Means
from ucg.sampling.world_measure import WorldMeasure

_LEAST_DRAWS_FOR_SPREAD, _MOST_DRAWS_FOR_SPREAD = 200, 300
_WORLDS_FOR_SPREAD, _MOST_WORLDS_FOR_SPREAD = 512, 1024
_DRAWS_IN_A_RUN = 24
_LEAST_BATCHES, _USUAL_BATCHES, _MOST_BATCHES = 4, 12, 64  # in a draw
_USUAL_GAIN = 3  # of lanes over shares


class LanePlanner:
    """Stands for one call. The route is set up only once it may be needed."""

    def __init__(
        self, measures: Sequence[WorldMeasure], method: str, methods: list[str], options: RunOptions
    ) -> None:
        self._measure = measures[0]
        self._options = options
        self._seconds_left = 0.0  # for the first method, when it was last asked
        self._is_asked_for = method == "lanes"
        self.first_method = "auto" if self._is_asked_for else method
        is_one_mean = len(measures) == 1 and not options.count
        is_possible = "lanes" in methods and is_one_mean and self._measure.structure.n_uncertain
        self._is_open = bool(is_possible) and self.first_method == "auto"
        if self._is_asked_for:
            self._refuse_what_lanes_cannot_do(len(measures))

    def _refuse_what_lanes_cannot_do(self, n_measures: int) -> None:
        if self._options.count:
            raise ValueError(
                "method='lanes' runs to a tolerance or a time. With worlds= or samples=, leave the "
                "method out."
            )
        if n_measures > 1:
            raise ValueError("method='lanes' serves one measure at a time.")
        if self._is_open and self._route is None:
            raise ValueError(
                "method='lanes' takes a graph with lengths or directions only if it is thin, as "
                "roads are, and has no tiny length. Leave the method out."
            )

    @functools.cached_property
    def _route(self) -> Route | None:
        return self._measure.lane_route()

    def _sampler(self, route: Route, seconds: float) -> LaneSampler:
        """Plan a run of about so many seconds. Larger draws are better stratified."""
        in_all = min(seconds, self._options.max_seconds)
        each = min(in_all / _DRAWS_IN_A_RUN, budgets.FOR_A_DRAW_IN_LANES)
        n_batches = min(max(int(each / route.batch_seconds), _LEAST_BATCHES), _MOST_BATCHES)
        return LaneSampler(self._measure, route, n_batches)

    def outcome(self, usual: Sampler, summary: Means) -> Outcome | None:
        """Run with lanes where they may win or are asked for. None leaves the run to `usual`."""
        gives_no_spread = isinstance(usual, SourceSampler | PairSampler)
        may_be_beaten = gives_no_spread or isinstance(usual, ShareSampler)
        if not (self._is_open and (may_be_beaten or self._is_asked_for)) or usual.plan.exact_count:
            return None
        try:
            if gives_no_spread:
                return self._without_a_spread()
            spread = self._spread_in_lanes()
            if spread is None and isinstance(usual, ShareSampler):
                spread = self._spread_by_shares(usual)
            return self._after(usual, summary) if spread is None else self._beside(spread)
        except TooManyPathsError:
            return None

    def _without_a_spread(self) -> Outcome | None:
        if not (self._is_asked_for or self._is_deep) or self._route is None:
            return None
        lanes = self._sampler(self._route, math.inf)
        is_in_time = LEAST_BLOCKS * lanes.plan.draw_seconds <= self._options.max_seconds
        if self._is_asked_for or (self._route.beats_sources and is_in_time):
            return estimate(lanes, self._options, None)
        return None

    def _spread_in_lanes(self) -> np.ndarray | None:
        """This has no check for rare edges, so its worlds must be enough to show them all."""
        structure = self._measure.structure
        chances = structure.probability[structure.is_uncertain()]
        n_worlds = max(SIGHTINGS / np.minimum(chances, 1 - chances).min(), _WORLDS_FOR_SPREAD)
        if n_worlds > _MOST_WORLDS_FOR_SPREAD or not self._is_deep or self._route is None:
            return None
        if (variance := self._route.variance_route()) is None:
            return None
        if n_worlds / variance.width * variance.batch_seconds > self._options.max_seconds / 3:
            return None
        return spread_by(LaneSampler(self._measure, variance, 1), int(n_worlds), self._options)

    def _spread_by_shares(self, shares: ShareSampler) -> np.ndarray | None:
        """Where even the shortest run of shares is long, they are asked for the spread alone."""
        seconds = share_spread.DRAWS * shares.plan.draw_seconds
        if not budgets.FOR_SPREAD < seconds <= self._options.max_seconds / 4 or self._route is None:
            return None
        if not (self._route.beats_shares or self._is_asked_for):
            return None
        return share_spread.spread_alone(shares, self._options)

    def _beside(self, spread: np.ndarray) -> Outcome:
        assert self._route
        usual = _DRAWS_IN_A_RUN * _USUAL_BATCHES * self._route.batch_seconds
        lanes = self._sampler(self._route, min(usual, budgets.USUAL_RUN_IN_LANES))
        outcome = estimate(lanes, self._options, None)
        return outcome._replace(spread=spread)

    @property
    def _is_deep(self) -> bool:
        return not profile_of(self._measure.structure).is_shallow

    def _after(self, first: Sampler, summary: Means) -> Outcome:
        """Begin as without lanes, which gives the spread. A short run then never needs them."""
        affordable = int(budgets.FOR_SPREAD / first.plan.draw_seconds)
        draws = min(max(affordable, _LEAST_DRAWS_FOR_SPREAD), _MOST_DRAWS_FOR_SPREAD)
        hand_over = HandOver(draws, self._would_be_sooner)
        begun = estimate(first, self._options, None, summary, hand_over)
        goes_on = begun.hands_over or (self._is_asked_for and Facts(begun.info).is_finished)
        if goes_on and self._route:
            lanes = self._sampler(self._route, self._seconds_left / _USUAL_GAIN)
            return continued(begun, lanes, self._options)
        return begun

    def _would_be_sooner(self, seconds_left: float) -> bool:
        self._seconds_left = seconds_left
        if self._is_asked_for:
            return True
        if seconds_left < budgets.WORTH_LANES or self._route is None:
            return False
        shortest_run = _DRAWS_IN_A_RUN * _LEAST_BATCHES * self._route.batch_seconds
        return self._route.beats_shares and seconds_left > shortest_run
