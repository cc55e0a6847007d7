"""A permutation test for every column of a table of scores, whose rows carry groups' labels."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ucg.core import checks

_CELLS = 2**20  # of the statistics that are computed at a time
_LEAST_VARIANCE = 1e-9  # of a group, as a fraction of the column's; one of 0 would weigh infinitely


class Ways(NamedTuple):
    """Lists the ways to deal out the labels `codes`. A label stays within its stratum of rows."""

    codes: np.ndarray
    strata: list[np.ndarray]
    are_paired: bool  # the strata are subjects
    most: int  # that are tried; if there are more, so many are drawn

    @property
    def total(self) -> int:
        return math.prod(_n_arrangements(self.codes[rows]) for rows in self.strata)

    @property
    def are_listed(self) -> bool:
        return self.total <= self.most

    def tried(self, seed: int) -> Iterator[np.ndarray]:
        return self._listed() if self.are_listed else self._drawn(seed)

    def _listed(self) -> Iterator[np.ndarray]:
        order = np.argsort(np.concatenate(self.strata))
        each = [list(_arrangements(self.codes[rows].tolist())) for rows in self.strata]
        return (np.concatenate(way)[order] for way in itertools.product(*each))

    def _drawn(self, seed: int) -> Iterator[np.ndarray]:
        random = checks.generator(seed, "permutations")
        for done in range(0, self.most, 1000):
            ways = np.tile(self.codes, (min(1000, self.most - done), 1))
            for rows in self.strata:
                ways[:, rows] = random.permuted(ways[:, rows], axis=1)
            yield from ways


def _n_arrangements(codes: np.ndarray) -> int:
    return math.factorial(len(codes)) // math.prod(map(math.factorial, np.bincount(codes).tolist()))


def _arrangements(codes: list[int]) -> Iterator[np.ndarray]:
    """Give each distinct order of the codes once."""
    lowest = min(codes)
    others = [code for code in codes if code != lowest]
    if not others:
        yield np.array(codes)
        return
    of_the_others = list(_arrangements(others))
    for places in itertools.combinations(range(len(codes)), len(others)):
        for order in of_the_others:
            way = np.full(len(codes), lowest)
            way[list(places)] = order
            yield way


class SumOfSquares:
    """Sums each group's size times its squared mean. The scores must be centred already."""

    def __init__(self, centred: np.ndarray, codes: np.ndarray) -> None:
        self._centred = centred
        self._codes = codes
        self._groups, self._sizes = np.unique(codes, return_counts=True)

    def __call__(self, ways: np.ndarray) -> np.ndarray:
        """Give a row for each way, with a value for each column."""
        total = np.zeros((len(ways), self._centred.shape[1]))
        for code, size in zip(self._groups, self._sizes, strict=True):
            total += np.square((ways == code).astype(float) @ self._centred) / size
        return total

    def least_alike(self, tie: float) -> np.ndarray:
        """Give the least value that counts as the observed one, if each score is off by `tie`."""
        root = np.sqrt(self(self._codes[None])[0])
        return np.maximum(root - 2 * tie * len(self._codes) ** 0.5, 0) ** 2


class Welch(SumOfSquares):
    """Sums the groups' squared distances from the centre, each weighed by size over variance.

    Dealing out the labels mixes the variances, and this statistic alone is hardly moved by that.
    """

    def __init__(self, centred: np.ndarray, codes: np.ndarray) -> None:
        super().__init__(centred, codes)
        self._squares = np.square(centred)
        self._least_variance = _LEAST_VARIANCE * self._squares.mean(axis=0) + 1e-100

    def _means_and_weights(self, ways: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        means, weights = np.empty((2, len(self._groups), len(ways), self._centred.shape[1]))
        for place, (code, size) in enumerate(zip(self._groups, self._sizes, strict=True)):
            is_member = (ways == code).astype(float)
            means[place] = is_member @ self._centred / size
            variance = (is_member @ self._squares - size * np.square(means[place])) / (size - 1)
            weights[place] = size / np.maximum(variance, self._least_variance)
        return means, weights

    def __call__(self, ways: np.ndarray) -> np.ndarray:
        means, weights = self._means_and_weights(ways)
        centre = (weights * means).sum(axis=0) / weights.sum(axis=0)
        return (weights * np.square(means - centre)).sum(axis=0)

    def least_alike(self, tie: float) -> np.ndarray:
        root = np.sqrt(self(self._codes[None])[0])
        weights = self._means_and_weights(self._codes[None])[1][:, 0]
        # The centre follows the heaviest group, so an error moves only the others away from it.
        of_the_others = np.sort(weights, axis=0)[:-1].sum(axis=0)
        return np.maximum(root * (1 - 1e-7) - 4 * tie * np.sqrt(of_the_others), 0) ** 2


def p_values(scores: np.ndarray, ways: Ways, tie: float, seed: int) -> np.ndarray:
    """Give each column the fraction of the ways that part the groups at least as far."""
    largest = np.abs(scores).max(axis=0)
    centred = scores / np.where(largest > 0, largest, 1)
    for rows in ways.strata:
        centred[rows] -= centred[rows].mean(axis=0)
    sizes = np.bincount(ways.codes)
    # For two groups of one size, the simpler statistic puts the ways in the same order.
    is_simple = ways.are_paired or (len(sizes) == 2 and sizes[0] == sizes[1])
    statistic = (SumOfSquares if is_simple else Welch)(centred, ways.codes)
    least = statistic.least_alike(tie)
    tried = ways.tried(seed)
    step = max(_CELLS // max(len(sizes) * scores.shape[1], len(scores)), 1)
    as_large = np.zeros(scores.shape[1])
    while batch := list(itertools.islice(tried, step)):
        as_large += (statistic(np.array(batch)) >= least).sum(axis=0)
    return as_large / ways.total if ways.are_listed else (1 + as_large) / (1 + ways.most)
