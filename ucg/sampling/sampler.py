"""What a way of sampling must provide."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ucg.sampling.job import Job
from ucg.sampling.plan import Draw, Exact, Plan, Task
from ucg.sampling.tally import Tally


class Sampler(Job):
    """A job that estimates a vector from each draw of its `plan`."""

    method, unit = "", "samples"
    plan: Plan

    def evaluate(self, draw: Draw) -> np.ndarray:
        """The sum of one unbiased estimate per sample, or this part's share of that sum."""
        raise NotImplementedError

    def finish(self, total: np.ndarray) -> np.ndarray:
        """Turn the sum of a draw's parts into the draw's values."""
        return total

    def summarise(self, mean: np.ndarray, stderr: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Turn the mean over samples into the result."""
        return mean, stderr

    def from_parts(self, done: Tally, total: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The result if time ran out within the first draw, whose parts so far add to `total`."""
        parts = self.plan.parts
        whole = done.mean() * parts
        values = self.finish(whole)
        if not isinstance(self.plan, Exact) or not np.array_equal(values, whole):
            return self.summarise(values, np.full(len(values), np.nan))
        return self.summarise(values, done.stderr() * parts * math.sqrt(1 - done.blocks / parts))

    def sections(self) -> list[slice]:
        """The stretches of the result that must each meet the tolerance."""
        return [slice(None)]

    def run(self, task: tuple[Task, Callable[..., Any]]) -> Any:
        """One part of a draw as it is, or whole draws as a summary condenses them."""
        (draws, _), condense = task
        if self.plan.parts > 1:
            return self.evaluate(draws[0])
        wanted = itertools.takewhile(lambda _: not self.halt[0], draws)
        return condense((draw, self.finish(self.evaluate(draw))) for draw in wanted)
