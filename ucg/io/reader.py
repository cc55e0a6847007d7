"""`ucg.read`: recognise the format, parse, and make a graph of the result."""

import codecs
import os
import re
import unicodedata
from collections import Counter
from pathlib import Path

import pandas as pd

from ucg import checks, repeats
from ucg.graph import Graph
from ucg.io.formats import FORMATS, recognise
from ucg.io.parsed import Parsed
from ucg.io.tables.building import built
from ucg.io.text import Source
from ucg.io.wishes import Column, Wishes
from ucg.machine import TooLargeError
from ucg.takes import Takes

_DELIMITERS = {"tab": "\t", r"\t": "\t", "space": " ", r"\s+": " ", "comma": ",", "semicolon": ";"}


class _Unasked(str):
    """A default that a file's own mark overrides, unlike the same word from the caller."""


_DROP = _Unasked("drop")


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
    complement: bool = False,
    length: Column = None,
    loops: str = _DROP,
) -> Graph:
    """Read a graph from a table or a graph file, compressed or not.

    `None` means "find out", except that `probability=None` makes every edge certain. A
    column is given by name or by position from 0, and `scale=1000` divides by 1000;
    `complement=True` then takes 1 minus it, for a cost or a chance of failure. A column
    holds the `length` only if it is named so here. `duplicates="keep"` makes repeated rows
    parallel edges, and `loops="keep"` keeps self-loops. What is ambiguous raises a `ValueError`
    that names the argument that settles it. The rules are in docs/input.md.
    """
    delimiter, file = _DELIMITERS.get(delimiter or "", delimiter), Path(path).expanduser()
    wishes = Wishes(source, target, probability, scale, directed, header, delimiter, sheet, length)
    kind = "table" if format in ("csv", "tsv") else format
    _check_options(kind, duplicates, loops, encoding)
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
            parsed = _parse(content, kind, wishes)
        except UnicodeDecodeError:
            if not content.is_guess or content.encoding != "utf-8":
                raise
            content.encoding = "cp1252"
            parsed = _parse(content, kind, wishes)
        _check_spelling(parsed.nodes, content.is_guess and content.encoding == "cp1252")
        loops = "keep" if loops is _DROP and Takes.LOOPS in parsed.marked else loops
        return built(parsed, wishes, complement, duplicates, loops)
    except RecursionError:
        raise ValueError(f"{path}: the content is nested too deeply.") from None
    except UnicodeError as error:
        raise ValueError(f"{path}: cannot be decoded as text ({error}); pass encoding=.") from None
    except TooLargeError as error:
        raise TooLargeError(f"{path}: {error}") from None
    except MemoryError:
        raise TooLargeError(f"{path}: the content is beyond the limit of the memory.") from None
    except ValueError as error:
        raise ValueError(
            f"{path}{', ' if str(error).startswith('line') else ': '}{error}"
        ) from None


def _check_options(kind: str | None, duplicates: str, loops: str, encoding: str | None) -> None:
    checks.choice("duplicates", duplicates, repeats.DUPLICATE_RULES)
    checks.choice("loops", loops, repeats.LOOP_RULES)
    if kind is not None:
        checks.choice("format", kind, FORMATS)
    try:
        codecs.lookup(encoding or "utf-8")
    except LookupError:
        raise ValueError(
            f"Unknown encoding {encoding!r}; expected a name such as 'utf-8'."
        ) from None


def _parse(content: Source, kind: str | None, wishes: Wishes) -> Parsed:
    kind = kind or recognise(content)
    if content.is_workbook != (kind == "xlsx"):
        raise ValueError(f"this is {'not ' * (kind == 'xlsx')}a workbook; leave out format=.")
    if wishes.sheet is not None and not content.is_workbook:
        raise ValueError("sheet= was given, but this is not a workbook.")
    return FORMATS[kind].read(content, wishes)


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
