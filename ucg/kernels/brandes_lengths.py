"""Brandes's algorithm by length in vector lanes, once `relaxation` has found the distances.

Each arc gets the mask of the lanes in which it is tight. Lanes settle the nodes in different
orders, but path counts and dependencies are sums, so no node has to wait for its turn: whatever
has arrived at it is passed on along the tight arcs, and more may follow. Where no two paths tie,
every count is 1 and the forward pass is left out.
"""

from typing import Any, NamedTuple

import numpy as np

from ucg.kernels.adjacency import Adjacency, Network, indices, unsigned_arcs_of
from ucg.kernels.brandes_single import LARGEST_COUNT, Traffic
from ucg.kernels.dijkstra import SLACK, forget, settle
from ucg.kernels.jit import inline, phase
from ucg.kernels.relaxation import (
    Relaxation,
    distances_of,
    first_place,
    lanes_reaching,
    mark,
    most_visits,
    next_marked,
    unmark_all,
)
from ucg.kernels.vectors import (
    add,
    aligned_zeros,
    divide,
    lane_sum,
    lanes_below,
    load,
    multiply,
    scale,
    select,
    shift,
    store,
    zero_lanes,
)

# What became of a batch: added, with the lanes paying or not; or left alone.
SERVED, SLOW, DECLINED = range(3)


class Lengths(NamedTuple):
    """By arc. Only one of at most `tiny` can tie with going nowhere, and so be tight both ways."""

    outgoing: np.ndarray
    incoming: np.ndarray
    tiny: float


class Tight(NamedTuple):
    """Each node's arcs that are tight in some lane."""

    starts: np.ndarray
    arcs: np.ndarray
    masks: np.ndarray
    lanes: np.ndarray  # of each node: the union of its masks


class Flows(NamedTuple):
    """Scratch space. `arrived` and its masks, `pending`, are zero between passes."""

    counts: np.ndarray
    arrived: np.ndarray
    pending: np.ndarray
    is_fresh: np.ndarray  # until a node has sent its own load, as a target
    inward: Tight
    outward: Tight


def empty_flows(n_nodes: int, n_arcs: int, width: int) -> Flows:
    def masks(size: int) -> np.ndarray:
        return np.zeros(size, f"uint{width}")

    def tight() -> Tight:
        return Tight(indices(n_nodes + 1), indices(n_arcs + 1), masks(n_arcs + 1), masks(n_nodes))

    counts, arrived = (aligned_zeros(n_nodes * width, np.float64) for _ in range(2))
    return Flows(counts, arrived, masks(n_nodes), np.zeros(n_nodes, bool), tight(), tight())


@phase
def add_lane_dependencies(
    network: Network,
    lengths: Lengths,
    weight: np.ndarray,
    nodes: np.ndarray,
    count: int,
    lanes: Relaxation,
    flows: Flows,
    traffic: Traffic,
) -> int:
    """Node v is credited at `nodes[v]`."""
    inward = network.incoming, lengths.incoming, lengths.tiny, np.bool_(True), weight.size
    is_sound, has_ties = _list_tight(*inward, lanes, flows.inward)
    if is_sound and has_ties:
        outward = network.outgoing, lengths.outgoing, lengths.tiny, np.bool_(False), weight.size
        _list_tight(*outward, lanes, flows.outward)
        is_sound = _count_paths(network.outgoing, weight.size, count, lanes, flows) < LARGEST_COUNT
    if not is_sound:
        return DECLINED
    arguments = network.incoming, weight, nodes, has_ties, lanes, flows, traffic
    if _pass_back(*arguments):
        return SERVED
    for source in lanes.sources[:count]:  # in its own order, one sweep completes a lane
        reached = settle(network.outgoing, lengths.outgoing, np.int64(source), lanes.dijkstra)
        for place in range(reached - 1, -1, -1):
            _pass_on(np.int64(lanes.dijkstra.paths.order[place]), *arguments)
        forget(lanes.dijkstra, reached)
    unmark_all(lanes.sweep, weight.size)
    return SLOW


@phase
def _list_tight(
    adjacency: Adjacency,
    length: np.ndarray,
    tiny: float,
    is_inward: bool,
    n_nodes: int,
    lanes: Relaxation,
    tight: Tight,
) -> tuple[bool, bool]:
    """Of inward arcs, tell whether every node reached has one, and whether some node has two."""
    listed = np.uint64(0)
    twice = np.uint64(0)
    is_sound = True
    for node in range(n_nodes):
        own = distances_of(lanes, node)
        seen = np.uint64(0)
        has_tiny = False
        limit = scale(own, SLACK)
        for arc in unsigned_arcs_of(adjacency, node):
            other = distances_of(lanes, adjacency.neighbours[arc])
            if is_inward:
                mask = lanes_below(shift(other, length[arc]), limit)
            else:
                mask = lanes_below(shift(own, length[arc]), scale(other, SLACK))
            if length[arc] <= tiny:
                mask &= lanes_below(other, own) if is_inward else lanes_below(own, other)
                has_tiny = True
            tight.arcs[listed] = arc
            tight.masks[listed] = mask
            listed += np.uint64(mask != 0)
            twice = twice | seen & mask
            seen = seen | mask
        tight.starts[node + 1] = listed
        tight.lanes[node] = seen
        if has_tiny:  # which rounding may have swallowed whole
            is_sound &= seen == lanes_reaching(lanes, node)
    return is_sound, twice != 0


