"""Work on one graph, in the form that threads and Dask workers take."""

import threading
from typing import Any

import numpy as np


class Job:
    """A job is work on one graph, cut into tasks whose results depend on nothing but the task.

    A job is pickled for Dask without its scratch space. Its kernels return early once
    `halt` is raised; what they return then is never used.
    """

    title = ""
    common_bytes = 0
    thread_bytes = 0
    # Code that may not be thread-safe runs in the caller's thread unless `threads` is given.
    prefers_caller = False

    def __init__(self) -> None:
        self.halt = np.zeros(1, np.uint8)
        self._local = threading.local()

    def run(self, task: Any) -> Any:
        raise NotImplementedError

    def make_scratch(self) -> Any:
        raise NotImplementedError

    @property
    def scratch(self) -> Any:
        if not hasattr(self._local, "scratch"):
            self._local.scratch = self.make_scratch()
        return self._local.scratch

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("halt", "_local")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Job.__init__(self)
        vars(self).update(state)
