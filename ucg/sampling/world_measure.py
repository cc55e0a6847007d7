"""What a measure must provide to be sampled."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from ucg.core.structure import Structure
from ucg.ensemble import Ensemble, scored_edges
from ucg.graph import Graph
from ucg.kernels.sources import SharePair
from ucg.sampling import costs
from ucg.sampling.graph_profile import GraphProfile
from ucg.sampling.lane_route import Route
from ucg.sampling.world import LaidOut, World
from ucg.scores import Scores

LARGEST_SCORE = 1e140  # and its reciprocal the smallest, since errors need their squares


class WorldMeasure:
    """Computes one measure in a world. Its keywords are those of the measure's function."""

    name = ""
    methods: tuple[str, ...] = ("full",)
    on_edges = False
    # Measures that name the same traversal share its result, through `World.form`, and its cost.
    traversal = ""
    # Sources that one traversal serves; 0 if a world's work cannot be cut into parts.
    batch = 0
    follows_lengths = False  # always, with no keyword to ask for it
    # A user's code: it runs in the caller's thread, and once for each world that was asked for.
    is_foreign = False
    supports_float32 = False  # which it then uses in the worlds that allow it
    # Whether worlds too rare to be drawn can make its mean, so that only its ranks can be trusted.
    is_heavy_tailed = False
    is_skewed = False  # so that a small score comes from a few draws in which it is large

    def __init__(self, structure: Structure) -> None:
        self.structure = structure

    @classmethod
    def of(cls, graph: Graph | Ensemble, **own: Any) -> Self:
        """Set the measure up from its function's keywords, which may name nodes by label."""
        return cls(scored_edges(graph), **own)

    def join(self, measures: Sequence["WorldMeasure"]) -> None:
        """Adapt to the measures that see the same worlds."""

    def facts(self) -> dict[str, Any]:
        """Give what the measure adds to the `info` of its scores."""
        return {}

    def size(self) -> int:
        return self.structure.n_edges if self.on_edges else self.structure.n_nodes

    def total_size(self) -> int:
        """Give the length of what `in_world` and `from_sources` return."""
        return self.size()

    def world_seconds(self, graph_profile: GraphProfile) -> float:
        return costs.scan(graph_profile)

    def search_seconds(self, graph_profile: GraphProfile) -> float:
        """Estimate a world by the searches that serve shares, even if it has a faster way."""
        return self.world_seconds(graph_profile)

    def part_seconds(self) -> float:
        """Estimate the work that each part of a world does again."""
        return 0.0

    def source_seconds(self, graph_profile: GraphProfile) -> float:
        raise NotImplementedError

    def exact_part_seconds(self) -> float:
        """Estimate the work that is done in full even where a world has only a few sources."""
        return 0.0

    def thread_bytes(self, graph_profile: GraphProfile, method: str) -> int:
        return 100 * self.structure.n_nodes + 40 * self.structure.n_edges

    def in_world(self, world: World, part: int, parts: int) -> np.ndarray:
        """Compute this part's fraction of the sums that `finish` turns into the world's values."""
        raise NotImplementedError

    def from_sources(
        self, world: World, sources: np.ndarray, graph_profile: GraphProfile
    ) -> np.ndarray:
        """Sum an unbiased estimate of `in_world` over uniformly drawn sources."""
        raise NotImplementedError

    def least_errors(self, mean: np.ndarray, n_sources: int) -> np.ndarray:
        """Give the errors that sources not drawn may cause in a `mean` of `from_sources`."""
        return np.zeros(self.total_size())

    def from_shares(self, world: World, share_pair: SharePair) -> np.ndarray:
        """Give a row for each of two shares. The mean over all shares is the world's values."""
        raise NotImplementedError

    def lane_route(self) -> Route | None:
        """Give a way to estimate the mean with a world in each lane, if this graph allows one."""
        return None

    def laid_out(self, world: World) -> LaidOut:
        """Give the pieces whose sources are dealt into shares."""
        return world.components()

    def can_score(self) -> np.ndarray:
        """Mark what may be above 0 in some world. By default, that is judged with all edges."""
        structure = self.structure
        world = World.fixed(structure.replace(probability=np.ceil(structure.probability)))
        return self.finish(self.in_world(world, 0, 1)) != 0

    def must_be_zero(self) -> bool:
        return not self.can_score().any()

    def is_made_by_few_worlds(self, scores: Scores) -> np.ndarray:
        """Mark the means of a heavy-tailed measure that their errors cannot vouch for."""
        return np.zeros(len(scores), bool)

    def finish(self, total: np.ndarray) -> np.ndarray:
        return total

    def finish_errors(self, total: np.ndarray, stderr: np.ndarray) -> np.ndarray:
        """Give the standard errors of `finish(total)`, from those of `total`."""
        return stderr
