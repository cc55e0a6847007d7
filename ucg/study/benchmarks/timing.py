"""What all benchmarks share."""

import os
import time
from typing import Any, NamedTuple

from ucg.graph import Graph
from ucg.study.parameters import PROFILES

Named = tuple[str, Graph]
Row = dict[str, Any]


class Setting(NamedTuple):
    profile: str
    seed: int

    def pick(self, *smoke_quick_full: Any) -> Any:
        return smoke_quick_full[PROFILES.index(self.profile)]

    def timed(self, call: Any, repeats: int = 0, clock: Any = time.perf_counter) -> Any:
        """Give the best time of a call, and its result."""
        seconds = []
        for _ in range(repeats or self.pick(1, 2, 3)):
            result, started = None, clock()  # the last result must not add to the peak memory
            result = call()
            seconds.append(clock() - started)
        return min(seconds), result

    def timed_in_turns(self, *calls: Any) -> list[float]:
        """Give each call's best time. They take turns, so that a slow spell hits them alike."""
        rounds = [[self.timed(call, 1)[0] for call in calls] for _ in range(self.pick(1, 2, 5))]
        return [min(seconds) for seconds in zip(*rounds, strict=True)]


def environment_with_bytecode(folder: str) -> dict[str, str]:
    """Let a timed command keep bytecode, or each start spends seconds on parsing the libraries."""
    environment = dict(os.environ)
    if environment.pop("PYTHONDONTWRITEBYTECODE", None):
        environment["PYTHONPYCACHEPREFIX"] = f"{folder}/bytecode"
    return environment
