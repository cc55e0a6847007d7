"""Conversions to and from other libraries, each imported only when it is asked for."""

import functools
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from ucg import checks, edges
from ucg.structure import Structure


def to_pandas(nodes: pd.Index, structure: Structure) -> pd.DataFrame:
    labels = nodes.to_numpy()
    columns = {"source": labels[structure.tails], "target": labels[structure.heads]}
    return pd.DataFrame(columns | {"probability": structure.probability}, copy=True)


def to_networkx(nodes: pd.Index, structure: Structure) -> Any:
    import networkx

    network = networkx.DiGraph() if structure.directed else networkx.Graph()
    network.add_nodes_from(nodes.tolist())
    columns = nodes[structure.tails], nodes[structure.heads], structure.probability
    rows = zip(*(column.tolist() for column in columns), strict=True)
    network.add_weighted_edges_from(rows, weight="probability")
    return network


@functools.cache
def networkit_module() -> Any:
    """NetworKit, whose import would change Matplotlib's style and put a script in a notebook."""
    import matplotlib
    from IPython.utils.capture import capture_output

    with matplotlib.rc_context(), capture_output(stdout=False, stderr=False):
        import networkit
    return networkit


def to_networkit(structure: Structure) -> Any:
    network = networkit_module().Graph(structure.n_nodes, directed=structure.directed)
    if structure.n_edges:
        network.addEdges((structure.tails.astype(np.uint64), structure.heads.astype(np.uint64)))
    return network


def to_scipy(structure: Structure) -> Any:
    from scipy.sparse import csr_array

    rows, columns = structure.tails.view(np.int32), structure.heads.view(np.int32)
    values = structure.probability
    if not structure.directed:
        rows, columns, values = np.r_[rows, columns], np.r_[columns, rows], np.r_[values, values]
    return csr_array((values, (rows, columns)), shape=(structure.n_nodes,) * 2, copy=True)


def from_networkx(network: Any, attribute: str | None) -> dict[str, Any]:
    import networkx

    if not isinstance(network, networkx.Graph):
        raise TypeError(f"Expected a NetworkX graph, not {type(network).__name__}.")
    rows = list(network.edges(data=True))
    lacking = [(source, target) for source, target, data in rows if data.get(attribute) is None]
    if lacking and len(lacking) < len(rows):
        raise ValueError(
            f"{len(lacking)} of {len(rows)} edges lack the attribute {attribute!r}, "
            f"the first being {lacking[0]!r}. Give it to all, or pass probability=None."
        )
    if lacking and attribute not in (None, "probability"):
        hint = checks.suggestion(attribute, rows[0][2])
        checks.warn(f"No edge has the attribute {attribute!r}, so all are certain.{hint}")
    return {
        "sources": [row[0] for row in rows],
        "targets": [row[1] for row in rows],
        "probability": 1.0 if lacking else [row[2][attribute] for row in rows],
        "nodes": list(network),
        "directed": network.is_directed(),
    }


def from_networkit(network: Any) -> dict[str, Any]:
    if not isinstance(network, networkit_module().Graph):
        raise TypeError(f"Expected a NetworKit graph, not {type(network).__name__}.")
    fields = [("source", np.int64), ("target", np.int64), ("weight", np.float64)]
    rows = np.fromiter(network.iterEdgesWeights(), fields)
    return {
        "sources": rows["source"],
        "targets": rows["target"],
        "probability": rows["weight"],
        "nodes": np.fromiter(network.iterNodes(), np.int64),
        "directed": network.isDirected(),
    }


def from_scipy(
    matrix: Any, directed: bool | None, nodes: Iterable[Hashable] | None
) -> dict[str, Any]:
    from scipy.sparse import coo_array

    entries = coo_array(matrix, copy=True)
    if entries.ndim != 2 or entries.shape[0] != entries.shape[1]:
        raise ValueError(f"The matrix must be square, not of shape {entries.shape}.")
    labels = np.arange(entries.shape[0]) if nodes is None else edges.label_array("nodes", nodes)
    if len(labels) != entries.shape[0]:
        raise ValueError(f"nodes has {len(labels)} labels for a matrix of {entries.shape[0]} rows.")
    entries.sum_duplicates()
    rows, columns = entries.row, entries.col
    values = edges.probability_array(entries.data, len(rows))
    if directed is None:
        triangular = (rows <= columns).all() or (rows >= columns).all()
        directed = not triangular and bool((entries != entries.T).nnz)
    ends = {"sources": labels[rows], "targets": labels[columns]}
    return ends | {"probability": values, "nodes": labels, "directed": directed}
