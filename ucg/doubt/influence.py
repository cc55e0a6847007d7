"""`ucg.influence`: the edges whose doubt matters most to one node.

Regressing the node's score on the edges' coins names candidates, and a search among the
rare edges adds those that the worlds hardly showed. Flipping each in a few worlds picks the
finalists, and flipping these in fresh worlds measures them, free of the bias of being picked.
"""

import functools
import itertools
import math
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ucg import checks
from ucg.doubt.request import NodeMeasure, default_worlds, probe_and_options
from ucg.graph import Graph
from ucg.sampling.engine import listed
from ucg.sampling.hunt import hunt
from ucg.sampling.options import Options, lists_keywords
from ucg.sampling.parts import OutOfTimeError, all_values, each_value
from ucg.sampling.plan import Draw, block_key
from ucg.sampling.probe import Probe
from ucg.sampling.rare import RareEdges, flipped
from ucg.sampling.runner import Run
from ucg.sampling.samplers import WorldSampler
from ucg.sampling.tally import Tally

_CANDIDATES, _SCREENING_WORLDS = 36, 16
_RARE_SHARE = 0.01  # of the variance, from which on a rare edge is worth a search


class Effects(NamedTuple):
    edges: np.ndarray
    effect: np.ndarray
    stderr: np.ndarray


@lists_keywords
def influence(
    graph: Graph,
    node: Hashable,
    measure: NodeMeasure = "betweenness",
    *,
    edges: int = 10,
    worlds: int | None = None,
    **keywords: Any,
) -> pd.DataFrame:
    """The edges to verify next: those whose doubt matters most to a node's score, most first.

    `effect` is the node's expected score with the edge, minus that without, and `stderr` its
    sampling error. `share` is the part of the variance of the score that knowing the edge
    would remove: p (1 - p) effect² over that variance. The other arguments are those of
    `ucg.ranking`; measuring the candidates makes it about three times as long.

    >>> graph = Graph(["a", "b"], ["b", "c"], [0.5, 0.9])
    >>> influence(graph, "b").round(2)
      source target  probability  effect  stderr  share
    0      a      b          0.5     0.9     0.0   0.82
    1      b      c          0.9     0.5     0.0   0.09
    """
    probe, options = probe_and_options(graph, measure, keywords | {"worlds": worlds})
    place, wanted = checks.position(graph.nodes, node), checks.integer("edges", edges)
    sampler, structure = _OneNode(probe, place), probe.structure
    count = options.worlds or default_worlds(sampler)
    with Run(sampler, options) as run:
        known = _over_every_world(run, sampler, options, count)
        found, variance = known or _Search(run, sampler, options).effects(count, wanted)
    chances = structure.probability[found.edges]
    share = chances * (1 - chances) * found.effect**2 / (variance or 1)
    table = pd.DataFrame(
        {
            "source": graph.nodes[structure.tails[found.edges]],
            "target": graph.nodes[structure.heads[found.edges]],
            "probability": chances,
            "effect": found.effect,
            "stderr": found.stderr,
            "share": share,
        }
    )
    if structure.key is not None:
        table.insert(2, "key", structure.key[found.edges].astype(np.int64))
    table.attrs["seed"] = options.seed
    return table.sort_values("share", ascending=False, kind="stable", ignore_index=True)[:wanted]


class _OneNode(WorldSampler):
    def __init__(self, probe: Probe, node: int) -> None:
        super().__init__([probe])
        self.node, self.title = node, f"influence on {probe.name}"

    def finish(self, total: np.ndarray) -> np.ndarray:
        return super().finish(total)[[self.node]]


def _over_every_world(
    run: Run, sampler: _OneNode, options: Options, count: int
) -> tuple[Effects, float] | None:
    """Exactly, if there are no more worlds than a search would take."""
    n_uncertain = sampler.structure.n_uncertain
    if not n_uncertain:
        return Effects(np.zeros(0, int), np.zeros(0), np.zeros(0)), 0.0
    if options.worlds or n_uncertain > math.log2(4 * count):
        return None
    plan = listed(sampler)
    if plan.exact_count * plan.draw_seconds > options.max_seconds / 4:
        return None
    try:
        scores = np.concatenate(all_values(run, sampler, plan.draws()))
    except OutOfTimeError:
        return None
    present, chances = plan.worlds()
    scores -= scores[0]
    scores -= (chances * scores).sum()
    signed = np.where(present, 1 / plan.probability, -1 / (1 - plan.probability))
    effect = (signed * (chances * scores)[:, None]).sum(axis=0)
    effect[np.abs(effect) < 1e-13 * np.abs(scores).max()] = 0  # rounding alone
    return Effects(plan.edges, effect, np.zeros(len(effect))), float((chances * scores**2).sum())


