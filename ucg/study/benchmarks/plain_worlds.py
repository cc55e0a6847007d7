"""The plain call beside whole worlds: its error at a time limit, and its time to an error."""

import warnings
from functools import partial

import numpy as np

import ucg
from ucg.study.benchmarks.timing import Named, Row, Setting

_LEADERS = 10
_ENDLESS = 10**7  # worlds


def _leaders_error(scores: ucg.Scores) -> float:
    leaders = scores.top(_LEADERS)
    return float(np.linalg.norm(leaders.stderr) / (np.linalg.norm(leaders.score) or 1))


def at_a_time_limit(setting: Setting, named: Named, seconds: float) -> Row:
    """Compare the standard errors of the leaders' betweenness, when neither run can finish."""
    name, graph = named
    run = partial(ucg.betweenness, graph, max_seconds=seconds, seed=setting.seed)
    with warnings.catch_warnings(action="ignore"):  # that time ran out
        plain_call = _leaders_error(run(top=_LEADERS, tolerance=1e-6))
        whole_worlds = _leaders_error(run(worlds=_ENDLESS))
    return {
        "graph": name,
        "seconds": seconds,
        "error, %": 100 * plain_call,
        "of whole worlds, %": 100 * whole_worlds,
        "ratio": plain_call / whole_worlds if whole_worlds else np.nan,
    }


def to_an_error_with_lengths(setting: Setting, named: Named) -> Row:
    """Time harmonic closeness. The true errors are against a run with a quarter of the error."""
    name, graph = named
    tolerance = setting.pick(0.3, 0.04, 0.01)
    run = partial(ucg.harmonic, graph, tolerance=tolerance, seed=setting.seed)
    truth = run(method="full", tolerance=tolerance / 4, seed=setting.seed + 1).values
    plain_seconds, plain_call = setting.timed(run)
    whole_seconds, whole_worlds = setting.timed(partial(run, method="full"))

    def true_error(scores: ucg.Scores) -> float:
        return float(100 * np.linalg.norm(scores.values - truth) / (np.linalg.norm(truth) or 1))

    return {
        "graph": name,
        "method": plain_call.info["method"],
        "seconds": plain_seconds,
        "true error, %": true_error(plain_call),
        "whole worlds, seconds": whole_seconds,
        "whole worlds, true error, %": true_error(whole_worlds),
        "lead": whole_seconds / plain_seconds,
    }
