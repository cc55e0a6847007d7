"""Cells that stand where a node should be, and mean that there is none."""

from collections.abc import Callable, Collection, Iterable

from ucg import checks
from ucg.io.tables import fields
from ucg.io.text import SPREADSHEET_ERRORS

# Names like any other, except among labels that are all quoted or all integers.
_WORDS = frozenset(["NA", "N/A", "NaN", "nan", "NULL", "null", "None", "<NA>", r"\N"])


class Gaps:
    """`is_own` is for a table as `ucg.write` makes it, which quotes only what it must."""

    def __init__(self, blank: str = "", is_own: bool = False, is_typed: bool = False) -> None:
        self._always = SPREADSHEET_ERRORS | ({blank} - {""})
        self._marks, self._is_own, self._is_typed = self._always | _WORDS, is_own, is_typed
        self._places: dict[str, str] = {}
        self._has_bare = self._quotes_by_habit = False

    def note(self, labels: Collection[str], place_of: Callable[[str], str]) -> None:
        for label in () if self._marks.isdisjoint(labels) else labels:
            is_quoted = isinstance(label, fields.Quoted)
            if label in self._always and not is_quoted:
                raise ValueError(f"{place_of(label)}: a node is missing; its cell holds {label}.")
            is_noted = label in (SPREADSHEET_ERRORS if is_quoted else _WORDS)
            if is_noted and label not in self._places:
                self._places[str(label)] = place_of(label)
        if not self._has_bare:
            self._has_bare = any(type(x) is str and x not in _WORDS for x in labels)
            self._quotes_by_habit |= any(type(x) is not str and x.isalnum() for x in labels)

    def judge(self, labels: Iterable[object]) -> None:
        """Given all distinct labels."""
        if not self._places or self._is_typed:
            return
        others = [str(label) for label in labels if label not in _WORDS]
        are_integers = others and all(map(fields.is_plain_integer, others))
        are_quoted = self._quotes_by_habit and not (self._has_bare or self._is_own)
        for label, place in self._places.items():
            if label in _WORDS and (are_integers or are_quoted):
                raise ValueError(
                    f"{place}: a node is missing; its cell holds {label}, and the other labels "
                    f"are all {'integers' if are_integers else 'quoted'}. Quote it if it is a name."
                )
            if label not in _WORDS and not self._is_own:
                checks.warn(f"{place}: {label} is read as a node, but may be a failed lookup.")
