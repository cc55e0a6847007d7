"""What it costs to say how sure a result is."""

from functools import partial
from typing import Any
from unittest import mock

import ucg
from ucg.kernels.jit import watch
from ucg.sampling.rare_edge_bound import RareEdgeBound
from ucg.study.benchmarks.timing import Named, Row, Setting


def ranking_overhead(setting: Setting, named: Named, measure: str) -> Row:
    (name, graph) = named
    mean = getattr(ucg, measure)
    how: dict[str, Any] = {"threads": 1, "seed": setting.seed}
    worlds = setting.pick(8, 32, 200) * (4 if measure == "harmonic" else 1)
    rank = partial(ucg.ranking, graph, measure, worlds=worlds, **how)
    plain, ranked = setting.timed_in_turns(partial(mean, graph, worlds=worlds, **how), rank)
    tabled = setting.timed(rank().top, 1)[0]
    row = {"graph": name, "measure": measure, "ranking over mean": ranked / plain}
    row |= {"with its table": (ranked + tabled) / plain}
    seconds, checking = _checking_time(
        partial(mean, graph, tolerance=setting.pick(0.1, 0.03, 0.01), **how)
    )
    return row | {"run by tolerance, s": seconds, "rare edges, %": 100 * checking / seconds}


def _checking_time(run: partial[ucg.Scores]) -> tuple[float, float]:
    """Give the seconds of a run, and those of them that the check for rare edges took."""
    spent = []
    check = RareEdgeBound.check

    def timed(*arguments: object) -> bool:
        started, finished = watch.clock(), check(*arguments)  # type: ignore[arg-type]
        spent.append(watch.clock() - started)
        return finished

    with mock.patch.object(RareEdgeBound, "check", timed):
        return run().info["seconds"], sum(spent)
