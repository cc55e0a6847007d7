"""How many sources guarantee an error."""

import math

from ucg import checks
from ucg.graph import Graph, structure_of


def sources_needed(graph: Graph, error: float, *, delta: float = 0.1) -> int:
    """Hoeffding's number of `samples` for `method="sources"` on an ordinary graph.

    With probability 1 - `delta`, so many put every node's betweenness, or its harmonic
    closeness, within `error`.

    >>> sources_needed(Graph(range(999), range(1, 1000)), 0.05)
    1985
    """
    if structure_of(graph).n_uncertain:
        raise ValueError(
            "Hoeffding's bound needs an ordinary graph, since the sources of a batch share a "
            "world. On an uncertain graph use tolerance=, or ucg.single_node."
        )
    error, delta = checks.positive("error", error), checks.number("delta", delta, 0, 1, "()")
    n_nodes = max(graph.n_nodes, 2)
    largest = n_nodes / (n_nodes - 1)  # of one source's estimate
    if (length := structure_of(graph).length) is not None:
        largest /= length.min(initial=1)  # 1 / distance may then exceed 1
    return math.ceil(largest**2 * math.log(2 * n_nodes / delta) / (2 * error**2))
