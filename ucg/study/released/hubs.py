"""The hubs of a network under several measures, as tables and sentences for a report."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ucg import datasets, wording
from ucg.core import checks
from ucg.core.capabilities import UnsupportedGraphError
from ucg.graph import structure_of
from ucg.io.building import Reading
from ucg.io.node_lists import NodeList, NodeMatches, chosen
from ucg.measures.registry import measure_named, measures_of_nodes
from ucg.plot.charts import grid
from ucg.rankings import Ranking
from ucg.sampling import budgets
from ucg.sampling.samplers import WorldSampler
from ucg.scores import Scores
from ucg.standings import Leaders
from ucg.study.released.drawing import Drawing, drawing_of
from ucg.uncertainty.influence import influence
from ucg.uncertainty.ranking import around_keywords, rank_by, world_measure_of
from ucg.uncertainty.sweeps import STRINGS_THRESHOLDS, threshold_sweep

__all__ = ["Hubs", "Words"]

USUAL = ("mcc", "mnc", "degree", "harmonic", "betweenness")
_OF_GENES = ("collins", "gavin", "krogan", "krogan-extended", "ecoli-string", "human-irefindex")
_MEANINGS = {
    "mcc": "MCC rewards being in large cliques",
    "mnc": "MNC counts the neighbours that are connected to each other",
    "dmnc": "DMNC is the density of the largest group of connected neighbours",
    "degree": "degree counts neighbours",
    "harmonic": "harmonic closeness is nearness to all others",
    "betweenness": "betweenness counts the shortest paths that pass through",
    "pagerank": "PageRank is how often a random walk visits",
}
HOLDS = 0.5  # the chance from which a hub holds under a measure
_MOST_ROWS = 30
_TRACED = 3
_EDGES_EACH = 3
_WORLDS_TO_TRACE = 4000  # the work for one node


class Words(NamedTuple):
    node: str = "node"
    edge: str = "edge"

    @classmethod
    def of(cls, name: str, parameter: Any) -> "Words":
        """A user's own network is taken to be of genes; of the datasets, those of proteins are."""
        dataset = name if parameter is None else parameter
        is_other = (
            isinstance(dataset, str) and dataset in datasets.names() and dataset not in _OF_GENES
        )
        return cls() if is_other else cls("gene", "interaction")


def title_of(measure: str) -> str:
    spelled = {"mcc": "MCC", "mnc": "MNC", "dmnc": "DMNC", "pagerank": "PageRank", "katz": "Katz"}
    return (spelled | {"hubs": "HITS hub score"}).get(measure, measure.replace("_", " "))


