"""A ranking with both of its doubts, as tables and sentences for a report."""

import math
from collections.abc import Hashable
from typing import Any

import pandas as pd

from ucg import wording
from ucg.core.facts import Facts
from ucg.graph import Graph, structure_of
from ucg.rankings import Ranking
from ucg.sampling.budgets import LEAST_WORLDS
from ucg.standings import goes_by_chance
from ucg.study.released.drawing import Drawing, drawing_of
from ucg.uncertainty.leaders import leaders

__all__ = ["Leaders"]

_SCORE_WORDS = {"score": "expected score", "spread": "spread", "stderr": "sampling error"}


class LeadersInWords:
    """`ranking` is None if every edge is certain, or if whole worlds would take too long."""

    def __init__(self, graph: Graph, measure: str, top: int, **sampling: Any) -> None:
        found = leaders(graph, measure, k=top, **sampling)
        self.scores = found.scores
        self.ranking = found.ranking if structure_of(graph).n_uncertain else None
        self._skipped = found.skipped if structure_of(graph).n_uncertain else ""
        self.everyone = found.table()
        self._k = min(top, graph.n_nodes)
        self._graph = graph
        self._goes_by_chance = goes_by_chance(found)
        self._chances = self.everyone["chance_in_top"]
        facts = Facts(self.ranking.info if self.ranking else {})
        worlds, is_approximate = facts.n_worlds, facts.is_approximate
        # Influence takes as long as a few thousand worlds.
        self.can_trace = (
            worlds > (0 if sampling.get("worlds") else LEAST_WORLDS) and not is_approximate
        )

    def table(self) -> pd.DataFrame:
        top = self.everyone.head(self._k)
        shown = pd.DataFrame(index=top.index)
        if self.ranking:
            shown[f"chance of the top {self._k}"] = top["chance_in_top"].map(wording.percent)
            shown["ranks in 90% of worlds"] = [*map(_ranks, top.rank_from, top.rank_to)]
        return shown.join(_in_words(top, _SCORE_WORDS))

    def searchable(self) -> pd.DataFrame:
        words = {"rank": "rank", "chance_in_top": f"chance of the top {self._k}"}
        words |= {"rank_from": "ranks from", "rank_median": "median rank", "rank_to": "ranks to"}
        words = words if self.ranking else {"rank": "rank"}
        return _in_words(self.everyone, words | _SCORE_WORDS)

    def drawing(self) -> Drawing:
        ranking = self.ranking or Ranking(self.scores, self.scores.values[None])
        return drawing_of(self._graph, ranking, self._k)

    def first(self) -> str:
        """Who leads, as a clause."""
        measure = self.scores.info["measure"].replace("_", " ")
        table = self.everyone
        if self._goes_by_chance:
            return f"no node is likelier than {_node(table.index[0])} to be a leader by {measure}"
        first, *rest = map(_node, table.index[:2])
        others = int((table["rank"] == 1).sum()) - 1
        verb = f"shares with {_nodes(others, 'other ')}" if others else "has"
        text = f"{first} {verb} the highest expected {measure} ({table.score.iloc[0]:.3g})"
        if rest and not others and table.rank_best.iloc[1] == 1:
            text += f", though {rest[0]} is within sampling error of it"
        return text

    def borderline(self) -> Hashable:
        """The node whose place in the top is most in doubt; if none is, the last of the top."""
        doubt = (self._chances - 0.5).abs().to_numpy()
        return self._chances.index[doubt.argmin() if doubt.min() < 0.5 else self._k - 1]

    def standing(self, node: Hashable) -> str:
        row = self.everyone.iloc[self.everyone.index.get_loc(node)]
        return (
            f"{_node(node, 'Node')} is in the top {self._k} in "
            f"{wording.percent(row.chance_in_top)} of worlds, and ranks "
            f"{_ranks(row.rank_from, row.rank_to)} in at least 90% of them."
        )

    def closest_call(self) -> str:
        return (
            self.standing(self.borderline()) if self.ranking and self._k < len(self.scores) else ""
        )

    def doubt_in_the_data(self) -> str:
        if self._skipped:
            return self._skipped
        if not self.ranking:
            return "Every edge is certain, so the data leave no doubt about the ranks."
        sure = int((self._chances >= wording.SURELY).sum())
        maybe = int((self._chances >= wording.UNLIKELY).sum()) - sure
        return (
            f"{_nodes(sure).capitalize()} {'is' if sure < 2 else 'are'} in the top {self._k} in "
            f"at least {wording.SURELY:.0%} of {self.ranking.info['worlds']:,} worlds"
        ) + (
            f", and {_nodes(maybe, 'other ' if sure else '')} in at least {wording.UNLIKELY:.0%}."
            if maybe
            else "."
        )

    def doubt_from_sampling(self) -> str:
        info = self.scores.info
        if Facts(info).is_exact:
            return "The expected scores are exact."
        text = f"The expected scores, {Facts(info).provenance}, took {info['seconds']:.2g} s"
        if not info["relative_error"] < float("inf"):
            return f"{text}. Their sampling error is unknown."
        return f"{text}, and have a sampling error of {100 * info['relative_error']:.2g}%."


Leaders = LeadersInWords  # as released notebooks call it


def _in_words(table: pd.DataFrame, words: dict[str, str]) -> pd.DataFrame:
    return table[list(words)].rename(columns=words).dropna(axis=1, how="all")


def _node(label: Hashable, word: str = "node") -> str:
    """A bare number would be taken for a count."""
    return f"{word} {label}" if str(label).isdigit() else str(label)


def _ranks(best: float, worst: float) -> str:
    """Whole places that hold these, which a tie can make halves."""
    return wording.ranks(math.floor(best), math.ceil(worst))


def _nodes(count: int, kind: str = "") -> str:
    return f"{count or 'no'} {kind}node{'s' if count > 1 else ''}"
