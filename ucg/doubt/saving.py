"""The leaders by one measure or several, in one file."""

import os
from collections.abc import Mapping

import pandas as pd

from ucg.doubt.leaders import DOUBT_COLUMNS, Leaders
from ucg.graph import Graph
from ucg.io import save
from ucg.io.writer import GRAPHML_SUFFIXES, write_with
from ucg.measures.registry import measure_named


def check_output(names: list[str], path: str | os.PathLike[str]) -> None:
    save.check_suffix(path)
    is_mixed = len({measure_named(name).probe.on_edges for name in names}) > 1
    if is_mixed and save.content_suffix(path) not in (".xlsx", *GRAPHML_SUFFIXES):
        raise ValueError(
            "One table cannot hold scores of both nodes and edges; save as .xlsx or .graphml."
        )


def save_leaders(
    graph: Graph, several: Mapping[str, Leaders], k: int, path: str | os.PathLike[str]
) -> None:
    """With several measures, a workbook has a sheet for each; other formats prefix the columns."""
    suffix = save.content_suffix(path)
    if suffix in GRAPHML_SUFFIXES:
        write_with(graph, path, *attributes(several, k))
        return
    tables = {name: found.table(k) for name, found in several.items()}
    if len(tables) == 1:
        save.save_table(next(iter(tables.values())), path)
    elif suffix == ".xlsx":
        save.save_sheets(tables, path)
    else:
        prefixed = [table.add_prefix(f"{name}_") for name, table in tables.items()]
        save.save_table(pd.concat(prefixed, axis=1, sort=False), path)


def attributes(several: Mapping[str, Leaders], k: int) -> tuple[dict[str, pd.Series], ...]:
    """Those of the nodes and those of the edges. A single measure's score is named for it."""
    found: tuple[dict[str, pd.Series], ...] = ({}, {})
    for name, one in several.items():
        table = one.table(k).reindex(one.scores.nodes).dropna(axis=1, how="all")
        if len(several) == 1:
            table = table.filter(["score", "stderr", *DOUBT_COLUMNS])
        titles = {f"{name}_score": name} if len(several) == 1 else {}
        columns = table.add_prefix(f"{name}_").rename(columns=titles).items()
        found[measure_named(name).probe.on_edges].update(columns)
    return found
