"""Each world's scores, estimated from two shares of its sources, for the chances on large graphs.

What a share gives in a world is the world's value, plus a bias that the share has in every world,
plus noise. The gap between a world's two shares is free of the world's value, so the gaps tell the
biases and the noise. With the biases taken off, the estimates vary by the worlds and the noise
together, and are shrunk towards the mean until they vary as the worlds alone do. Every block of
worlds uses each share once, so the same draws give the mean.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ucg.core import ties
from ucg.sampling.options import RunOptions
from ucg.sampling.plan import Draw, Stratified, Task, block_key
from ucg.sampling.runner import Run
from ucg.sampling.shares import ShareMeans, ShareSampler, shares_in
from ucg.sampling.world_measure import WorldMeasure

_PAIRS = (2, 3, 5, 7, 11, 13, 17, 19, 23)  # prime, since a block of so many worlds is stratified
_USUAL_PAIRS = 13
_LEAST_USES = 8  # of each share, for its bias
_LEAST_SOURCES = 27  # in a pair of shares; fewer would save no time
_PILOT_WORLDS = 16
_LEADERS = 50
_HIGH = 200  # nodes
_CELLS = 2**20  # worked on at a time


class NoiseLimits(NamedTuple):
    """Limits the noise, as fractions of the leaders' variance."""

    wanted: float
    most: float  # at which their chances are off by about 5 points on average


class Balanced(Stratified):
    """Each block uses every share once."""

    def _blocks_for(self, count: int) -> Iterator[tuple[int, int]]:
        size = self.first_strata
        return ((size, min(size, count - done)) for done in range(0, count, size))


