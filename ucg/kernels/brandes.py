"""Brandes's algorithm from many sources at once, one in each vector lane.

A *visit* is a node with the mask of the lanes that reach it at one level. Path counts
are kept in a plane chosen by their level, so the plane of level L - 1 holds, for the
neighbours of a node at level L, exactly the counts of its predecessors and otherwise
zeros: a visit adds up whole rows, with no test. The backward pass does the same with
shares, (weight + dependency) / count. Undirected neighbours differ by at most one level,
so three planes suffice and shares overwrite counts; a directed graph needs two for each.
"""

from typing import Any, NamedTuple

import numpy as np

from ucg.kernels.adjacency import LOOKAHEAD, Network, arcs_of, degree_of, fill, indices
from ucg.kernels.brandes_single import SingleSearch, add_dependencies, empty_single_search
from ucg.kernels.jit import inline, kernel, phase
from ucg.kernels.pieces import Pieces, piece_network
from ucg.kernels.vectors import (
    add,
    aligned_zeros,
    count_bits,
    divide,
    is_set,
    lane_sum,
    load,
    multiply,
    prefetch,
    scale,
    select,
    store,
    zero_lanes,
)

# With under 2**31 nodes, no count can near the float64 limit within this many levels.
_SAFE_LEVELS = 32
_LARGEST_COUNT = 1e290
# A visit costs about as much as this many steps of the one-source search.
_LANES_TO_PAY = 2


class Lanes(NamedTuple):
    """Scratch space, all zero between batches. The masks' type sets the number of lanes."""

    planes: np.ndarray
    source_weights: np.ndarray
    sources: np.ndarray
    seen: np.ndarray
    arriving: np.ndarray
    visit_nodes: np.ndarray
    visit_masks: np.ndarray
    level_starts: np.ndarray
    single: SingleSearch


def empty_lanes(n_nodes: int, width: int, directed: bool) -> Lanes:
    mask, visits = np.dtype(f"uint{width}"), n_nodes * width + 1
    return Lanes(
        aligned_zeros((4 if directed else 3) * n_nodes * width, np.float64),
        aligned_zeros(width, np.float64),
        indices(width),
        np.zeros(n_nodes, mask),
        np.zeros(n_nodes, mask),
        indices(visits),
        np.zeros(visits, mask),
        np.zeros(n_nodes + 3, np.int64),
        empty_single_search(n_nodes),
    )


@kernel
def add_piece_dependencies(
    pieces: Pieces,
    n_pieces: int,
    part: int,
    parts: int,
    lanes: Lanes,
    through_slot: np.ndarray,
    through_node: np.ndarray,
    through_edge: np.ndarray,
    halt: np.ndarray,
) -> None:
    """Add the dependencies of every `parts`-th batch of sources, from the `part`-th on."""
    batch = 0
    for piece in range(n_pieces):
        start, stop = np.int64(pieces.starts[piece]), np.int64(pieces.starts[piece + 1])
        network, weight = piece_network(pieces, piece), pieces.weight[start:stop]
        fill(through_slot, stop - start, 0.0)
        position, use_lanes = start, stop > start
        while position < stop and not is_set(halt):
            count = np.int64(0)
            while position < stop and count < lanes.sources.size:
                lanes.sources[count] = pieces.sources[position]
                count += degree_of(network.outgoing, pieces.sources[position]) > 0
                position += 1
            if batch % parts == part:
                use_lanes = _add_batch(
                    network, weight, count, use_lanes, lanes, through_slot, through_edge, halt
                )
            batch += 1
        for slot in range(start, stop):
            through_node[pieces.node[slot]] += through_slot[slot - start]


@kernel
def add_source_dependencies(
    network: Network,
    weight: np.ndarray,
    sources: np.ndarray,
    use_lanes: bool,
    lanes: Lanes,
    through_node: np.ndarray,
    through_edge: np.ndarray,
    halt: np.ndarray,
) -> None:
    """Add the dependencies of the given sources, which may repeat."""
    for first in range(0, sources.size, lanes.sources.size):
        count = min(lanes.sources.size, sources.size - first)
        for lane in range(count):
            lanes.sources[lane] = sources[first + lane]
        use_lanes = _add_batch(
            network, weight, count, use_lanes, lanes, through_node, through_edge, halt
        )


