"""The measures by name."""

from collections.abc import Callable

from ucg import checks
from ucg.measures.betweenness import betweenness, edge_betweenness
from ucg.measures.closeness import closeness, harmonic
from ucg.measures.local import clustering, core_number, degree
from ucg.measures.spectral import authorities, eigenvector, hubs, katz, pagerank
from ucg.scores import Scores

_BY_DISTANCE = [betweenness, harmonic, closeness, edge_betweenness]
_OTHERS = [degree, clustering, core_number, pagerank, katz, eigenvector, hubs, authorities]
MEASURES: dict[str, Callable[..., Scores]] = {
    function.__name__: function  # type: ignore[misc]
    for function in (*_BY_DISTANCE, *_OTHERS)
}


def measure_named(name: str) -> Callable[..., Scores]:
    return MEASURES[checks.choice("measure", name, MEASURES)]
