"""Centrality in uncertain graphs: expected values, with error bars."""

from ucg import compare, datasets, exact, generators, psp
from ucg.distances import Distances
from ucg.graph import Graph
from ucg.io.reader import read
from ucg.measures.distance import distance_distribution
from ucg.measures.flow import betweenness
from ucg.measures.nearness import harmonic
from ucg.scores import Scores
from ucg.version import __version__

__all__ = [
    "Distances",
    "Graph",
    "Scores",
    "__version__",
    "betweenness",
    "compare",
    "datasets",
    "distance_distribution",
    "exact",
    "generators",
    "harmonic",
    "psp",
    "read",
]
