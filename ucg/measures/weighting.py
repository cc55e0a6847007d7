"""Measures that can weigh an edge by its strength, which is 1 over its length."""

from typing import Any, Self

import numpy as np

from ucg.core import checks, sentences, strengths
from ucg.core.messages import Message, Option
from ucg.core.structure import Structure
from ucg.ensemble import Ensemble
from ucg.graph import Graph
from ucg.sampling.world import World
from ucg.sampling.world_measure import WorldMeasure


class _IfPossible(int):
    """True as a default of the command and the reports, where nobody has asked for it."""


IF_POSSIBLE = _IfPossible(True)


def is_unasked(weighted: Any) -> bool:
    return isinstance(weighted, _IfPossible)


class MayBeWeighted(WorldMeasure):
    @classmethod
    def of(cls, graph: Graph | Ensemble, **own: Any) -> Self:
        return super().of(graph, **{"weighted": None} | own)

    def __init__(self, structure: Structure, weighted: bool | None = False) -> None:
        super().__init__(structure)
        if weighted is None and structure.length is not None:
            measure = sentences.measure_in_words(self.name)
            checks.warn(
                Message(
                    f"The graph has lengths or strengths, and {measure} ignores them unless told "
                    "otherwise. Pass ",
                    Option("weighted", True),
                    " to weigh each edge by 1 over its length, or ",
                    Option("weighted", False),
                    " to count all edges alike.",
                )
            )
        self.is_weighted = is_unasked(weighted) or (
            weighted is not None and checks.flag("weighted", weighted)
        )

    def facts(self) -> dict[str, Any]:
        return {"weighted": True} if self.is_weighted else {}


def strengths_in(world: World) -> np.ndarray:
    """Give a strength for every edge of the graph, by this world's lengths."""
    structure = world.structure
    return structure.derived("strengths", lambda: strengths.of_edges(structure))


def without_a_weighted_form(name: str, weighted: Any) -> None:
    """Refuse to weigh such a measure; or only warn, if weights are just the default."""
    problem = f"There is no weighted form of {name}"
    if not is_unasked(weighted):
        raise ValueError(Message(problem, "; leave out ", Option("weighted", True), "."))
    instead = " The measure named strength adds them up." if name == "degree" else ""
    checks.warn(f"{problem}, so it ignores the strengths, and counts all edges alike.{instead}")
