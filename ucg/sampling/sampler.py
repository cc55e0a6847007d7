"""What a way of sampling must provide."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ucg.core.structure import Structure
from ucg.sampling.job import Job
from ucg.sampling.plan import Draw, Exact, Plan, Task
from ucg.sampling.tally import Tally

Condense = Callable[..., Any]


class Sampler(Job):
    """A sampler is a job that estimates a vector from each draw of its `plan`."""

    method, unit = "", "samples"
    plan: Plan
    # The graph whose worlds the draws toss, if they heed `Draw.forced`.
    tossed: Structure | None = None
    # Whether a run of a given count may make further draws to check its errors.
    spare_draws = True
    needs_a_whole_draw = False  # however little time there is
    heavy_tailed: tuple[int, ...] = ()  # sections that a run by tolerance soon stops waiting for

    def evaluate(self, draw: Draw) -> np.ndarray:
        """Sum one unbiased estimate for each sample, or give this part's fraction of that sum."""
        raise NotImplementedError

    def finish(self, total: np.ndarray) -> np.ndarray:
        """Turn the sum of a draw's parts into the draw's values."""
        return total

    def plain(self, values: np.ndarray) -> np.ndarray:
        """Give a draw's values as one vector, if its summary takes them in another form."""
        return values

    def facts(self, samples: int) -> dict[str, Any]:
        """Give what `info` says of the work done."""
        return {self.unit: samples}

    def least_errors(self, mean: np.ndarray, samples: int) -> np.ndarray | float:
        """Give a floor under the standard errors of a mean of so many samples."""
        return 0.0

    def summarise(self, mean: np.ndarray, stderr: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Turn the mean over samples into the result."""
        return mean, stderr

    def from_parts(self, done: Tally, total: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give a result though time ran out within the first draw, whose parts add to `total`."""
        parts = self.plan.parts
        whole = done.mean() * parts
        values = self.finish(whole)
        if not isinstance(self.plan, Exact) or not np.array_equal(values, whole):
            return self.summarise(values, np.full(len(values), np.nan))
        stderr = done.stderr() * parts * math.sqrt(1 - done.blocks / parts)
        return self.summarise(values, self._widened(stderr, done.blocks))

    def _widened(self, stderr: np.ndarray, parts_done: int) -> np.ndarray:
        """Give every entry the mean variance too, and Student's factor.

        A part's sources are neighbours, so much of a score can lie in one part that is not done.
        """
        from scipy.special import stdtrit

        variance = np.square(stderr)
        for number, section in enumerate(self.sections()):
            if (varying := variance[section][variance[section] > 0]).size:
                variance[section] += varying.mean() * self.can_score(number)
        return np.sqrt(variance) * stdtrit(max(parts_done - 1, 1), 0.977) / 2

    def sections(self) -> list[slice]:
        """List the stretches of the result that must each meet the tolerance."""
        return [slice(None)]

    def must_be_zero(self, section: int) -> bool:
        """Tell whether the graph shows that a section is 0 in every sample."""
        return False

    def can_score(self, section: int) -> np.ndarray | bool:
        """Mark the entries of a section that are not known to be 0 in every sample."""
        return False

    def independent(self, samples: int) -> float:
        """Count the worlds that so many samples saw."""
        return samples

    def run(self, task: tuple[Task, Condense]) -> Any:
        """Give one part of a draw as it is, or whole draws as a summary condenses them."""
        (draws, _), condense = task
        if self.plan.parts > 1:
            return self.evaluate(draws[0])
        wanted = itertools.takewhile(lambda _: not self.halt[0], draws)
        return condense((draw, self.finish(self.evaluate(draw))) for draw in wanted)
