"""Draws that were cut into parts, put together again."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ucg.sampling.plan import Draw, Task
from ucg.sampling.runner import Run
from ucg.sampling.sampler import Condense, Sampler
from ucg.sampling.summaries import Drawn
from ucg.sampling.tally import Tally


class OutOfTimeError(Exception):
    """Some draws that were all needed did not fit into `max_seconds`."""


class Parts:
    """Collects the parts of the draw that is under way."""

    def __init__(self, sampler: Sampler, condense: Condense) -> None:
        self._sampler = sampler
        self._condense = condense
        self.done = Tally()
        self.total: Any = 0.0

    @property
    def fraction_done(self) -> float:
        return self.done.blocks / self._sampler.plan.parts

    def whole(self, task: Task, result: Any) -> Any:
        """Give what a task of whole draws would have returned, or None while parts are missing."""
        if self._sampler.plan.parts == 1:
            return result
        self.total = self.total + result
        self.done.add(result, 1)
        if self.fraction_done < 1:
            return None
        values = self._sampler.finish(self.total)
        self.total = 0.0
        self.done = Tally()
        return self._condense([(task.draws[0], values)])


def _each_mean(drawn: Drawn) -> list[np.ndarray]:
    return [values / draw.samples for draw, values in drawn]


def each_value(
    run: Run, sampler: Sampler, draws: Iterable[Draw], awaited: int = 0
) -> Iterator[np.ndarray]:
    """Yield each draw's mean in order: `awaited` of them at least, and more until time is up."""
    parts = Parts(sampler, _each_mean)
    tasks = ((task, _each_mean) for task in sampler.plan.tasks_of(draws))
    for (task, _), result in run.results(tasks, awaited * sampler.plan.parts):
        yield from map(sampler.plain, parts.whole(task, result) or ())


def all_values(run: Run, sampler: Sampler, draws: Iterable[Draw]) -> list[np.ndarray]:
    wanted = list(draws)
    values = list(each_value(run, sampler, wanted))
    if len(values) < len(wanted):
        raise OutOfTimeError
    return values
