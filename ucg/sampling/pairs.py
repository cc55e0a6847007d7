"""What every method that searches single pairs needs: space, memory and cost."""

import numpy as np

from ucg.core import machine
from ucg.core.structure import Structure
from ucg.kernels import bidirectional_bfs, random_pairs
from ucg.kernels.bidirectional_dijkstra import Routes, empty_routes
from ucg.sampling import costs

UNLIMITED = 2**62
_PILOT_PAIRS = 64
_PILOT_STEPS = 3 * 10**6


def new_meeting(structure: Structure) -> bidirectional_bfs.Meeting:
    arcs = structure.arcs(), structure.arcs(incoming=True)
    return bidirectional_bfs.empty_meeting(*arcs, structure.directed, structure.n_nodes)


def new_search(structure: Structure) -> tuple[bidirectional_bfs.Meeting, Routes | None]:
    """Make the space for a search by steps, and one for a search by length if lengths count."""
    steps = structure.steps
    return new_meeting(structure), None if steps is None else empty_routes(steps, structure.n_nodes)


def with_probability(
    meeting: bidirectional_bfs.Meeting, probability: np.ndarray
) -> bidirectional_bfs.Meeting:
    """Give a search with the same space and arcs, but with other chances for the edges."""
    outgoing = incoming = meeting.outgoing._replace(probability=probability[meeting.outgoing.edges])
    if meeting.directed:
        incoming = meeting.incoming._replace(probability=probability[meeting.incoming.edges])
    return meeting._replace(outgoing=outgoing, incoming=incoming)


def meeting_bytes(structure: Structure) -> int:
    """Count the bytes that a search of the whole graph would touch."""
    return (30 if structure.steps is None else 110) * structure.n_nodes + 12 * structure.n_arcs


def pair_seconds(structure: Structure) -> float:
    """Estimate the cost of a typical pair, from the steps of a pilot with a fixed seed."""

    def pilot() -> float:
        if structure.n_nodes < 2:
            return 1e-7
        needed = structure.arcs_bytes() + meeting_bytes(structure)
        machine.require_memory(needed, "Searching this graph")
        space = new_search(structure)
        unused = (np.zeros(structure.n_nodes), np.zeros(1, np.uint8))
        done = random_pairs.add_random_pairs(
            *space, np.uint64(0), _PILOT_PAIRS, _PILOT_STEPS, *unused
        )
        return costs.pair(float(space[0].counts[bidirectional_bfs.STEPS]) / done)

    return structure.derived("pair seconds", pilot)
