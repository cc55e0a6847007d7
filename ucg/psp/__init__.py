"""Possible shortest paths: the heuristics of Wang and Lin, and of Ketels, without listing paths.

An undirected pair is explored from the node that comes first in `graph.nodes`, so scores
depend a little on the order of the nodes.
"""

from ucg.psp.rounds import distance_distribution, paths
from ucg.psp.scores import betweenness, betweenness_sweep, harmonic, harmonic_sweep

__all__ = [
    "betweenness",
    "betweenness_sweep",
    "distance_distribution",
    "harmonic",
    "harmonic_sweep",
    "paths",
]
