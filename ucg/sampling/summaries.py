"""What is kept of the draws. A worker condenses a task's draws; the caller adds tasks in order."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ucg.sampling.plan import Draw, Task
from ucg.sampling.tally import Moments, Tally

Drawn = Iterable[tuple[Draw, np.ndarray]]


class Means:
    """Keeps the mean of the samples, and its standard error."""

    kept_bytes = 0  # for which the run must leave room
    needs_a_whole_draw = False  # however little time there is

    def __init__(self) -> None:
        self.tally = Tally()
        self.draws = 0
        self.samples = 0
        self._block: Any = 0.0
        self._weight = 0.0
        self._first_tasks = Tally()

    @staticmethod
    def condense(drawn: Drawn) -> Any:
        return sum(values if draw.weight == 1 else draw.weight * values for draw, values in drawn)

    def add(self, task: Task, condensed: Any) -> None:
        samples = sum(draw.samples for draw in task.draws)
        if not self.tally.blocks and all(draw.weight == 1 for draw in task.draws):
            self._first_tasks.add(condensed, samples)
        self._block = self._block + condensed
        self._weight += sum(draw.samples * draw.weight for draw in task.draws)
        self.draws += len(task.draws)
        self.samples += samples
        if task.ends_block:
            self.close_block()

    def close_block(self) -> None:
        if samples := self.samples - self.tally.samples:
            self.tally.add(self._block * (samples / self._weight), samples)
            self._block = 0.0
            self._weight = 0.0

    def mean(self) -> np.ndarray:
        return self.tally.mean()

    def stderr(self) -> np.ndarray:
        if self.tally.blocks == 1 and self._first_tasks.blocks:  # as if they were independent
            return self._first_tasks.stderr()
        return self.tally.stderr()

    def spread(self, stderr: np.ndarray, unseen: np.ndarray | float = 0.0) -> np.ndarray | None:
        return None


class Spreads(Means):
    """Also keeps how much the values of whole worlds differ."""

    def __init__(self) -> None:
        super().__init__()
        self._closed = Moments()
        self._open = Moments()

    @staticmethod
    def condense(drawn: Drawn) -> Any:
        moments = Moments()
        for draw, values in drawn:
            moments.add(values, draw.weight)
        return moments

    def add(self, task: Task, condensed: Any) -> None:
        self._open.merge(condensed)
        super().add(task, condensed.mean * condensed.weight)

    def close_block(self) -> None:
        self._closed.merge(self._open, self.samples - self.tally.samples)
        self._open = Moments()
        super().close_block()

    def stderr(self) -> np.ndarray:
        if self.tally.blocks == 1 and self._first_tasks.samples > 1:
            return np.sqrt(self._closed.variance() / (self.tally.samples - 1))
        return super().stderr()

    def spread(self, stderr: np.ndarray, unseen: np.ndarray | float = 0.0) -> np.ndarray:
        """Give a spread of at least √`unseen`. stderr² undoes the bias of the worlds' own mean."""
        return np.sqrt(np.maximum(self._closed.variance() + np.square(stderr), unseen))


class Kept(Spreads):
    """Also keeps every world's values, in the first `samples` of `rows`."""

    BYTES = 16  # of a node in a world: its score, and the two ends of its tie
    needs_a_whole_draw = True

    def __init__(self, worlds: int, size: int) -> None:
        super().__init__()
        self.rows = np.empty((worlds, size))
        self.kept_bytes = self.BYTES * worlds * size

    @staticmethod
    def condense(drawn: Drawn) -> Any:
        listed = list(drawn)
        return Spreads.condense(listed), [values for _, values in listed]

    def add(self, task: Task, condensed: Any) -> None:
        for row, values in enumerate(condensed[1], self.samples):
            self.rows[row] = values
        super().add(task, condensed[0])
