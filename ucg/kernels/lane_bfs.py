"""Breadth-first search with a world in each lane, for graphs with hubs and without lengths.

The search itself works on masks alone. It lists each arc with the lanes in which the arc exists and
leads one level on. That list is in the order of the levels, so one flat loop over it counts the
paths, and the reverse loop passes the loads back.
"""

from typing import Any, NamedTuple

import numpy as np

from ucg.kernels.adjacency import INDEX, Adjacency, fill, indices, unsigned_arcs_of
from ucg.kernels.brandes_single import LARGEST_COUNT, LARGEST_SINGLE, SHIFT
from ucg.kernels.jit import inline, kernel, phase
from ucg.kernels.lane_worlds import LaneDraw, Spacing, lanes_with_edge, source_at
from ucg.kernels.vectors import (
    add,
    aligned_zeros,
    count_bits,
    divide,
    is_set,
    lane_sum,
    load,
    multiply,
    select,
    shift,
    spread,
    store,
    subtract,
    where_below,
    zero_lanes,
)

WIDTH = 32
_ONE, _HALF = np.uint64(1), np.uint64(32)


class Core(NamedTuple):
    """The graph with every edge, on slots that are numbered across its components."""

    outgoing: Adjacency
    links: np.ndarray
    weight: np.ndarray
    order: np.ndarray  # the slots, along which sources are spaced
    spacing: Spacing


class MaskSearch(NamedTuple):
    of_edges: np.ndarray  # the lanes in which each exists
    of_arcs: np.ndarray
    unseen: np.ndarray
    arriving: np.ndarray  # 0 between batches
    level_slots: np.ndarray
    level_masks: np.ndarray


class Counting(NamedTuple):
    tight_ends: np.ndarray  # the tail in the upper half of a word, and the head in the lower
    tight_masks: np.ndarray
    paths: np.ndarray  # rows by slot, like the next two
    distance: np.ndarray
    load: np.ndarray


def empty_mask_search(n_slots: int, n_edges: int, n_arcs: int) -> MaskSearch:
    return MaskSearch(indices(n_edges), indices(n_arcs), *(indices(n_slots + 1) for _ in range(4)))


def empty_counting(n_slots: int, n_links: int, precision: type) -> Counting:
    # In each lane, an edge leads on in one direction at most. Memory not needed is never touched.
    tight = (np.empty(WIDTH * n_links + 1, kind) for kind in (np.uint64, INDEX))
    return Counting(*tight, *(aligned_zeros(n_slots * WIDTH, precision) for _ in range(3)))  # type: ignore[call-arg]


@phase
def _start(core: Core, draw: LaneDraw, batch: int, search: MaskSearch) -> None:
    """Toss the edges, and let the sources arrive."""
    for edge in core.links:
        search.of_edges[edge] = lanes_with_edge(draw, batch, edge, search.of_edges)
    for arc in range(np.uint64(search.of_arcs.size)):
        search.of_arcs[arc] = search.of_edges[core.outgoing.edges[arc]]
    fill(search.unseen, core.weight.size, 2**WIDTH - 1)
    for component in range(core.spacing.starts.size - 1):
        position = np.int64(core.spacing.starts[component])
        for lane in range(WIDTH):
            fraction = (batch * WIDTH + lane + draw.offset) / (draw.n_batches * WIDTH)
            position = source_at(core.spacing, component, fraction, position)
            search.arriving[core.order[position]] |= 1 << lane


@inline
def _next_level(n_slots: int, search: MaskSearch) -> int:
    """List the slots at which lanes have arrived, and return their number."""
    count = np.uint64(0)
    for slot in range(np.uint64(n_slots)):
        search.level_slots[count] = slot
        count += np.uint64(search.arriving[slot] != 0)
    for listed in range(count):
        slot = search.level_slots[listed]
        search.level_masks[listed] = search.arriving[slot]
        search.unseen[slot] &= ~search.arriving[slot]
        search.arriving[slot] = 0
    return count


