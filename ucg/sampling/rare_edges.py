"""What the edges that a run has hardly seen change could add to its error.

An edge whose rarer state has chance q shows it in about W q of W worlds. If that is small,
the sample's variance may know nothing of the edge, however large its effect δ. So such
edges are flipped in groups, in a world where all of them are as usual, and the variance
of a world is taken to be at least the sum of q δ². See docs/how-it-works.md.
"""

import heapq
import itertools
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ucg.core.structure import Structure
from ucg.sampling.plan import Draw, block_key
from ucg.sampling.world import Forced

SIGHTINGS = 10  # of its rare state, from which on the sample speaks for an edge
_ALIKE = 4  # a kind's likeliest edge is at most so many times as likely as their mean
_MOST_KINDS = 3
_MOST_GROUPS = 16
_MOST_BASES = 3

Evaluate = Callable[[Iterable[Draw]], list[np.ndarray]]


class Kind(NamedTuple):
    """A kind is a set of rare edges with like chances, all additions or all removals."""

    edges: np.ndarray
    chances: np.ndarray
    added: bool

    @property
    def rate(self) -> float:
        return float(max(self.chances.mean(), self.chances.max() / _ALIKE))


class Flip(NamedTuple):
    """Records what a group of edges changed in one base world."""

    base: Draw
    before: np.ndarray
    edges: np.ndarray
    added: bool
    rate: float
    change: np.ndarray


class Floor(NamedTuple):
    """A floor is a variance between worlds that events of this rate cause."""

    rate: float
    variance: np.ndarray


def flipped(base: Draw, edges: np.ndarray, added: bool) -> Draw:
    return base._replace(forced=Forced(edges, added, base.forced.settled if base.forced else 0))


class RareEdges:
    """Finds the edges, besides those `known`, that so many worlds show too seldom when rare."""

    def __init__(
        self, structure: Structure, worlds: float, known: np.ndarray, sightings: float = SIGHTINGS
    ) -> None:
        self.worlds = worlds
        self.limit = min(sightings / worlds, 0.5)
        self.kinds: list[Kind] = []
        probability = structure.probability
        for added, chances in ((True, probability), (False, 1 - probability)):
            is_rare = (chances > 0) & (chances < self.limit)
            is_rare[known] = False
            self.kinds += _kinds(np.flatnonzero(is_rare), chances, added)
        is_open = np.minimum(probability, 1 - probability) >= self.limit
        self._most_bases = _MOST_BASES if is_open.any() else 1

    def draws(self, groups: int = 2) -> int:
        """Count the draws of the check in one base world, with each kind in so many groups."""
        each = (min(len(k.edges), groups) + self._may_saturate(k, groups) for k in self.kinds)
        return 1 + sum(each) if self.kinds else 0

    def _may_saturate(self, kind: Kind, groups: int) -> bool:
        return len(kind.edges) > groups and groups * kind.rate * self.worlds < SIGHTINGS

    def check(
        self, evaluate: Evaluate, seed: int, samples: int, budget: float
    ) -> tuple[list[Floor], list[Flip]]:
        """Spend about `budget` draws of `samples` samples, and no fewer than `draws()`."""
        if not self.kinds:
            return [], []
        n_bases = int(np.clip(budget // self.draws(), 1, self._most_bases))
        affordable = (n for n in range(3, _MOST_GROUPS + 1) if n_bases * self.draws(n) <= budget)
        n_groups = max(affordable, default=2)
        key = block_key(seed, -round(self.worlds))
        settled = Forced(np.zeros(0, int), False, self.limit)
        random = np.random.default_rng(key)
        bases = [Draw(key, n_bases, number, samples, forced=settled) for number in range(n_bases)]
        trials = [(b, k, self._groups(k, n_groups, random)) for b in bases for k in self.kinds]
        flips = (flipped(base, g, kind.added) for base, kind, groups in trials for g in groups)
        values = iter(evaluate([*bases, *flips]))
        befores = list(itertools.islice(values, n_bases))
        floors: dict[float, np.ndarray | float] = {}
        seen: list[Flip] = []
        for base, kind, groups in trials:
            before = befores[base.number]
            changes = np.array([next(values) - before for _ in groups])
            rates = kind.chances.tolist() if len(kind.edges) <= n_groups else None
            for rate, squares in _squares(kind, rates, changes, n_groups):
                floors[rate] = floors.get(rate, 0.0) + squares * (rate / n_bases)
            for group, rate, change in zip(
                groups, rates or [kind.rate] * n_groups, changes, strict=False
            ):
                seen.append(Flip(base, before, group, kind.added, rate, change))
        return [Floor(rate, np.asarray(variance)) for rate, variance in floors.items()], seen

    def _groups(self, kind: Kind, count: int, random: np.random.Generator) -> list[np.ndarray]:
        """Part the edges at random. Where they may stand in for each other, also join two parts."""
        if len(kind.edges) <= count:
            return list(kind.edges[:, None])
        groups = np.array_split(random.permutation(kind.edges), count)
        if self._may_saturate(kind, count):
            groups.append(np.concatenate(groups[:2]))
        return groups


def _kinds(edges: np.ndarray, chances: np.ndarray, added: bool) -> list[Kind]:
    edges = edges[np.argsort(-chances[edges], kind="stable")]
    kinds = list[Kind]()
    while len(edges):
        left = chances[edges]
        is_alike = left[0] * np.arange(1, len(left) + 1) <= _ALIKE * np.cumsum(left)
        size = len(left) if len(kinds) == _MOST_KINDS - 1 else int(is_alike.sum())
        kinds.append(Kind(edges[:size], left[:size], added))
        edges = edges[size:]
    return kinds


def _squares(
    kind: Kind, rates: list[float] | None, changes: np.ndarray, groups: int
) -> Iterable[tuple[float, np.ndarray]]:
    """Sum δ² over the edges, by their rate. An edge that was flipped alone has its own rate."""
    if rates:
        return zip(rates, np.square(changes), strict=True)
    apart = changes[:groups]
    # What all groups have in common is the sum of many small effects, and no large one.
    total = groups * apart.var(axis=0, ddof=1) + np.square(apart.sum(axis=0)) / len(kind.edges)
    if len(changes) > groups:  # unless two groups together do no more than one
        total += groups * np.square(apart[0] + apart[1] - changes[-1])
    return [(kind.rate, total)]


def isolate_edges(
    evaluate: Evaluate,
    flips: list[Flip],
    size: Callable[[Flip], float],
    bar: float,
    budget: float,
    most: int,
) -> list[Flip]:
    """Halve the group of the largest `size` until single edges above `bar` remain."""
    order = itertools.count()
    found = dict[int, Flip]()
    waiting = [(-size(flip), next(order), flip) for flip in flips]
    heapq.heapify(waiting)
    while waiting and -waiting[0][0] > bar and len(found) < most:
        flip = heapq.heappop(waiting)[2]
        if len(flip.edges) == 1:
            found.setdefault(int(flip.edges[0]), flip)
        elif budget > 0:
            halves = np.array_split(flip.edges[~np.isin(flip.edges, list(found))], 2)
            halves = [half for half in halves if len(half)]
            values = evaluate(flipped(flip.base, half, flip.added) for half in halves)
            for half, after in zip(halves, values, strict=True):
                part = flip._replace(edges=half, change=after - flip.before)
                heapq.heappush(waiting, (-size(part), next(order), part))
            budget -= len(halves)
    return list(found.values())