@phase
def _add_batch(
    network: Network,
    weight: np.ndarray,
    count: int,
    use_lanes: bool,
    lanes: Lanes,
    through_node: np.ndarray,
    through_edge: np.ndarray,
    halt: np.ndarray,
) -> bool:
    """Run the first `count` of `lanes.sources`; return whether lanes served this graph."""
    if use_lanes:
        levels, use_lanes = _count_paths(network, weight, count, lanes, halt)
        if use_lanes:
            _pass_back(network, weight, levels, lanes, through_node, through_edge, halt)
        _clear(network, weight.size, lanes.level_starts[levels], lanes)
    if not use_lanes:
        for source in lanes.sources[:count]:
            if not is_set(halt):
                add_dependencies(
                    network.outgoing,
                    np.int64(source),
                    weight[source],
                    weight,
                    lanes.single,
                    through_node,
                    through_edge,
                )
    return use_lanes


@inline
def _count_plane(network: Network, level: int) -> int:
    return level & 1 if network.directed else level % 3


@inline
def _share_plane(network: Network, level: int) -> int:
    return 2 + (level & 1) if network.directed else level % 3


@inline
def _row(lanes: Lanes, row: int) -> Any:
    return load(lanes.planes, row, zero_lanes(lanes.seen))


@inline
def _store_lanes(lanes: Lanes, row: int, mask: int, values: Any) -> None:
    store(lanes.planes, row, select(mask, values, _row(lanes, row)))


@inline
def _look_ahead(plane: int, neighbours: np.ndarray, arc: int, lanes: Lanes) -> None:
    """Narrow lanes serve graphs beyond the cache, whose rows must be asked for early."""
    if lanes.seen.itemsize == 1:
        prefetch(lanes.planes, (plane + neighbours[arc + LOOKAHEAD]) * 8)


@phase
def _count_paths(
    network: Network, weight: np.ndarray, count: int, lanes: Lanes, halt: np.ndarray
) -> tuple[int, bool]:
    """The forward pass. Gives up when counts overflow or the lanes have drifted apart."""
    n_nodes, starts = weight.size, lanes.level_starts
    for lane in range(count):
        source = lanes.sources[lane]
        lanes.planes[source * lanes.sources.size + lane] = 1.0
        lanes.source_weights[lane] = weight[source]
        lanes.arriving[source] |= np.uint64(1) << np.uint64(lane)
    starts[0] = starts[1] = 0
    for source in lanes.sources[:count]:
        starts[1] = _visit(lanes, source, starts[1])
    level, lane_visits = np.int64(0), 0
    while starts[level + 1] > starts[level]:
        first, stop = starts[level], starts[level + 1]
        if level and not network.directed:
            _pull_and_push(network, n_nodes, level, lanes)
        else:
            if level:
                _pull(network, n_nodes, level, lanes)
            _push(network, level, lanes)
        starts[level + 2] = _collect(network, n_nodes, first, stop, lanes)
        if level > _SAFE_LEVELS:
            counts, largest = n_nodes * _count_plane(network, level), 0.0
            for visit in range(first, stop):
                largest = max(largest, lane_sum(_row(lanes, counts + lanes.visit_nodes[visit])))
                lane_visits += count_bits(lanes.visit_masks[visit])
            drifted = lane_visits < _LANES_TO_PAY * (stop - starts[_SAFE_LEVELS + 1])
            if largest > _LARGEST_COUNT or (drifted and level > 2 * _SAFE_LEVELS):
                return level + 2, False
        if is_set(halt):
            return level + 2, False
        level += 1
    return level, True


@inline
def _visit(lanes: Lanes, node: int, n_visits: int) -> int:
    """Record a visit if new lanes are arriving at the node; free of branches."""
    new = lanes.arriving[node] & ~lanes.seen[node]
    lanes.seen[node] |= new
    lanes.arriving[node] = 0
    lanes.visit_nodes[np.uint64(n_visits)], lanes.visit_masks[np.uint64(n_visits)] = node, new
    return n_visits + (new != 0)


@inline
def _collect(network: Network, n_nodes: int, first: int, stop: int, lanes: Lanes) -> int:
    """List the next level's visits: by a sweep if they are many, which keeps them sorted."""
    n_visits = stop
    if 24 * (stop - first) > n_nodes:
        for node in range(n_nodes):
            n_visits = _visit(lanes, node, n_visits)
    else:
        for visit in range(first, stop):
            for arc in arcs_of(network.outgoing, lanes.visit_nodes[visit]):
                n_visits = _visit(lanes, network.outgoing.neighbours[arc], n_visits)
    return n_visits


