"""Brandes's algorithm from many sources at once, one in each vector lane.

A *visit* is a node with the mask of the lanes that reach it at one level. Path counts
are kept in a plane chosen by their level, so the plane of level L - 1 holds, for the
neighbours of a node at level L, exactly the counts of its predecessors and otherwise
zeros: a visit adds up whole rows, with no test. The backward pass does the same with
loads, (weight + dependency) / count. Undirected neighbours differ by at most one level,
so three planes suffice and loads overwrite counts; a directed graph needs two for each.

In a dense piece, the first two levels and the last need no rows, or few; see `_is_dense`.
"""

from typing import Any, NamedTuple

import numpy as np

from ucg.kernels.adjacency import LOOKAHEAD, Network, fill, indices, unsigned_arcs_of
from ucg.kernels.brandes_deep import Onward, add_plain_dependencies, empty_onward
from ucg.kernels.brandes_single import (
    LARGEST_COUNT,
    SingleSearch,
    Traffic,
    add_dependencies,
    credit_node,
    credits,
    empty_single_search,
)
from ucg.kernels.jit import inline, kernel, phase
from ucg.kernels.pieces import Pieces, piece_network
from ucg.kernels.sources import Sources
from ucg.kernels.vectors import (
    add,
    add_in_any_order,
    aligned_zeros,
    as_counts,
    count_bits,
    divide,
    is_byte,
    is_set,
    lane_sum,
    lanes_below,
    load,
    lowest_bit,
    multiply,
    prefetch,
    scale,
    select,
    store,
    tally_bits,
    zero_lanes,
    zero_tallies,
)

_LARGEST_SINGLE = 1e30  # path count, beyond which a load would lose digits in float32
_DEEP = 32  # levels, from which on the lanes are watched for drifting apart
# What became of a batch in the lanes.
_SERVED, _UNSUITED, _OVERFLOWED = range(3)
# A visit costs about as much as this many steps of the one-source search.
_LANES_TO_PAY = 2
# Arcs for each node, from which the time goes to loading rows, and sparing those pays for a scan.
_DENSE = 12
_MOST_TALLIED = 2**16  # nodes, so that no count of common neighbours overflows


class Lanes(NamedTuple):
    """Scratch space, all zero between batches. The masks' type sets the number of lanes."""

    planes: np.ndarray
    source_weights: np.ndarray
    signs: np.ndarray
    sources: np.ndarray
    seen: np.ndarray
    arriving: np.ndarray
    noted: np.ndarray  # the masks of one level by node, while a level next to it is worked on
    successors: np.ndarray
    visit_nodes: np.ndarray
    visit_masks: np.ndarray
    level_starts: np.ndarray
    single: SingleSearch
    onward: Onward
    most_parallel: int  # edges of a pair


def empty_lanes(
    n_nodes: int, n_edges: int, most_parallel: int, width: int, directed: bool, precision: type
) -> Lanes:
    mask = np.dtype(f"uint{width}")
    visits = n_nodes * width + 1
    return Lanes(
        aligned_zeros((4 if directed else 3) * n_nodes * width, precision),
        aligned_zeros(width, precision),
        aligned_zeros(width, precision),
        indices(width),
        np.zeros(n_nodes, mask),
        np.zeros(n_nodes, mask),
        np.zeros(n_nodes, mask),
        indices(n_nodes + 1),
        indices(visits),
        np.zeros(visits, mask),
        np.zeros(n_nodes + 3, np.int64),
        empty_single_search(n_nodes),
        empty_onward(n_nodes, n_edges),
        most_parallel,
    )


