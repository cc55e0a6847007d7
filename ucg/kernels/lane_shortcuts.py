"""The shortcuts of one hierarchy, for a world in each lane.

The hierarchy is that of the graph with every edge. Lengths, counts and flows are rows over the
worlds, and an absent edge has the length `FAR` and no path. Otherwise this follows `shortcuts`,
except that no shortcut can be left out, since each may be the shortest in some world.

In an undirected graph a node is credited by how far along a path it lies. So a shortcut's `flow` is
weighted by the distance from the source at its lower end, and its `slope` is by how much that grows
for each unit of length towards its upper end.
"""

from typing import Any, NamedTuple

import numpy as np

from ucg.kernels.dijkstra import SLACK
from ucg.kernels.elimination import Hierarchy, shortcuts_of
from ucg.kernels.jit import inline, phase
from ucg.kernels.lane_worlds import LaneDraw, lanes_with_edge
from ucg.kernels.shortcuts import Links
from ucg.kernels.tree_brandes import shorter_or_tied
from ucg.kernels.vectors import (
    add,
    aligned_zeros,
    lane_sum,
    load,
    multiply,
    multiply_add,
    scale,
    select,
    spread,
    store,
    subtract,
    where_at_most,
    zero_lanes,
)

WIDTH = 16
FAR = 1e30  # not infinite, so that it gives 0 when multiplied by no paths
_ONE = np.uint64(1)


class LaneWay(NamedTuple):
    """These are rows by shortcut, in one direction."""

    length: np.ndarray
    paths: np.ndarray
    flow: np.ndarray
    links: Links


class LaneWays(NamedTuple):
    up: LaneWay
    down: LaneWay  # the same object if the graph is undirected
    slope: np.ndarray  # empty if it is directed
    directed: bool
    like: np.ndarray  # its type sets the number of lanes


def empty_lane_ways(n_shortcuts: int, links: list[Links], precision: type) -> LaneWays:
    """Take the links upward and, of a directed graph, also those downward."""

    def rows() -> np.ndarray:
        return aligned_zeros(n_shortcuts * WIDTH, precision)

    ways = [LaneWay(rows(), rows(), rows(), one) for one in links]
    directed = len(links) == 2
    slope = np.zeros(0, precision) if directed else rows()
    return LaneWays(ways[0], ways[-1], slope, directed, np.zeros(0, f"uint{WIDTH}"))


@inline
def row_of(rows: np.ndarray, row: int, ways: LaneWays) -> Any:
    return load(rows, row, zero_lanes(ways.like, rows))


@inline
def add_to_row(rows: np.ndarray, row: int, values: Any) -> None:
    store(rows, row, add(load(rows, row, values), values))


@inline
def _offer(way: LaneWay, shortcut: int, length: Any, paths: Any) -> None:
    known = load(way.length, shortcut, length), load(way.paths, shortcut, length)
    least, count = shorter_or_tied(*known, length, paths)
    store(way.length, shortcut, least)
    store(way.paths, shortcut, count)


@phase
def measure_in_lanes(
    tree: Hierarchy, n_places: int, steps: np.ndarray, draw: LaneDraw, batch: int, ways: LaneWays
) -> float:
    """Toss the edges, find the shortcuts' lengths and counts, and return the sum of the counts."""
    up, down, slope, directed, like = ways
    zero = zero_lanes(like, up.length)
    far = spread(FAR, zero)
    for side in range(2 if directed else 1):
        way = down if side else up
        for shortcut in range(np.uint64(tree.starts[n_places])):
            store(way.length, shortcut, far)
            store(way.paths, shortcut, zero)
            store(way.flow, shortcut, zero)
            if not directed:
                store(slope, shortcut, zero)
        for link in range(way.links.count[0]):
            edge = way.links.edges[link]
            mask = lanes_with_edge(draw, batch, edge, like)
            length = select(mask, spread(steps[edge] if steps.size else 1.0, zero), far)
            _offer(way, way.links.shortcuts[link], length, select(mask, spread(1.0, zero), zero))
    total = zero
    triangle = np.uint64(0)
    for place in range(n_places):
        for low in shortcuts_of(tree, place):
            total = add(total, add(row_of(up.paths, low, ways), row_of(down.paths, low, ways)))
            for high in range(low + _ONE, np.uint64(tree.starts[place + 1])):
                across = tree.triangles[triangle]
                triangle += _ONE
                _offer(up, across, *_down_and_up(low, high, ways))
                if directed:
                    _offer(down, across, *_down_and_up(high, low, ways))
    return np.float64(lane_sum(total))


@inline
def _down_and_up(first: int, second: int, ways: LaneWays) -> tuple[Any, Any]:
    """Give the length and the count of going down one shortcut of a node, and up another."""
    up, down = ways.up, ways.down
    length = add(row_of(down.length, first, ways), row_of(up.length, second, ways))
    return length, multiply(row_of(down.paths, first, ways), row_of(up.paths, second, ways))


@phase
def unpack_in_lanes(tree: Hierarchy, n_places: int, ways: LaneWays, through: np.ndarray) -> None:
    """Pass the flows down through the triangles, and credit each one's lowest node in its row."""
    up, down = ways.up, ways.down
    for place in range(n_places - 1, -1, -1):
        triangle = np.uint64(tree.triangle_starts[place])
        if triangle == tree.triangle_starts[place + 1]:
            continue
        total = zero_lanes(ways.like, up.length)
        for low in shortcuts_of(tree, place):
            for high in range(low + _ONE, np.uint64(tree.starts[place + 1])):
                across = tree.triangles[triangle]
                triangle += _ONE
                if ways.directed:
                    total = _split_flow(up, across, low, high, total, ways)
                    total = _split_flow(down, across, high, low, total, ways)
                else:
                    total = _split_sloping_flow(across, low, high, total, ways)
        add_to_row(through, place, total)


@inline
def _split_flow(
    way: LaneWay, across: int, first: int, second: int, total: Any, ways: LaneWays
) -> Any:
    length, paths = _down_and_up(first, second, ways)
    limit = scale(row_of(way.length, across, ways), SLACK)
    flow = where_at_most(length, limit, row_of(way.flow, across, ways))
    add_to_row(ways.down.flow, first, multiply(flow, row_of(ways.up.paths, second, ways)))
    add_to_row(ways.up.flow, second, multiply(flow, row_of(ways.down.paths, first, ways)))
    return multiply_add(flow, paths, total)


@inline
def _split_sloping_flow(across: int, low: int, high: int, total: Any, ways: LaneWays) -> Any:
    """The way from the lower end of `across` leads down `low`, so that one's slope turns round."""
    way = ways.up
    length, paths = _down_and_up(low, high, ways)
    limit = scale(row_of(way.length, across, ways), SLACK)
    slope = where_at_most(length, limit, row_of(ways.slope, across, ways))
    at_node = multiply_add(slope, row_of(way.length, low, ways), row_of(way.flow, across, ways))
    flow = where_at_most(length, limit, at_node)
    paths_low, paths_high = row_of(way.paths, low, ways), row_of(way.paths, high, ways)
    add_to_row(way.flow, low, multiply(flow, paths_high))
    add_to_row(way.flow, high, multiply(flow, paths_low))
    store(ways.slope, low, subtract(row_of(ways.slope, low, ways), multiply(slope, paths_high)))
    add_to_row(ways.slope, high, multiply(slope, paths_low))
    return multiply_add(flow, paths, total)
