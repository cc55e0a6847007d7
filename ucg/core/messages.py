"""Messages that name options. They carry them as data, so that each front end can spell them.

In Python an option is a keyword, `scale=1000`; on the command line it is a flag, `--scale 1000`.
"""

import enum
import functools
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Self, TypeVar

Error = TypeVar("Error", bound=Exception)


class _Unset(enum.Enum):
    VALUE = enum.auto()


NO_VALUE = _Unset.VALUE


class Option(NamedTuple):
    """An option to pass, with or without its value."""

    name: str
    value: Any = NO_VALUE

    def __str__(self) -> str:
        if self.value is NO_VALUE:
            return f"{self.name}="
        if isinstance(self.value, float):
            return f"{self.name}={self.value:g}"
        if self.name in ("duplicates", "loops", "negative"):
            return f'{self.name}="{self.value}"'
        return f"{self.name}={self.value!r}"


class OptionName(NamedTuple):
    """An option that a sentence speaks of."""

    name: str

    def __str__(self) -> str:
        return self.name


class PerFrontEnd(NamedTuple):
    """Words that differ, since Python can do something that the commands do otherwise or not."""

    in_python: str
    in_commands: str = ""

    def __str__(self) -> str:
        return self.in_python


Part = str | Option | OptionName | PerFrontEnd


class Message(str):
    """As text it is what Python's user reads. `parts` let another front end spell it anew.

    >>> Message("Pass ", Option("scale", 1000), " or ", Option("probability"), ".")
    'Pass scale=1000 or probability=.'
    """

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Self:
        flat: list[Part] = []
        for part in parts:
            flat.extend(part.parts if isinstance(part, Message) else [part])
        message = super().__new__(cls, "".join(map(str, flat)))
        message.parts = tuple(flat)
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, self.parts


def joined(separator: Part, parts: Iterable[Part]) -> Message:
    spaced: list[Part] = []
    for part in parts:
        spaced += [separator, part]
    return Message(*spaced[1:])


def message_of(problem: BaseException | str) -> Message:
    """That of an error or a warning, with any options that it carries."""
    if isinstance(problem, AmbiguousError):
        return problem.message()
    if isinstance(problem, BaseException) and problem.args and isinstance(problem.args[0], Message):
        return problem.args[0]
    return problem if isinstance(problem, Message) else Message(str(problem))


def without_traceback(error: Error) -> Error:
    """Make IPython show the error in one line, since it is no fault of the code."""
    lines = [f"{type(error).__name__}: {error}"]
    error._render_traceback_ = functools.partial(list, lines)  # type: ignore[attr-defined]
    return error


class Suggestion(NamedTuple):
    """Options that would settle a refusal, and the words that follow them in its message."""

    options: Mapping[str, Any]
    purpose: str = ""
    is_checked: bool = False  # already, by whoever refused
    is_lossy: bool = False  # and so never added to another suggestion unasked

    def message(self) -> Message:
        options = [Option(name, value) for name, value in self.options.items()]
        return Message(joined(PerFrontEnd(", ", " "), options), self.purpose)


class AmbiguousError(ValueError):
    """A refusal that one of its `suggestions` may settle."""

    def __init__(self, problem: str, *suggestions: Suggestion) -> None:
        super().__init__(problem, *suggestions)
        self.problem = problem
        self.suggestions = suggestions

    def message(self) -> Message:
        if not self.suggestions:
            return Message(self.problem)
        offered = joined("; or ", [suggestion.message() for suggestion in self.suggestions])
        return Message(self.problem, " Pass ", offered, ".")

    def __str__(self) -> str:
        return str(self.message())
