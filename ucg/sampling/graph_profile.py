"""The shape of a typical world, from which the cost of a method is estimated.

The profiled world has a fixed seed, so every choice made from it depends on the graph alone.
"""

import math
from typing import NamedTuple

import numpy as np

from ucg.core import machine
from ucg.core.structure import Structure
from ucg.kernels.brandes_single import count_paths, empty_single_search
from ucg.kernels.splitting import NO_PIECE, Split
from ucg.sampling.world import NOTHING, World

_TINY = 100  # nodes


class GraphProfile(NamedTuple):
    size: int  # nodes and arcs
    largest: int  # nodes in a component
    depth: int  # of a search through it from its best connected node
    component_steps: float  # nodes and arcs met by one search from every node
    block_steps: float  # the same if each search stays within its biconnected block

    @property
    def is_shallow(self) -> bool:
        """Tell whether every node is so few steps from a hub that the graph cannot be thin."""
        return self.depth < 0.9 * math.log2(self.largest)


def profile_of(structure: Structure) -> GraphProfile:
    return structure.derived("graph profile", lambda: _measure_profile(structure))


def _measure_profile(structure: Structure) -> GraphProfile:
    n_nodes = structure.n_nodes
    machine.require_memory(
        structure.arcs_bytes() + 28 * structure.n_edges + 90 * n_nodes, "Searching this graph"
    )
    world = World.fixed(structure)
    if not world.links.size:
        return GraphProfile(n_nodes, 1, 0, 0.0, 0.0)
    adjacency = world.network.outgoing
    degree = np.diff(adjacency.offsets[: n_nodes + 1])
    split, _ = world.split_components()
    sizes, component_steps = _piece_steps(split, degree)
    hub = int(np.argmax(degree * (split.home == sizes.argmax())))
    search = empty_single_search(n_nodes)
    count_paths(adjacency, hub, search)
    block_steps = component_steps
    # Denser worlds hardly split, and for a tiny one it is not worth compiling the kernel.
    if not structure.directed and world.edges.size < 2 * n_nodes and n_nodes > _TINY:
        block_steps = _piece_steps(world.split_blocks(np.empty(n_nodes), NOTHING)[0], degree)[1]
    size = n_nodes + int(degree.sum())
    return GraphProfile(
        size, int(sizes.max()), int(search.level.max()) - 1, component_steps, block_steps
    )


def _piece_steps(split: Split, degree: np.ndarray) -> tuple[np.ndarray, float]:
    inside = split.home != NO_PIECE
    sizes = np.bincount(split.home[inside])
    return sizes, float((sizes * (sizes + np.bincount(split.home[inside], degree[inside]))).sum())
