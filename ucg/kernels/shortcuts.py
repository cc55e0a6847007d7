"""Give the shortcuts of a hierarchy their lengths, and hand their traffic back to the edges.

A shortcut stands for the shortest of the paths between its ends whose other nodes all lie lower,
and counts them. Every shortest path of the graph is then, in exactly one way, a climb along
shortcuts followed by a descent. Such a lower path is one edge, or else its highest inner node makes
a triangle with the two ends. So lengths and counts pass up through the triangles, and traffic down.
"""

from typing import NamedTuple

import numpy as np

from ucg.kernels.adjacency import INDEX, Adjacency, fill, indices, unsigned_arcs_of
from ucg.kernels.dijkstra import SLACK
from ucg.kernels.elimination import Hierarchy, shortcuts_of
from ucg.kernels.jit import inline, kernel, phase
from ucg.kernels.pieces import Pieces

MOST_PATHS = 1e140  # a shortcut's count is cut to this, so that no product of two is infinite
_ONE = np.uint64(1)


class Links(NamedTuple):
    """The graph's edges that lead one way, each with the shortcut between its ends."""

    edges: np.ndarray
    shortcuts: np.ndarray
    count: np.ndarray  # has one entry


class Shortest(NamedTuple):
    """The shortcuts that are as short as any path between their ends. Searches need no others."""

    starts: np.ndarray  # by place
    shortcuts: np.ndarray
    upper: np.ndarray
    upper_depth: np.ndarray
    length: np.ndarray
    paths: np.ndarray
    flow: np.ndarray  # the traffic on each one of its paths


class Way(NamedTuple):
    """The shortcuts in one direction. In an undirected graph, up and down are one object."""

    length: np.ndarray
    paths: np.ndarray
    distance: np.ndarray  # between its ends, by any path
    flow: np.ndarray
    links: Links
    shortest: Shortest


class BothWays(NamedTuple):
    up: Way
    down: Way
    directed: bool


def empty_links(n_edges: int) -> Links:
    return Links(indices(n_edges + 1), indices(n_edges + 1), np.zeros(1, np.uint64))


def empty_ways(n_slots: int, n_shortcuts: int, n_edges: int, directed: bool) -> BothWays:
    def way() -> Way:
        numbers = (np.empty(n_shortcuts + 1, INDEX) for _ in range(3))
        values = (np.empty(n_shortcuts + 1) for _ in range(3))
        shortest = Shortest(indices(n_slots + 1), *numbers, *values)  # type: ignore[call-arg]
        length, paths, distance, flow = (np.empty(n_shortcuts) for _ in range(4))
        return Way(length, paths, distance, flow, empty_links(n_edges), shortest)

    up = way()
    return BothWays(up, way() if directed else up, directed)


@kernel
def find_links(
    pieces: Pieces,
    n_pieces: int,
    adjacency: Adjacency,
    tree: Hierarchy,
    shortcut_to: np.ndarray,
    links: Links,
) -> None:
    """List the edges of the thin pieces that lead, in this adjacency, to a higher place."""
    count = np.uint64(0)
    for piece in range(n_pieces):
        start = np.uint64(pieces.starts[piece])
        for place in range(
            start, np.uint64(pieces.starts[piece + 1]) if tree.is_thin[piece] else start
        ):
            for shortcut in shortcuts_of(tree, place):
                shortcut_to[tree.upper[shortcut]] = shortcut
            for arc in unsigned_arcs_of(adjacency, tree.slot[place]):
                other = tree.place[start + adjacency.neighbours[arc]]
                links.edges[count] = adjacency.edges[arc]
                links.shortcuts[count] = shortcut_to[other]
                count += np.uint64(other > place)
    links.count[0] = count


@inline
def _offer(way: Way, shortcut: int, length: float, paths: float) -> None:
    """Let the shorter of the new and the known paths win, and add the counts up if they tie."""
    known = way.length[shortcut]
    kept = way.paths[shortcut] * (known <= length * SLACK)
    way.paths[shortcut] = kept + paths * (length <= known * SLACK)
    way.length[shortcut] = min(known, length)


@kernel
def measure_shortcuts(tree: Hierarchy, n_places: int, steps: np.ndarray, ways: BothWays) -> None:
    """Find the lengths and counts, and list the shortest. If `steps` is empty, each edge is 1."""
    up, down, directed = ways
    for side in range(2 if directed else 1):
        way = down if side else up
        fill(way.length, tree.starts[n_places], np.inf)
        fill(way.paths, tree.starts[n_places], 0.0)
        for link in range(way.links.count[0]):
            length = steps[way.links.edges[link]] if steps.size else 1.0
            _offer(way, way.links.shortcuts[link], length, 1.0)
    _pass_lengths_up(tree, n_places, ways)
    _pass_distances_down(tree, n_places, ways)
    for side in range(2 if directed else 1):
        _list_shortest(tree, n_places, down if side else up)


