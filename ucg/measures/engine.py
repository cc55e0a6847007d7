"""From probes and keywords to scores: the choice of method, and the run."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ucg import checks
from ucg.graph import Graph, edge_index, structure_of
from ucg.kernels.coins import world_coins
from ucg.kernels.jit import watch
from ucg.measures.probe import Probe
from ucg.measures.samplers import PairSampler, SourceSampler, WorldSampler
from ucg.sampling.estimate import WORK_LIMIT, Outcome, estimate, run_info
from ucg.sampling.options import Options, checked
from ucg.sampling.pairs import pair_seconds
from ucg.sampling.plan import Sampler
from ucg.sampling.tally import spread
from ucg.sampling.world import World
from ucg.scores import Scores

# "auto" takes whole worlds while one is estimated to cost at most this many seconds.
EXACT_SECONDS, WORLD_SECONDS = 90.0, 1.0
# A source tells about as much as this many pairs.
_PAIRS_PER_SOURCE = 10
# With so few uncertain edges there are fewer worlds than the shortest sampled run takes.
_LISTED_EDGES, _LISTED_SECONDS = 5, 0.2


def measure(
    graph: Graph, probes: Sequence[Probe], method: str, keywords: Mapping[str, Any]
) -> dict[str, Scores]:
    """The expected value of every measure that the probes yield, from the same worlds."""
    options = checked(keywords)
    methods = [name for name in probes[0].methods if all(name in probe.methods for probe in probes)]
    sampler = _sampler(
        probes, checks.choice("method", method, ["auto", *methods]), methods, options
    )
    if not any(size for probe in probes for size in probe.sizes()):
        outcome = Outcome(
            np.zeros(0), np.zeros(0), np.zeros(0), run_info(sampler.method, options, worlds=1)
        )
    elif method == "auto" and isinstance(sampler, WorldSampler) and _has_few(sampler, options):
        outcome = _over_every_world(sampler, options)
    else:
        _warn_if_long(sampler, options)
        outcome = estimate(sampler, options, options.count)
    info = outcome.info | {"seconds": watch.clock() - options.started}
    names = [(name, probe.is_per_edge(name)) for probe in probes for name in probe.names]
    return {
        name: Scores(
            edge_index(graph) if per_edge else graph.nodes,
            outcome.values[section],
            outcome.stderr[section],
            None if outcome.spread is None else outcome.spread[section],
            info | {"measure": name},
        )
        for (name, per_edge), section in zip(names, sampler.sections(), strict=True)
    }


def _sampler(probes: Sequence[Probe], method: str, methods: list[str], options: Options) -> Sampler:
    if options.worlds and method not in ("auto", "full"):
        raise ValueError(f"worlds= counts whole worlds; with method={method!r} pass samples=.")
    if options.samples and (method == "full" or methods == ["full"]):
        raise ValueError(
            "samples= counts sources or pairs, but whole worlds are computed here; pass worlds=."
        )
    structure = probes[0].structure
    if method == "pairs":
        return PairSampler(structure)
    if method == "auto" and not options.samples:
        whole = WorldSampler(probes)
        affordable = whole.draw_seconds <= (EXACT_SECONDS if whole.exhaustive else WORLD_SECONDS)
        if affordable or options.worlds or methods == ["full"]:
            return whole
    if method == "full":
        return WorldSampler(probes)
    sources = SourceSampler(probes)
    if method == "auto" and "pairs" in methods:
        each_source = sources.draw_seconds / sources.grain
        if _PAIRS_PER_SOURCE * pair_seconds(structure) < each_source:
            return PairSampler(structure)
    return sources


def _warn_if_long(sampler: Sampler, options: Options) -> None:
    if sampler.draw_seconds > WORK_LIMIT and options.max_seconds == math.inf:
        checks.warn(
            f"{sampler.title} will take roughly {sampler.draw_seconds / 60:,.0f} minutes of one "
            "core for each world. Betweenness and harmonic closeness can sample instead, with "
            "method='auto'.",
            RuntimeWarning,
        )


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
    return math.ceil(largest**2 * math.log(2 * n_nodes / delta) / (2 * error**2))


def _has_few(sampler: WorldSampler, options: Options) -> bool:
    uncertain = sampler.structure.n_uncertain
    if options.count or options.client or not 0 < uncertain <= _LISTED_EDGES:
        return False
    return bool(2**uncertain * sampler.draw_seconds <= _LISTED_SECONDS)


def _over_every_world(sampler: WorldSampler, options: Options) -> Outcome:
    structure = sampler.structure
    uncertain = structure.is_uncertain()
    chances = structure.probability[uncertain]
    mean: Any = 0.0
    mean_square: Any = 0.0
    for present in itertools.product([False, True], repeat=len(chances)):
        probability = structure.probability.copy()
        probability[uncertain] = present
        world = World(structure.replace(probability=probability), sampler.halt)
        world.become(world_coins(0, structure.directed))
        values = sampler.finish(
            np.concatenate([probe.in_world(world, 0, 1) for probe in sampler.probes])
        )
        weight = np.where(present, chances, 1 - chances).prod()
        mean, mean_square = mean + weight * values, mean_square + weight * values**2
    info = run_info("full", options, worlds=2 ** len(chances), relative_error=0.0, threads=1)
    return Outcome(mean, np.zeros_like(mean), spread(mean, mean_square, 0), info)
