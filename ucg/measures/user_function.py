"""A measure that a user wrote as a function of one world, and the time that it takes."""

import re
import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ucg import wording
from ucg.core import checks, edges
from ucg.core.messages import Message, Option
from ucg.ensemble import Ensemble, scored_edges
from ucg.graph import Graph, assemble
from ucg.kernels.jit import watch
from ucg.sampling import budgets, costs
from ucg.sampling.graph_profile import GraphProfile, profile_of
from ucg.sampling.options import RunOptions
from ucg.sampling.world import World
from ucg.sampling.world_measure import WorldMeasure
from ucg.scores import Scores

_SECONDS_FOR_IMPORTS = 3  # a first call that is faster may be slow for those alone, and is repeated
_AS_IN_NETWORKX = re.compile(r"'Graph' (object )?(is not|has no)|Index' object is not callable")


class UserFunction(WorldMeasure):
    is_foreign = True

    def __init__(self, graph: Graph | Ensemble, function: Callable[[Graph], Any]) -> None:
        super().__init__(scored_edges(graph))
        self.name = getattr(function, "__name__", "").replace("<lambda>", "") or "function"
        self.nodes = graph.nodes
        self.function = function
        self.timed_seconds: float | None = None

    def world_seconds(self, graph_profile: GraphProfile) -> float:
        return self.timed_seconds or costs.function(graph_profile)

    def facts(self) -> dict[str, Any]:
        return {"seconds_per_world": self.timed_seconds} if self.timed_seconds else {}

    def time_a_world(self) -> None:
        """Keep the time only if the guess is far too low, so that most plans read no clock."""
        world = World.fixed(self.structure)
        least = 2 * costs.function(profile_of(self.structure))
        for _ in range(2):
            started = watch.clock()
            self.in_world(world, 0, 1)
            seconds = watch.clock() - started
            if not least < seconds < _SECONDS_FOR_IMPORTS:
                break
        self.timed_seconds = seconds if seconds > least else None

    def can_score(self) -> np.ndarray:
        return np.ones(self.size(), bool)

    def in_world(self, world: World, part: int, parts: int) -> np.ndarray:
        drawn = assemble(self.nodes, world.structure.world(world.edges))
        name = self.name
        try:
            result = self.function(drawn)
        except Exception as error:
            if not _expects_networkx(error, drawn):
                raise
            raise TypeError(
                f"{name} is given each world as a ucg.Graph, and seems to expect a graph of "
                f"NetworkX ({error}). Use world.to_networkx(), as in "
                "lambda world: networkx.load_centrality(world.to_networkx())."
            ) from error
        if isinstance(result, Mapping | pd.Series | Scores):
            result = self._by_position(dict(result.items()))
        try:
            values = np.array(result, dtype=float)
        except (TypeError, ValueError) as error:
            raise TypeError(
                f"{name} must return a mapping or an array of numbers: {error}"
            ) from None
        if values.shape != (len(self.nodes),):
            found = f"length {len(values)}" if values.ndim == 1 else f"{result!r:.60}"
            raise ValueError(
                f"{name} must return one value for each of {len(self.nodes):,} nodes, not {found}."
            )
        if (wrong := np.flatnonzero(~np.isfinite(values))).size:
            node = self.nodes[wrong].tolist()[0]
            raise ValueError(f"{name} returned {values[wrong[0]]} for {node!r} in one world.")
        return values

    def _by_position(self, by_label: dict[Any, Any]) -> list[Any]:
        order = edges.label_index(by_label).get_indexer(self.nodes)
        values = [*by_label.values()]
        if (order < 0).any() or len(values) != len(order):
            odd = next(iter(set(self.nodes) ^ set(by_label)))
            raise ValueError(
                f"{self.name} must return one value for each of {len(order):,} nodes, but it "
                f"gave {len(values):,}, {'with' if odd in by_label else 'without'} {odd!r}."
            )
        return [values[place] for place in order]


def _expects_networkx(error: Exception, world: Graph) -> bool:
    """Tell whether the world was handed to NetworkX, or was used as a graph of NetworkX is."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        is_networkx = frame.f_globals.get("__name__", "").startswith("networkx.")
        if is_networkx and any(value is world for value in frame.f_locals.values()):
            return True
    if isinstance(error, AttributeError):
        return error.obj is world
    return isinstance(error, TypeError) and bool(_AS_IN_NETWORKX.search(str(error)))


def time_functions(
    graph: Graph | Ensemble, measures: Sequence[WorldMeasure], options: RunOptions
) -> None:
    """Time a user's functions, if the length of the run would otherwise follow from a guess."""
    is_bounded = options.count or options.is_timed
    if isinstance(graph, Graph) and not (is_bounded or options.client):
        for measure in measures:
            if isinstance(measure, UserFunction) and measure.structure.n_uncertain:
                measure.time_a_world()


def warn_if_planned_by_clock(measures: Sequence[WorldMeasure], worlds: int | None = None) -> None:
    """`worlds` is the number that was planned; a run by tolerance has none."""
    timed = {x.name: x.timed_seconds for x in measures if isinstance(x, UserFunction)}
    if not (seconds := sum(filter(None, timed.values()))):
        return
    names = wording.listed(name for name, own in timed.items() if own)
    if worlds:
        plan = f"{worlds:,} worlds are drawn, in about {worlds * seconds / 60:.2g} minutes"
    else:
        plan = f"the run ends after about {budgets.WORK_LIMIT / seconds:,.0f} worlds at the latest"
    checks.warn(
        Message(
            f"One world took {seconds:.2g} s with {names}, so {plan}. That number follows from "
            "the clock, and the seed alone may not repeat it; ",
            Option("worlds", worlds) if worlds else Option("worlds"),
            " fixes it.",
        )
    )
