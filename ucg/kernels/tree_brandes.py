"""Brandes's algorithm on a hierarchy, from a batch of sources with consecutive places.

A shortest path climbs from its source through ancestors, and then descends. So the batch first
climbs, and then walks the whole tree depth first. On entering a node, all its upper neighbours are
done, and give its distance and its count of paths. On leaving it, all that it leads down to are
done, and give its load: what each path to it carries of the pairs that end there or beyond. Every
lane takes the same steps, and only the nodes from the root to the present one need rows.
"""

from typing import Any, NamedTuple

import numpy as np

from ucg.kernels.adjacency import fill
from ucg.kernels.brandes_single import LARGEST_COUNT, LARGEST_SINGLE, Traffic
from ucg.kernels.dijkstra import SLACK, Dijkstra, add_route_dependencies
from ucg.kernels.elimination import Hierarchy
from ucg.kernels.jit import inline, kernel, phase
from ucg.kernels.pieces import Pieces, piece_network
from ucg.kernels.shortcuts import BothWays, shortest_of
from ucg.kernels.vectors import (
    add,
    aligned_zeros,
    divide,
    is_set,
    lane_sum,
    load,
    minimum,
    multiply,
    multiply_add,
    scale,
    shift,
    spread,
    store,
    where_at_most,
    where_below,
    zero_lanes,
)

GROUP = 32  # sources. Parts get whole groups, so that they agree whatever their precision


class Rows(NamedTuple):
    distance: np.ndarray
    paths: np.ndarray
    load: np.ndarray


class TreeLanes(NamedTuple):
    """Scratch space. The type of `like` sets the number of lanes."""

    like: np.ndarray
    source_weights: np.ndarray
    numbers: np.ndarray  # 0, 1, 2 and so on
    walked: Rows  # by depth
    climbed: Rows  # of the paths that only climb; see `climbed_row`


class Batch(NamedTuple):
    """Its sources are the places from `first` up to `stop`."""

    first: int
    stop: int


def empty_tree_lanes(height: int, precision: type) -> TreeLanes:
    width = GROUP if precision == np.float32 else GROUP // 2

    def rows(count: int) -> Rows:
        return Rows(*(aligned_zeros(count * width, precision) for _ in Rows._fields))

    like = np.zeros(0, f"uint{width}")
    numbers: np.ndarray = np.arange(width, dtype=precision)
    return TreeLanes(like, np.zeros_like(numbers), numbers, rows(height), rows(GROUP + height))


@inline
def is_climbed(tree: Hierarchy, batch: Batch, place: int) -> bool:
    """Tell whether a node is a source of the batch, or the ancestor of one."""
    return (place >= batch.first) & (tree.lowest[place] < batch.stop)


@inline
def climbed_row(tree: Hierarchy, batch: Batch, place: int) -> int:
    """Give the sources the first rows. All other ancestors are the last one's, and go by depth."""
    return place - batch.first if place < batch.stop else GROUP + np.int64(tree.depth[place])


@inline
def next_climbed(tree: Hierarchy, batch: Batch, place: int) -> int:
    return place + 1 if place + 1 < batch.stop else np.int64(tree.parent[place])


@inline
def shorter_or_tied(distance: Any, paths: Any, offered: Any, offered_paths: Any) -> tuple[Any, Any]:
    """Give the lesser distance in each lane, and the paths that have it."""
    kept = where_at_most(distance, scale(offered, SLACK), paths)
    gained = where_at_most(offered, scale(distance, SLACK), offered_paths)
    return minimum(distance, offered), add(kept, gained)


@kernel
def add_tree_dependencies(
    pieces: Pieces,
    n_pieces: int,
    tree: Hierarchy,
    ways: BothWays,
    part: int,
    parts: int,
    weight: np.ndarray,
    lanes: TreeLanes,
    through: np.ndarray,
    halt: np.ndarray,
) -> bool:
    """Find the flows on the shortest shortcuts, and the traffic through the places between them.

    It takes every `parts`-th group of sources, from the `part`-th on. It returns False, and leaves
    both unusable, if the counts are too large for the lanes' precision.
    """
    n_places = np.int64(pieces.starts[n_pieces])
    fill(through, n_places, 0.0)
    fill(ways.up.shortest.flow, ways.up.shortest.starts[n_places], 0.0)
    fill(ways.down.shortest.flow, ways.down.shortest.starts[n_places], 0.0)
    width = lanes.numbers.size
    group = 0
    for piece in range(n_pieces):
        if not tree.is_thin[piece]:
            continue
        start = np.int64(pieces.starts[piece])
        stop = np.int64(pieces.starts[piece + 1])
        for place in range(start, stop):
            weight[place] = pieces.weight[tree.slot[place]]
        for first in range(start, stop, width):
            group += (first - start) % GROUP == 0
            if group % parts != part or is_set(halt):
                continue
            batch = Batch(first, min(first + width, stop))
            fill(lanes.source_weights, width, 0.0)
            for place in range(first, batch.stop):
                # An undirected pair is found from its lower end alone, and counts twice.
                own = pieces.source_weight[tree.slot[place]]
                lanes.source_weights[place - first] = own if ways.directed else 2 * own
            counted = _climb(tree, ways, batch, stop, lanes)
            last = start if ways.directed else first
            counted += _walk(tree, ways, batch, last, stop, weight, lanes, through)
            if not counted < (LARGEST_SINGLE if lanes.numbers.itemsize == 4 else LARGEST_COUNT):
                return False
            _climb_back(tree, ways, batch, stop, lanes, through)
    return True


