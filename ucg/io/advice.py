"""The check that an option which a refusal suggests does work, before it is suggested."""

from collections.abc import Callable, Mapping
from typing import Any

from ucg.core import checks
from ucg.core.messages import (
    AmbiguousError,
    Message,
    Suggestion,
    message_of,
)

_MOST_STEPS = 3  # refusals in a row that one suggestion may settle


def checked(refusal: AmbiguousError, attempt: Callable[[Mapping[str, Any]], object]) -> Message:
    """The message with the suggestions under which `attempt(options)` succeeds.

    Each is completed as needed. If none works, the message adds what stands in the way.
    """
    working: list[Suggestion] = []
    obstacles: list[str] = []
    for suggestion in refusal.suggestions:
        try:
            with checks.collected_notes():
                working.append(_completed(suggestion, attempt, [refusal.problem]))
        except AmbiguousError as error:
            obstacles.append(error.problem)
        except ValueError as error:
            obstacles.append(message_of(error))
    message = AmbiguousError(refusal.problem, *working).message()
    others = [obstacle for obstacle in obstacles if obstacle != refusal.problem]
    if others and not working:
        return Message(message, " Besides, ", others[0])
    return message


def _completed(
    suggestion: Suggestion, attempt: Callable[[Mapping[str, Any]], object], seen: list[str]
) -> Suggestion:
    """A later refusal that leaves no choice is settled too. Raises if it leads nowhere."""
    try:
        if not suggestion.is_checked:
            attempt(suggestion.options)
    except AmbiguousError as refusal:
        fresh = [
            more
            for more in refusal.suggestions
            if more.options.keys().isdisjoint(suggestion.options)
        ]
        if refusal.problem in seen or len(seen) > _MOST_STEPS or not fresh:
            raise
        if len(safe := [more for more in fresh if not more.is_lossy]) != 1:
            return suggestion._replace(
                purpose=Message(suggestion.purpose, " (another question then follows)")
            )
        both = Suggestion(
            {**suggestion.options, **safe[0].options}, suggestion.purpose, safe[0].is_checked
        )
        return _completed(both, attempt, [*seen, refusal.problem])
    return suggestion
