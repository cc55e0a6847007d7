"""The measures by name."""

from collections.abc import Callable

from ucg import checks
from ucg.measures.flow import betweenness
from ucg.measures.nearness import harmonic
from ucg.scores import Scores

MEASURES: dict[str, Callable[..., Scores]] = {"betweenness": betweenness, "harmonic": harmonic}


def measure_named(name: str) -> Callable[..., Scores]:
    return MEASURES[checks.choice("measure", name, MEASURES)]
