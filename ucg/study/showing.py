"""What a study shows in a notebook. The annotations under "ucg" are for its report."""

import base64
import contextlib
import html
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from IPython.display import display

from ucg.core.messages import without_traceback
from ucg.study.tables import NO_FORMULAS

NOTE = "border-left:3px solid #e69f00;padding-left:.7em;font-size:.92em"
ANSWER = "border-left:4px solid #0072b2;padding:.5em .9em;background:#0072b214"
CAPTION = "font-size:.9em;opacity:.8"
TITLE = "font-size:1.3em;font-weight:600"


class Output(NamedTuple):
    data: dict[str, str]  # by media type
    metadata: dict[str, Any]

    def show(self, **annotations: Any) -> None:
        display(self.data, raw=True, metadata=self.metadata | {"ucg": annotations})


def paragraph(text: str, style: str = "") -> Output:
    markup = f'<p class="{NO_FORMULAS}" style="{style}">{html.escape(text)}</p>' if text else ""
    return Output({"text/html": markup, "text/plain": text}, {})


def image(png: bytes, inches: float, description: str) -> Output:
    data = {"image/png": base64.b64encode(png).decode(), "text/plain": description}
    return Output(data, {"image/png": {"width": round(96 * inches), "alt": description}})


class Placeholder:
    """Keeps a place in the notebook for a later cell to fill."""

    def __init__(self, text: str = "") -> None:
        self._handle = display(paragraph(text, CAPTION).data, raw=True, display_id=True)

    def fill(self, output: Output) -> None:
        if self._handle:  # there is none outside IPython
            self._handle.update(output.data, raw=True, metadata=output.metadata)


@contextlib.contextmanager
def errors_in_one_line() -> Iterator[None]:
    """A mistyped file or parameter is no fault of the code, so IPython shows no traceback."""
    try:
        yield
    except (ValueError, TypeError, OSError) as error:
        without_traceback(error)
        raise


class NotesOfWarnings:
    """Shows each warning once, as a note without file names, until it is stopped."""

    def __init__(self, note: Callable[[str], None]) -> None:
        if isinstance(unfinished := warnings.showwarning, NotesOfWarnings):
            unfinished.stop()
        self._note = note
        self._shown: set[str] = set()
        self._usual = warnings.showwarning
        warnings.showwarning = self

    def __call__(self, message: Warning | str, *_: Any, **__: Any) -> None:
        text = str(message)
        is_of_a_font = text.startswith("Glyph ")  # Matplotlib's, for each letter that it lacks
        if text not in self._shown and not is_of_a_font:
            self._shown.add(text)
            self._note(text)

    def stop(self) -> None:
        if warnings.showwarning is self:
            warnings.showwarning = self._usual
