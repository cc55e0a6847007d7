"""Tell a watching person what is going on, and leave nothing in logs or stored outputs."""

import sys
from typing import Any

from ucg.kernels.jit import watch
from ucg.kernels.notice import notebook_is_live

_QUIET_SECONDS = 2.0


class Progress:
    """Shows a bar with the time left, which appears after two seconds and vanishes at the end."""

    def __init__(self, title: str, wanted: bool | None) -> None:
        self._title = title
        self._started = watch.clock()
        self._in_notebook = notebook_is_live()
        if wanted is None:
            on_terminal = self._in_notebook is None and sys.stderr and sys.stderr.isatty()
            self._shown_from = _QUIET_SECONDS if self._in_notebook or on_terminal else float("inf")
        else:
            self._shown_from = 0.0 if wanted else float("inf")
        self._display: Any = None
        self._width = 0
        self.fraction = 0.0

    def refresh(self) -> None:
        elapsed = watch.clock() - self._started
        if elapsed >= self._shown_from:
            from tqdm import tqdm

            self._shown_from = elapsed + 0.2
            layout = "{desc}: {percentage:3.0f}%|{bar:24}| {elapsed} so far, {remaining} left"
            done = min(self.fraction, 1.0)
            self._show(tqdm.format_meter(done, 1, elapsed, prefix=self._title, bar_format=layout))

    def close(self) -> None:
        if self._width:
            self._show("")

    def _show(self, line: str) -> None:
        if self._in_notebook is None:
            print(f"\r{line:{self._width}}\r", end="", file=sys.stderr, flush=True)
        else:
            from IPython.display import DisplayHandle

            first = self._display is None
            self._display = self._display or DisplayHandle()
            (self._display.display if first else self._display.update)(
                {"text/plain": line}, raw=True
            )
        self._width = max(self._width, len(line))
