"""Expected scores with their chances, as `ucg rank` and the reports give and save them."""

import contextlib
import dataclasses
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ucg.core import checks
from ucg.core.facts import Facts
from ucg.core.machine import TooLargeError
from ucg.ensemble import Ensemble
from ucg.graph import Graph, structure_of
from ucg.io import save
from ucg.io.writer import GRAPHML_SUFFIXES, write_with
from ucg.measures.registry import measure_named
from ucg.rankings import Ranking, quiet_frame
from ucg.sampling.budgets import LEAST_WORLDS
from ucg.sampling.engine import estimate_measures
from ucg.sampling.options import RunOptions, checked
from ucg.sampling.world_measure import WorldMeasure
from ucg.scores import Scores
from ucg.uncertainty import planning
from ucg.uncertainty.by_shares import TooFewWorldsError
from ucg.uncertainty.differences import Design
from ucg.uncertainty.planning import RANKERS, PlannedRanking
from ucg.uncertainty.ranking import world_measure_of
from ucg.uncertainty.whole_worlds import rankings

CHANCE_COLUMNS = ["chance_in_top", "rank_from", "rank_median", "rank_to"]


class RankedScores(NamedTuple):
    scores: Scores
    ranking: Ranking | None = None
    lacking: str = ""  # "time" or "memory", if that is why there is no ranking
    differences: pd.DataFrame | None = None  # between the groups of an ensemble

    def table(self, k: int) -> pd.DataFrame:
        """Every node by rank: the columns of `Scores`, then those of the data's doubt."""
        table = self.scores.to_frame()
        chances = (
            quiet_frame(self.ranking, k)[CHANCE_COLUMNS].to_numpy() if self.ranking else np.nan
        )
        table[CHANCE_COLUMNS] = chances
        if self.differences is not None:
            of_groups = self.differences.columns.drop(["difference", "p", "q"], errors="ignore")
            titles = {label: f"mean in {label}" for label in of_groups}
            table = table.join(self.differences.rename(columns=titles))
        return table.sort_values("rank", kind="stable")

    @property
    def goes_by_chance(self) -> bool:
        """Whether rare worlds make the expected scores, so that their order says little."""
        return bool(self.ranking and Facts(self.scores.info).is_heavy_tailed)

    def in_order(self, table: pd.DataFrame) -> pd.DataFrame:
        """`table` in the order to trust."""
        if not self.goes_by_chance:
            return table
        return table.sort_values(["chance_in_top", "rank_median"], ascending=[False, True])


def leaders(
    graph: Graph,
    names: Sequence[str],
    seconds: float,
    around: Any = None,
    show_ahead: Callable[[dict[str, Scores]], None] | None = None,
    **sampling: Any,
) -> dict[str, RankedScores]:
    """With `worlds`, one run gives both. `around` goes to the measures that take it.

    Else the chances get about `seconds` of one core. If they need more, or need shares, they
    follow once `show_ahead` has had the expected scores; without it, they are skipped.
    """
    measures = {name: measure_named(name) for name in names}
    options = checked(sampling)
    sampling["seed"] = options.seed
    with_formula = {name for name, one in measures.items() if one.has_formula}

    def world_measures(wanted: Iterable[str]) -> list[WorldMeasure]:
        return [world_measure_of(graph, name, around) for name in wanted]

    def expected(found: Mapping[str, Scores], options: RunOptions = options) -> dict[str, Scores]:
        found = dict(found)
        if lacking := [name for name in names if name not in found and name not in with_formula]:
            found |= estimate_measures(graph, world_measures(lacking), "auto", options)
        return {
            name: one.function(graph, **sampling) if one.has_formula else found[name]
            for name, one in measures.items()
        }

    of_nodes = [name for name, one in measures.items() if not one.world_measure.on_edges]
    ranked: dict[str, Ranking] = {}
    if not (of_nodes and structure_of(graph).n_uncertain):
        scores = expected({})
        lacking = ""
        ranked = {
            x: Ranking(one, one.values[None])
            for x, one in scores.items()
            if Facts(one.info).is_exact
        }
    elif options.worlds:
        with contextlib.suppress(TooLargeError):
            ranked = rankings(graph, world_measures(measures), options)
        scores = expected({x: one.scores for x, one in ranked.items()})
        lacking = "memory"
    else:
        # A run by tolerance can use up any time, so whichever comes first gets half of it.
        in_half = dataclasses.replace(options, max_seconds=options.max_seconds / 2)
        plans, lacking = _planned(world_measures(of_nodes), seconds, in_half)
        are_whole = all(plan.method == "full" for plan in plans)
        if are_whole and sum(plan.seconds for plan in plans) <= seconds:
            ranked = _ranked(graph, plans, in_half)
            scores = expected({})
        elif show_ahead:
            scores = expected({}, in_half)
            show_ahead(scores)
            ranked = _ranked(graph, plans, options)
        else:
            scores = expected({})
    return {
        name: RankedScores(one, ranked.get(name), "" if name in ranked else lacking)
        if name in of_nodes
        else RankedScores(one)
        for name, one in scores.items()
    }


