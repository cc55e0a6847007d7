"""PSP-betweenness and PSP-harmonic closeness."""

import itertools
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Unpack

import numpy as np

from ucg.core import checks, edges
from ucg.core.capabilities import Feature, require_supported
from ucg.core.docstrings import with_shared_entries
from ucg.core.structure import Structure
from ucg.graph import Graph, structure_of
from ucg.kernels.jit import watch
from ucg.kernels.psp_pairs import DISTANCES
from ucg.psp.samplers import AllPairs, Partners, PspSampler, Question, RandomPairs
from ucg.sampling import budgets
from ucg.sampling.estimate import Outcome, estimate, run_info
from ucg.sampling.options import Running, RunOptions, checked
from ucg.scores import Scores

CUTS = ("backward", "per-path")


@with_shared_entries
def betweenness(
    graph: Graph,
    *,
    phi: float = 0.8,
    cut: str = "backward",
    pairs: int | None = None,
    **running: Unpack[Running],
) -> Scores:
    """Betweenness by possible shortest paths, a heuristic for the expected value.

    For each pair, take the shortest paths, cut their weakest edges, and repeat. A path's weight is
    its probability times the chance that no path of an earlier round exists, as if paths were
    independent. A node gets its fraction of the weight, times the chance that some path exists.

    Parameters
    ----------
    graph : Graph
        Without lengths, parallel edges and self-loops.
    $phi
    $cut
    $pairs

    Returns
    -------
    Scores
        On the scale of `ucg.betweenness`. Their bias shows in no error bar.

    $running

    References
    ----------
    $wang

    $ketels

    Examples
    --------
    >>> import ucg
    >>> round(ucg.psp.betweenness(ucg.Graph(["a", "b"], ["b", "c"], [0.5, 0.8]))["b"], 9)
    0.4
    """
    return betweenness_sweep(graph, [phi], cut=cut, pairs=pairs, **running)[phi]


@with_shared_entries
def harmonic(
    graph: Graph,
    *,
    phi: float = 0.8,
    cut: str = "backward",
    distance: str = "reciprocal",
    nodes: Iterable[Hashable] | None = None,
    partners: int | None = None,
    **running: Unpack[Running],
) -> Scores:
    """Harmonic closeness by possible shortest paths, which `ucg.psp.betweenness` describes.

    Parameters
    ----------
    graph : Graph
        Without lengths, parallel edges and self-loops.
    $phi
    $cut
    distance : {"reciprocal", "expected-reliable", "median", "majority"}, default "reciprocal"
        What stands for a pair's 1 / distance. The first estimates its mean, and is exact on
        forests. The others are 1 over that summary of the distance; Ketels uses the second.
    $partners

    Returns
    -------
    Scores
        On the scale of `ucg.harmonic`. Their bias shows in no error bar.

    $running

    References
    ----------
    $ketels

    Examples
    --------
    >>> import ucg
    >>> round(ucg.psp.harmonic(ucg.Graph(["a"], ["b"], 0.3))["a"], 9)
    0.3
    """
    own: dict[str, Any] = {"cut": cut, "nodes": nodes, "partners": partners}
    return harmonic_sweep(graph, [phi], distances=[distance], **own, **running)[phi, distance]


@with_shared_entries
def betweenness_sweep(
    graph: Graph,
    phis: Iterable[float],
    *,
    cut: str = "backward",
    pairs: int | None = None,
    **running: Unpack[Running],
) -> dict[float, Scores]:
    """`ucg.psp.betweenness` for several values of phi, at the cost of the largest.

    Parameters
    ----------
    graph : Graph
        Without lengths, parallel edges and self-loops.
    phis : iterable of float
        Each in (0, 1].
    $cut
    $pairs

    Returns
    -------
    dict of Scores
        By phi.

    $running

    References
    ----------
    $ketels

    Examples
    --------
    >>> import ucg
    >>> list(ucg.psp.betweenness_sweep(ucg.Graph(["a", "b"], ["b", "c"], 0.5), [0.8, 0.5]))
    [0.5, 0.8]
    """
    question = _question(graph, phis, cut, ())
    count = None if pairs is None else checks.integer("pairs", pairs)
    results = _answer(graph, question, None, count, running)
    return dict(zip(question.phis, results, strict=True))