@phase
def _pass_lengths_up(tree: Hierarchy, n_places: int, ways: BothWays) -> None:
    up, down, directed = ways
    triangle = np.uint64(0)
    for place in range(n_places):
        for shortcut in shortcuts_of(tree, place):
            up.paths[shortcut] = min(up.paths[shortcut], MOST_PATHS)
            down.paths[shortcut] = min(down.paths[shortcut], MOST_PATHS)
        for low in shortcuts_of(tree, place):
            from_low, paths_from_low = down.length[low], down.paths[low]
            to_low, paths_to_low = up.length[low], up.paths[low]
            for high in range(low + _ONE, np.uint64(tree.starts[place + 1])):
                across = tree.triangles[triangle]
                triangle += _ONE
                _offer(up, across, from_low + up.length[high], paths_from_low * up.paths[high])
                if directed:
                    paths = down.paths[high] * paths_to_low
                    _offer(down, across, down.length[high] + to_low, paths)


@phase
def _pass_distances_down(tree: Hierarchy, n_places: int, ways: BothWays) -> None:
    """A shortest path to an upper neighbour starts with a shortcut to one, perhaps another."""
    up, down, directed = ways
    for place in range(n_places - 1, -1, -1):
        triangle = np.uint64(tree.triangle_starts[place])
        for shortcut in shortcuts_of(tree, place):
            up.distance[shortcut] = up.length[shortcut]
            down.distance[shortcut] = down.length[shortcut]
        for low in shortcuts_of(tree, place):
            to_low, from_low = up.distance[low], down.distance[low]
            for high in range(low + _ONE, np.uint64(tree.starts[place + 1])):
                across = tree.triangles[triangle]
                triangle += _ONE
                to_low = min(to_low, up.length[high] + down.distance[across])
                up.distance[high] = min(up.distance[high], up.length[low] + up.distance[across])
                if directed:
                    from_low = min(from_low, up.distance[across] + down.length[high])
                    by_low = down.distance[across] + down.length[low]
                    down.distance[high] = min(down.distance[high], by_low)
            down.distance[low] = from_low
            up.distance[low] = to_low


@phase
def _list_shortest(tree: Hierarchy, n_places: int, way: Way) -> None:
    shortest = way.shortest
    count = np.uint64(0)
    for place in range(n_places):
        for shortcut in shortcuts_of(tree, place):
            length = way.length[shortcut]
            shortest.shortcuts[count] = shortcut
            shortest.upper[count] = tree.upper[shortcut]
            shortest.upper_depth[count] = tree.depth[tree.upper[shortcut]]
            shortest.length[count] = length
            shortest.paths[count] = way.paths[shortcut]
            count += np.uint64((length < np.inf) & (length <= way.distance[shortcut] * SLACK))
        shortest.starts[place + 1] = count


@inline
def shortest_of(way: Way, place: int) -> range:
    starts = way.shortest.starts
    at = np.uint64(place)
    return range(np.uint64(starts[at]), np.uint64(starts[at + _ONE]))


@kernel
def unpack_flows(
    tree: Hierarchy,
    n_places: int,
    steps: np.ndarray,
    ways: BothWays,
    through: np.ndarray,
    on_edges: np.ndarray,
) -> None:
    """Add the traffic of the shortest shortcuts to the places within them, and to the edges."""
    up, down, directed = ways
    for side in range(2 if directed else 1):
        way = down if side else up
        fill(way.flow, tree.starts[n_places], 0.0)
        for listed in range(np.uint64(way.shortest.starts[n_places])):
            way.flow[way.shortest.shortcuts[listed]] = way.shortest.flow[listed]
    for place in range(n_places - 1, -1, -1):
        triangle = np.uint64(tree.triangle_starts[place])
        total = 0.0
        for low in shortcuts_of(tree, place):
            from_low = to_low = 0.0
            for high in range(low + _ONE, np.uint64(tree.starts[place + 1])):
                across = tree.triangles[triangle]
                triangle += _ONE
                flow = _flow_if_tight(up, across, down.length[low] + up.length[high])
                from_low += flow * up.paths[high]
                up.flow[high] += flow * down.paths[low]
                if directed:
                    flow = _flow_if_tight(down, across, down.length[high] + up.length[low])
                    to_low += flow * down.paths[high]
                    down.flow[high] += flow * up.paths[low]
            down.flow[low] += from_low
            up.flow[low] += to_low
            total += from_low * down.paths[low] + to_low * up.paths[low]
        through[place] += total
    for side in range((2 if directed else 1) if on_edges.size else 0):
        way = down if side else up
        for link in range(way.links.count[0]):
            edge = way.links.edges[link]
            length = steps[edge] if steps.size else 1.0
            on_edges[edge] += _flow_if_tight(way, way.links.shortcuts[link], length)


@inline
def _flow_if_tight(way: Way, shortcut: int, length: float) -> float:
    return way.flow[shortcut] * (length <= way.length[shortcut] * SLACK)