def leaders_of_ensemble(
    ensemble: Ensemble, names: Sequence[str], around: Any = None, **running: Any
) -> dict[str, RankedScores]:
    """With the differences between its groups, if it has any."""
    design = None if ensemble.groups is None else Design(ensemble)
    options = checked(running)
    world_measures = [world_measure_of(ensemble, name, around) for name in names]
    found = {}
    for name, ranking in rankings(ensemble, world_measures, options).items():
        if measure_named(name).world_measure.on_edges:
            found[name] = RankedScores(ranking.scores)
        else:
            found[name] = RankedScores(
                ranking.scores, ranking, "", design and design.tested(ranking)
            )
    return found


def _planned(
    measures: list[WorldMeasure], seconds: float, options: RunOptions
) -> tuple[list[PlannedRanking], str]:
    """And what is lacking, should there be no ranking."""
    try:
        return planning.planned(measures, seconds, options.max_seconds * options.cores), "time"
    except TooLargeError:
        return [], "memory"


def _ranked(graph: Graph, plans: list[PlannedRanking], options: RunOptions) -> dict[str, Ranking]:
    """Those that reach enough worlds in time."""
    found: dict[str, Ranking] = {}
    for plan in plans:
        planned = dataclasses.replace(options, worlds=plan.worlds, top=None)
        with checks.collected_notes() as notes, contextlib.suppress(TooFewWorldsError):
            found |= RANKERS[plan.method](graph, plan.measures, planned)
        for note in notes:
            if note.category is not RuntimeWarning:  # that time ran out, which is judged below
                checks.warn(*note)
    return {name: one for name, one in found.items() if one.info["worlds"] >= LEAST_WORLDS}


def check_output(names: list[str], path: str | os.PathLike[str]) -> None:
    save.check_suffix(path)
    is_mixed = len({measure_named(name).world_measure.on_edges for name in names}) > 1
    if is_mixed and save.content_suffix(path) not in (".xlsx", *GRAPHML_SUFFIXES):
        raise ValueError(
            "One table cannot hold scores of both nodes and edges; save as .xlsx or .graphml."
        )


def save_leaders(
    graph: Graph, several: Mapping[str, RankedScores], k: int, path: str | os.PathLike[str]
) -> None:
    """With several measures, a workbook has a sheet for each; other formats prefix the columns."""
    suffix = save.content_suffix(path)
    if suffix in GRAPHML_SUFFIXES:
        write_with(graph, path, *attributes(several, k))
        return
    tables = {name: found.table(k) for name, found in several.items()}
    if len(tables) == 1:
        save.save_table(next(iter(tables.values())), path)
    elif suffix == ".xlsx":
        save.save_sheets(tables, path)
    else:
        prefixed = [table.add_prefix(f"{name}_") for name, table in tables.items()]
        save.save_table(pd.concat(prefixed, axis=1, sort=False), path)


def attributes(several: Mapping[str, RankedScores], k: int) -> tuple[dict[str, pd.Series], ...]:
    """Those of the nodes and those of the edges. A single measure's score is named for it."""
    found: tuple[dict[str, pd.Series], ...] = ({}, {})
    for name, one in several.items():
        table = one.table(k).reindex(one.scores.nodes).dropna(axis=1, how="all")
        if len(several) == 1:
            table = table.filter(["score", "stderr", *CHANCE_COLUMNS])
        titles = {f"{name}_score": name} if len(several) == 1 else {}
        columns = table.add_prefix(f"{name}_").rename(columns=titles).items()
        found[measure_named(name).world_measure.on_edges].update(columns)
    return found
