"""The worlds of several stages of a run, as one estimate.

A run starts a new stage when it finds rare edges to condition on. The earlier worlds know
little of those edges, and as much as ever of all else. So each entry weighs the stages by
their worlds, and discounts the earlier by the variance that those edges cause in that entry.
"""

from typing import NamedTuple

import numpy as np

LEAST_POOLED_BLOCKS = 4  # with fewer, a stage's variance is too rough to weigh it by


class Stage(NamedTuple):
    """Holds what the worlds of one stage give, or those of several together."""

    mean: np.ndarray
    stderr: np.ndarray
    spread: np.ndarray | None
    worlds: np.ndarray | float  # that count towards each entry


class Earlier(NamedTuple):
    """Sums up the stages before the one that is under way."""

    stage: Stage
    rare_variance: np.ndarray  # between worlds, from the edges on which they did not condition
    samples: int
    draws: int

    def pooled_with(self, later: Stage) -> Stage:
        earlier = self.stage
        variance = np.square(later.stderr) * later.worlds
        discount = np.ones(len(variance))
        is_touched = self.rare_variance > 0
        np.divide(variance, variance + self.rare_variance, out=discount, where=is_touched)
        worlds = discount * earlier.worlds + later.worlds
        weight = discount * earlier.worlds / worlds
        mean = later.mean + weight * (earlier.mean - later.mean)
        stderr = np.hypot(weight * earlier.stderr, (1 - weight) * later.stderr)
        if earlier.spread is None or later.spread is None:
            return Stage(mean, stderr, later.spread, worlds)
        spread = np.sqrt(weight * earlier.spread**2 + (1 - weight) * later.spread**2)
        return Stage(mean, stderr, spread, worlds)
