"""The speed of the measures: in one world, to an error, and on several threads."""

import copy
import warnings
from functools import partial
from operator import methodcaller
from typing import Any

import numpy as np
import pandas as pd

import ucg
from ucg.core import machine
from ucg.graph import Graph, structure_of
from ucg.study import internals, isolated, peers
from ucg.study.benchmarks import thin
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
    """Give each peer's milliseconds, and the values on which they all agree with ours."""
    times = {}
    ours = getattr(ucg, measure)(world).values
    for peer, (call, ratio) in peers.calls(world, measure).items():
        seconds, values = setting.timed(call, 2 if peer == "igraph" else 1)
        times[peer] = 1e3 * seconds
        if ratio:
            np.testing.assert_allclose(np.divide(values, ratio), ours, 1e-8, 1e-14)
    return times, ours


def _ours(setting: Setting, graph: Graph, measure: str, count: int) -> float:
    """Give our milliseconds for each world. An ordinary graph is prepared anew each time."""
    copies = [graph if structure_of(graph).n_uncertain else copy.deepcopy(graph) for _ in range(4)]
    run = partial(getattr(ucg, measure), worlds=count, threads=1, seed=setting.seed)
    seconds, scores = setting.timed(lambda: run(copies.pop()), 4 if count < 64 else 2)
    return 1e3 * seconds / (scores.info["worlds"] or count)


def per_world(setting: Setting, named: Named, measure: str) -> Row:
    (name, graph) = named
    count = setting.pick(2, 2, 8)
    times = []

    def by_the_peers(world: Graph) -> np.ndarray:
        theirs, values = _by_peers(setting, world, measure)
        times.append(theirs)
        return values

    theirs = ucg.expected(graph, by_the_peers, worlds=count, seed=setting.seed)
    same = getattr(ucg, measure)(graph, worlds=count, seed=setting.seed)
    np.testing.assert_allclose(theirs.values, same.values, 1e-8, 1e-14)
    ours = _ours(setting, graph, measure, setting.pick(2, 32, 64))
    means = pd.DataFrame(times).mean()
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
    """Give the seconds for each world of the usual loop over igraph, and its values."""
    worlds = peers.igraph_worlds(graph, setting.seed, count)
    with warnings.catch_warnings(action="ignore"):  # igraph's, about disconnected graphs
        seconds, values = setting.timed(lambda: list(map(_IN_IGRAPH[measure], worlds)), 1)
    return seconds / count, np.array(values)


def igraph_seconds(setting: Setting, graph: Graph, measure: str, count: int) -> float:
    """Time igraph for each world, which it gets already built."""
    if structure_of(graph).length is not None and measure == "betweenness":
        drawn = (graph.sample(setting.seed + number) for number in range(count))
        return float(np.mean([thin.igraph_seconds(setting, world) for world in drawn]))
    worlds = list(peers.igraph_worlds(graph, setting.seed, count))
    return setting.timed(lambda: list(map(_IN_IGRAPH[measure], worlds)), 1)[0] / count


def to_error(setting: Setting, named: Named, measure: str) -> Row:
    """Time both sides in each of three rounds, so that they meet the same machine."""
    (name, graph) = named
    run = getattr(ucg, measure)
    rounds = setting.pick(1, 1, 3)
    whole = run(graph, worlds=setting.pick(20, 50, 1000), seed=setting.seed)
    variation = np.linalg.norm(whole.spread) / (np.linalg.norm(whole.values) or 1)
    tolerance = setting.pick(0.1, 0.01, 0.01)
    needed = max((variation / tolerance) ** 2, 1)  # though our run often ends well below it
    rows = []
    for seed in range(setting.seed, setting.seed + rounds):
        ours = run(graph, threads=1, seed=seed, tolerance=tolerance).info
        theirs = needed * igraph_seconds(setting, graph, measure, setting.pick(2, 3, 6))
        rows.append(
            {"relative error": ours["relative_error"]}
            | {"our worlds": ours.get("worlds_drawn", ours["worlds"] or ours["samples"])}
            | {
                "our seconds": ours["seconds"],
                "igraph's worlds": needed,
                "igraph's seconds": theirs,
            }
        )
    means = pd.DataFrame(rows).mean()
    row = {"graph": name, "measure": measure, "method": ours["method"]} | means.to_dict()
    return row | {"lead": means["igraph's seconds"] / means["our seconds"]}


def interactome(setting: Setting, named: Named) -> Row:
    """Time the waits on all cores, and one world on one thread beside igraph."""
    name, graph = named
    how: dict[str, Any] = {"seed": setting.seed}
    scores = ucg.betweenness(graph, **how).info
    ranking = ucg.ranking(graph, worlds=100, **how).info
    row = {"graph": name, "method": scores["method"], "to 1%, s": scores["seconds"]}
    row |= {"ranking of 100 worlds, s": ranking["seconds"]}
    ours = ucg.betweenness(graph, worlds=17, threads=1, **how).info["seconds"] / 17
    theirs = igraph_seconds(setting, graph, "betweenness", 1)
    return row | {"a world, s": ours, "igraph's, s": theirs, "lead": theirs / ours}


def with_threads(setting: Setting, graph: Graph, measure: str) -> list[Row]:
    count = setting.pick(64, 64, 512) * (8 if measure == "harmonic" else 1)
    cores = machine.cores()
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
    floor, ours = 1e3 * additions * each, _ours(setting, named[1], "betweenness", 16)  # in float64
    row = {"graph": named[0], "row additions": additions, "ns for each": 1e9 * each}
    return row | {"floor, ms": floor, "ours, ms": ours, "times the floor": ours / (floor or np.nan)}


def other_index(setting: Setting, graph: Graph, name: str) -> Row:
    count = setting.pick(8, 16, 128)
    if name in _IN_IGRAPH:
        times = {"igraph loop": 1e3 * _loop(setting, graph, name, count)[0]}
    else:
        times = _by_peers(setting, graph.sample(setting.seed), name)[0]
    ours = _ours(setting, graph, name, count)
    peer = min(times, key=times.__getitem__)
    row = {"index": name, "peer": peer, "ours, ms": ours, "peer, ms": times[peer]}
    return row | {"lead": times[peer] / ours}