@kernel
def add_piece_dependencies(
    pieces: Pieces,
    n_pieces: int,
    chosen: Sources,
    part: int,
    parts: int,
    through_slot: np.ndarray,
    lanes: Lanes,
    traffic: Traffic,
    halt: np.ndarray,
) -> bool:
    """Add the dependencies of every `parts`-th batch of sources, from the `part`-th on.

    Return False, and leave `traffic` unusable, if the path counts are too large for float32.
    """
    batch = 0
    width = lanes.sources.size
    slot_gaps = through_slot[1][: traffic.node_gaps.size]
    in_piece = Traffic(through_slot[0], traffic.edges, slot_gaps, traffic.edge_gaps, *traffic[4:])
    for piece in range(n_pieces):
        begin = np.int64(chosen.starts[piece])
        end = np.int64(chosen.starts[piece + 1])
        start = np.int64(pieces.starts[piece])
        stop = np.int64(pieces.starts[piece + 1])
        network = piece_network(pieces, piece)
        weight = pieces.weight[start:stop]
        size = stop - start
        offsets = network.outgoing.offsets
        is_complete = np.int64(offsets[size]) - np.int64(offsets[0]) == size * (size - 1)
        if begin == end or (is_complete and lanes.most_parallel == 1 and not traffic.edges.size):
            continue
        fill(in_piece.nodes, stop - start, 0.0)
        fill(slot_gaps, min(stop - start, slot_gaps.size), 0.0)
        state = np.int64(_SERVED)
        for first in range(begin, end, width):
            if batch % parts == part and not is_set(halt):
                count = min(width, end - first)
                for lane in range(count):
                    lanes.sources[lane] = chosen.nodes[first + lane]
                    lanes.source_weights[lane] = chosen.weights[first + lane]
                    lanes.signs[lane] = chosen.signs[first + lane]
                state = _add_batch(network, weight, count, state, lanes, in_piece, halt)
                if state == _OVERFLOWED:
                    return False
            batch += 1
        for slot in range(start, stop):
            traffic.nodes[pieces.node[slot]] += in_piece.nodes[slot - start]
            if slot_gaps.size:
                traffic.node_gaps[pieces.node[slot]] += slot_gaps[slot - start]
    return True


@kernel
def add_source_dependencies(
    network: Network,
    weight: np.ndarray,
    sources: np.ndarray,
    use_lanes: bool,
    lanes: Lanes,
    traffic: Traffic,
    halt: np.ndarray,
) -> bool:
    """Add the dependencies of the given sources, which may repeat. Return as the above."""
    state = np.int64(_SERVED if use_lanes else _UNSUITED)
    for first in range(0, sources.size, lanes.sources.size):
        count = min(lanes.sources.size, sources.size - first)
        for lane in range(count):
            lanes.sources[lane] = sources[first + lane]
            lanes.source_weights[lane] = weight[sources[first + lane]]
        state = _add_batch(network, weight, count, state, lanes, traffic, halt)
        if state == _OVERFLOWED:
            return False
    return True


@phase
def _add_batch(
    network: Network,
    weight: np.ndarray,
    count: int,
    state: int,
    lanes: Lanes,
    traffic: Traffic,
    halt: np.ndarray,
) -> int:
    """Run the first `count` of `lanes.sources`, in the lanes if they served the last batch."""
    if state == _SERVED:
        levels, state = _count_paths(network, weight.size, count, lanes, halt)
        if state == _SERVED:
            _pass_back(network, weight, levels, lanes, traffic, halt)
        _clear(network, weight.size, lanes.level_starts[levels], lanes)
    if state == _UNSUITED:
        outgoing = network.outgoing
        single = lanes.single
        is_plain = True
        for lane in range(count):
            if is_set(halt):
                break
            source = np.int64(lanes.sources[lane])
            lent = np.float64(lanes.source_weights[lane])
            sign = np.float64(lanes.signs[lane])
            is_plain = is_plain and add_plain_dependencies(
                outgoing, source, lent, sign, weight, single, lanes.onward, traffic
            )
            if not is_plain:
                add_dependencies(outgoing, source, lent, sign, weight, single, traffic)
    return state


@inline
def _count_plane(network: Network, level: int) -> int:
    return level & 1 if network.directed else level % 3


@inline
def _load_plane(network: Network, level: int) -> int:
    return 2 + (level & 1) if network.directed else level % 3


@inline
def _row(lanes: Lanes, row: int) -> Any:
    return load(lanes.planes, row, zero_lanes(lanes.seen, lanes.planes))


