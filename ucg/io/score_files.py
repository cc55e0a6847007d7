"""Saving the tables of one or several measures: as a table, a workbook, or with the network."""

import os
from collections.abc import Iterable, Mapping

import pandas as pd

from ucg.ensemble import Ensemble, as_graph
from ucg.graph import Graph, edge_index
from ucg.io import save
from ucg.io.writer import GRAPHML_SUFFIXES, write_with

_OF_A_SINGLE_MEASURE = ["score", "stderr", "chance_in_top", "rank_from", "rank_median", "rank_to"]


def check_path(path: str | os.PathLike[str], are_of_edges: Iterable[bool]) -> None:
    save.check_suffix(path)
    is_mixed = len(set(are_of_edges)) > 1
    if is_mixed and save.content_suffix(path) not in (".xlsx", *GRAPHML_SUFFIXES):
        raise ValueError(
            "One table cannot hold scores of both nodes and edges; save as .xlsx or .graphml."
        )


def _is_of_edges(table: pd.DataFrame) -> bool:
    return isinstance(table.index, pd.MultiIndex)


def save_tables(
    graph: Graph | Ensemble, tables: Mapping[str, pd.DataFrame], path: str | os.PathLike[str]
) -> None:
    """Give several measures a sheet each in a workbook, and in other formats a prefix each."""
    check_path(path, map(_is_of_edges, tables.values()))
    suffix = save.content_suffix(path)
    if suffix in GRAPHML_SUFFIXES:
        graph = as_graph(graph)
        write_with(graph, path, *attributes(graph, tables))
    elif len(tables) == 1:
        save.save_table(next(iter(tables.values())), path)
    elif suffix == ".xlsx":
        save.save_sheets(tables, path)
    else:
        prefixed = [table.add_prefix(f"{name}_") for name, table in tables.items()]
        save.save_table(pd.concat(prefixed, axis=1, sort=False), path)


def attributes(
    graph: Graph, tables: Mapping[str, pd.DataFrame]
) -> tuple[dict[str, pd.Series], dict[str, pd.Series]]:
    """Give the attributes of the nodes, and those of the edges.

    The score of a single measure has that measure's name.
    """
    of_nodes: dict[str, pd.Series] = {}
    of_edges: dict[str, pd.Series] = {}
    for name, table in tables.items():
        labels, found = (
            (edge_index(graph), of_edges) if _is_of_edges(table) else (graph.nodes, of_nodes)
        )
        columns = table.reindex(labels).dropna(axis=1, how="all")
        titles = {}
        if len(tables) == 1:
            columns = columns.filter(_OF_A_SINGLE_MEASURE)
            titles = {f"{name}_score": name}
        found.update(columns.add_prefix(f"{name}_").rename(columns=titles).items())
    return of_nodes, of_edges
