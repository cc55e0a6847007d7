"""Whether error bars hold: many runs by tolerance, against a reference with no stopping rule."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import ucg
from ucg.graph import Graph, structure_of
from ucg.study.benchmarks.timing import Named, Row, Setting

# The expected scores, and which of them vary, from a measure, a graph and a number of worlds.
Reference = Callable[[Callable[..., ucg.Scores], Graph, int], tuple[np.ndarray, np.ndarray]]


class Case(NamedTuple):
    name: str
    graph: Graph
    tolerance: float
    reference: Reference


def two_halves(n_nodes: int, chance: float, degree: int = 20) -> Graph:
    """Two random graphs with edges of 0.99, and last a bridge between nodes 0 and `n_nodes`."""
    halves = [
        structure_of(ucg.generators.erdos_renyi(n_nodes, degree / (n_nodes - 1), seed=seed))
        for seed in (0, 1)
    ]
    tails = np.r_[halves[0].tails, halves[1].tails + n_nodes, 0]
    heads = np.r_[halves[0].heads, halves[1].heads + n_nodes, n_nodes]
    chances = np.r_[np.full(len(tails) - 1, 0.99), chance]
    return Graph(tails, heads, chances, nodes=range(2 * n_nodes))


def by_many_worlds(
    measure: Callable[..., ucg.Scores], graph: Graph, worlds: int
) -> tuple[np.ndarray, np.ndarray]:
    scores = measure(graph, worlds=worlds, seed=2**40)
    return scores.values, np.asarray(scores.spread) > 1e-9 * scores.values


def with_and_without_the_last_edge(
    measure: Callable[..., ucg.Scores], graph: Graph, worlds: int
) -> tuple[np.ndarray, np.ndarray]:
    chances = structure_of(graph).probability
    (without, varies), (beside, _) = (
        by_many_worlds(measure, graph.with_probability(np.r_[chances[:-1], state]), worlds)
        for state in (0, 1)
    )
    return without + chances[-1] * (beside - without), varies | ~np.isclose(
        beside, without, 1e-9, 0
    )


def by_removing_each_edge(
    measure: Callable[..., ucg.Scores], graph: Graph, worlds: int
) -> tuple[np.ndarray, np.ndarray]:
    """To first order in the chance of failure, for edges that are all but certain."""
    whole = measure(graph.with_probability(1.0)).values
    mean, varies = whole.copy(), np.zeros(len(whole), bool)
    for edge, chance in enumerate(structure_of(graph).probability):
        without = measure(graph.with_probability(1.0 * (np.arange(graph.n_edges) != edge))).values
        mean += (1 - chance) * (without - whole)
        varies |= ~np.isclose(without, whole, 1e-9, 0)
    return mean, varies


def cases(setting: Setting, networks: list[Named], roads: Named) -> list[Case]:
    size, tolerance = setting.pick(22, 100, 300), setting.pick(0.3, 0.04, 0.02)
    chosen = [Case(*named, tolerance, by_many_worlds) for named in networks]
    for chance in (0.005, 0.995):
        graph = two_halves(size, chance)
        chosen.append(Case(f"bridge of {chance}", graph, 0.01, with_and_without_the_last_edge))
    name, graph = roads
    all_but_certain, faint = graph.with_probability(0.9999), networks[-1][1].with_probability(0.01)
    return [
        *chosen,
        Case(f"{name}, p = 0.9999", all_but_certain, 0.01, by_removing_each_edge),
        Case(f"{networks[-1][0]}, p = 0.01", faint, 2 * tolerance, by_many_worlds),
    ]


def coverage(setting: Setting, case: Case, name: str, seeds: int = 0, longer: int = 0) -> Row:
    """A sampled reference has `longer` times the worlds of a run."""
    measure, first = getattr(ucg, name), 1000 * setting.seed
    with warnings.catch_warnings(action="ignore"):  # a run that gives up is counted below
        runs = [
            measure(case.graph, tolerance=case.tolerance, seed=first + seed)
            for seed in range(seeds or setting.pick(1, 4, 20))
        ]
    worlds = round(np.mean([run.info.get("worlds_drawn", run.info["worlds"]) for run in runs]))
    truth, varies = case.reference(
        measure, case.graph, (longer or setting.pick(1, 10, 10)) * worlds
    )
    within = [(np.abs(run.values - truth) <= 2 * run.stderr)[varies].mean() for run in runs]
    errors = np.linalg.norm([run.values - truth for run in runs], axis=1) / (
        np.linalg.norm(truth) or 1
    )
    converged = np.array([run.info["converged"] for run in runs])
    return {
        "graph": case.name,
        "measure": name,
        "tolerance": case.tolerance,
        "worlds": worlds,
        "converged, %": 100 * converged.mean(),
        "within two errors, %": 100 * np.mean(within),
        "beyond twice the tolerance, %": 100 * (converged & (errors > 2 * case.tolerance)).mean(),
    }