@inline
def _store_lanes(lanes: Lanes, row: int, mask: int, values: Any) -> None:
    """As a sum: a plain choice becomes a masked store, which AMD processors do very slowly."""
    zero = zero_lanes(lanes.seen, lanes.planes)
    store(lanes.planes, row, add(select(mask, values, zero), select(mask, zero, _row(lanes, row))))


@inline
def _visits(lanes: Lanes, level: int) -> range:
    return range(np.uint64(lanes.level_starts[level]), np.uint64(lanes.level_starts[level + 1]))


@inline
def _look_ahead(plane: int, neighbours: np.ndarray, arc: int, lanes: Lanes) -> None:
    """Narrow lanes serve graphs beyond the cache, whose rows must be asked for early."""
    if is_byte(lanes.seen):
        prefetch(lanes.planes, (plane + neighbours[arc + np.uint64(LOOKAHEAD)]) * 8)


@phase
def _count_paths(
    network: Network, n_nodes: int, count: int, lanes: Lanes, halt: np.ndarray
) -> tuple[int, int]:
    """The forward pass. Gives up when counts overflow or the lanes have drifted apart."""
    starts = lanes.level_starts
    is_single = lanes.planes.itemsize == 4
    for lane in range(count):
        source = lanes.sources[lane]
        lanes.planes[source * lanes.sources.size + lane] = 1.0
        lanes.arriving[source] |= np.uint64(1) << np.uint64(lane)
    starts[0] = starts[1] = 0
    for source in lanes.sources[:count]:
        starts[1] = _visit(lanes, source, starts[1])
    level = np.int64(0)
    lane_visits = 0
    is_dense = _is_dense(network, n_nodes, lanes)
    unreached = n_nodes * count  # pairs of a node and a lane, at most
    is_counted = True  # this level's paths, when its visits were listed
    bound = 1.0
    largest = _LARGEST_SINGLE if is_single else LARGEST_COUNT
    while starts[level + 1] > starts[level]:
        first = starts[level]
        stop = starts[level + 1]
        is_wide = is_dense and not network.directed and 4 * (stop - first) > n_nodes
        in_level = _lanes_in_level(level, lanes) if is_wide or level > _DEEP else 0
        unreached -= in_level
        looks_back = is_wide and level > 1 and unreached < in_level
        if not (is_counted or looks_back or network.directed or (is_dense and level <= 2)):
            _pull_and_push(network, n_nodes, level, lanes)
        else:
            if not is_counted:
                _count_level(network, n_nodes, level, count, lanes)
            if not looks_back:
                _push(network, level, lanes)
        if looks_back:
            starts[level + 2] = _look_back(network, n_nodes, level, count, lanes)
        else:
            starts[level + 2] = _collect(network, n_nodes, first, stop, lanes)
        is_counted = looks_back
        if level:  # a count is a sum over the last level, so it seldom needs to be looked at
            bound *= (first - starts[level - 1]) * lanes.most_parallel
        if bound > largest:
            bound = _sum_of_counts(network, n_nodes, level, lanes)
        if bound > largest:
            return level + 2, _OVERFLOWED if is_single else _UNSUITED
        if level > _DEEP:
            lane_visits += in_level
            if level > 2 * _DEEP and lane_visits < _LANES_TO_PAY * (stop - starts[_DEEP + 1]):
                return level + 2, _UNSUITED
        if is_set(halt):
            return level + 2, _UNSUITED
        level += 1
    return level, _SERVED


@inline
def _sum_of_counts(network: Network, n_nodes: int, level: int, lanes: Lanes) -> float:
    counts = n_nodes * _count_plane(network, level)
    total = zero_lanes(lanes.seen, lanes.planes)
    for visit in _visits(lanes, level):
        total = add(total, _row(lanes, counts + lanes.visit_nodes[visit]))
    return np.float64(lane_sum(total))


