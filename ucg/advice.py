"""Refusals that suggest options, and the check that a suggestion works before it is made."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

_MOST_STEPS = 3  # refusals in a row that one suggestion may settle


class Way(NamedTuple):
    """Options that would settle a refusal, and the words that follow them in its message."""

    options: Mapping[str, Any]
    purpose: str = ""
    is_checked: bool = False  # already, by whoever refused
    is_lossy: bool = False  # and so never added to another way unasked

    def __str__(self) -> str:
        spelled = (
            f'{name}="{value}"' if name in ("duplicates", "loops") else f"{name}={value!r}"
            for name, value in self.options.items()
        )
        return ", ".join(spelled) + self.purpose


class AmbiguousError(ValueError):
    def __init__(self, problem: str, *ways: Way) -> None:
        super().__init__(problem, *ways)
        self.problem, self.ways = problem, ways

    def __str__(self) -> str:
        return self.problem + (f" Pass {'; or '.join(map(str, self.ways))}." if self.ways else "")


def checked(refusal: AmbiguousError, attempt: Callable[[Mapping[str, Any]], object]) -> str:
    """The message with the ways under which `attempt(options)` succeeds, completed as needed."""
    working, obstacles = [], []
    for way in refusal.ways:
        try:
            with warnings.catch_warnings(action="ignore"):
                working.append(_completed(way, attempt, [refusal.problem]))
        except ValueError as error:
            obstacles.append(error.problem if isinstance(error, AmbiguousError) else str(error))
    besides = [text for text in obstacles if text != refusal.problem and not working]
    return " Besides, ".join([str(AmbiguousError(refusal.problem, *working)), *besides[:1]])


def _completed(way: Way, attempt: Callable[[Mapping[str, Any]], object], seen: list[str]) -> Way:
    """A later refusal that leaves no choice is settled too. Raises if the way leads nowhere."""
    try:
        if not way.is_checked:
            attempt(way.options)
    except AmbiguousError as refusal:
        fresh = [more for more in refusal.ways if more.options.keys().isdisjoint(way.options)]
        if refusal.problem in seen or len(seen) > _MOST_STEPS or not fresh:
            raise
        if len(safe := [more for more in fresh if not more.is_lossy]) != 1:
            return way._replace(purpose=f"{way.purpose} (another question then follows)")
        both = Way({**way.options, **safe[0].options}, way.purpose, safe[0].is_checked)
        return _completed(both, attempt, [*seen, refusal.problem])
    return way
