"""From edges as given to those of a simple graph: labels, probabilities, loops, repeats."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ucg import checks
from ucg.structure import Structure

DUPLICATE_RULES = ("error", "max", "min", "mean", "any")


def label_array(name: str, labels: Iterable[Any]) -> np.ndarray:
    """Labels as a flat array that keeps each one's type."""
    if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
        raise TypeError(f"{name} must be a sequence of node labels, not {labels!r}.")
    if isinstance(labels, np.ndarray | pd.Series | pd.Index):
        if labels.ndim != 1:
            raise ValueError(f"{name} must have one dimension, not the shape {labels.shape}.")
        is_plain = isinstance(labels.dtype, np.dtype) and labels.dtype.kind in "iuf"
        array = np.asarray(labels if is_plain else labels.astype(object))
    else:
        array = np.fromiter(labels, dtype=object)
    if (missing := np.flatnonzero(pd.isna(array))).size:
        raise ValueError(
            f"{name} has a missing label ({array[missing[0]]}) at position {missing[0]}."
        )
    return array


def label_index(labels: Iterable[Any]) -> pd.Index:
    array = labels if isinstance(labels, np.ndarray) else np.fromiter(labels, dtype=object)
    kind = pd.api.types.infer_dtype(array, skipna=False)
    if (
        kind == "integer"
        and array.size
        and -(2**63) <= int(array.min()) <= int(array.max()) < 2**63
    ):
        array = array.astype(np.int64)
    return pd.Index(array, dtype=array.dtype, tupleize_cols=False, name="node", copy=True)


def number_nodes(
    sources: np.ndarray, targets: np.ndarray, nodes: Iterable[Any] | None
) -> tuple[pd.Index, np.ndarray, np.ndarray]:
    """The node labels, and the two ends of each edge as positions among them."""
    if len(sources) != len(targets):
        raise ValueError(
            f"sources and targets must have the same length, not {len(sources)} and {len(targets)}."
        )
    if nodes is None:
        ends = np.empty(
            2 * len(sources), sources.dtype if sources.dtype == targets.dtype else object
        )
        ends[0::2], ends[1::2] = sources, targets
        codes, labels = factorize(ends)
        return label_index(labels), codes[0::2], codes[1::2]
    index = label_index(label_array("nodes", nodes))
    if not index.is_unique:
        raise ValueError(f"nodes lists {index[index.duplicated()].tolist()[0]!r} more than once.")
    return index, positions(index, sources), positions(index, targets)


def factorize(labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number labels in order of appearance."""
    if labels.dtype != object:
        return pd.factorize(labels)
    # pandas compares an array of nothing but strings only up to their first NUL.
    codes, unique = pd.factorize(np.append(labels, np.array([object()])))
    return codes[:-1], unique[:-1]


def positions(index: pd.Index, labels: np.ndarray) -> np.ndarray:
    found: np.ndarray = index.get_indexer(label_index(labels))
    for unknown in np.flatnonzero(found < 0):
        found[unknown] = checks.position(index, labels[unknown : unknown + 1].tolist()[0])
    return found


def probability_array(probability: Any, n_edges: int) -> np.ndarray:
    """A checked copy, with one value for each edge."""
    if probability is None or isinstance(probability, str | Mapping | set):
        raise TypeError(f"probability must be a number or one per edge, not {probability!r}.")
    try:
        values = np.array(probability, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"Every probability must be a number in [0, 1]: {error}.") from None
    if values.ndim and values.shape != (n_edges,):
        found = f"length {len(values)}" if values.ndim == 1 else f"the shape {values.shape}"
        raise ValueError(
            f"probability has {found}; expected one value for each of {n_edges} edges."
        )
    if (wrong := np.flatnonzero(~((values >= 0) & (values <= 1)))).size:
        where = f" (edge {wrong[0]})" if values.ndim else ""
        value = str(values.flat[wrong[0]]).replace("nan", "NaN")
        raise ValueError(f"A probability must be in [0, 1], not {value}{where}.")
    return values if values.ndim else np.full(n_edges, values)


def edge_keys(n_nodes: int, tails: np.ndarray, heads: np.ndarray, directed: bool) -> np.ndarray:
    """One integer for each pair of nodes."""
    keys: np.ndarray = (tails if directed else np.minimum(tails, heads)).astype(np.int64)
    keys *= n_nodes
    keys += heads if directed else np.maximum(tails, heads)
    return keys


def simplify(
    nodes: pd.Index,
    given: Structure,
    duplicates: str,
    locate: Callable[[int], str] = "edge {}".format,
) -> Structure:
    """Drop self-loops and merge repeated edges, each where it first appears."""
    checks.choice("duplicates", duplicates, DUPLICATE_RULES)
    tails, heads, probability = given.tails, given.heads, given.probability
    keep = tails != heads
    if loops := len(keep) - int(keep.sum()):
        checks.warn(f"Dropped {loops:,} self-loop{'s' if loops > 1 else ''}; the nodes stay.")
    order, is_repeat = _by_pair(len(nodes), tails, heads, given.directed)
    if is_repeat.any():
        keep[order[is_repeat]] = False
        listed = probability[order]
        differs = np.flatnonzero(is_repeat[1:] & (listed[1:] != listed[:-1])) + 1
        differs = differs[tails[order[differs]] != heads[order[differs]]]
        if differs.size and duplicates == "error":
            place = differs[order[differs].argmin()]
            row, first = int(order[place]), int(order[place - 1])
            ends = nodes[[tails[first], heads[first]]].tolist()
            raise ValueError(
                f"The edge {ends[0]!r} to {ends[1]!r} is repeated with different probabilities: "
                f"{probability[first]} ({locate(first)}) and {probability[row]} ({locate(row)}). "
                'Pass duplicates="max", "min", "mean" or "any"'
                + (", or directed=True." if tails[row] != tails[first] else ".")
            )
        if differs.size:
            groups = np.cumsum(~is_repeat) - 1
            rows = np.isin(groups, groups[differs])
            merged = _merge(groups[rows], listed[rows], duplicates)
            probability = probability.copy()
            probability[order[~is_repeat][merged.index]] = merged.to_numpy()
            given = given.replace(probability=probability)
    return given if keep.all() else given.take(keep)


def _by_pair(
    n_nodes: int, tails: np.ndarray, heads: np.ndarray, directed: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The rows, stably sorted by their pair of nodes; and which repeat the pair before."""
    keys, row_bits = edge_keys(n_nodes, tails, heads, directed), len(tails).bit_length()
    if n_nodes**2 << row_bits <= 2**64:  # a plain sort is many times faster than argsort
        keys = keys.view(np.uint64)
        keys <<= np.uint64(row_bits)
        keys |= np.arange(len(keys), dtype=np.uint32)
        keys.sort()
        order: np.ndarray = keys.astype(np.uint32) & np.uint32(2**row_bits - 1)
        keys >>= np.uint64(row_bits)
    else:
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
    return order, np.r_[False, keys[1:] == keys[:-1]][: len(keys)]


def _merge(groups: np.ndarray, probability: np.ndarray, rule: str) -> pd.Series:
    rows = pd.DataFrame({"group": groups, "value": probability})
    if rule != "any":
        return rows.groupby("group")["value"].agg(rule)
    rows = rows.drop_duplicates()  # a line listed twice is not further evidence
    return 1 - (1 - rows["value"]).groupby(rows["group"]).prod()
