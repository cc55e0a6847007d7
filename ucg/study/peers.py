"""Other libraries, for comparisons. igraph and rustworkx are None unless installed."""

import importlib.util
from typing import Any

import numpy as np

from ucg.convert import networkit_module
from ucg.graph import Graph, structure_of

networkit = networkit_module()
igraph: Any = importlib.util.find_spec("igraph") and importlib.import_module("igraph")
rustworkx: Any = importlib.util.find_spec("rustworkx") and importlib.import_module("rustworkx")


def edge_list(graph: Graph) -> np.ndarray:
    return np.column_stack([structure_of(graph).tails, structure_of(graph).heads])


def as_igraph(graph: Graph) -> Any:
    return igraph.Graph(graph.n_nodes, edge_list(graph).tolist(), graph.directed)


def as_rustworkx(graph: Graph) -> Any:
    rust = rustworkx.PyDiGraph() if graph.directed else rustworkx.PyGraph()
    rust.add_nodes_from(range(graph.n_nodes))
    rust.add_edges_from_no_data(list(map(tuple, edge_list(graph).tolist())))
    return rust
