"""Centrality in uncertain graphs: expected values, with error bars."""

from ucg import compare, datasets, exact, generators
from ucg.graph import Graph
from ucg.io.reader import read
from ucg.measures.flow import betweenness
from ucg.measures.nearness import harmonic
from ucg.scores import Scores
from ucg.version import __version__

__all__ = [
    "Graph",
    "Scores",
    "__version__",
    "betweenness",
    "compare",
    "datasets",
    "exact",
    "generators",
    "harmonic",
    "read",
]
