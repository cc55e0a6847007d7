"""A world's shortest paths by length, for the measures that follow lengths."""

import numpy as np

from ucg.core.structure import Structure
from ucg.kernels import routes
from ucg.kernels.adjacency import INDEX, Adjacency, Network
from ucg.kernels.brandes_lengths import Lengths, empty_flows
from ucg.kernels.brandes_single import Traffic, count_paths, empty_single_search
from ucg.kernels.dijkstra import SLACK, empty_dijkstra, settle
from ucg.kernels.pieces import Pieces
from ucg.kernels.relaxation import empty_relaxation
from ucg.kernels.routes import RouteSums
from ucg.kernels.sources import Sources, empty_sources
from ucg.sampling import costs
from ucg.sampling.graph_profile import GraphProfile
from ucg.sampling.world import NOTHING, LaidOut, World

# In a world deeper than this, sources that lie apart gain nothing from lanes.
_SCATTERED_DEPTH = 300


def thread_bytes(
    structure: Structure, graph_profile: GraphProfile, method: str, planes: int
) -> int:
    size = structure.n_nodes if method == "sources" else graph_profile.largest
    return int((10 * planes * costs.lanes(size) + 80) * size) + 24 * planes * structure.n_edges


def add_pieces(
    world: World,
    laid_out: LaidOut,
    chosen: Sources,
    totals: Traffic | RouteSums,
    part: int = 0,
    parts: int = 1,
    use_lanes: bool = True,
) -> None:
    pieces, count, largest, *_ = laid_out
    width = costs.lanes(largest)
    n_arcs = world.structure.n_arcs
    lanes = world.space(f"routes {width}", lambda n: empty_relaxation(n, width), largest)
    lengths = world.form(f"lengths {id(pieces.network)}", lambda: _by_arc(world, pieces.network))
    arguments = pieces, lengths, count, chosen, part, parts, use_lanes, lanes
    if isinstance(totals, RouteSums):
        routes.add_piece_routes(*arguments, None, None, totals, world.halt)
    else:
        flows = world.space(f"flows {width}", lambda n: empty_flows(n, n_arcs, width), largest)
        routes.add_piece_routes(*arguments, flows, totals, None, world.halt)


def add_sources(
    world: World, sources: np.ndarray, graph_profile: GraphProfile, totals: Traffic | RouteSums
) -> None:
    """From sources that may repeat, with the whole world as one piece."""
    n_nodes = world.structure.n_nodes
    count = len(sources)
    nodes = world.space("identity", lambda n: np.arange(n, dtype=INDEX))
    starts = np.array([0, n_nodes], INDEX)
    weight = world.space("ones", np.ones)
    whole = LaidOut(
        Pieces(starts, nodes, weight, weight, nodes, world.network), 1, n_nodes, NOTHING, NOTHING
    )
    listed = np.array([0, count], INDEX), sources, np.ones(count), np.zeros(count)
    chosen = Sources(*listed, *empty_sources(0)[len(listed) :])
    add_pieces(world, whole, chosen, totals, use_lanes=graph_profile.depth <= _SCATTERED_DEPTH)


def distances_from(structure: Structure, adjacency: Adjacency, source: int) -> np.ndarray:
    """In the kernels' unit, with or without lengths; infinite where there is no path."""
    if structure.steps is None:
        by_level = empty_single_search(structure.n_nodes)
        count_paths(adjacency, int(source), by_level)
        return np.where(by_level.level > 0, by_level.level - 1.0, np.inf)
    search = empty_dijkstra(structure.n_nodes)
    settle(adjacency, structure.steps.take(adjacency.edges), int(source), search)
    return search.heap.distance


def _by_arc(world: World, network: Network) -> Lengths:
    steps = world.structure.steps
    assert steps is not None
    outgoing = steps.take(network.outgoing.edges)
    incoming = steps.take(network.incoming.edges) if network.directed else outgoing
    return Lengths(outgoing, incoming, tiny_length(world.structure))


def tiny_length(structure: Structure) -> float:
    """Give the length up to which an edge could tie with going nowhere, on the longest path."""
    steps = structure.steps
    assert steps is not None
    return 2 * (SLACK - 1) * structure.derived("all steps", lambda: float(steps.sum()))
