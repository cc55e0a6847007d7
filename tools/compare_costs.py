"""Print the estimates of ucg/sampling/costs.py beside measured times, on one thread.

Usage: compare_costs.py [GRAPH ...], each a file or a dataset.
"""

import sys

import pandas as pd

import ucg
from ucg.graph import structure_of
from ucg.measures.betweenness import Betweenness
from ucg.measures.registry import MEASURES
from ucg.opening import open_reading
from ucg.sampling.budgets import SAMPLED_WORLD
from ucg.sampling.engine import summary_for
from ucg.sampling.estimate import estimate
from ucg.sampling.options import checked
from ucg.sampling.sampler import Sampler
from ucg.sampling.samplers import PairSampler, SourceSampler, WorldSampler
from ucg.sampling.shares import ShareSampler


def measured_over_estimated(sampler: Sampler) -> float:
    plan = sampler.plan
    count = plan.exact_count or max(1, int(0.3 / plan.draw_seconds))
    for draws in (1, count):  # the first run loads the kernels
        summary = summary_for(sampler)
        info = estimate(sampler, checked({"threads": 1}), draws * plan.grain, summary).info
    return info["seconds"] / (draws * plan.draw_seconds)


def ratios(graph: ucg.Graph) -> dict[str, float]:
    structure = structure_of(graph)
    samplers: dict[str, Sampler] = {"pairs": PairSampler(Betweenness(structure))}
    for name, measure in MEASURES.items():
        if not measure.has_formula:
            world_measure = measure.world_measure(structure)
            samplers[name] = WorldSampler([world_measure], may_round=True)
            if "sources" in world_measure.methods:
                samplers[f"{name}, sources"] = SourceSampler(
                    [world_measure], SAMPLED_WORLD, may_round=True
                )
            if "shares" in world_measure.methods and structure.n_uncertain:
                samplers[f"{name}, shares"] = ShareSampler([world_measure], may_round=True)
    return {name: measured_over_estimated(sampler) for name, sampler in samplers.items()}


if __name__ == "__main__":
    names = sys.argv[1:] or ["les-miserables"]
    print("Measured time over the estimate:")
    print(pd.DataFrame({name: ratios(open_reading(name).graph) for name in names}).round(2))