class Hubs:
    """Every measure sees the same worlds. One that cannot take the graph is left out, and warns.

    `chances` has a row for each node, the likeliest hubs first, and a column for each measure.
    """

    def __init__(
        self,
        reading: Reading,
        words: Words,
        measures: Sequence[str] | None,
        top: int,
        around: NodeList | None,
        worlds: int | None,
        **running: Any,
    ) -> None:
        self.graph, self.words, self.k = reading.graph, words, min(top, reading.graph.n_nodes)
        listed = NodeMatches([], []) if around is None else chosen(reading, around)
        self.around = listed.found or None
        self.not_around = listed.missing
        self.is_certain = not structure_of(self.graph).n_uncertain
        self._worlds = worlds
        self._running = running
        names = [
            checks.choice("measure", x.lower(), measures_of_nodes()) for x in measures or USUAL
        ]
        if self.around:
            names.append("pagerank")
        self.found = self._ranked(list(dict.fromkeys(names)))
        self.tables = {name: x.table() for name, x in self.found.items()}
        chances, medians = (
            pd.DataFrame({name: x[column] for name, x in self.tables.items()}, self.graph.nodes)
            for column in ("chance_in_top", "rank_median")
        )
        order = np.lexsort([medians.mean(axis=1), -chances.mean(axis=1)])
        self.chances = chances.iloc[order]
        self._medians = medians.iloc[order]
        self.holding = self.chances.index[self.chances.min(axis=1) >= HOLDS]

    def _ranked(self, names: list[str]) -> dict[str, Leaders]:
        usable = []
        for name in names:
            try:
                world_measure_of(self.graph, name, self.around)
                usable.append(name)
            except UnsupportedGraphError:
                checks.warn(
                    f"{title_of(name)} is left out, since it needs an undirected graph. If the "
                    "direction means nothing, pass --undirected (in read_options, directed=False)."
                )
        if not usable:
            checks.warn("No measure is left, so the hubs are those by degree.")
            return self._ranked(["degree"])
        around: dict[str, Any] = {"around": self.around} if self.around else {}
        try:
            found = rank_by(self.graph, usable, worlds=self._worlds, **around, **self._running)
        except UnsupportedGraphError:  # only MCC finds that out as it works
            checks.warn(
                "MCC is left out, since the cliques are too many or too large. Try a higher "
                "cut-off, such as --min-probability 0.9, or fewer nodes."
            )
            return self._ranked([name for name in usable if name != "mcc"])
        self.info = found[usable[0]].info
        return {
            name: Leaders(self.graph, self._expected(name, one), one, self.k)
            for name, one in found.items()
        }

    def _expected(self, name: str, ranking: Ranking) -> Scores:
        measure = measure_named(name)
        return measure.function(self.graph) if measure.has_formula else ranking.scores

    def leading(self) -> pd.DataFrame:
        """The chances of the first `k`, and of those that are likeliest under some measure."""
        best = self.chances.max(axis=1).to_numpy()
        rivals = self.k + np.argsort(-best[self.k :], kind="stable")[: max(_MOST_ROWS - self.k, 0)]
        rivals = np.sort(rivals[best[rivals] >= 2.5 * wording.UNLIKELY])
        return self.chances.iloc[np.r_[: self.k, rivals]]

    def figure(self) -> Axes:
        shown = self.leading().head(2 * _MOST_ROWS).rename(columns=title_of)
        what = "share of a place" if self.is_certain else "chance of being"
        return grid(
            shown,
            shown.map(wording.percent),
            f"Each {self.words.node}'s {what} in the top {self.k}",
        )

    def answer(self, name: str) -> str:
        node = self.words.node
        k = self.k
        under = self._under()
        often = "" if self.is_certain else f" in at least half of {self.info['worlds']:,} worlds"
        if len(self.holding):
            count = f"{len(self.holding)} {node}{'s are' if len(self.holding) > 1 else ' is'}"
            text = (
                f"In {name}, {count} in the top {k}{often} {under}: {wording.listed(self.holding)}."
            )
        else:
            text = f"In {name}, no {node} is in the top {k}{often} {under}."
        some = self.chances.index[self.chances.max(axis=1) >= HOLDS].difference(self.holding, False)
        if len(some):
            text += f" Under some of the measures only: {wording.listed(some, 8)}."
        return text

    def explanation(self) -> str:
        meanings = "; ".join(_MEANINGS[name] for name in self.found if name in _MEANINGS)
        how = (
            f"Every {self.words.edge} is certain, so a share under 100% comes from a tie."
            if self.is_certain
            else f"A world is one draw of all the {self.words.edge}s, each kept with its "
            f"probability. A cell is the share of worlds with that {self.words.node} in the top."
        )
        return f"{how} {meanings[0].upper()}{meanings[1:]}." if meanings else how

    def _under(self) -> str:
        titles = list(map(title_of, self.found))
        return f"under each of {wording.listed(titles)}" if titles[1:] else f"by {titles[0]}"

    def summary(self, nodes: pd.Index | None = None) -> pd.DataFrame:
        """Each measure's chances, and the lowest of them."""
        table = self.chances.rename(columns=lambda name: f"chance by {title_of(name)}")
        table.insert(0, "chance, at the lowest", self.chances.min(axis=1))
        return (table if nodes is None else table.loc[nodes]).rename_axis(self.words.node)

    def everyone(self) -> pd.DataFrame:
        medians = self._medians.rename(columns=lambda name: f"median rank by {title_of(name)}")
        return self.summary().join(medians.rename_axis(self.words.node))

    def cut_offs(self, least: float | None) -> list[float]:
        """STRING's usual ones, as far as the graph can show them: it may have been cut already."""
        chances = structure_of(self.graph).probability
        pairs = itertools.pairwise([*STRINGS_THRESHOLDS, np.inf])
        cuts = (max(cut, least or 0) for cut, above in pairs if chances.min() < above)
        return [cut for cut in dict.fromkeys(cuts) if cut <= chances.max()]

    def sweep(self, cuts: list[float]) -> pd.DataFrame:
        """Ranks by measure and cut-off. A node that a cut-off leaves without an edge has none."""
        has_edge = {cut: structure_of(self.graph.at_least(cut)).degree_sums() > 0 for cut in cuts}
        ranks = {}
        for name, cut in itertools.product(self.found, cuts):
            keywords = around_keywords(name, self.around) | self._running
            try:
                found = threshold_sweep(self.graph, name, thresholds=[cut], **keywords)[cut]
            except UnsupportedGraphError:
                checks.warn(
                    f"At a cut-off of {cut:g}, the cliques are too many or too large for MCC."
                )
                continue
            ranks[name, cut] = found.where(has_edge[cut]).astype("Int64")
        columns = pd.MultiIndex.from_tuples(ranks, names=["measure", "cut-off"])
        return pd.DataFrame(ranks, self.graph.nodes, columns).loc[self.chances.index]

    def sweep_figure(self, sweep: pd.DataFrame) -> Axes:
        name = sweep.columns[0][0]
        rows = self.chances.index[: self.k].union(self.tables[name].index[: self.k], sort=False)
        ranks = (
            sweep[name].loc[rows[: 2 * _MOST_ROWS]].astype(float).rename(columns="≥ {:g}".format)
        )
        texts = ranks.map(lambda rank: "–" if np.isnan(rank) else f"{rank:,.0f}")
        title = f"Rank by {title_of(name)} at each cut-off; dark is in the top {self.k}"
        return grid((ranks <= self.k).astype(float), texts, title)

    def steady(self, sweep: pd.DataFrame) -> str:
        if not len(sweep.columns):
            return "No usual cut-off leaves a graph that these measures can rank."
        name = sweep.columns[0][0]
        inside = (sweep[name] <= self.k).fillna(False)
        always = inside.index[inside.all(axis=1)]
        ever = int(inside.any(axis=1).sum())
        return (
            f"By {title_of(name)}, {ever} {self.words.node}s are in the top {self.k} at some "
            f"cut-off, ties included, and {len(always) or 'none'} of them at every one"
            + (f": {wording.listed(always)}." if len(always) else ".")
        )

    def _traced(self) -> tuple[str, int]:
        """A measure, and for how many nodes there is time to trace it.

        Betweenness says most, since single edges can decide it, and MCC least, since rare worlds
        make its mean. With `worlds`, the cheapest is traced however long it takes.
        """
        names = sorted(self.found, key=lambda name: (name == "mcc", name != "betweenness"))
        samplers = (
            WorldSampler([world_measure_of(self.graph, name, self.around)]) for name in names
        )
        seconds = {name: x.plan.draw_seconds for name, x in zip(names, samplers, strict=True)}
        for name in names:
            if count := int(budgets.TRACING / (_WORLDS_TO_TRACE * seconds[name])):
                return name, min(count, _TRACED)
        return min(names, key=seconds.__getitem__), int(bool(self._worlds))

    def to_verify(self) -> tuple[pd.DataFrame, str]:
        """For the nodes whose place in the top is most in doubt, the edges that decide it.

        If there are none, the text says why.
        """
        name, count = self._traced()
        columns = ["measure", "source", "target", "probability", "effect", "stderr", "share"]
        parts = [pd.DataFrame(columns=[self.words.node, *columns])]
        if not self.is_certain:
            doubt = (self.chances[name] - 0.5).abs()
            keywords = around_keywords(name, self.around) | self._running | {"worlds": self._worlds}
            for node in doubt[doubt < 0.5].nsmallest(count).index:
                edges = influence(self.graph, node, name, edges=_EDGES_EACH, **keywords)
                edges = edges[edges.share > 0].astype({"source": str, "target": str})
                parts.append(edges.assign(measure=title_of(name), **{self.words.node: str(node)}))
        table = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
        remark = "" if len(table) else f"No single {self.words.edge} leaves a place in doubt."
        if not (count or self.is_certain):
            remark = "This takes long on a graph of this size. Set worlds to 100 or more to get it."
        if "key" in table:
            columns.append("key")
        return table.set_index(self.words.node)[columns], remark

    def drawing(self) -> Drawing:
        ranking = next(iter(self.found.values())).ranking
        assert ranking is not None
        return drawing_of(self.graph, ranking, self.k)
