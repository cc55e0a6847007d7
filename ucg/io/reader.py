"""`ucg.read`: recognise the format, parse, and make a simple graph of the result."""

import codecs
import os
import re
import unicodedata
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from ucg import checks, edges
from ucg.graph import Graph, assemble
from ucg.io import columns, fields, graphml, matrices, networks, table, workbook
from ucg.io.collect import MIXED_LABELS, Parsed
from ucg.io.columns import Column, Wishes
from ucg.io.text import Source
from ucg.machine import TooLargeError
from ucg.structure import Structure

FORMATS = ("table", "xlsx", "graphml", "gml", "pajek", "mtx", "metis", "sif", "counted")
_BY_SUFFIX = {".graphml": "graphml", ".gml": "gml", ".sif": "sif", ".metis": "metis", ".mtx": "mtx"}
_NETWORK_READERS = {
    "graphml": graphml.read_graphml,
    "gml": networks.read_gml,
    "pajek": networks.read_pajek,
    "sif": networks.read_sif,
}
_SIF_TYPES = ("pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp")
_DELIMITER_NAMES = {
    "tab": "\t",
    r"\t": "\t",
    "space": " ",
    r"\s+": " ",
    "comma": ",",
    "semicolon": ";",
}


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    source: Column = None,
    target: Column = None,
    probability: Column = "auto",
    scale: float | None = None,
    directed: bool | None = None,
    duplicates: str = "error",
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Graph:
    """Read a graph from a table or a graph file, compressed or not.

    `None` means "find out", except that `probability=None` makes every edge certain. A
    column is given by name or by position from 0, and `scale=1000` divides by 1000. What is
    ambiguous raises a `ValueError` that names the argument that settles it. The rules are
    in docs/input.md.
    """
    wishes, file = Wishes(source, target, probability, scale), Path(path).expanduser()
    delimiter = _DELIMITER_NAMES.get(delimiter or "", delimiter)
    _check_options(format, directed, duplicates, header, delimiter, encoding)
    if not file.exists():
        siblings = os.listdir(file.parent)[:5000] if file.parent.is_dir() else []
        raise FileNotFoundError(
            f"There is no file {os.fspath(path)!r}.{checks.suggestion(file.name, siblings)}"
        )
    if file.is_dir():
        raise IsADirectoryError(f"{os.fspath(path)!r} is a folder, not a file.")
    try:
        content = Source(file, encoding)
        try:
            parsed = _parse(content, format, wishes, delimiter, header, sheet, directed)
        except UnicodeDecodeError:
            if not content.is_guess or content.encoding != "utf-8":
                raise
            content.encoding = "cp1252"
            parsed = _parse(content, format, wishes, delimiter, header, sheet, directed)
        _check_spelling(parsed.nodes, content.is_guess and content.encoding == "cp1252")
        return _graph(parsed, scale, directed, duplicates)
    except RecursionError:
        raise ValueError(f"{path}: the content is nested too deeply.") from None
    except UnicodeError as error:
        raise ValueError(f"{path}: cannot be decoded as text ({error}); pass encoding=.") from None
    except MemoryError as error:
        raise TooLargeError(
            f"{path}: {str(error) or 'the content is beyond the limit of the memory.'}"
        ) from None
    except ValueError as error:
        raise ValueError(
            f"{path}{', ' if str(error).startswith('line') else ': '}{error}"
        ) from None


def _check_options(
    kind: str | None,
    directed: bool | None,
    duplicates: str,
    header: bool | None,
    delimiter: str | None,
    encoding: str | None,
) -> None:
    checks.choice("duplicates", duplicates, edges.DUPLICATE_RULES)
    if kind not in (None, "csv", "tsv"):
        checks.choice("format", kind, FORMATS)
    for name, value in {"directed": directed, "header": header}.items():
        if value is not None:
            checks.flag(name, value)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise ValueError(
            f"delimiter must be one character, such as ',' or '\\t', not {delimiter!r}."
        )
    try:
        codecs.lookup(encoding or "utf-8")
    except LookupError:
        raise ValueError(
            f"Unknown encoding {encoding!r}; expected a name such as 'utf-8'."
        ) from None


def _parse(
    content: Source,
    kind: str | None,
    wishes: Wishes,
    delimiter: str | None,
    header: bool | None,
    sheet: str | int | None,
    directed: bool | None,
) -> Parsed:
    kind = kind or _recognise(content)
    if content.is_workbook != (kind == "xlsx"):
        raise ValueError(f"this is {'not ' * (kind == 'xlsx')}a workbook; leave out format=.")
    if kind == "xlsx":
        return workbook.read_workbook(content, wishes, header, sheet)
    if sheet is not None:
        raise ValueError("sheet= was given, but this is not a workbook.")
    if kind in _NETWORK_READERS:
        return _NETWORK_READERS[kind](content, wishes, directed)
    if kind == "mtx":
        return matrices.read_matrix_market(content, wishes)
    if kind == "metis":
        return matrices.read_metis(content, wishes)
    if kind == "counted":
        return table.read_counted_list(content, wishes)
    return table.read_table(content, wishes, delimiter, header)