@kernel
def add_uncountable_dependencies(
    pieces: Pieces,
    n_pieces: int,
    tree: Hierarchy,
    length: np.ndarray,
    part: int,
    parts: int,
    weight: np.ndarray,
    search: Dijkstra,
    traffic: Traffic,
    halt: np.ndarray,
) -> None:
    """Serve the same pairs as `add_tree_dependencies`, by a slow search that cannot overflow."""
    group = 0
    for piece in range(n_pieces):
        start = np.int64(pieces.starts[piece])
        stop = np.int64(pieces.starts[piece + 1])
        outgoing, _, directed = piece_network(pieces, piece)
        for slot in range(start, stop):
            weight[slot] = pieces.weight[slot]
        for place in range(start, stop if tree.is_thin[piece] else start):
            group += (place - start) % GROUP == 0
            slot = np.int64(tree.slot[place])
            own = pieces.source_weight[slot]
            if not directed:
                weight[slot] = 0.0
                own *= 2
            if group % parts == part and not is_set(halt):
                targets = weight[start:stop], pieces.node[start:stop]
                add_route_dependencies(
                    outgoing, length, slot - start, own, 0.0, *targets, search, traffic
                )


@inline
def _row(rows: np.ndarray, row: int, lanes: TreeLanes) -> Any:
    return load(rows, row, zero_lanes(lanes.like, rows))


@phase
def _climb(tree: Hierarchy, ways: BothWays, batch: Batch, stop: int, lanes: TreeLanes) -> float:
    """Count the shortest of the paths that only climb, and return the sum of the counts."""
    distances, paths, _ = lanes.climbed
    zero = zero_lanes(lanes.like, distances)
    shortest = ways.up.shortest
    place = batch.first
    while place < stop:
        store(distances, climbed_row(tree, batch, place), spread(np.inf, zero))
        store(paths, climbed_row(tree, batch, place), zero)
        place = next_climbed(tree, batch, place)
    for lane in range(batch.stop - batch.first):
        distances[lane * lanes.numbers.size + lane] = 0.0
        paths[lane * lanes.numbers.size + lane] = 1.0
    total = zero
    place = batch.first
    while place < stop:
        row = climbed_row(tree, batch, place)
        own_distance, own_paths = _row(distances, row, lanes), _row(paths, row, lanes)
        total = add(total, own_paths)
        for listed in shortest_of(ways.up, place):
            above = climbed_row(tree, batch, np.int64(shortest.upper[listed]))
            distance, count = shorter_or_tied(
                _row(distances, above, lanes),
                _row(paths, above, lanes),
                shift(own_distance, shortest.length[listed]),
                scale(own_paths, shortest.paths[listed]),
            )
            store(distances, above, distance)
            store(paths, above, count)
        place = next_climbed(tree, batch, place)
    return np.float64(lane_sum(total))


@phase
def _walk(
    tree: Hierarchy,
    ways: BothWays,
    batch: Batch,
    last: int,
    stop: int,
    weight: np.ndarray,
    lanes: TreeLanes,
    through: np.ndarray,
) -> float:
    """Visit the places from the root down to `last`, and return the sum of their counts."""
    total = zero_lanes(lanes.like, lanes.numbers)
    for signed_place in range(stop - 1, last - 1, -1):
        place = np.uint64(signed_place)
        total = add(total, _enter(tree, ways, batch, place, lanes))
        still_open = tree.parent[place - np.uint64(1)] if signed_place > last else np.uint32(stop)
        while place != still_open:
            _leave(tree, ways, batch, place, weight[place], lanes, through)
            place = np.uint64(tree.parent[place])
    return np.float64(lane_sum(total))