@inline
def _pull_and_push(network: Network, n_nodes: int, level: int, lanes: Lanes) -> None:
    earlier, counts = n_nodes * ((level - 1) % 3), n_nodes * (level % 3)
    neighbours = network.outgoing.neighbours
    for visit in range(lanes.level_starts[level], lanes.level_starts[level + 1]):
        node, mask, total = (
            lanes.visit_nodes[visit],
            lanes.visit_masks[visit],
            zero_lanes(lanes.seen),
        )
        for arc in arcs_of(network.outgoing, node):
            _look_ahead(earlier, neighbours, arc, lanes)
            neighbour = neighbours[arc]
            total = add(total, _row(lanes, earlier + neighbour))
            lanes.arriving[neighbour] |= mask
        _store_lanes(lanes, counts + node, mask, total)


@inline
def _pull(network: Network, n_nodes: int, level: int, lanes: Lanes) -> None:
    earlier, counts = n_nodes * ((level - 1) & 1), n_nodes * (level & 1)
    neighbours = network.incoming.neighbours
    for visit in range(lanes.level_starts[level], lanes.level_starts[level + 1]):
        node, total = lanes.visit_nodes[visit], zero_lanes(lanes.seen)
        for arc in arcs_of(network.incoming, node):
            _look_ahead(earlier, neighbours, arc, lanes)
            total = add(total, _row(lanes, earlier + neighbours[arc]))
        _store_lanes(lanes, counts + node, lanes.visit_masks[visit], total)


@inline
def _push(network: Network, level: int, lanes: Lanes) -> None:
    for visit in range(lanes.level_starts[level], lanes.level_starts[level + 1]):
        mask = lanes.visit_masks[visit]
        for arc in arcs_of(network.outgoing, lanes.visit_nodes[visit]):
            lanes.arriving[network.outgoing.neighbours[arc]] |= mask


@phase
def _pass_back(
    network: Network,
    weight: np.ndarray,
    levels: int,
    lanes: Lanes,
    through_node: np.ndarray,
    through_edge: np.ndarray,
    halt: np.ndarray,
) -> None:
    n_nodes, zero, (_, neighbours, edges) = weight.size, zero_lanes(lanes.seen), network.outgoing
    source_weights = load(lanes.source_weights, 0, zero)
    for level in range(levels - 1, -1 if through_edge.size else 0, -1):
        if is_set(halt):
            return
        counts = n_nodes * _count_plane(network, level)
        shares = n_nodes * _share_plane(network, level)
        later = n_nodes * _share_plane(network, level + 1)
        for visit in range(lanes.level_starts[level], lanes.level_starts[level + 1]):
            node, mask, onward = lanes.visit_nodes[visit], lanes.visit_masks[visit], zero
            paths = _row(lanes, counts + node)
            if through_edge.size:
                for arc in arcs_of(network.outgoing, node):
                    share = select(mask, _row(lanes, later + neighbours[arc]), zero)
                    through_edge[edges[arc]] += lane_sum(multiply(paths, share))
                    onward = add(onward, share)
            else:
                for arc in arcs_of(network.outgoing, node):
                    _look_ahead(later, neighbours, arc, lanes)
                    onward = add(onward, _row(lanes, later + neighbours[arc]))
            if level:
                through_node[node] += lane_sum(select(mask, multiply(paths, onward), zero))
                share = add(divide(scale(source_weights, weight[node]), paths), onward)
                _store_lanes(lanes, shares + node, mask, share)


@phase
def _clear(network: Network, n_nodes: int, n_visits: int, lanes: Lanes) -> None:
    n_planes, zero = 4 if network.directed else 3, zero_lanes(lanes.seen)
    if n_visits > n_nodes and not network.directed:
        for row in range(n_planes * n_nodes):
            store(lanes.planes, row, zero)
        fill(lanes.seen, n_nodes, 0)
        return
    for node in lanes.visit_nodes[:n_visits]:
        if lanes.seen[node]:
            lanes.seen[node] = 0
            for plane in range(n_planes):
                store(lanes.planes, plane * n_nodes + node, zero)


@kernel
def add_rows(rows: np.ndarray, picks: np.ndarray) -> float:
    """The innermost loop alone, for measuring what the processor can do at best."""
    total = zero_lanes(picks)
    for row in picks:
        total = add(total, load(rows, row, total))
    return lane_sum(total)