@with_shared_entries
def harmonic_sweep(
    graph: Graph,
    phis: Iterable[float],
    *,
    distances: Sequence[str] = DISTANCES,
    cut: str = "backward",
    nodes: Iterable[Hashable] | None = None,
    partners: int | None = None,
    **running: Unpack[Running],
) -> dict[tuple[float, str], Scores]:
    """`ucg.psp.harmonic` for several values of phi and several distances, from one exploration.

    Parameters
    ----------
    graph : Graph
        Without lengths, parallel edges and self-loops.
    phis : iterable of float
        Each in (0, 1].
    distances : sequence of str
        By default all four.
    $cut
    $partners

    Returns
    -------
    dict of Scores
        By (phi, distance).

    $running

    References
    ----------
    $ketels

    Examples
    --------
    >>> import ucg
    >>> list(ucg.psp.harmonic_sweep(ucg.Graph(["a"], ["b"], 0.3), [0.8], distances=["median"]))
    [(0.8, 'median')]
    """
    if isinstance(distances, str) or not distances:
        raise ValueError(f"distances must list some of {DISTANCES}, not {distances!r}.")
    question = _question(graph, phis, cut, distances)
    count = None if partners is None else checks.integer("partners", partners)
    chosen = None
    if nodes is not None:
        found = edges.positions(graph.nodes, edges.label_array("nodes", nodes))
        chosen = np.array(list(dict.fromkeys(found.tolist())), int)
    results = _answer(graph, question, chosen, count, running)
    return dict(zip(itertools.product(question.phis, distances), results, strict=True))


def explorable(graph: Graph) -> Structure:
    return require_supported(structure_of(graph), "PSP", Feature.DIRECTION)


def checked_phi(phi: float) -> float:
    return checks.number("phi", phi, 0, 1, "(]")


def _question(graph: Graph, phis: Iterable[float], cut: str, distances: Sequence[str]) -> Question:
    rising = sorted(set(map(checked_phi, phis)))
    if not rising:
        raise ValueError("phis must hold at least one value in (0, 1].")
    named = [checks.choice("distance", name, DISTANCES) for name in distances]
    return Question(explorable(graph), rising, checks.choice("cut", cut, CUTS), named)


def _answer(
    graph: Graph,
    question: Question,
    chosen: np.ndarray | None,
    count: int | None,
    keywords: Mapping[str, Any],
) -> list[Scores]:
    options = checked(keywords, Running)
    labels = graph.nodes if chosen is None else graph.nodes[chosen]
    if graph.n_nodes < 2 or not len(labels):
        zeros = np.zeros((2, question.n_rows * len(labels)))
        outcome = Outcome(zeros[0], zeros[1], None, run_info("psp", options))
    else:
        outcome = _run(question, chosen, count, options)
    name = "harmonic" if question.distances else "betweenness"
    info = outcome.info | {
        "measure": name,
        "cut": question.cut,
        "seconds": watch.clock() - options.started,
    }
    rows = (np.split(vector, question.n_rows) for vector in outcome[:2])
    cases = itertools.product(question.phis, [{"distance": d} for d in question.distances] or [{}])
    return [
        Scores(labels, values, stderr, None, info | {"phi": phi} | distance)
        for values, stderr, (phi, distance) in zip(*rows, cases, strict=True)
    ]


def _run(
    question: Question, chosen: np.ndarray | None, count: int | None, options: RunOptions
) -> Outcome:
    if count and not question.distances:
        return estimate(RandomPairs(question), options, count)
    all_nodes = np.arange(question.structure.n_nodes)
    whole = chosen is None and count is None
    sampler = (
        AllPairs(question)
        if whole
        else Partners(question, all_nodes if chosen is None else chosen, count)
    )
    seconds = sampler.plan.draw_seconds / options.cores
    if whole and seconds > 2 * options.max_seconds + 1:
        # Random pairs cover the graph evenly in any time; the first anchors would not.
        if not question.distances:
            return estimate(RandomPairs(question), options, sampler.n_pairs)
        affordable = max(2, int(len(all_nodes) / 2 * options.max_seconds / seconds))
        outcome = _run(question, all_nodes, affordable, options)
        checks.warn(
            f"All pairs would take about {_duration(seconds)}, more than max_seconds, so "
            f"{sampler.title} was estimated with partners={affordable}.",
            RuntimeWarning,
        )
        return outcome._replace(info=outcome.info | {"converged": False})
    if count is None and min(seconds, options.max_seconds) > budgets.ALL_PAIRS:
        _warn_of_length(sampler, seconds)
    outcome = estimate(sampler, options, None)
    explored = round(sampler.n_pairs * outcome.info.get("share_done", 1))
    exact = outcome.info["exact"] and count is None
    return outcome._replace(info=outcome.info | {"samples": explored, "exact": exact})


def _warn_of_length(sampler: PspSampler, seconds: float) -> None:
    keyword = "partners=1000, or nodes=," if sampler.is_harmonic else "pairs=100_000"
    checks.warn(
        f"{sampler.title} over all pairs will take about {_duration(seconds)}. "
        f"Pass {keyword} for an estimate with standard errors"
        + (" (PSP-betweenness takes pairs=)." if sampler.is_harmonic else "."),
        RuntimeWarning,
    )


def _duration(seconds: float) -> str:
    units = {"years": 3.156e7, "days": 86400, "hours": 3600, "minutes": 60}
    name = next((name for name, size in units.items() if seconds >= 2 * size), "seconds")
    return f"{math.ceil(seconds / units.get(name, 1)):,} {name}"