@inline
def _enter(tree: Hierarchy, ways: BothWays, batch: Batch, place: int, lanes: TreeLanes) -> Any:
    walked = lanes.walked
    shortest = ways.down.shortest
    zero = zero_lanes(lanes.like, lanes.numbers)
    first = np.uint64(shortest.starts[place])
    stop = np.uint64(shortest.starts[place + np.uint64(1)])
    if is_climbed(tree, batch, place):
        row = climbed_row(tree, batch, np.int64(place))
        distance = _row(lanes.climbed.distance, row, lanes)
        paths = _row(lanes.climbed.paths, row, lanes)
    elif first < stop:
        above = shortest.upper_depth[first]
        distance = shift(_row(walked.distance, above, lanes), shortest.length[first])
        paths = scale(_row(walked.paths, above, lanes), shortest.paths[first])
        first += np.uint64(1)
    else:
        distance, paths = spread(np.inf, zero), zero
    for listed in range(first, stop):
        above = shortest.upper_depth[listed]
        distance, paths = shorter_or_tied(
            distance,
            paths,
            shift(_row(walked.distance, above, lanes), shortest.length[listed]),
            scale(_row(walked.paths, above, lanes), shortest.paths[listed]),
        )
    depth = tree.depth[place]
    store(walked.distance, depth, distance)
    store(walked.paths, depth, paths)
    store(walked.load, depth, zero)
    return paths


@inline
def _leave(
    tree: Hierarchy,
    ways: BothWays,
    batch: Batch,
    place: int,
    weight: float,
    lanes: TreeLanes,
    through: np.ndarray,
) -> None:
    walked = lanes.walked
    shortest = ways.down.shortest
    zero = zero_lanes(lanes.like, lanes.numbers)
    depth = tree.depth[place]
    distance = _row(walked.distance, depth, lanes)
    paths = _row(walked.paths, depth, lanes)
    onward = _row(walked.load, depth, lanes)
    limit = scale(distance, SLACK)
    own = divide(scale(_row(lanes.source_weights, 0, lanes), weight), paths)
    if ways.directed:
        own = where_below(zero, paths, own)
    if is_climbed(tree, batch, place):
        if ways.directed:
            own = where_below(zero, distance, own)
        else:
            position = spread(np.int64(place) - batch.first, zero)
            own = where_below(_row(lanes.numbers, 0, lanes), position, own)
        through[place] += lane_sum(where_below(zero, distance, multiply(paths, onward)))
        path_load = add(own, onward)
        row = climbed_row(tree, batch, np.int64(place))
        by_climbing = _row(lanes.climbed.distance, row, lanes)
        store(lanes.climbed.load, row, where_at_most(by_climbing, limit, path_load))
    else:
        through[place] += lane_sum(multiply(paths, onward))
        path_load = add(own, onward)
    for listed in shortest_of(ways.down, place):
        above = shortest.upper_depth[listed]
        offered = shift(_row(walked.distance, above, lanes), shortest.length[listed])
        passed = where_at_most(offered, limit, path_load)
        count = spread(shortest.paths[listed], zero)
        store(walked.load, above, multiply_add(passed, count, _row(walked.load, above, lanes)))
        shortest.flow[listed] += lane_sum(multiply(passed, _row(walked.paths, above, lanes)))


@phase
def _climb_back(
    tree: Hierarchy, ways: BothWays, batch: Batch, stop: int, lanes: TreeLanes, through: np.ndarray
) -> None:
    """Pass the loads from the root back to the sources, along the shortcuts that were climbed."""
    distances, paths, loads = lanes.climbed
    zero = zero_lanes(lanes.like, distances)
    shortest = ways.up.shortest
    place = stop - 1
    while place >= batch.first:
        row = climbed_row(tree, batch, place)
        distance, count = _row(distances, row, lanes), _row(paths, row, lanes)
        onward = zero
        for listed in shortest_of(ways.up, place):
            above = climbed_row(tree, batch, np.int64(shortest.upper[listed]))
            limit = scale(_row(distances, above, lanes), SLACK)
            offered = shift(distance, shortest.length[listed])
            passed = where_at_most(offered, limit, _row(loads, above, lanes))
            onward = multiply_add(passed, spread(shortest.paths[listed], zero), onward)
            shortest.flow[listed] += lane_sum(multiply(passed, count))
        through[place] += lane_sum(where_below(zero, distance, multiply(count, onward)))
        store(loads, row, add(_row(loads, row, lanes), onward))
        place -= 1
        while place >= batch.stop and not is_climbed(tree, batch, place):
            place = np.int64(tree.lowest[place]) - 1  # past a subtree without a source
