"""An executed notebook as one self-contained page, and the index of such pages."""

import base64
import functools
import re
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
import nbformat

from ucg.report.formulas import ExporterWithFormulas

_FOLDER = Path(__file__).with_name("templates")
_TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(_FOLDER), autoescape=True)
_MOST_EMBEDDED = 500_000  # bytes of a file that a page holds; it links a larger one
_MOST_EMBEDDED_TABLE = 2**23  # the same for the table of all nodes
_PARAMETER_TAGS = {"parameters", "injected-parameters"}


def annotated(notebook: Any, key: str) -> Iterator[tuple[Any, Any]]:
    """The outputs that a study annotated with this key, each with all its annotations."""
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            if (annotations := output.get("metadata", {}).get("ucg", {})).get(key):
                yield output, annotations


def title(notebook: Any) -> str:
    texts = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    heading = re.search(r"^# (.+)", texts, re.MULTILINE)
    computed = [annotations["title"] for _, annotations in annotated(notebook, "title")]
    if computed:
        return computed[0]
    return heading[1] if heading else "Report"


def entry(notebook: Any) -> dict[str, Any]:
    """What the index shows of a report."""
    answer = " ".join(annotations["answer"] for _, annotations in annotated(notebook, "answer"))
    covers = [
        (x.data["image/png"], x.metadata["image/png"]) for x, _ in annotated(notebook, "cover")
    ]
    cover, size = covers[0] if covers else ("", {})
    shown = {"title": title(notebook), "answer": answer, "cover": cover, "width": size.get("width")}
    return shown | notebook.metadata.ucg


def index(entries: Sequence[Mapping[str, Any]]) -> str:
    return _TEMPLATES.get_template("reports.html.j2").render(entries=entries)


def page(notebook: Any, to_index: str, to_files: str) -> str:
    """The links to the index and to the run's files start with these."""
    shown = deepcopy(notebook)
    is_titled = any(annotated(shown, "title"))
    titles = [output for output, _ in annotated(shown, "title")]
    for cell in shown.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output not in titles]
    parts: Any = _TEMPLATES.get_template("parts.html.j2").module
    for output, annotations in annotated(shown, "offer"):
        link = _link(Path(annotations["file"]), to_files, _MOST_EMBEDDED)
        output.data["text/html"] = str(parts.offer(annotations["offer"], link))
    for output, annotations in annotated(shown, "all_nodes"):
        table = annotations["all_nodes"]
        is_whole = len(table["rows"]) == table["total"]
        link = _link(Path(annotations["file"]), to_files, _MOST_EMBEDDED_TABLE if is_whole else 0)
        output.data["text/html"] = str(parts.all_nodes(dict(table), link))
    cells = _for_a_reader(shown.cells, is_titled)
    cells = sorted(_without_skipped(cells), key=lambda cell: bool(_tags(cell) & _PARAMETER_TAGS))
    shown.cells = _folded(cells)
    exporter = ExporterWithFormulas(
        template_name="classic",
        template_file="report.html.j2",
        extra_template_paths=[str(_FOLDER)],
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
    )
    resources = {"title": title(notebook), "is_titled": is_titled, "to_index": to_index}
    resources["tables"] = _table_library() if any(annotated(shown, "all_nodes")) else None
    outputs = [output for cell in shown.cells for output in cell.get("outputs", ())]
    resources["has_view"] = any(map(is_view, outputs))
    return str(exporter.from_notebook_node(shown, resources)[0])


def is_view(output: Any) -> bool:
    """Whether it is one of `ucg.plot.explore`."""
    return output.get("data", {}).get("text/html", "").startswith('<iframe class="ucg-view"')


def _for_a_reader(cells: list[Any], is_titled: bool) -> list[Any]:
    """Without the text on how to run the notebook, and without a heading that a title replaces."""
    cells = _with_primer_last([cell for cell in cells if "notebook-only" not in _tags(cell)])
    if not is_titled or cells[0].cell_type != "markdown":
        return cells
    if "opening" not in _tags(cells[0]):  # released notebooks open with how to run them
        return cells[1:]
    cells[0].source = re.sub(r"\A# .*\n", "", cells[0].source)
    return cells


def _with_primer_last(cells: list[Any]) -> list[Any]:
    """Move the cells that teach the method behind the results, and before the closing text."""
    primer = [cell for cell in cells if "primer" in _tags(cell)]
    rest = [cell for cell in cells if "primer" not in _tags(cell)]
    texts = [place for place, cell in enumerate(rest) if cell.cell_type == "markdown"]
    closing = texts[-1] if texts[1:] else len(rest)
    return [*rest[:closing], *primer, *rest[closing:]]


def _link(file: Path, to_files: str, most_bytes: int) -> dict[str, Any]:
    if file.stat().st_size > most_bytes:
        return {"name": file.name, "address": to_files + quote(file.name), "is_held": False}
    address = f"data:application/octet-stream;base64,{base64.b64encode(file.read_bytes()).decode()}"
    return {"name": file.name, "address": address, "is_held": True}


@functools.cache
def _table_library() -> dict[str, str]:
    """DataTables, as itables bundles it for use offline."""
    import itables

    script = Path(itables.options.dt_bundle)
    return {
        "script": base64.b64encode(script.read_bytes()).decode(),
        "style": script.with_suffix(".css").read_text(encoding="utf-8"),
    }


def _without_skipped(cells: list[Any]) -> list[Any]:
    """A section that did not run loses its text, and its reason moves to the end."""
    kept: list[Any] = []
    skipped = []
    for cell in cells:
        if any(annotated(nbformat.NotebookNode(cells=[cell]), "skip")):
            skipped.append(cell)
            kept = kept[:-1] if kept and kept[-1].cell_type == "markdown" else kept
        else:
            kept.append(cell)
    if skipped:
        kept += [nbformat.v4.new_markdown_cell("## What did not run"), *skipped]
    return kept


def _tags(cell: Any) -> set[str]:
    return set(cell.metadata.get("tags", ()))


def _folded(cells: list[Any]) -> list[Any]:
    """Code without output shares one fold with the code that follows it."""
    folded: list[nbformat.NotebookNode] = []
    for cell in cells:
        last = folded[-1] if folded else None
        is_plain = last and not (_tags(last) or _tags(cell))
        if last and is_plain and last.cell_type == cell.cell_type == "code" and not last.outputs:
            cell.source = f"{folded.pop().source}\n\n\n{cell.source}"
        folded.append(cell)
    return folded
