"""The speed of studies: ensembles, weighted measures, and reading a folder of networks."""

import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import ucg
from ucg.ensemble import Ensemble
from ucg.graph import Graph
from ucg.study import peers
from ucg.study.benchmarks.timing import Named, Row, Setting

_WEIGHTED_IN_IGRAPH = {
    "pagerank": "pagerank",
    "eigenvector": "eigenvector_centrality",
    "hubs": "hub_score",
    "authorities": "authority_score",
    "clustering": "transitivity_local_undirected",
    "katz": "strength",  # it has no such index
}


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


def weighted(setting: Setting, named: tuple[str, Graph | Ensemble], measure: str) -> Row:
    """Time a weighted measure for each world, beside a loop that builds the world in igraph."""
    name, given = named
    if isinstance(given, Ensemble):
        worlds, how = [given[one] for one in given], {}
    else:
        count = setting.pick(4, 16, 64)
        worlds = [given.sample(setting.seed + number) for number in range(count)]
        how = {"worlds": count, "seed": setting.seed}
    tables = [(peers.edge_list(one), 1 / one.to_pandas().length.to_numpy()) for one in worlds]

    def loop() -> None:
        for ends, strengths in tables:
            built = peers.igraph.Graph(given.n_nodes, ends.tolist(), given.directed)
            getattr(built, _WEIGHTED_IN_IGRAPH[measure])(weights=strengths.tolist())

    run = partial(getattr(ucg, measure), given, weighted=True, threads=1, **how)
    with warnings.catch_warnings(action="ignore"):  # igraph's, about disconnected graphs
        ours, theirs = (1e3 * x / len(worlds) for x in setting.timed_in_turns(run, loop))
    row = {"graph": name, "measure": measure, "ours, ms": ours, "igraph loop, ms": theirs}
    return row | {"lead": theirs / ours}


def reading_a_folder(setting: Setting, n_files: int) -> Row:
    """Time reading files of 3,000 edges each, beside the same edges as one table."""
    random = np.random.default_rng(setting.seed)
    pairs = np.column_stack(np.triu_indices(200, 1))
    tables = {}
    with tempfile.TemporaryDirectory() as parent:
        (folder := Path(parent, "networks")).mkdir()
        for number in range(n_files):
            ends = pairs[np.sort(random.choice(len(pairs), 3000, replace=False))]
            table = pd.DataFrame(ends, columns=["source", "target"])
            table["count"] = random.integers(1, 500, len(table))
            table.to_csv(folder / f"person{number}.csv", index=False)
            tables[f"person{number}"] = table
        whole = Path(parent, "all.csv")
        pd.concat(tables, names=["person", None]).reset_index("person").to_csv(whole, index=False)
        read = partial(ucg.read_ensemble, strength="count")
        apart, as_one = setting.timed_in_turns(
            partial(read, folder), partial(read, whole, by="person")
        )
    return {"files": n_files, "folder, s": apart, "one table, s": as_one, "ratio": apart / as_one}