class ShareWorldSampler(ShareSampler):
    def __init__(self, measures: Sequence[WorldMeasure], limits: NoiseLimits) -> None:
        super().__init__(measures, may_round=True)
        self.limits = limits

    def _deal(self, n_pairs: int) -> None:
        super()._deal(n_pairs)
        self.plan = Balanced(self.plan.draw_seconds, first_strata=n_pairs)

    def draw_seconds(self, n_pairs: int) -> float:
        """Large shares lie close together, and so cost hardly more than their part of a world."""
        whole = sum(measure.search_seconds(self.graph_profile) for measure in self.working)
        return min(
            super().draw_seconds(n_pairs), 1.4 * whole / n_pairs + super().draw_seconds(10**6)
        )

    def possible_pairs(self, worlds: int) -> list[int]:
        most = min(worlds // _LEAST_USES, self.n_sources // _LEAST_SOURCES)
        return [n_pairs for n_pairs in _PAIRS if n_pairs <= most] or [_PAIRS[0]]

    def usual_pairs(self, worlds: int) -> int:
        return max(n_pairs for n_pairs in self.possible_pairs(worlds) if n_pairs <= _USUAL_PAIRS)

    def facts(self, samples: int) -> dict[str, Any]:
        return {"worlds": samples, "worlds_drawn": samples, "shares": self.count}


class KeptShares(ShareMeans):
    """Also keeps each world's two shares: their mean, half of their gap, and which they were."""

    BYTES = 24  # of a node in a world: two shares, and then the two ends of its tie

    def __init__(self, n_shares: int, worlds: int, size: int) -> None:
        super().__init__(n_shares, size)
        self.means = np.empty((worlds, size))
        self.half_gaps = np.empty((worlds, size))
        self.shares = np.empty((worlds, 2), int)
        self.n_shares = n_shares
        self.kept_bytes = self.BYTES * worlds * size

    def add(self, task: Task, condensed: Any) -> None:
        for row, (draw, both) in enumerate(zip(task.draws, condensed, strict=True), self.samples):
            self.means[row] = both.mean(axis=0)
            self.half_gaps[row] = (both[0] - both[1]) / 2
            self.shares[row] = shares_in(draw, self.n_shares)
        super().add(task, condensed)

    @property
    def can_estimate(self) -> bool:
        return self.samples >= 2 * self.n_shares

    def estimates(self, section: slice, mean: np.ndarray) -> "Estimates":
        """Give one measure's estimates around this mean. They take the place of `means`."""
        rows = self.means[: self.samples, section]
        half_gaps = self.half_gaps[: self.samples, section]
        shrunk = Shrinking(self.shares[: self.samples], self.n_shares)
        level, level_gaps = _level(rows, mean), _level(half_gaps, mean)
        shrunk_level, _ = shrunk(level, level_gaps)
        noise_fractions = np.zeros(len(mean))
        step = max(_CELLS // len(rows), 1)
        for nodes in (slice(start, start + step) for start in range(0, len(mean), step)):
            deviations, noise_fractions[nodes] = shrunk(
                rows[:, nodes] - level * mean[nodes], half_gaps[:, nodes] - level_gaps * mean[nodes]
            )
            estimates = (1 + shrunk_level) * mean[nodes] + deviations
            # What rounding leaves of a score of 0 would break its tie with the other zeros.
            rows[:, nodes] = np.where(estimates > ties.FLOAT32_TIE * mean[nodes], estimates, 0)
        return Estimates(rows, noise_fractions)


def _level(rows: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """Find the factor that the high scores of each row have in common. It changes no rank."""
    high = np.where(mean >= np.sort(mean)[-_HIGH:][0], mean, 0)
    return (rows @ high / (high @ high or 1))[:, None]


class Shrinking:
    """Takes the shares' biases off columns of estimates, and the noise off their variance."""

    def __init__(self, shares: np.ndarray, n_shares: int) -> None:
        first, second = np.eye(n_shares)[shares.T]
        self._gap_design = (first - second) / 2
        self._mean_design = (first + second) / 2
        self._solver = np.linalg.pinv(self._gap_design)  # whose biases add up to 0
        self._degrees_of_freedom = len(shares) - np.linalg.matrix_rank(self._gap_design)
        # A world's two shares are drawn from a finite number, and their biases have errors too.
        of_biases = np.square(self._mean_design @ self._solver).sum() / len(shares)
        self._noise_per_gap = 1 - 2 / n_shares + of_biases

    def __call__(self, means: np.ndarray, half_gaps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give each world's deviation from the mean, and the fraction of noise in the variance."""
        biases = self._solver @ half_gaps
        residuals = half_gaps - self._gap_design @ biases
        noise = self._noise_per_gap * np.square(residuals).sum(axis=0) / self._degrees_of_freedom
        deviations = means - self._mean_design @ biases
        deviations -= deviations.mean(axis=0)
        noise_fractions = _part(noise, deviations.var(axis=0, ddof=1))
        in_usual_worlds = _usual_noise(residuals, deviations, self._noise_per_gap)
        return deviations * np.sqrt(1 - noise_fractions), np.maximum(
            noise_fractions, in_usual_worlds
        )


def _part(noise: np.ndarray, variance: np.ndarray) -> np.ndarray:
    return np.minimum(noise / np.where(variance > 0, variance, np.inf), 1)


def _usual_noise(half_gaps: np.ndarray, means: np.ndarray, noise_per_gap: float) -> np.ndarray:
    """Judge the noise by quartiles, since one edge can make most of a variance and hide it."""
    of_gaps, of_means = (np.ptp(np.quantile(x, [0.25, 0.75], 0), 0) for x in (half_gaps, means))
    return _part(noise_per_gap * of_gaps**2, of_means**2)


class Estimates(NamedTuple):
    rows: np.ndarray  # one for each world
    noise_fractions: np.ndarray  # of each node's variance, before the shrinking


def of_the_leaders(noise_fractions: np.ndarray, mean: np.ndarray) -> float:
    """Give the leaders' median noise, without those that do not vary or are searched exactly."""
    leading = noise_fractions[np.argsort(-mean, kind="stable")[:_LEADERS]]
    return float(np.median(leading[leading > 0])) if leading.any() else 0.0


def coupling(rows: np.ndarray, mean: np.ndarray) -> float:
    """Measure how the leaders move together: the mean squared correlation of their scores.

    Where a few edges, such as those between two communities, move all leaders at once, worlds fall
    into kinds. Biases and noise differ from kind to kind, and the gaps between the kinds hide that
    from any ratio of variances. A factor that all leaders share changes no rank, and is left out.
    """
    leaders = np.argsort(-mean, kind="stable")[:_LEADERS]
    scores, means = rows[:, leaders], mean[leaders]
    scores = scores - _level(scores, means) * means
    scores = scores[:, scores.std(axis=0) > ties.FLOAT32_TIE * means]
    n_varying = scores.shape[1]
    if n_varying < 2:
        return 0.0
    squares = np.square(np.corrcoef(scores.T)).sum() - n_varying
    by_chance = 1 / (len(rows) - 1)
    return max(float(squares / (n_varying * (n_varying - 1)) - by_chance), 0.0)


def piloted(sampler: ShareWorldSampler, options: RunOptions, seconds: float) -> ShareWorldSampler:
    """Make the shares as small as a pilot's noise allows; no larger than so many seconds do."""
    worlds = options.worlds or 0
    usual = sampler.with_pairs(sampler.usual_pairs(worlds))
    if len(_affordable_pairs(usual, worlds, seconds)) == 1:
        return usual
    return usual.with_pairs(pairs_for(usual, _piloted_noise(usual, options), worlds, seconds))


def pairs_for(sampler: ShareWorldSampler, noise: float, worlds: int, seconds: float) -> int:
    """Choose the number of pairs from the noise that the sampler's present shares have."""

    def noise_with(n_pairs: int) -> float:
        scaled = noise * (n_pairs - 1) / (sampler.count / 2 - 1)
        return scaled / (scaled + 1 - noise)

    affordable = _affordable_pairs(sampler, worlds, seconds)
    quiet = [n_pairs for n_pairs in affordable if noise_with(n_pairs) <= sampler.limits.wanted]
    return max(quiet, default=affordable[0])


def _affordable_pairs(sampler: ShareWorldSampler, worlds: int, seconds: float) -> list[int]:
    return [
        n_pairs
        for n_pairs in sampler.possible_pairs(worlds)
        if 2 * n_pairs >= sampler.count or worlds * sampler.draw_seconds(n_pairs) <= seconds
    ]


def _piloted_noise(sampler: ShareWorldSampler, options: RunOptions) -> float:
    """Measure the noise in a few worlds with the same two shares, whose biases then cancel."""
    key = block_key(options.seed, -1)
    # A block of single worlds draws new coins for each number, and returns to its first shares.
    draws = [Draw(key, 1, world * sampler.count // 2, 1) for world in range(_PILOT_WORLDS)]
    with Run(sampler, options) as run:
        tasks = ((task, ShareMeans.condense) for task in sampler.plan.tasks_of(draws))
        both = np.array([one for _, some in run.results(tasks, awaited=3) for one in some])
    return max(_noise_in(both[:, :, section], sampler.count) for section in sampler.sections())


def _noise_in(both: np.ndarray, n_shares: int) -> float:
    means, half_gaps = both.mean(axis=1), (both[:, 0] - both[:, 1]) / 2
    mean = means.mean(axis=0)
    means, half_gaps = (rows - _level(rows, mean) * mean for rows in (means, half_gaps))
    noise_per_gap = 1 - 2 / n_shares
    in_all = _part(noise_per_gap * half_gaps.var(axis=0), means.var(axis=0))
    in_usual = _usual_noise(half_gaps, means, noise_per_gap)
    return max(of_the_leaders(in_all, mean), of_the_leaders(in_usual, mean))
