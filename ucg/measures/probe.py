"""What a measure must provide to be sampled."""

from collections.abc import Sequence

import numpy as np

from ucg.sampling.survey import Survey
from ucg.sampling.world import World
from ucg.structure import Structure


class Probe:
    """One computation in a world, which yields one or more measures, end to end in a vector."""

    NAMES: tuple[str, ...] = ()
    methods: tuple[str, ...] = ("full",)
    # Sources that one traversal serves; 0 if a world's work cannot be cut into parts.
    batch = 0
    prefers_caller = False

    def __init__(self, structure: Structure, names: Sequence[str]) -> None:
        self.structure, self.names = structure, tuple(names)

    def is_per_edge(self, name: str) -> bool:
        return False

    def sizes(self) -> list[int]:
        graph = self.structure
        return [graph.n_edges if self.is_per_edge(name) else graph.n_nodes for name in self.names]

    def total_size(self) -> int:
        """The length of what `in_world` and `from_sources` return."""
        return sum(self.sizes())

    def world_seconds(self, shape: Survey) -> float:
        return 2e-8 * shape.size

    def source_seconds(self, shape: Survey) -> float:
        raise NotImplementedError

    def thread_bytes(self, shape: Survey, method: str) -> int:
        return 100 * self.structure.n_nodes + 40 * self.structure.n_edges

    def in_world(self, world: World, part: int, parts: int) -> np.ndarray:
        """This part's share of the sums that `finish` turns into the world's values."""
        raise NotImplementedError

    def from_sources(self, world: World, sources: np.ndarray, shape: Survey) -> np.ndarray:
        """The sum over uniformly drawn sources of an unbiased estimate of those sums."""
        raise NotImplementedError

    def finish(self, total: np.ndarray) -> np.ndarray:
        return total

    def finish_errors(self, total: np.ndarray, stderr: np.ndarray) -> np.ndarray:
        """The standard errors of `finish(total)`, given those of `total`."""
        return stderr
