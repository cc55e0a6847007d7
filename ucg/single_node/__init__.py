"""One node's score with a guaranteed interval, at a fraction of the cost of all scores.

Sampling stops when `error` (absolute) or `relative_error` is met, or after `samples`; with
none of them, `error` is 0.001. The interval holds with probability at least 1 - `delta`.
`method="paper"` is ABAD or APAD of Chehreghani, Bifet and Abdessalem, "Novel Adaptive
Algorithms for Estimating Betweenness, Coverage and k-path Centralities". `"auto"` has samples
that vary less and a tighter stopping rule. On an uncertain graph each sample has its own world.
"""

from ucg.single_node.estimator import Estimate
from ucg.single_node.measures import betweenness, coverage, kpath

__all__ = ["Estimate", "betweenness", "coverage", "kpath"]
