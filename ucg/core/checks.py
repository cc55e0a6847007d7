"""Checks of arguments, so that every function refuses a bad one in the same words."""

import contextlib
import difflib
import math
import numbers
import os
import secrets
import sys
import warnings
from collections.abc import Collection, Hashable, Iterable, Iterator
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ucg.core.messages import Message, OptionName

Seed: TypeAlias = int | np.random.Generator | None


def did_you_mean(value: object, valid: Iterable[object]) -> str:
    by_text = {str(name).lower(): name for name in valid}
    close = difflib.get_close_matches(str(value).lower(), by_text, n=1)
    return f" Did you mean {by_text[close[0]]!r}?" if close else ""


def choice(name: str, value: Any, valid: Collection[str]) -> str:
    if not isinstance(value, str) or value not in valid:
        expected = ", ".join(map(repr, valid))
        raise ValueError(
            Message(
                "Unknown ",
                OptionName(name),
                f" {value!r}; expected one of {expected}.",
                did_you_mean(value, valid),
            )
        )
    return value


def _must_be(name: str, expected: str) -> Message:
    return Message(OptionName(name), f" must be {expected}")


def integer(name: str, value: Any, least: int = 1, most: float = math.inf) -> int:
    """A whole number in a range; `1e6` counts as one."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(_must_be(name, f"a whole number, not {value!r}."))
    if not (math.isfinite(value) and value == math.floor(value) and least <= float(value) <= most):
        expected = f"at least {least}" if most == math.inf else f"from {least} to {most}"
        raise ValueError(_must_be(name, f"a whole number, {expected}, not {value}."))
    return int(math.floor(value))


def number(name: str, value: Any, low: float, high: float, ends: str = "[]") -> float:
    """A number in the interval whose brackets are `ends`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(_must_be(name, f"a number, not {value!r}."))
    real = float(value)
    above = real >= low if ends[0] == "[" else real > low
    below = real <= high if ends[1] == "]" else real < high
    if not (above and below):
        raise ValueError(_must_be(name, f"in {ends[0]}{low:g}, {high:g}{ends[1]}, not {value}."))
    return real


def positive(name: str, value: Any) -> float:
    return number(name, value, 0, math.inf, "()")


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(_must_be(name, f"True or False, not {value!r}."))
    return bool(value)


def seed_number(seed: Seed) -> int:
    """The integer that reproduces a run."""
    if seed is None:
        return secrets.randbits(53)  # survives a round trip through a float or JSON
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**53))
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral):
        raise TypeError(f"seed must be an int, a NumPy Generator or None, not {seed!r}.")
    return integer("seed", int(seed), least=0)


def generator(seed: Seed, purpose: str) -> np.random.Generator:
    """Random numbers that are unrelated to those of the same seed used for something else."""
    return np.random.default_rng([*purpose.encode(), seed_number(seed)])


def position(labels: pd.Index, label: Hashable) -> int:
    """Where a label is, or a `KeyError` that names the nearest one."""
    found = find(labels, label)
    if found is None:
        raise KeyError(f"Unknown node {label!r}.{did_you_mean(label, labels[:50_000].tolist())}")
    return found


def find(labels: pd.Index, label: Hashable) -> int | None:
    try:
        found = labels.get_loc(label)
    except (KeyError, TypeError, OverflowError, pd.errors.InvalidIndexError):
        return None
    return int(found) if isinstance(found, int | np.integer) else None


class Note(NamedTuple):
    """A warning that was held back."""

    message: str
    category: type[Warning]


_held_back: ContextVar[list[Note] | None] = ContextVar("held back", default=None)


@contextlib.contextmanager
def collected_notes() -> Iterator[list[Note]]:
    """Hold back what `warn` says in this thread, and list it.

    `warnings.catch_warnings` changes the whole process, and can silence it for good if two threads
    use it at once.
    """
    notes: list[Note] = []
    token = _held_back.set(notes)
    try:
        yield notes
    finally:
        _held_back.reset(token)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the first line outside this package."""
    if (notes := _held_back.get()) is not None:
        notes.append(Note(message, category))
        return
    frame = sys._getframe()
    level = 1
    package = os.path.dirname(os.path.dirname(__file__)) + os.sep
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame = frame.f_back
        level = level + 1
    warnings.warn(message, category, stacklevel=level)