def _recognise(content: Source) -> str:
    if content.is_workbook:
        return "xlsx"
    text = content.head_text().lstrip()
    start = text[:2000].lower()
    if content.head.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old binary Excel workbook; save it as .xlsx or .csv.")
    if start.startswith("<") and re.search(r"<(\w+:)?graphml\b", text):
        return "graphml"
    if re.match(
        r"(<\?xml[^>]*>\s*|<!--.*?-->\s*)*<(!doctype html|html|head|body)[\s>]\s*[^,;|]",
        start,
        re.DOTALL,
    ):
        raise ValueError(
            "this is an HTML page, not a graph; a download may have saved the page instead of the "
            "file."
        )
    if start.startswith(("<?xml", "<!doctype")) or re.match(r'[\[{]\s*[\[{]?\s*"[^"]*"\s*:', start):
        raise ValueError(
            "this is XML or JSON but not GraphML; export the network as GraphML or as a table."
        )
    if start.startswith(
        ("source,target,probability", "source\ttarget\tprobability", MIXED_LABELS.lower())
    ):
        return "table"  # as `ucg.write` begins, whatever the labels hold
    if re.search(r"[\x00-\x08\x0e-\x19]", text[:4096]) or start.startswith("%pdf-"):
        raise ValueError("this is a binary file, not a graph. If it is text, pass encoding=.")
    if re.match(r"%%?matrixmarket", start):
        return "mtx"
    lines = [
        line for line in text.splitlines()[:2000] if line.strip() and not fields.is_comment(line)
    ]
    if lines and re.match(r"\s*\*(vertices|network)\s", lines[0].lower() + " "):
        return "pajek"
    if re.match(r'(\w+\s+("[^"]*"|[\d.]+)\s+)*graph\s*\[', "\n".join(lines[:50]).lstrip()):
        return "gml"
    return _BY_SUFFIX.get(content.suffix) or _recognise_rows(content, lines)


def _recognise_rows(content: Source, lines: list[str]) -> str:
    rows = [line.split() for line in lines[:200]]
    if not rows:
        return "table"
    if len(rows[0]) == 1 and rows[0][0].isdigit() and all(row[0][0].isdigit() for row in rows):
        return "counted"
    typed = [line.strip().split("\t" if "\t" in lines[0] else None) for line in lines[:200]]
    is_typed = all(row[1] in _SIF_TYPES for row in typed if len(row) > 1)
    if is_typed and any(len(row) > 2 and fields.number(row[2]) is None for row in typed):
        return "sif"
    if 2 <= len(rows[0]) <= 4 and all(word.isdigit() for word in rows[0]):
        is_ragged = len({len(row) for row in rows[1:]}) > 1
        if content.suffix == ".graph" or is_ragged:
            try:  # an edge list almost never has the counts that a METIS header declares
                matrices.read_metis(content, Wishes(probability=None))
            except ValueError:
                return "metis" if content.suffix == ".graph" and is_ragged else "table"
            return "metis"
    return "table"


def _check_spelling(nodes: pd.Index, is_guessed_code_page: bool) -> None:
    """Labels are kept as written, so speak up where that is unlikely to be what was meant."""
    texts = [x for x in (nodes if nodes.dtype == object else ()) if not str(x).isascii()]
    for text in texts if is_guessed_code_page else ():
        if re.search(rb"[\xc2\xc3][\x80-\xbf]", text.encode("cp1252", "ignore")):
            raise ValueError(f"the file is UTF-8 only in part, as {text!r} shows; pass encoding=.")
        runs = re.findall(r"[^\x00-\x7f]{2,}", text)
        if any(len(run) > 2 or not run.isalpha() for run in runs):
            checks.warn(
                f"Read as Windows-1252, a label is {text!r}. If that is wrong, pass encoding=."
            )
            break
    looks = Counter(unicodedata.normalize("NFC", text) for text in texts)
    if twins := [text for text, count in looks.items() if count > 1]:
        checks.warn(f"{twins[0]!r} is written with two kinds of accent, and so is two nodes.")


def _graph(parsed: Parsed, scale: float | None, directed: bool | None, duplicates: str) -> Graph:
    nodes, tails, heads, values, column, locate, declared = parsed
    values = (
        np.ones(len(tails)) if values is None else columns.scaled(values, column, scale, locate)
    )
    if directed is None:
        directed = (
            not _is_symmetric(len(nodes), tails, heads, values) if declared is None else declared
        )
    listed = Structure(len(nodes), tails, heads, values, directed)
    return assemble(nodes, edges.simplify(nodes, listed, duplicates, locate))


def _is_symmetric(n_nodes: int, tails: np.ndarray, heads: np.ndarray, values: np.ndarray) -> bool:
    """Whether every edge is listed both ways, with the same probability."""
    sides = []
    for ends in ((tails, heads), (heads, tails)):
        keys, firsts = np.unique(edges.edge_keys(n_nodes, *ends, True), return_index=True)
        sides.append((keys, values[firsts]))
    return all(np.array_equal(*both) for both in zip(*sides, strict=True))
