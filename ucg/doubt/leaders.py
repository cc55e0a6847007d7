"""The expected scores and the data's doubt together, as `ucg rank` and the reports give them."""

import contextlib
import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ucg.doubt.ranks import ranking
from ucg.doubt.request import LEAST_WORLDS, worlds_within
from ucg.graph import Graph, structure_of
from ucg.kernels.jit import watch
from ucg.machine import TooLargeError
from ucg.measures.registry import measure_named
from ucg.rankings import Ranking
from ucg.sampling.options import Running, checked
from ucg.sampling.samplers import WorldSampler
from ucg.scores import Scores

DOUBT_COLUMNS = ["chance_in_top", "rank_from", "rank_median", "rank_to"]


class Leaders(NamedTuple):
    scores: Scores
    ranking: Ranking | None = None
    lacking: str = ""  # "time" or "memory", if that is why there is no ranking

    def table(self, k: int) -> pd.DataFrame:
        """Every node by rank: the columns of `Scores`, then those of the data's doubt."""
        table = self.scores.to_frame()
        doubt = self.ranking.to_frame(k)[DOUBT_COLUMNS].to_numpy() if self.ranking else np.nan
        table[DOUBT_COLUMNS] = doubt
        return table.sort_values("rank", kind="stable")


def leaders(graph: Graph, name: str, seconds: float, **sampling: Any) -> Leaders:
    """With `worlds`, one run gives both. Else the ranking gets about `seconds` of one core."""
    measure, structure, options = measure_named(name), structure_of(graph), checked(sampling)
    sampling["seed"] = options.seed
    running = {key: value for key, value in sampling.items() if key in Running.__annotations__}
    if measure.probe.on_edges:
        return Leaders(measure.function(graph, **sampling))
    if not structure.n_uncertain:
        scores = measure.function(graph, **sampling)
        return Leaders(
            scores, Ranking(scores, scores.values[None]) if scores.info["exact"] else None
        )
    if options.worlds:
        with contextlib.suppress(TooLargeError):
            found = ranking(graph, name, worlds=options.worlds, **running)
            return Leaders(measure.function(graph) if measure.has_formula else found.scores, found)
        return Leaders(measure.function(graph, **sampling), None, "memory")
    scores = measure.function(graph, **sampling)
    left = options.max_seconds - (watch.clock() - options.started)
    try:
        worlds = worlds_within(WorldSampler([measure.probe(structure)]), seconds)
        if worlds < LEAST_WORLDS or left <= 0:
            return Leaders(scores, None, "time")
        running["max_seconds"] = sampling.get("max_seconds") and left
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # judged below
            found = ranking(graph, name, worlds=worlds, **running)
    except TooLargeError:
        return Leaders(scores, None, "memory")
    is_enough = found.info["worlds"] >= LEAST_WORLDS
    return Leaders(scores, found) if is_enough else Leaders(scores, None, "time")
