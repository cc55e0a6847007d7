"""A file for each format, and the table by which one is recognised."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ucg.io.formats import counted, gml, graphml, matrix_market, metis, pajek, sif, table, workbook
from ucg.io.parsed import Parsed
from ucg.io.text import Head, Source
from ucg.io.wishes import Wishes


class Format(NamedTuple):
    """The evidence for it, in falling order: the file says so, its suffix, the look of its rows."""

    read: Callable[[Source, Wishes], Parsed]
    is_declared: Callable[[Head], bool] | None = None
    suffix: str | None = None
    is_likely: Callable[[Head], bool] | None = None


FORMATS = {
    "xlsx": Format(workbook.read, workbook.is_declared),
    "table": Format(table.read, table.is_declared),
    "graphml": Format(graphml.read, graphml.is_declared, ".graphml"),
    "mtx": Format(matrix_market.read, matrix_market.is_declared, ".mtx"),
    "pajek": Format(pajek.read, pajek.is_declared),
    "gml": Format(gml.read, gml.is_declared, ".gml"),
    "counted": Format(counted.read, is_likely=counted.is_likely),
    "sif": Format(sif.read, None, ".sif", sif.is_likely),
    "metis": Format(metis.read, None, ".metis", metis.is_likely),
}
# How other files begin, in lower case, and what to do about them.
_REFUSED = {
    r"(<\?xml[^>]*>\s*|<!--.*?-->\s*)*<(!doctype html|html|head|body)[\s>]\s*[^,;|]": (
        "an HTML page, not a graph; a download may have saved the page instead of the file."
    ),
    r'<\?xml|<!doctype|[\[{]\s*[\[{]?\s*"[^"]*"\s*:': (
        "XML or JSON but not GraphML; export the network as GraphML or as a table."
    ),
    r"%pdf-|.*[\x00-\x08\x0e-\x19]": "a binary file, not a graph. If it is text, pass encoding=.",
}


def recognise(source: Source) -> str:
    head = source.beginning()
    for name, known in FORMATS.items():
        if known.is_declared and known.is_declared(head):
            return name
    if source.head.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old binary Excel workbook; save it as .xlsx or .csv.")
    for pattern, kind in _REFUSED.items():
        if re.match(pattern, head.text[:4096].lower(), re.DOTALL):
            raise ValueError(f"this is {kind}")
    named = (name for name, known in FORMATS.items() if known.suffix == source.suffix)
    likely = (name for name, known in FORMATS.items() if known.is_likely and known.is_likely(head))
    return next(named, None) or (next(likely, "table") if head.lines else "table")