class _Search:
    def __init__(self, run: Run, sampler: _OneNode, options: Options) -> None:
        self.run, self.sampler, self.options = run, sampler, options
        self.structure, self.is_cut_short = sampler.structure, False
        self.doubt = self.structure.probability * (1 - self.structure.probability)

    def effects(self, count: int, wanted: int) -> tuple[Effects, float]:
        draws, scores = self._first_worlds(count)
        slopes = self._regression(draws, scores)
        found = self._best(slopes, max(_CANDIDATES, 3 * wanted))
        rare = np.setdiff1d(self._rare_suspects(len(draws), float(scores.var())), found.edges)
        candidates, finalists = np.r_[found.edges, rare], wanted + max(4, wanted // 2)
        if len(candidates) > finalists:
            found = self._flips(candidates, _SCREENING_WORLDS, 1) or found
            candidates = self._best(found, finalists).edges
        found = self._flips(candidates, max(count // 8, 24), 2) or found
        if self.is_cut_short:
            checks.warn(
                f"{self.sampler.title} stopped at max_seconds={self.options.max_seconds:g}, so "
                "edges may be missing, and their effects are rough. Pass a larger max_seconds.",
                RuntimeWarning,
            )
        found = self._best(found, finalists)
        return found, self._variance(draws, scores, found)

    def _blocks(self, stage: int, count: int) -> Any:
        seed = block_key(self.options.seed, -stage) if stage else self.options.seed
        return self.sampler.plan.blocks(seed, count)

    def _first_worlds(self, count: int) -> tuple[list[Draw], np.ndarray]:
        """They get a third of the time."""
        draws, sent = itertools.tee(itertools.chain.from_iterable(self._blocks(0, count)))
        scores: list[float] = []
        for (score,) in each_value(self.run, self.sampler, sent, awaited=2):
            scores.append(score)
            self.run.report(len(scores) / count / 3)
            if len(scores) > 1 and self.run.seconds > self.options.max_seconds / 3:
                break
        self.is_cut_short |= len(scores) < count
        return list(itertools.islice(draws, len(scores))), np.array(scores) - scores[0]

    def _regression(self, draws: list[Draw], scores: np.ndarray) -> Effects:
        structure, sums = self.structure, np.zeros(self.structure.n_edges)
        for draw, excess in zip(draws, scores - scores.mean(), strict=True):
            sums[structure.toss(draw.coins(structure.directed))] += excess
        edges = np.flatnonzero(structure.is_uncertain())
        slopes = sums[edges] / len(draws) / self.doubt[edges]
        return Effects(edges, slopes, np.full(len(edges), np.nan))

    def _best(self, found: Effects, count: int) -> Effects:
        best = np.argsort(-self.doubt[found.edges] * found.effect**2, kind="stable")[:count]
        return Effects(*(column[best] for column in found))

    def _rare_suspects(self, worlds: int, variance: float) -> np.ndarray:
        evaluate = functools.partial(all_values, self.run, self.sampler)
        rare, budget = RareEdges(self.structure, worlds, np.zeros(0, int)), max(worlds / 4, 48)
        try:
            flips = rare.check(evaluate, self.options.seed, 1, budget / 2)[1]
            bar = _RARE_SHARE * variance
            found = hunt(evaluate, flips, lambda x: x.rate * x.change[0] ** 2, bar, budget, 16)
        except OutOfTimeError:
            found, self.is_cut_short = [], True
        return np.array([flip.edges[0] for flip in found], int)

    def _states(self, edges: np.ndarray, draws: list[Draw]) -> np.ndarray:
        some, states = self.structure.take(edges), np.zeros((len(draws), len(edges)), bool)
        for row, draw in zip(states, draws, strict=True):
            row[some.toss(draw.coins(some.directed))] = True
        return states

    def _flips(self, edges: np.ndarray, count: int, stage: int) -> Effects | None:
        """Each edge's effect, from flipping it in the same worlds; None if time was too short."""
        tally = Tally()
        for block in map(list, self._blocks(stage, count)):
            states = self._states(edges, block)
            draws = (
                draw
                for base, row in zip(block, states, strict=True)
                for draw in (base, *map(functools.partial(flipped, base), edges[:, None], ~row))
            )
            try:
                scores = np.reshape(all_values(self.run, self.sampler, draws), (len(block), -1))
            except OutOfTimeError:
                self.is_cut_short = True
                break
            changes = np.where(states, -1, 1) * (scores[:, 1:] - scores[:, :1])
            changes[np.abs(changes) < 1e-13 * np.abs(scores[:, :1])] = 0  # rounding alone
            tally.add(changes.sum(axis=0), len(block))
            self.run.report((stage + tally.samples / count) / 3)
        return Effects(edges, tally.mean(), tally.stderr()) if tally.blocks > 1 else None

    def _variance(self, draws: list[Draw], scores: np.ndarray, found: Effects) -> float:
        """The found edges' part is known better than the worlds show it, above all if rare."""
        rest = scores - (self._states(found.edges, draws) * found.effect).sum(axis=1)
        return float(rest.var() + (self.doubt[found.edges] * found.effect**2).sum())
