"""What is kept of the draws. A worker condenses a task's draws; the caller adds tasks in order."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ucg.sampling.plan import Draw, Task
from ucg.sampling.tally import Moments, Tally

Drawn = Iterable[tuple[Draw, np.ndarray]]


class Means:
    """The mean of the samples, and its standard error."""

    def __init__(self) -> None:
        self.tally, self.draws, self.samples = Tally(), 0, 0
        self._block: Any = 0.0

    @staticmethod
    def condense(drawn: Drawn) -> Any:
        return sum(values for _, values in drawn)

    def add(self, task: Task, condensed: Any) -> None:
        self._block = self._block + condensed
        self.draws += len(task.draws)
        self.samples += sum(draw.samples for draw in task.draws)
        if task.ends_block:
            self.close_block()

    def close_block(self) -> None:
        if self.samples > self.tally.samples:
            self.tally.add(self._block, self.samples - self.tally.samples)
            self._block = 0.0

    def stderr(self) -> np.ndarray:
        return self.tally.stderr()

    def spread(self, stderr: np.ndarray) -> np.ndarray | None:
        return None


class Spreads(Means):
    """For whole worlds: also how much their values differ."""

    def __init__(self) -> None:
        super().__init__()
        self._moments = Moments()

    @staticmethod
    def condense(drawn: Drawn) -> Any:
        moments = Moments()
        for _, values in drawn:
            moments.add(values)
        return moments

    def add(self, task: Task, condensed: Any) -> None:
        self._moments.merge(condensed)
        super().add(task, condensed.mean * condensed.weight)

    def stderr(self) -> np.ndarray:
        if self.tally.blocks == 1 and self.samples > 1:  # cut short: treat worlds as independent
            return self.spread(0) / math.sqrt(self.samples - 1)
        return super().stderr()

    def spread(self, stderr: np.ndarray | float) -> np.ndarray:
        """Adding stderr² undoes the bias of measuring worlds against their own mean."""
        return np.sqrt(self._moments.variance() + np.square(stderr))
