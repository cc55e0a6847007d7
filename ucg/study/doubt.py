"""A ranking with both of its doubts, as tables and sentences for a report."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from ucg import wording
from ucg.doubt.leaders import leaders
from ucg.doubt.request import MOST_WORLDS
from ucg.graph import Graph, structure_of
from ucg.scores import provenance

__all__ = ["Leaders"]

_SECONDS = 60  # of one core, for the chances


class Leaders:
    """`ranking` is None if every edge is certain, or if whole worlds would take too long."""

    def __init__(self, graph: Graph, measure: str, top: int, **sampling: Any) -> None:
        found = leaders(graph, [measure], _SECONDS, **sampling)[measure]
        self.scores, self._lacking = found.scores, found.lacking
        self.ranking = found.ranking if structure_of(graph).n_uncertain else None
        self.everyone, self._k = found.table(top), min(top, graph.n_nodes)
        self._chances = self.everyone["chance_in_top"]
        worlds = self.ranking.info["worlds"] if self.ranking else 0
        # Influence takes as long as a few thousand worlds.
        self.can_trace = worlds >= (1 if sampling.get("worlds") else MOST_WORLDS / 2)

    def table(self) -> pd.DataFrame:
        top = self.everyone.head(self._k)
        shown = pd.DataFrame(index=top.index)
        if self.ranking:
            shown[f"chance of the top {self._k}"] = top["chance_in_top"].map(wording.percent)
            shown["ranks in 90% of worlds"] = [*map(wording.ranks, top.rank_from, top.rank_to)]
        names = {"score": "expected score", "spread": "spread", "stderr": "sampling error"}
        return shown.join(top[list(names)].rename(columns=names).dropna(axis=1, how="all"))

    def borderline(self) -> Hashable:
        """The node whose place in the top is most in doubt; if none is, the last of the top."""
        doubt = (self._chances - 0.5).abs().to_numpy()
        return self._chances.index[doubt.argmin() if doubt.min() < 0.5 else self._k - 1]

    def standing(self, node: Hashable) -> str:
        row = self.everyone.iloc[self.everyone.index.get_loc(node)]
        return (
            f"{node} is in the top {self._k} in {wording.percent(row.chance_in_top)} of worlds, "
            f"and ranks {wording.ranks(row.rank_from, row.rank_to)} in at least 90% of them."
        )

    def doubt_in_the_data(self) -> str:
        if self._lacking:
            way = "Set worlds to 100 or more" if self._lacking == "time" else "Lower worlds"
            return (
                f"How ranks differ between worlds was skipped, since it takes much "
                f"{self._lacking} on this graph. {way} to get it."
            )
        if not self.ranking:
            return "Every edge is certain, so the data leave no doubt about the ranks."
        sure = int((self._chances >= wording.SURELY).sum())
        maybe = int((self._chances >= wording.UNLIKELY).sum()) - sure
        return (
            f"{_nodes(sure).capitalize()} {'is' if sure < 2 else 'are'} in the top {self._k} in "
            f"at least {wording.SURELY:.0%} of {self.ranking.info['worlds']:,} worlds"
        ) + (
            f", and {_nodes(maybe, 'other ' * bool(sure))} in at least {wording.UNLIKELY:.0%}."
            if maybe
            else "."
        )

    def doubt_from_sampling(self) -> str:
        info = self.scores.info
        if info["exact"]:
            return "The expected scores are exact."
        text = f"The expected scores, {provenance(info)}, took {info['seconds']:.2g} s"
        if not info["relative_error"] < float("inf"):
            return f"{text}. Their sampling error is unknown."
        return f"{text}, and have a sampling error of {100 * info['relative_error']:.2g}%."


def _nodes(count: int, kind: str = "") -> str:
    return f"{count or 'no'} {kind}node{'s' * (count > 1)}"