@kernel
def add_lane_traffic(
    core: Core,
    draw: LaneDraw,
    search: MaskSearch,
    counting: Counting,
    through: np.ndarray,
    reached: np.ndarray,
    halt: np.ndarray,
) -> bool:
    """Add each lane's traffic through the slots, and count the lanes that reach each.

    It returns False, and leaves both unusable, if the counts are too large for the rows' precision.
    """
    for batch in range(draw.n_batches):
        if is_set(halt):
            break
        _start(core, draw, batch, search)
        n_tight = _list_tight_arcs(core, search, counting, reached)
        for listed in range(n_tight):
            tail, head = _ends(counting.tight_ends[listed])
            _add_lanes(counting.paths, head, tail, counting.tight_masks[listed], search)
        largest = LARGEST_SINGLE if counting.paths.itemsize == 4 else LARGEST_COUNT
        if not _set_own_loads(core.weight, search, counting) < largest:
            return False
        for back in range(n_tight):
            listed = n_tight - _ONE - back
            tail, head = _ends(counting.tight_ends[listed])
            _add_lanes(counting.load, tail, head, counting.tight_masks[listed], search)
        for slot in range(np.uint64(through.size)):
            own = _row(counting.distance, slot, search)
            onward = subtract(_row(counting.load, slot, search), own)
            through[slot] += 2 * lane_sum(multiply(_row(counting.paths, slot, search), onward))
    return True


@inline
def _ends(word: np.uint64) -> tuple[int, int]:
    return word >> _HALF, np.uint32(word)


@inline
def _row(rows: np.ndarray, slot: int, search: MaskSearch) -> Any:
    return load(rows, slot, zero_lanes(search.unseen, rows))


@inline
def _add_lanes(rows: np.ndarray, slot: int, other: int, mask: int, search: MaskSearch) -> None:
    added = select(mask, _row(rows, other, search), zero_lanes(search.unseen, rows))
    store(rows, slot, add(_row(rows, slot, search), added))


@phase
def _list_tight_arcs(
    core: Core, search: MaskSearch, counting: Counting, reached: np.ndarray
) -> int:
    """Also give each source its one path, and every other slot its distance less `SHIFT`."""
    zero = zero_lanes(search.unseen, counting.paths)
    for slot in range(np.uint64(reached.size)):
        store(counting.paths, slot, select(search.arriving[slot], spread(1.0, zero), zero))
        store(counting.distance, slot, zero)
        reached[slot] -= count_bits(search.arriving[slot])
    n_tight = np.uint64(0)
    level = 0
    count = _next_level(reached.size, search)
    while count:
        shifted = spread(level - SHIFT if level else 0.0, zero)
        for listed in range(count):
            slot, mask = search.level_slots[listed], search.level_masks[listed]
            earlier = _row(counting.distance, slot, search)
            store(counting.distance, slot, add(earlier, select(mask, shifted, zero)))
            for arc in unsigned_arcs_of(core.outgoing, slot):
                head = core.outgoing.neighbours[arc]
                onward = mask & search.of_arcs[arc] & search.unseen[head]
                search.arriving[head] |= onward
                counting.tight_ends[n_tight] = np.uint64(slot) << _HALF | head
                counting.tight_masks[n_tight] = onward
                n_tight += np.uint64(onward != 0)
        level += 1
        count = _next_level(reached.size, search)
    for slot in range(np.uint64(reached.size)):
        reached[slot] += WIDTH - count_bits(search.unseen[slot])
    return n_tight


@phase
def _set_own_loads(weight: np.ndarray, search: MaskSearch, counting: Counting) -> float:
    """Give each slot its load as a target, and return the sum of all counts.

    A node is credited 2 (d(s, v) - SHIFT) / (d(s, t) - 2 SHIFT) of a path, as in `credits`. From
    here on, `paths` holds the counts times that numerator, and `distance` a copy of the loads.
    """
    zero = zero_lanes(search.unseen, counting.paths)
    total = zero
    for slot in range(np.uint64(weight.size)):
        paths = _row(counting.paths, slot, search)
        shifted = _row(counting.distance, slot, search)
        total = add(total, paths)
        denominator = multiply(paths, shift(shifted, -SHIFT))
        own = where_below(zero, denominator, divide(spread(weight[slot], zero), denominator))
        store(counting.paths, slot, multiply(paths, shifted))
        store(counting.distance, slot, own)
        store(counting.load, slot, own)
    return np.float64(lane_sum(total))
