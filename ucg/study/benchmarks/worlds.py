"""The speed of the measures: in one world, to an error, and on several threads."""

import copy
import warnings
from functools import partial
from operator import methodcaller
from typing import Any

import numpy as np
import pandas as pd

import ucg
from ucg import machine
from ucg.graph import Graph, structure_of
from ucg.study import internals, isolated, peers
from ucg.study.benchmarks.timing import Named, Row, Setting

_IN_IGRAPH = {
    "betweenness": methodcaller("betweenness"),
    "harmonic": methodcaller("harmonic_centrality", mode="in"),
    "degree": methodcaller("degree"),
    "clustering": methodcaller("transitivity_local_undirected", mode="zero"),
    "core_number": methodcaller("coreness"),
    "pagerank": methodcaller("pagerank"),
    "katz": methodcaller("vcount"),  # it has no such index
    "eigenvector": methodcaller("eigenvector_centrality"),
    "hubs": methodcaller("hub_score"),
    "authorities": methodcaller("authority_score"),
}


def _by_peers(setting: Setting, world: Graph, measure: str) -> tuple[Row, np.ndarray]:
    """Each peer's milliseconds, and the values on which they all agree with ours."""
    times, ours = {}, getattr(ucg, measure)(world).values
    for peer, (call, ratio) in peers.calls(world, measure).items():
        seconds, values = setting.timed(call, 2 if peer == "igraph" else 1)
        times[peer] = 1e3 * seconds
        if ratio:
            np.testing.assert_allclose(np.divide(values, ratio), ours, 1e-8, 1e-14)
    return times, ours


def _ours(setting: Setting, graph: Graph, measure: str, count: int) -> float:
    """Milliseconds for each world. An ordinary graph has one, and is prepared anew each time."""
    copies = [graph if structure_of(graph).n_uncertain else copy.deepcopy(graph) for _ in range(4)]
    run = partial(getattr(ucg, measure), worlds=count, threads=1, seed=setting.seed)
    seconds, scores = setting.timed(lambda: run(copies.pop()), 4)
    return 1e3 * seconds / (scores.info["worlds"] or count)


def per_world(setting: Setting, named: Named, measure: str) -> Row:
    (name, graph), count, times = named, setting.pick(2, 4, 8), []

    def by_the_peers(world: Graph) -> np.ndarray:
        theirs, values = _by_peers(setting, world, measure)
        times.append(theirs)
        return values

    theirs = ucg.expected(graph, by_the_peers, worlds=count, seed=setting.seed)
    same = getattr(ucg, measure)(graph, worlds=count, seed=setting.seed)
    np.testing.assert_allclose(theirs.values, same.values, 1e-8, 1e-14)
    ours, means = _ours(setting, graph, measure, count), pd.DataFrame(times).mean()
    row = {"graph": name, "measure": measure, "ucg": ours} | means.to_dict()
    return row | {"lead over the fastest": means.min() / ours}


def on_avx2(setting: Setting, graphs: list[Named]) -> list[Row]:
    def both() -> Row:
        peers.networkit.setNumberOfThreads(1)
        measures = "betweenness", "harmonic"
        return {"rows": [per_world(setting, one, name) for name in measures for one in graphs]}

    target = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2,+popcnt"}
    return isolated.run(both, environment=target)["rows"]


def _loop(setting: Setting, graph: Graph, measure: str, count: int) -> tuple[float, Any]:
    """The seconds for each world of the usual loop over igraph, and its values."""
    worlds = peers.igraph_worlds(graph, setting.seed, count)
    with warnings.catch_warnings(action="ignore"):  # igraph's, about disconnected graphs
        seconds, values = setting.timed(lambda: list(map(_IN_IGRAPH[measure], worlds)), 1)
    return seconds / count, np.array(values)


def to_error(setting: Setting, named: Named, measure: str) -> Row:
    ours = getattr(ucg, measure)(named[1], method="full", threads=1, seed=setting.seed).info
    each, values = _loop(setting, named[1], measure, setting.pick(10, 20, 100))
    variation = np.linalg.norm(values.std(0, ddof=1)) / (np.linalg.norm(values.mean(0)) or 1)
    needed = (variation / ours["relative_error"]) ** 2 if ours["relative_error"] else 1
    row = {"graph": named[0], "measure": measure, "relative error": ours["relative_error"]}
    row |= {"our worlds": ours["worlds"], "our seconds": ours["seconds"]}
    row |= {"loop's worlds": round(needed), "loop's seconds": needed * each}
    return row | {"lead": needed * each / ours["seconds"]}


def with_threads(setting: Setting, graph: Graph, measure: str) -> list[Row]:
    count, cores = setting.pick(64, 128, 512) * (8 if measure == "harmonic" else 1), machine.cores()
    run = partial(getattr(ucg, measure), graph, worlds=count, seed=setting.seed)
    counts = sorted({cores} | {2**power for power in range(cores.bit_length())})
    runs = {threads: setting.timed(partial(run, threads=threads)) for threads in counts}
    return [
        {"measure": measure, "threads": threads, "seconds": seconds}
        | {"speed-up": runs[1][0] / seconds, "same bits": np.array_equal(scores, runs[1][1])}
        for threads, (seconds, scores) in runs.items()
    ]


def above_the_floor(setting: Setting, named: Named) -> Row:
    worlds = (named[1].sample(setting.seed + number) for number in range(4))
    additions, each = np.mean(list(map(internals.row_additions, worlds)), axis=0)
    floor, ours = 1e3 * additions * each, _ours(setting, named[1], "betweenness", 32)
    row = {"graph": named[0], "row additions": additions, "ns for each": 1e9 * each}
    return row | {"floor, ms": floor, "ours, ms": ours, "times the floor": ours / (floor or np.nan)}


def other_index(setting: Setting, graph: Graph, name: str) -> Row:
    count = setting.pick(8, 32, 128)
    if name in _IN_IGRAPH:
        times = {"igraph loop": 1e3 * _loop(setting, graph, name, count)[0]}
    else:
        times = _by_peers(setting, graph.sample(setting.seed), name)[0]
    ours, peer = _ours(setting, graph, name, count), min(times, key=times.__getitem__)
    row = {"index": name, "peer": peer, "ours, ms": ours, "peer, ms": times[peer]}
    return row | {"lead": times[peer] / ours}