@inline
def _visit(lanes: Lanes, node: int, n_visits: int) -> int:
    """Record a visit if new lanes are arriving at the node; free of branches."""
    new = lanes.arriving[node] & ~lanes.seen[node]
    lanes.seen[node] |= new
    lanes.arriving[node] = 0
    lanes.visit_nodes[np.uint64(n_visits)] = node
    lanes.visit_masks[np.uint64(n_visits)] = new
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
            for arc in unsigned_arcs_of(network.outgoing, lanes.visit_nodes[visit]):
                n_visits = _visit(lanes, network.outgoing.neighbours[arc], n_visits)
    return n_visits


@inline
def _lanes_in_level(level: int, lanes: Lanes) -> int:
    total = 0
    for visit in _visits(lanes, level):
        total += count_bits(lanes.visit_masks[visit])
    return total


@inline
def _is_dense(network: Network, n_nodes: int, lanes: Lanes) -> bool:
    """And without parallel edges, so that masks alone tell the counts of the first two levels."""
    offsets = network.outgoing.offsets
    n_arcs = np.int64(offsets[n_nodes]) - np.int64(offsets[0])
    return lanes.most_parallel == 1 and n_nodes < _MOST_TALLIED and n_arcs >= _DENSE * n_nodes


@phase
def _count_level(network: Network, n_nodes: int, level: int, count: int, lanes: Lanes) -> None:
    if level == 1:
        _count_arcs_of_sources(network, n_nodes, count, lanes)
    elif level == 2 and _is_dense(network, n_nodes, lanes):
        _tally(network, n_nodes, lanes)
    else:
        _pull(network, n_nodes, level, lanes)


@phase
def _look_back(network: Network, n_nodes: int, level: int, count: int, lanes: Lanes) -> int:
    """List and count the next level from the nodes that are still unreached, when those are few.

    See Beamer, Asanović and Patterson, "Direction-Optimizing Breadth-First Search".
    """
    earlier = n_nodes * (level % 3)
    counts = n_nodes * ((level + 1) % 3)
    zero = zero_lanes(lanes.seen, lanes.planes)
    in_use = (np.uint64(1) << np.uint64(count)) - np.uint64(1)
    n_visits = lanes.level_starts[level + 1]
    for node in range(n_nodes):
        if in_use & ~np.uint64(lanes.seen[node]):
            total = _sum_of_rows(network, earlier, node, lanes)
            lanes.arriving[node] = lanes_below(zero, total)
            place = n_visits
            n_visits = _visit(lanes, node, place)
            _store_lanes(lanes, counts + node, lanes.visit_masks[place], total)
    return n_visits


@inline
def _sum_of_rows(network: Network, plane: int, node: int, lanes: Lanes) -> Any:
    """Over the nodes with an arc to this one."""
    neighbours = network.incoming.neighbours
    total = zero_lanes(lanes.seen, lanes.planes)
    for arc in unsigned_arcs_of(network.incoming, node):
        _look_ahead(plane, neighbours, arc, lanes)
        total = add(total, _row(lanes, plane + neighbours[arc]))
    return total


@inline
def _count_arcs_of_sources(network: Network, n_nodes: int, count: int, lanes: Lanes) -> None:
    """Count level 1 from the sources' side, so `incoming` may lack arcs that only start a path."""
    width = lanes.sources.size
    for lane in range(count):
        for arc in unsigned_arcs_of(network.outgoing, lanes.sources[lane]):
            lanes.planes[(n_nodes + network.outgoing.neighbours[arc]) * width + lane] += 1


@inline
def _tally(network: Network, n_nodes: int, lanes: Lanes) -> None:
    """A count at level 2 is the number of the node's neighbours at level 1."""
    neighbours = network.incoming.neighbours
    plane = n_nodes * _count_plane(network, 2)
    _note_masks(1, lanes)
    for visit in _visits(lanes, 2):
        node = lanes.visit_nodes[visit]
        tallies = zero_tallies(lanes.seen)
        for arc in unsigned_arcs_of(network.incoming, node):
            tallies = tally_bits(tallies, lanes.noted[neighbours[arc]])
        counts = as_counts(tallies, zero_lanes(lanes.seen, lanes.planes))
        _store_lanes(lanes, plane + node, lanes.visit_masks[visit], counts)
    _forget_masks(1, lanes)


