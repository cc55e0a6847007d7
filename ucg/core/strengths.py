"""Counts or weights on edges. A strong edge is a short one, and 0 is no edge."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ucg import wording
from ucg.core import checks, edges, repeats
from ucg.core.messages import AmbiguousError, Message, Option, Suggestion
from ucg.core.structure import Structure
from ucg.core.ties import TIE

NEGATIVE_RULES = ("absolute", "drop")

DROPPED = "Strengths and lengths were then dropped, so all edges count alike."


def check_options(strength: Any, length: Any, duplicates: str) -> None:
    checks.choice("duplicates", duplicates, [*repeats.DUPLICATE_RULES, "sum"])
    if strength is not None and length is not None:
        raise ValueError(
            Message(
                "Give ",
                Option("strength"),
                " or ",
                Option("length"),
                ", not both: the length is 1 over the strength.",
            )
        )
    if strength is None and duplicates == "sum":
        raise ValueError(
            Message(
                Option("duplicates", "sum"),
                " adds up strengths; name their column with ",
                Option("strength"),
                ".",
            )
        )


def checked(
    values: np.ndarray, locate: Callable[[int], str], column: str, negative: str | None = None
) -> np.ndarray:
    if negative:
        values = np.abs(values) if negative == "absolute" else np.maximum(values, 0)
    if (wrong := np.flatnonzero(~((values >= 0) & (values < np.inf)))).size:
        value = values[wrong[0]]
        found = "missing (NaN)" if np.isnan(value) else f"{value:g}"
        problem = (
            f"{locate(int(wrong[0]))}: the strength in column {column} is {found}. A strength "
            "must be finite and not negative; 0 is no edge."
        )
        raise AmbiguousError(problem, *(for_signs({}) if -np.inf < value < 0 else ()))
    return values


def for_signs(options: Mapping[str, Any]) -> list[Suggestion]:
    """Suggest the ways to read signed numbers, such as correlations, beside these options."""
    return [
        Suggestion({**options, "negative": "absolute"}, " to take the sizes", is_lossy=True),
        Suggestion({**options, "negative": "drop"}, " to keep the positive ones", is_lossy=True),
    ]


def with_lengths(nodes: pd.Index, merged: Structure) -> Structure:
    """`merged` holds strengths where its lengths belong."""
    assert merged.length is not None
    kept = merged.take(merged.length > 0)
    assert kept.length is not None
    with np.errstate(over="ignore"):  # refused below
        lengths = edges.length_array(1 / kept.length, nodes, kept.tails, kept.heads)
    return kept.replace(length=lengths)


def of_edges(structure: Structure) -> np.ndarray:
    return np.ones(structure.n_edges) if structure.length is None else 1 / structure.length


def normalized(network: Structure) -> Structure:
    strength = of_edges(network)
    return network.replace(length=strength.sum() / strength)


def strongest(networks: Sequence[Structure], density: float) -> list[Structure]:
    """Keep this fraction of the pairs in each of some networks on the same nodes."""
    density = checks.number("density", density, 0, 1, "(]")
    if any(network.n_edges and network.length is None for network in networks):
        raise ValueError(
            Message(
                "The strongest edges cannot be told, since none has a strength. Read them with ",
                Option("strength"),
                ".",
            )
        )
    n_nodes = networks[0].n_nodes
    n_pairs = n_nodes * (n_nodes - 1) // (1 if networks[0].directed else 2)
    n_wanted = math.floor(density * n_pairs + 0.5)
    kept, sparse = [], []
    for network in networks:
        first = repeats.first_of_pair(network)
        of_pair = np.bincount(first, of_edges(network), network.n_edges)
        is_pair = (first == np.arange(network.n_edges)) & (network.tails != network.heads)
        ordered = np.r_[np.inf, np.sort(of_pair[is_pair])[::-1], 0]
        cut = ordered[min(n_wanted, len(ordered) - 1)]
        kept.append(network.take(of_pair[first] >= cut * (1 - TIE)))
        if is_pair.sum() < n_wanted < n_pairs:
            sparse.append(is_pair.sum() / n_pairs)
    if sparse:
        verb = "is" if len(sparse) == 1 else "are"
        which = "The graph is" if len(networks) == 1 else f"{len(sparse):,} of the networks {verb}"
        checks.warn(
            f"{which} sparser than the density {density:g}, at {wording.span(sparse, '.3g')}, so "
            "no edge is dropped there."
        )
    return kept


def are_to_be_dropped(structure: Structure, weighted: bool | None) -> bool:
    """Check a command's choice for or against weights, and tell whether it removes any."""
    if weighted and structure.length is None:
        raise ValueError(
            Message(
                Option("weighted", True),
                " needs weights, and none were read. Name their column with ",
                Option("strength"),
                ".",
            )
        )
    return weighted is False and structure.length is not None
