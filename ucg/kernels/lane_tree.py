"""The climb and the walk of `tree_brandes`, with a world and a source of its own in each lane."""

from typing import Any, NamedTuple

import numpy as np

from ucg.kernels.adjacency import indices
from ucg.kernels.brandes_single import LARGEST_COUNT, LARGEST_SINGLE
from ucg.kernels.dijkstra import SLACK
from ucg.kernels.elimination import Hierarchy, shortcuts_of
from ucg.kernels.jit import inline, kernel, phase
from ucg.kernels.lane_shortcuts import (
    FAR,
    WIDTH,
    LaneWays,
    add_to_row,
    measure_in_lanes,
    row_of,
    unpack_in_lanes,
)
from ucg.kernels.lane_worlds import LaneDraw, Spacing, source_at
from ucg.kernels.tree_brandes import Rows, shorter_or_tied
from ucg.kernels.vectors import (
    add,
    aligned_zeros,
    divide,
    is_set,
    lane_sum,
    multiply,
    multiply_add,
    scale,
    spread,
    store,
    subtract,
    where_at_most,
    where_below,
    zero_lanes,
)

_ONE = np.uint64(1)


class Forest(NamedTuple):
    """The graph with every edge, as a hierarchy with a tree for each component."""

    tree: Hierarchy
    upper_depth: np.ndarray  # of each shortcut
    weight: np.ndarray  # of each place
    steps: np.ndarray  # by edge; empty if each counts 1
    spacing: Spacing  # along the places
    n_sources: int  # in each world and component
    has_like_sources: bool = False  # in all lanes, which then differ by their worlds alone


class TreeSearch(NamedTuple):
    walked: Rows  # by depth
    climbed: Rows
    climbed_places: np.ndarray  # by row, rising; row 0 is not used
    climbed_row: np.ndarray  # by place; 0 for the others, and for all between searches
    sources: np.ndarray


def empty_tree_search(n_places: int, height: int, precision: type) -> TreeSearch:
    def rows(count: int) -> Rows:
        return Rows(*(aligned_zeros(count * WIDTH, precision) for _ in Rows._fields))

    n_climbed = min(n_places, WIDTH * height) + 1
    lists = indices(n_climbed), indices(n_places), np.zeros(WIDTH + 1, np.int64)
    return TreeSearch(rows(height), rows(n_climbed), *lists)


@kernel
def add_forest_traffic(
    forest: Forest,
    draw: LaneDraw,
    ways: LaneWays,
    search: TreeSearch,
    through: np.ndarray,
    reached: np.ndarray,
    halt: np.ndarray,
) -> bool:
    """Add the traffic to each place's row, and count the searches that reach a place with a tree.

    It returns False, and leaves both unusable, if the counts are too large for the rows' precision.
    """
    spacing = forest.spacing
    largest = LARGEST_SINGLE if ways.slope.itemsize == 4 else LARGEST_COUNT
    for batch in range(draw.n_batches):
        counted = measure_in_lanes(forest.tree, reached.size, forest.steps, draw, batch, ways)
        for turn in range(forest.n_sources):
            if is_set(halt):
                return True
            for component in range(spacing.starts.size - 1):
                start = np.int64(spacing.starts[component])
                stop = np.int64(spacing.starts[component + 1])
                source = start
                for lane in range(WIDTH):
                    world = (batch * WIDTH + lane + draw.offset) / (draw.n_batches * WIDTH)
                    offset = draw.offset if forest.has_like_sources else world
                    fraction = (turn + offset) / forest.n_sources
                    source = search.sources[lane] = source_at(spacing, component, fraction, source)
                search.sources[WIDTH] = stop
                n_climbed = _list_ancestors(forest.tree, search)
                counted += _climb(forest.tree, n_climbed, ways, search)
                counted += _walk(forest, start, stop, ways, search, through, reached)
                _climb_back(forest.tree, n_climbed, ways, search, through)
        if not counted < largest:
            return False
        unpack_in_lanes(forest.tree, reached.size, ways, through)
    return True


@inline
def _list_ancestors(tree: Hierarchy, search: TreeSearch) -> int:
    """The sources rise, so an ancestor beyond the next source is an ancestor of that one too."""
    count = 0
    for lane in range(WIDTH):
        place = search.sources[lane]
        while place < search.sources[lane + 1]:
            count += 1
            search.climbed_places[count] = place
            search.climbed_row[place] = count
            place = np.int64(tree.parent[place])
    return count


@phase
def _climb(tree: Hierarchy, n_climbed: int, ways: LaneWays, search: TreeSearch) -> float:
    distances, paths, _ = search.climbed
    total = zero = zero_lanes(ways.like, distances)
    for row in range(1, n_climbed + 1):
        store(distances, row, spread(FAR, zero))
        store(paths, row, zero)
    for lane in range(WIDTH):
        entry = search.climbed_row[search.sources[lane]] * WIDTH + lane
        distances[entry] = 0.0
        paths[entry] = 1.0
    for row in range(1, n_climbed + 1):
        own_distance, own_paths = row_of(distances, row, ways), row_of(paths, row, ways)
        total = add(total, own_paths)
        for shortcut in shortcuts_of(tree, search.climbed_places[row]):
            above = search.climbed_row[tree.upper[shortcut]]
            distance, count = shorter_or_tied(
                row_of(distances, above, ways),
                row_of(paths, above, ways),
                add(own_distance, row_of(ways.up.length, shortcut, ways)),
                multiply(own_paths, row_of(ways.up.paths, shortcut, ways)),
            )
            store(distances, above, distance)
            store(paths, above, count)
    return np.float64(lane_sum(total))