@inline
def _pull_and_push(network: Network, n_nodes: int, level: int, lanes: Lanes) -> None:
    earlier = n_nodes * ((level - 1) % 3)
    counts = n_nodes * (level % 3)
    neighbours = network.outgoing.neighbours
    for visit in _visits(lanes, level):
        node = lanes.visit_nodes[visit]
        mask = lanes.visit_masks[visit]
        total = zero_lanes(lanes.seen, lanes.planes)
        for arc in unsigned_arcs_of(network.outgoing, node):
            _look_ahead(earlier, neighbours, arc, lanes)
            neighbour = neighbours[arc]
            total = add(total, _row(lanes, earlier + neighbour))
            lanes.arriving[neighbour] |= mask
        _store_lanes(lanes, counts + node, mask, total)


@inline
def _pull(network: Network, n_nodes: int, level: int, lanes: Lanes) -> None:
    earlier = n_nodes * _count_plane(network, level - 1)
    counts = n_nodes * _count_plane(network, level)
    for visit in _visits(lanes, level):
        node = lanes.visit_nodes[visit]
        total = _sum_of_rows(network, earlier, node, lanes)
        _store_lanes(lanes, counts + node, lanes.visit_masks[visit], total)


@inline
def _push(network: Network, level: int, lanes: Lanes) -> None:
    for visit in _visits(lanes, level):
        mask = lanes.visit_masks[visit]
        for arc in unsigned_arcs_of(network.outgoing, lanes.visit_nodes[visit]):
            lanes.arriving[network.outgoing.neighbours[arc]] |= mask


@phase
def _pass_back(
    network: Network,
    weight: np.ndarray,
    levels: int,
    lanes: Lanes,
    traffic: Traffic,
    halt: np.ndarray,
) -> None:
    n_nodes = weight.size
    zero = zero_lanes(lanes.seen, lanes.planes)
    through_node, through_edge, node_gaps, edge_gaps, _, counted = traffic
    _, neighbours, edges = network.outgoing
    if levels < 2:
        return
    _load_last_level(network, weight, levels - 1, lanes, traffic)
    has_plain_end = _is_dense(network, n_nodes, lanes) and not through_edge.size
    lowest = 2 if has_plain_end else 0 if through_edge.size else 1
    for level in range(levels - 2, lowest - 1, -1):
        if is_set(halt):
            return
        counts = n_nodes * _count_plane(network, level)
        loads = n_nodes * _load_plane(network, level)
        later = n_nodes * _load_plane(network, level + 1)
        as_target, at_node, at_edge = credits(level, traffic)
        source_weights = scale(load(lanes.source_weights, 0, zero), as_target)
        is_ebbing = has_plain_end and len(_visits(lanes, level + 1)) < len(_visits(lanes, level))
        if is_ebbing:
            _note_masks(level + 1, lanes)
        for visit in _visits(lanes, level):
            node = lanes.visit_nodes[visit]
            mask = lanes.visit_masks[visit]
            onward = zero
            paths = _row(lanes, counts + node)
            own = select(mask, paths, zero)
            if through_edge.size:
                for arc in unsigned_arcs_of(network.outgoing, node):
                    path_load = _row(lanes, later + neighbours[arc])
                    through_edge[edges[arc]] += at_edge * lane_sum(multiply(own, path_load))
                    if edge_gaps.size:
                        edge_gaps[edges[arc]] += at_edge * _gap(lanes, multiply(own, path_load))
                    onward = add(onward, path_load)
            elif is_ebbing:
                onward = _sum_of_noted_rows(network, later, node, mask, lanes)
            else:
                for arc in unsigned_arcs_of(network.outgoing, node):
                    _look_ahead(later, neighbours, arc, lanes)
                    onward = add(onward, _row(lanes, later + neighbours[arc]))
            if level:
                through_node[node] += at_node * lane_sum(multiply(own, onward))
                if node_gaps.size:
                    node_gaps[node] += at_node * _gap(lanes, multiply(own, onward))
                path_load = scale(source_weights, weight[node])
                path_load = add(path_load if counted else divide(path_load, paths), onward)
                _store_lanes(lanes, loads + node, mask, path_load)
        if is_ebbing:
            _forget_masks(level + 1, lanes)
    if has_plain_end and levels > 2:
        _credit_first_level(network, n_nodes, lanes, traffic)