@inline
def _row(rows: np.ndarray, node: int, lanes: Relaxation) -> Any:
    return load(rows, node, zero_lanes(lanes.like, rows))


@inline
def _take(flows: Flows, node: int, lanes: Relaxation) -> tuple[Any, int]:
    values = _row(flows.arrived, node, lanes)
    pending = np.uint64(flows.pending[node])
    store(flows.arrived, node, zero_lanes(lanes.like, flows.arrived))
    flows.pending[node] = 0
    return values, pending


@inline
def _send(flows: Flows, node: int, mask: int, values: Any, lanes: Relaxation) -> None:
    store(flows.arrived, node, add(_row(flows.arrived, node, lanes), values))
    flows.pending[node] |= mask
    mark(lanes.sweep, node, True)


@inline
def _listed(tight: Tight, node: int) -> range:
    return range(np.uint64(tight.starts[node]), np.uint64(tight.starts[node + 1]))


@phase
def _count_paths(
    outgoing: Adjacency, n_nodes: int, count: int, lanes: Relaxation, flows: Flows
) -> float:
    """Fill `counts`, and return their sum; infinity if that would take too long."""
    zero = zero_lanes(lanes.like, flows.counts)
    tight = flows.outward
    for node in range(n_nodes):
        store(flows.counts, node, zero)
    for lane in range(count):
        mask = np.uint64(1) << np.uint64(lane)
        _send(flows, lanes.sources[lane], mask, select(mask, shift(zero, 1.0), zero), lanes)
    cursor, step = first_place(n_nodes)
    for _ in range(most_visits(lanes, n_nodes)):
        node, cursor, step = next_marked(lanes.sweep, n_nodes, cursor, step)
        if node < 0:
            total = zero
            for row in range(n_nodes):
                total = add(total, _row(flows.counts, row, lanes))
            return lane_sum(total)
        paths, pending = _take(flows, node, lanes)
        store(flows.counts, node, add(_row(flows.counts, node, lanes), paths))
        for place in _listed(tight, node):
            mask = tight.masks[place] & pending
            if mask:
                head = outgoing.neighbours[tight.arcs[place]]
                _send(flows, head, mask, select(mask, paths, zero), lanes)
    for node in range(n_nodes):
        _take(flows, node, lanes)
    unmark_all(lanes.sweep, n_nodes)
    return np.inf


@phase
def _pass_back(
    incoming: Adjacency,
    weight: np.ndarray,
    nodes: np.ndarray,
    has_ties: bool,
    lanes: Relaxation,
    flows: Flows,
    traffic: Traffic,
) -> bool:
    """Return whether the sweeps came to an end."""
    n_nodes = weight.size
    for node in range(n_nodes):
        flows.is_fresh[node] = True
        mark(lanes.sweep, node, flows.inward.lanes[node] != 0)
    cursor, step = first_place(n_nodes)
    for _ in range(most_visits(lanes, n_nodes)):
        node, cursor, step = next_marked(lanes.sweep, n_nodes, cursor, step)
        if node < 0:
            return True
        _pass_on(node, incoming, weight, nodes, has_ties, lanes, flows, traffic)
    return False


@inline
def _pass_on(
    node: int,
    incoming: Adjacency,
    weight: np.ndarray,
    nodes: np.ndarray,
    has_ties: bool,
    lanes: Relaxation,
    flows: Flows,
    traffic: Traffic,
) -> None:
    """What travels is a load: what each path to the node carries of the pairs beyond it."""
    zero = zero_lanes(lanes.like, flows.counts)
    tight = flows.inward
    path_load, pending = _take(flows, node, lanes)
    reached = tight.lanes[node]
    if pending:
        flow = multiply(path_load, _row(flows.counts, node, lanes)) if has_ties else path_load
        if traffic.tilted:
            flow = multiply(flow, scale(distances_of(lanes, node), 2.0))
        _credit(traffic.nodes, traffic.node_gaps, nodes[node], reached, flow, lanes)
    if flows.is_fresh[node]:
        own = scale(_row(lanes.source_weights, 0, lanes), weight[node])
        if has_ties and not traffic.counted:
            own = divide(own, _row(flows.counts, node, lanes))
        if traffic.tilted:
            own = divide(own, distances_of(lanes, node))
        # Lanes that do not reach the node now hold nonsense, which no mask lets out.
        path_load = add(path_load, own)
        pending = np.uint64(reached)
        flows.is_fresh[node] = False
    for place in _listed(tight, node):
        mask = tight.masks[place] & pending
        arc = tight.arcs[place]
        if mask:
            tail = incoming.neighbours[arc]
            _send(flows, tail, mask, select(mask, path_load, zero), lanes)
            if traffic.edges.size:
                flow = (
                    multiply(path_load, _row(flows.counts, tail, lanes)) if has_ties else path_load
                )
                if traffic.tilted:
                    both = add(distances_of(lanes, tail), distances_of(lanes, node))
                    flow = multiply(flow, both)
                _credit(traffic.edges, traffic.edge_gaps, incoming.edges[arc], mask, flow, lanes)


@inline
def _credit(
    totals: np.ndarray, gaps: np.ndarray, at: int, mask: int, flow: Any, lanes: Relaxation
) -> None:
    flow = select(mask, flow, zero_lanes(lanes.like, lanes.signs))
    totals[at] += lane_sum(flow)
    if gaps.size:
        gaps[at] += lane_sum(multiply(flow, _row(lanes.signs, 0, lanes)))
