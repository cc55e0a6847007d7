"""Fold the trees that hang on an uncertain graph into expected weights.

Whether a tree's edges exist is independent of all else, and a pair's credit is linear in each of
its ends. So a node can stand for the *expected* number of nodes that hang on it, and the trees need
no sampling at all.
"""

from typing import NamedTuple

import numpy as np

from ucg.kernels.jit import kernel


class HangingTrees(NamedTuple):
    weight: np.ndarray  # of each node: itself, and the nodes below it that it is expected to reach
    separated: np.ndarray  # the expected ordered pairs that lie below it, in different branches
    # The edges that were folded, each before the one above it.
    edges: np.ndarray
    children: np.ndarray
    parents: np.ndarray


@kernel
def fold_trees(
    tails: np.ndarray,
    heads: np.ndarray,
    probability: np.ndarray,
    links: np.ndarray,
    degree: np.ndarray,
    last_edge: np.ndarray,
    trees: HangingTrees,
) -> int:
    """Fold leaves for as long as there are any, and count them. The scratch starts at 0."""
    for edge in links:
        for node in (tails[edge], heads[edge]):
            degree[node] += 1
            last_edge[node] ^= edge  # which leaves the edge itself once a node has only one
    count = 0
    for start in range(degree.size):
        leaf = start
        while degree[leaf] == 1:
            edge = last_edge[leaf]
            parent = np.int64(tails[edge]) + np.int64(heads[edge]) - leaf
            branch = probability[edge] * trees.weight[leaf]
            trees.separated[parent] += 2 * branch * (trees.weight[parent] - 1)
            trees.weight[parent] += branch
            trees.edges[count], trees.children[count], trees.parents[count] = edge, leaf, parent
            count += 1
            degree[leaf] = 0
            degree[parent] -= 1
            last_edge[parent] ^= edge
            leaf = parent
    return count


@kernel
def credit_trees(
    trees: HangingTrees, probability: np.ndarray, reach: np.ndarray, through: np.ndarray
) -> None:
    """Add the pairs with an end below each node.

    `reach` counts the nodes that a node reaches, other than those below it. It is given for the
    nodes that were not folded, and is filled in for the rest.
    """
    weight = trees.weight
    for fold in range(trees.edges.size - 1, -1, -1):
        child, parent = trees.children[fold], trees.parents[fold]
        chance = probability[trees.edges[fold]]
        reach[child] = chance * (reach[parent] + weight[parent] - chance * weight[child])
    for node in range(weight.size):
        through[node] += trees.separated[node] + 2 * (weight[node] - 1) * reach[node]