@inline
def _note_masks(level: int, lanes: Lanes) -> None:
    for visit in _visits(lanes, level):
        lanes.noted[lanes.visit_nodes[visit]] = lanes.visit_masks[visit]


@inline
def _forget_masks(level: int, lanes: Lanes) -> None:
    for visit in _visits(lanes, level):
        lanes.noted[lanes.visit_nodes[visit]] = 0


@inline
def _sum_of_noted_rows(network: Network, plane: int, node: int, mask: int, lanes: Lanes) -> Any:
    """Load only the rows of successors that are noted in these lanes, as few are past the peak."""
    successors = lanes.successors
    count = np.uint64(0)
    for arc in unsigned_arcs_of(network.outgoing, node):
        neighbour = network.outgoing.neighbours[arc]
        successors[count] = neighbour
        count += np.uint64(lanes.noted[neighbour] & mask != 0)
    total = zero_lanes(lanes.seen, lanes.planes)
    for listed in range(count):
        total = add(total, _row(lanes, plane + successors[listed]))
    return total


@phase
def _load_last_level(
    network: Network, weight: np.ndarray, level: int, lanes: Lanes, traffic: Traffic
) -> None:
    """Its arcs lead to no later level, so its nodes carry only their own weights."""
    counts = weight.size * _count_plane(network, level)
    loads = weight.size * _load_plane(network, level)
    as_target = credits(level, traffic)[0]
    zero = zero_lanes(lanes.seen, lanes.planes)
    source_weights = scale(load(lanes.source_weights, 0, zero), as_target)
    for visit in _visits(lanes, level):
        node = lanes.visit_nodes[visit]
        path_load = scale(source_weights, weight[node])
        if not traffic.counted:
            path_load = divide(path_load, _row(lanes, counts + node))
        _store_lanes(lanes, loads + node, lanes.visit_masks[visit], path_load)


@phase
def _credit_first_level(network: Network, n_nodes: int, lanes: Lanes, traffic: Traffic) -> None:
    """Its nodes have one path and need no load. Most are there in one lane, and need no row."""
    neighbours = network.outgoing.neighbours
    later = n_nodes * _load_plane(network, 2)
    at_node = credits(1, traffic)[1]
    width = np.uint64(lanes.sources.size)
    zero = zero_lanes(lanes.seen, lanes.planes)
    for visit in _visits(lanes, 1):
        node = lanes.visit_nodes[visit]
        mask = lanes.visit_masks[visit]
        if count_bits(mask) == 1:
            lane = lowest_bit(mask)
            first = np.uint64(later) * width + lane
            total = 0.0
            for arc in unsigned_arcs_of(network.outgoing, node):
                total = add_in_any_order(total, lanes.planes[first + neighbours[arc] * width])
            credit_node(traffic, node, lanes.signs[lane], at_node * total)
            continue
        onward = zero
        for arc in unsigned_arcs_of(network.outgoing, node):
            onward = add(onward, _row(lanes, later + neighbours[arc]))
        onward = select(mask, onward, zero)
        traffic.nodes[node] += at_node * lane_sum(onward)
        if traffic.node_gaps.size:
            traffic.node_gaps[node] += at_node * _gap(lanes, onward)


@inline
def _gap(lanes: Lanes, values: Any) -> float:
    return lane_sum(multiply(values, load(lanes.signs, 0, values)))


@phase
def _clear(network: Network, n_nodes: int, n_visits: int, lanes: Lanes) -> None:
    n_planes = 4 if network.directed else 3
    zero = zero_lanes(lanes.seen, lanes.planes)
    if n_visits > n_nodes:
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
    total = zero_lanes(picks, rows)
    for row in picks:
        total = add(total, load(rows, row, total))
    return lane_sum(total)
