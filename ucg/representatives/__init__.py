"""One world to stand for all: its degrees are close to the expected degrees.

See Parchas, Gullo, Papadias and Bonchi, "The Pursuit of a Good Possible World: Extracting
Representative Instances of Uncertain Graphs". Graphs must be undirected. Every result is an
ordinary graph with all the nodes, every edge of probability 1 and none of probability 0.
"""

from ucg.representatives.optimum import discrepancy, discrepancy_bound, near_optimal
from ucg.representatives.parchas import (
    approximate_b_matching,
    average_degree_rewiring,
    greedy_probability,
    most_probable,
)

__all__ = [
    "approximate_b_matching",
    "average_degree_rewiring",
    "discrepancy",
    "discrepancy_bound",
    "greedy_probability",
    "most_probable",
    "near_optimal",
]
