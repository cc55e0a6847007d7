"""The speed of MCC, beside igraph's list of the maximal cliques."""

import math
from functools import partial

import numpy as np

import ucg
from ucg.core.capabilities import UnsupportedGraphError
from ucg.graph import Graph
from ucg.study import peers
from ucg.study.benchmarks.timing import Named, Row, Setting


def are_few(graph: Graph) -> bool:
    """Tell whether igraph can list the cliques soon, and none is so large that MCC overflows."""
    try:
        return ucg.ranking(graph, "mcc", worlds=1, seed=0).info["seconds"] < 0.2
    except UnsupportedGraphError:
        return False


def per_world(setting: Setting, named: Named) -> Row:
    """igraph gets each world already built, and is not charged for adding the cliques up."""
    (name, graph) = named
    count = setting.pick(2, 8, 32)
    times = []
    counts = []

    def by_igraph(world: Graph) -> np.ndarray:
        seconds, cliques = setting.timed(partial(peers.as_igraph(world).maximal_cliques, min=2))
        times.append(seconds)
        counts.append(len(cliques))
        totals = np.zeros(world.n_nodes)
        for clique in cliques:
            totals[list(clique)] += float(math.factorial(len(clique) - 1))
        return totals

    run = partial(ucg.ranking, graph, "mcc", threads=1, seed=setting.seed)
    theirs = ucg.expected(graph, by_igraph, worlds=count, seed=setting.seed)
    np.testing.assert_allclose(theirs.values, run(worlds=count).scores.values, 1e-9)
    seconds, found = setting.timed(partial(run, worlds=setting.pick(2, 32, 128)))
    ours = seconds / found.info["worlds"]
    peer = float(np.mean(times))
    row = {"graph": name, "maximal cliques": round(np.mean(counts))}
    return row | {"ucg, ms": 1e3 * ours, "igraph, ms": 1e3 * peer, "lead": peer / ours}
