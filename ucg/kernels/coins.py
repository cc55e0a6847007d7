"""Worlds without storage: whether an edge exists is a hash of the world, its ends and key.

An edge gets a uniform position on a circle and exists when that is below its
probability. In a block of q worlds (q prime) the position advances by a/q from world to
world, with a drawn from 1..q-1 for each edge. So every world is an exact draw, the edge
is in floor(qp) or ceil(qp) of the block's worlds, and any two worlds are related as in a
Latin hypercube, which is all that the variance of the block's mean depends on.
"""

from typing import NamedTuple

import numpy as np

from ucg.kernels.jit import inline, kernel

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_NEXT_STREAM = np.uint64(0xD1B54A32D192ED03)  # for each further edge of a pair


class Coins(NamedTuple):
    """One world. `turn` is j/q of the 64-bit circle for the j-th world of a block."""

    key: np.uint64
    turn: np.uint64
    multipliers: np.uint64  # q - 1
    directed: bool


def world_coins(key: int, directed: bool, index: int = 0, strata: int = 1) -> Coins:
    turn = np.uint64((index << 64) // strata)
    return Coins(np.uint64(key), turn, np.uint64(strata - 1), directed)


@inline
def hashed(key: np.uint64, counter: int | np.uint64) -> np.uint64:
    """The `counter`-th number of the SplitMix64 stream that starts at `key`."""
    bits = key + (np.uint64(counter) + np.uint64(1)) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def unit(bits: np.uint64) -> float:
    """Random bits as a number in [0, 1)."""
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inline
def below(bits: np.uint64, bound: int) -> int:
    """Random bits as an integer in [0, bound)."""
    return int(unit(bits) * bound)


@inline
def independent_coins(key: np.uint64, directed: bool) -> Coins:
    return Coins(key, np.uint64(0), np.uint64(0), directed)


@inline
def key_of(keys: np.ndarray, edge: int) -> np.uint64:
    return np.uint64(keys[edge]) if keys.size else np.uint64(0)


@inline
def exists(coins: Coins, tail: int, head: int, key: np.uint64, probability: float) -> bool:
    first, second = np.uint64(tail), np.uint64(head)
    if not coins.directed:
        first, second = min(first, second), max(first, second)
    bits = hashed(coins.key + key * _NEXT_STREAM, first << np.uint64(32) | second)
    multiplier = ((bits & np.uint64(0xFFFF)) * coins.multipliers >> np.uint64(16)) + np.uint64(1)
    return unit(bits + multiplier * coins.turn) < probability


@kernel
def toss_edges(
    coins: Coins,
    tails: np.ndarray,
    heads: np.ndarray,
    keys: np.ndarray,
    probability: np.ndarray,
    kept: np.ndarray,
) -> int:
    """Write the numbers of the world's edges to `kept`, and return how many there are."""
    count = 0
    for edge in range(tails.size):
        kept[count] = edge
        count += exists(coins, tails[edge], heads[edge], key_of(keys, edge), probability[edge])
    return count
