"""The speed of whole worlds on roads, grids and directed graphs, beside igraph's."""

from functools import partial

import numpy as np

import ucg
from ucg.graph import Graph, structure_of
from ucg.study import isolated, peers
from ucg.study.benchmarks.timing import Named, Row, Setting

_MOST_NODES = 20_000  # that igraph is asked to search from
_SOURCES = 300  # from which its time is extrapolated on a larger graph


def igraph_seconds(setting: Setting, world: Graph) -> float:
    """Time igraph's betweenness of a world that is already built, and check it against ours."""
    built, n_nodes = peers.as_igraph(world), world.n_nodes
    lengths = structure_of(world).length
    call = partial(built.betweenness, weights=None if lengths is None else lengths.tolist())
    if n_nodes > _MOST_NODES:
        sources = np.random.default_rng(setting.seed).choice(n_nodes, _SOURCES, replace=False)
        return setting.timed(partial(call, sources=sources.tolist()), 1)[0] * n_nodes / _SOURCES
    seconds, values = setting.timed(call, 1)
    n_pairs = (n_nodes - 1) * (n_nodes - 2) / (1 if world.directed else 2)
    np.testing.assert_allclose(np.divide(values, n_pairs), ucg.betweenness(world), 1e-9, 1e-16)
    return seconds


def per_world(setting: Setting, named: Named) -> Row:
    """Time the public calls on one thread, in turns with igraph, and take the mean of each."""
    name, graph = named
    count = setting.pick(2, 17, 32) if structure_of(graph).n_uncertain else 1
    how: Row = {"worlds": count, "threads": 1, "seed": setting.seed}
    calls = [partial(measure, graph, **how) for measure in (ucg.betweenness, ucg.harmonic)]
    rounds = []
    for number in range(setting.pick(2, 3, 7 if graph.n_nodes <= _MOST_NODES else 3)):
        ours = [setting.timed(call, 1)[0] / count for call in calls]
        rounds.append([igraph_seconds(setting, graph.sample(setting.seed + number)), *ours])
    theirs, betweenness, harmonic = 1e3 * np.mean(rounds[1:], axis=0)  # the first may compile
    row = {"graph": name, "igraph, ms": theirs, "betweenness, ms": betweenness}
    row |= {"lead": theirs / betweenness, "harmonic, ms": harmonic}
    return row | {"harmonic over betweenness": harmonic / betweenness}


def of_a_country(setting: Setting, named: Named) -> list[Row]:
    """Time the two usual calls, each in a process whose memory is watched."""
    name, graph = named
    calls: Row = {
        "chances from 100 worlds, all cores": partial(ucg.leaders, graph, worlds=100),
        "scores to 1%, one thread": partial(ucg.betweenness, graph, threads=1),
    }
    theirs = igraph_seconds(setting, graph.sample(setting.seed))
    rows = []
    for task, call in calls.items():
        seeded = partial(call, seed=setting.seed)
        run = isolated.run(lambda work: {"seconds": setting.timed(work, 1)[0]}, seeded)
        row = {
            "graph": name,
            "task": task,
            "our seconds": run["seconds"],
            "peak GB": run["peak GB"],
        }
        row["igraph's seconds for one world"] = theirs
        rows.append(row | {"fraction of that": run["seconds"] / theirs})
    return rows
