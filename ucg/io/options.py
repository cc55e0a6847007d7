"""What the caller said about a file or table, checked."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ucg.core import checks, strengths
from ucg.core.messages import Message, Option, OptionName

Column = str | int | None
ENTRIES = "weight"  # what `probability=`, `length=` and `strength=` call those of a matrix


@dataclass(frozen=True)
class ReadOptions:
    source: Column = None
    target: Column = None
    probability: Column = "auto"
    scale: float | None = None
    directed: bool | None = None
    header: bool | None = None
    delimiter: str | None = None
    sheet: str | int | None = None
    length: Column = None
    length_role: str = "length"  # or "strength", if that column holds 1 over the lengths
    by: Column = None  # names each row's network, in a table of several
    reads_by: bool = False  # in place of the source, which takes a reading of its own
    without: tuple[str, ...] | None = None  # STRING's channels to leave out of its score
    negative: str | None = None  # what becomes of a negative strength
    takes_several: bool = False  # networks, from a stack of matrices
    precedents: Any = None  # of the earlier files of an ensemble: their `Precedents`
    is_trial: bool = False  # of a suggestion, for which the start of a long table is enough

    def __post_init__(self) -> None:
        for name in ("source", "target", "probability", "length", "by"):
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, str | int | np.integer | None):
                name = self.length_role if name == "length" else name
                raise TypeError(f"{name} must be a column's name or position, not {value!r}.")
        if self.scale is not None:
            checks.positive("scale", self.scale)
        for name in ("directed", "header"):
            if getattr(self, name) is not None:
                checks.flag(name, getattr(self, name))
        if (separator := self.delimiter) is not None and (
            len(separator) != 1 or separator in '"\r\n'
        ):
            raise ValueError(
                Message(
                    OptionName("delimiter"),
                    f" must be one character, such as ',' or '\\t', not {separator!r}.",
                )
            )


def as_strengths(options: ReadOptions) -> ReadOptions:
    """Take the entries of a matrix for strengths."""
    return replace(options, probability=None, length=ENTRIES, length_role="strength")


def options_from(keywords: Mapping[str, Any]) -> ReadOptions:
    """Those among the keywords of `ucg.read`."""
    names = {field.name for field in fields(ReadOptions)}
    chosen = {name: value for name, value in keywords.items() if name in names}
    strength = keywords["strength"]
    if keywords["negative"] is not None:
        checks.choice("negative", keywords["negative"], strengths.NEGATIVE_RULES)
        if keywords["length"] is not None:
            raise ValueError(Message(Option("negative"), " applies to strengths, not to lengths."))
        strength = ENTRIES if strength is None else strength  # only a strength can have a sign
    strengths.check_options(strength, keywords["length"], keywords["duplicates"])
    if strength is not None:
        chosen |= {"length": strength, "length_role": "strength"}
        if keywords["probability"] == "auto":
            chosen["probability"] = None
    return ReadOptions(**chosen)