@phase
def _walk(
    forest: Forest,
    start: int,
    stop: int,
    ways: LaneWays,
    search: TreeSearch,
    through: np.ndarray,
    reached: np.ndarray,
) -> float:
    tree = forest.tree
    total = zero_lanes(ways.like, ways.slope)
    for signed_place in range(stop - 1, start - 1, -1):
        place = np.uint64(signed_place)
        total = add(total, _enter(forest, place, ways, search))
        still_open = tree.parent[place - _ONE] if signed_place > start else np.uint32(stop)
        while place != still_open:
            _leave(forest, place, ways, search, through, reached)
            place = np.uint64(tree.parent[place])
    return np.float64(lane_sum(total))


@inline
def _descending(
    forest: Forest, shortcut: int, ways: LaneWays, search: TreeSearch
) -> tuple[Any, Any]:
    above = forest.upper_depth[shortcut]
    length, paths = (
        row_of(ways.down.length, shortcut, ways),
        row_of(ways.down.paths, shortcut, ways),
    )
    distance = add(row_of(search.walked.distance, above, ways), length)
    return distance, multiply(row_of(search.walked.paths, above, ways), paths)


@inline
def _enter(forest: Forest, place: int, ways: LaneWays, search: TreeSearch) -> Any:
    tree = forest.tree
    first = np.uint64(tree.starts[place])
    row = search.climbed_row[place]
    if row:
        distance = row_of(search.climbed.distance, row, ways)
        paths = row_of(search.climbed.paths, row, ways)
    else:  # so it is no root, and has a shortcut
        distance, paths = _descending(forest, first, ways, search)
        first += _ONE
    for shortcut in range(first, np.uint64(tree.starts[place + _ONE])):
        offered = _descending(forest, shortcut, ways, search)
        distance, paths = shorter_or_tied(distance, paths, *offered)
    store(search.walked.distance, tree.depth[place], distance)
    store(search.walked.paths, tree.depth[place], paths)
    store(search.walked.load, tree.depth[place], zero_lanes(ways.like, ways.slope))
    return paths


@inline
def _how_far(distance: Any, ways: LaneWays) -> Any:
    """Give the factor of a node's credit, which is 0 for the source."""
    zero = zero_lanes(ways.like, ways.slope)
    return where_below(zero, distance, spread(1.0, zero)) if ways.directed else distance


@inline
def _leave(
    forest: Forest,
    place: int,
    ways: LaneWays,
    search: TreeSearch,
    through: np.ndarray,
    reached: np.ndarray,
) -> None:
    walked, down = search.walked, ways.down
    zero = zero_lanes(ways.like, ways.slope)
    depth = forest.tree.depth[place]
    distance, paths = row_of(walked.distance, depth, ways), row_of(walked.paths, depth, ways)
    onward = row_of(walked.load, depth, ways)
    how_far = _how_far(distance, ways)
    credit = multiply(paths, how_far)
    add_to_row(through, place, multiply(credit, onward))
    weight = forest.weight[place]
    if weight > 1:
        reached[place] += lane_sum(where_below(zero, credit, spread(1.0, zero)))
    path_load = add(onward, where_below(zero, credit, divide(spread(weight, zero), credit)))
    limit = scale(distance, SLACK)
    row = search.climbed_row[place]
    if row:
        by_climbing = row_of(search.climbed.distance, row, ways)
        store(search.climbed.load, row, where_at_most(by_climbing, limit, path_load))
    for shortcut in shortcuts_of(forest.tree, place):
        above = forest.upper_depth[shortcut]
        offered = add(row_of(walked.distance, above, ways), row_of(down.length, shortcut, ways))
        passed = where_at_most(offered, limit, path_load)
        known = row_of(walked.load, above, ways)
        store(walked.load, above, multiply_add(passed, row_of(down.paths, shortcut, ways), known))
        flow = multiply(passed, row_of(walked.paths, above, ways))
        if ways.directed:
            add_to_row(down.flow, shortcut, flow)
        else:
            add_to_row(down.flow, shortcut, multiply(flow, how_far))
            store(ways.slope, shortcut, subtract(row_of(ways.slope, shortcut, ways), flow))


@phase
def _climb_back(
    tree: Hierarchy, n_climbed: int, ways: LaneWays, search: TreeSearch, through: np.ndarray
) -> None:
    distances, paths, loads = search.climbed
    up = ways.up
    for row in range(n_climbed, 0, -1):
        place = search.climbed_places[row]
        distance, count = row_of(distances, row, ways), row_of(paths, row, ways)
        how_far = _how_far(distance, ways)
        onward = zero_lanes(ways.like, distances)
        for shortcut in shortcuts_of(tree, place):
            above = search.climbed_row[tree.upper[shortcut]]
            offered = add(distance, row_of(up.length, shortcut, ways))
            limit = scale(row_of(distances, above, ways), SLACK)
            passed = where_at_most(offered, limit, row_of(loads, above, ways))
            onward = multiply_add(passed, row_of(up.paths, shortcut, ways), onward)
            flow = multiply(passed, count)
            if ways.directed:
                add_to_row(up.flow, shortcut, flow)
            else:
                add_to_row(up.flow, shortcut, multiply(flow, how_far))
                add_to_row(ways.slope, shortcut, flow)
        add_to_row(through, place, multiply(multiply(count, how_far), onward))
        add_to_row(loads, row, onward)
    for row in range(1, n_climbed + 1):
        search.climbed_row[search.climbed_places[row]] = 0
