"""From probes and keywords to scores: the choice of method, and the run."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ucg import checks
from ucg.graph import Graph, edge_index
from ucg.kernels.jit import watch
from ucg.sampling import costs
from ucg.sampling.estimate import Outcome, estimate, run_info
from ucg.sampling.options import Options, checked
from ucg.sampling.pairs import pair_seconds
from ucg.sampling.probe import Probe
from ucg.sampling.sampler import Sampler
from ucg.sampling.samplers import PairSampler, SourceSampler, WorldSampler
from ucg.sampling.summaries import Means, Spreads
from ucg.sampling.tally import Moments
from ucg.sampling.world import World
from ucg.scores import Scores

# With so few uncertain edges there are fewer worlds than the shortest sampled run takes.
_LISTED_EDGES, _LISTED_SECONDS = 5, 0.2


def measure(
    graph: Graph, probes: Sequence[Probe], method: str, keywords: Mapping[str, Any]
) -> dict[str, Scores]:
    """The expected value of each probe's measure, from the same worlds."""
    options = checked(keywords)
    methods = [name for name in probes[0].methods if all(name in probe.methods for probe in probes)]
    sampler = _sampler(
        probes, checks.choice("method", method, ["auto", *methods]), methods, options
    )
    if not any(probe.size() for probe in probes):
        outcome = Outcome(
            np.zeros(0), np.zeros(0), np.zeros(0), run_info(sampler.method, options, worlds=1)
        )
    elif method == "auto" and isinstance(sampler, WorldSampler) and _has_few(sampler, options):
        outcome = _over_every_world(sampler, options)
    else:
        _warn_if_long(sampler, options)
        summary = Spreads() if isinstance(sampler, WorldSampler) else Means()
        outcome = estimate(sampler, options, options.count, summary)
    info = outcome.info | {"seconds": watch.clock() - options.started}
    return {
        probe.name: Scores(
            edge_index(graph) if probe.on_edges else graph.nodes,
            outcome.values[section],
            outcome.stderr[section],
            None if outcome.spread is None else outcome.spread[section],
            info | {"measure": probe.name},
        )
        for probe, section in zip(probes, sampler.sections(), strict=True)
    }


def measure_one(graph: Graph, probe: Probe, method: str, keywords: Mapping[str, Any]) -> Scores:
    return measure(graph, [probe], method, keywords)[probe.name]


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
        allowed = costs.SAMPLED_WORLD if structure.n_uncertain else costs.EXACT_WORLD
        if whole.plan.draw_seconds <= allowed or options.worlds or methods == ["full"]:
            return whole
    if method == "full":
        return WorldSampler(probes)
    sources = SourceSampler(probes)
    if method == "auto" and "pairs" in methods:
        each_source = sources.plan.draw_seconds / sources.plan.grain
        if costs.PAIRS_PER_SOURCE * pair_seconds(structure) < each_source:
            return PairSampler(structure)
    return sources


def _warn_if_long(sampler: Sampler, options: Options) -> None:
    if (
        seconds := sampler.plan.draw_seconds
    ) > costs.WORK_LIMIT and options.max_seconds == math.inf:
        checks.warn(
            f"{sampler.title} will take roughly {seconds / 60:,.0f} minutes of one "
            "core for each world. Betweenness and harmonic closeness can sample instead, with "
            "method='auto'.",
            RuntimeWarning,
        )


def _has_few(sampler: WorldSampler, options: Options) -> bool:
    uncertain = sampler.structure.n_uncertain
    if options.count or options.client or not 0 < uncertain <= _LISTED_EDGES:
        return False
    return bool(2**uncertain * sampler.plan.draw_seconds <= _LISTED_SECONDS)


def _over_every_world(sampler: WorldSampler, options: Options) -> Outcome:
    structure = sampler.structure
    uncertain = structure.is_uncertain()
    chances = structure.probability[uncertain]
    moments = Moments()
    for present in itertools.product([False, True], repeat=len(chances)):
        probability = structure.probability.copy()
        probability[uncertain] = present
        world = World.fixed(structure.replace(probability=probability))
        values = sampler.finish(
            np.concatenate([probe.in_world(world, 0, 1) for probe in sampler.probes])
        )
        weight = np.where(present, chances, 1 - chances).prod()
        moments.add(values, weight)
    info = run_info("full", options, worlds=2 ** len(chances), relative_error=0.0, threads=1)
    return Outcome(moments.mean, np.zeros_like(values), np.sqrt(moments.variance()), info)
