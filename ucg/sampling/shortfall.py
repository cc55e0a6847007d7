"""What a run says when it ends without the answer that was asked for."""

import math
from typing import Any

from ucg.core import checks
from ucg.core.messages import Message, Option, OptionName, PerFrontEnd
from ucg.sampling.options import RunOptions
from ucg.sampling.sampler import Sampler


def warn_of_shortfall(
    sampler: Sampler, options: RunOptions, count: int | None, info: dict[str, Any]
) -> None:
    is_timed = options.is_timed
    error = info["relative_error"]
    stopped = Message(
        f"{sampler.title} stopped at ",
        Option("max_seconds", options.max_seconds) if is_timed else "its work limit",
        f" after {_work_done(sampler, count, info)}, with a relative error of ",
        _size(error, options.tolerance),
    )
    advice = Message(
        "Pass a larger " if is_timed else "Pass ", OptionName("max_seconds"), " to go on"
    )
    if count:
        verdict = ""
    elif error <= options.tolerance:
        verdict = f". That is within the tolerance, but too few {sampler.unit} were seen"
        verdict += " to be sure of it"
    else:
        verdict = f", short of the tolerance {options.tolerance:g}"
        if not options.top:
            advice = Message(advice, PerFrontEnd(", or top= to judge only the leading nodes"))
    checks.warn(Message(stopped, verdict, ". ", advice, "."), RuntimeWarning)


def _work_done(sampler: Sampler, count: int | None, info: dict[str, Any]) -> str:
    if "share_done" in info:
        whole = "the exact computation" if sampler.plan.exact_count == 1 else "the first world"
        return f"{100 * info['share_done']:.3g}% of {whole}"
    if count:
        return f"{info[sampler.unit]:,} of {count:,} {sampler.unit}"
    return f"{info[sampler.unit]:,} {sampler.unit}"


def _size(error: float, tolerance: float) -> str:
    """Write an error with enough digits to tell it from the tolerance."""
    if not math.isfinite(error):
        return "unknown size"
    digits = next((n for n in range(2, 17) if float(f"{error:.{n}g}") != tolerance), 2)
    return f"{error:.{digits}g}"


def warn_of_zeros(sampler: Sampler, info: dict[str, Any]) -> None:
    unit = sampler.unit
    which = f"one of {sampler.title}" if len(sampler.sections()) > 1 else sampler.title
    problem = (
        f"{which} gave nothing but 0 in {info[unit]:,} {unit}. Rarer ones may score, so the error "
        "is unknown."
    )
    advice = Message(" Pass ", Option(unit), " to draw more.")
    in_commands = advice if unit == "worlds" else ""  # which cannot count other samples
    checks.warn(Message(problem, PerFrontEnd(advice, in_commands)), RuntimeWarning)


def warn_of_heavy_tail(info: dict[str, Any]) -> None:
    problem = (
        f"Rare worlds make much of the expected {info['measure']}: after {info['worlds']:,} worlds "
        f"its relative error is {info['relative_error']:.2g}, and rarer ones may add more."
    )
    trusted = PerFrontEnd("the ranks that ucg.ranking gives", "the ranks and the chances")
    checks.warn(Message(problem, " Trust ", trusted, "."))
