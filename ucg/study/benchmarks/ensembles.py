"""The speed of ensembles: beside a loop over igraph, and beside independent worlds."""

from functools import partial

import numpy as np

import ucg
from ucg.ensemble import Ensemble
from ucg.study import peers
from ucg.study.benchmarks.timing import Named, Row, Setting


def beside_igraph(setting: Setting, named: tuple[str, Ensemble]) -> Row:
    """Time betweenness with lengths, on one thread. igraph gets each network already built."""
    name, ensemble = named
    calls = []
    for network in (ensemble[one] for one in ensemble):
        lengths = network.to_pandas()["length"]
        weights = (lengths / lengths.min()).tolist()  # igraph ties tiny lengths wrongly
        calls.append(partial(peers.as_igraph(network).betweenness, weights=weights))
    theirs, values = setting.timed(lambda: [call() for call in calls], setting.pick(1, 1, 2))
    ours, scores = setting.timed(partial(ucg.betweenness, ensemble, threads=1))
    n_pairs = (ensemble.n_nodes - 1) * (ensemble.n_nodes - 2) / 2
    np.testing.assert_allclose(np.mean(values, axis=0) / n_pairs, scores.values, 1e-8, 1e-14)
    row = {"networks": name, "ucg, s": ours, "igraph, s": theirs}
    return row | {"lead": theirs / ours}


def with_dependence(setting: Setting, named: Named) -> Row:
    """Time a ranking by betweenness on one thread, with the drawing of its worlds."""
    name, graph = named
    count = setting.pick(10, 100, 1000)
    rank = partial(ucg.ranking, threads=1, seed=setting.seed)
    independent = setting.timed(partial(rank, graph, worlds=count))[0]
    dependent = setting.timed(lambda: rank(graph.ensemble(count, dependence=0.4, seed=0)))[0]
    row = {"graph": name, "worlds": count, "independent, s": independent}
    return row | {"with dependence, s": dependent, "ratio": dependent / independent}
