"""A file for each format, and the table by which one is recognised."""

from collections.abc import Callable
from typing import NamedTuple

from ucg.io.edge_list import EdgeList
from ucg.io.formats import (
    arrays,
    counted,
    dicts,
    gexf,
    gml,
    graphml,
    json_graphs,
    matrix_market,
    metis,
    pajek,
    parquet,
    sif,
    table,
    unsupported,
    workbook,
    xgmml,
)
from ucg.io.options import ReadOptions
from ucg.io.text import Head, Source


class Format(NamedTuple):
    """The evidence for it, in falling order: the file says so, its suffix, the look of its rows."""

    title: str
    read: Callable[[Source, ReadOptions], EdgeList]
    is_declared: Callable[[Head], bool] | None = None
    suffix: str | None = None
    is_likely: Callable[[Head], bool] | None = None


FORMATS = {
    "xlsx": Format("a workbook", workbook.read, workbook.is_declared),
    "arrays": Format("an array", arrays.read, arrays.is_declared),
    "parquet": Format("Parquet", parquet.read, parquet.is_declared, ".parquet"),
    "table": Format("a table", table.read, table.is_declared),
    "gexf": Format("GEXF", gexf.read, gexf.is_declared, ".gexf"),
    "xgmml": Format("XGMML", xgmml.read, xgmml.is_declared, ".xgmml"),
    "graphml": Format("GraphML", graphml.read, graphml.is_declared, ".graphml"),
    "json": Format("JSON", json_graphs.read, json_graphs.is_declared, ".cyjs"),
    "mtx": Format("Matrix Market", matrix_market.read, matrix_market.is_declared, ".mtx"),
    "pajek": Format("Pajek", pajek.read, pajek.is_declared),
    "gml": Format("GML", gml.read, gml.is_declared, ".gml"),
    "dicts": Format("NetworkX's edge list", dicts.read, is_likely=dicts.is_likely),
    "counted": Format("a counted edge list", counted.read, is_likely=counted.is_likely),
    "sif": Format("SIF", sif.read, None, ".sif", sif.is_likely),
    "metis": Format("METIS", metis.read, None, ".metis", metis.is_likely),
}


def recognise(source: Source) -> str:
    head = source.beginning()
    for name, known in FORMATS.items():
        if known.is_declared and known.is_declared(head):
            return name
    unsupported.refuse(head)
    named = (name for name, known in FORMATS.items() if known.suffix == source.suffix)
    likely = (name for name, known in FORMATS.items() if known.is_likely and known.is_likely(head))
    return next(named, None) or (next(likely, "table") if head.lines else "table")
