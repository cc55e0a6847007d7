"""Run notebooks with Papermill, and render them as self-contained pages with an index."""

import logging
import re
import shutil
import time
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

import jinja2
import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbconvert import HTMLExporter

from ucg import checks
from ucg.io.atomic import replacing
from ucg.study import parameters

_RESOURCES = Path(__file__).with_name("resources")


def notebook_files() -> dict[str, Path]:
    """The notebooks: inside an installed package, or beside it in a checkout."""
    packaged = Path(__file__).with_name("notebooks")
    folder = packaged if packaged.is_dir() else packaged.parent.with_name("notebooks")
    return {path.stem: path for path in sorted(folder.glob("[0-9]*.ipynb"))}


def copy_notebooks(folder: Path) -> list[Path]:
    """Copy the notebooks; none if that would overwrite someone's changes."""
    copies = {folder / path.name: path for path in notebook_files().values()}
    for copy, path in copies.items():
        if copy.exists() and copy.read_bytes() != path.read_bytes():
            raise FileExistsError(f"{copy} exists and differs; move it or choose another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for copy, path in copies.items():
        with replacing(copy) as temporary:
            shutil.copyfile(path, temporary)
    return list(copies)


def _find(name: str) -> Path:
    known = notebook_files()
    if name.endswith(".ipynb") and Path(name).is_file():
        return Path(name)
    matches = [stem for stem in known if name in (stem, stem[:2], stem[3:], f"{stem}.ipynb")]
    return known[matches[0] if matches else checks.choice("notebook", name, known)]


def _declared(path: Path) -> list[str]:
    cells = nbformat.read(path, 4).cells
    code = [cell.source for cell in cells if "parameters" in cell.metadata.get("tags", ())]
    return parameters.assigned_names("\n".join(code))


def run(
    names: Sequence[str], values: Mapping[str, Any], folder: Path, tell: Callable[[str], None]
) -> list[str]:
    """Write each notebook's report and the index to `folder`; return the names that failed."""
    paths = [_find(name) for name in names] or list(notebook_files().values())
    declared = {path: _declared(path) for path in paths}
    for name in values:
        checks.choice(
            "parameter", name, dict.fromkeys(name for own in declared.values() for name in own)
        )
    folder.mkdir(parents=True, exist_ok=True)
    if any((folder / path.name).resolve() == path.resolve() for path in paths):
        raise ValueError(f"{folder} holds the notebooks themselves; choose another output folder.")
    failed = []
    for path in paths:
        tell(f"Running {path.stem} ...")
        started = time.perf_counter()
        notebook = _execute(path, folder / path.name, _own(values, declared[path]))
        _write(folder / f"{path.stem}.html", _page(notebook))
        _write(folder / "index.html", _index(folder))
        if error := notebook.metadata.ucg.error:
            failed.append(path.stem)
        tell(f"  failed: {error}" if error else f"  done in {time.perf_counter() - started:.0f} s")
    return failed


def _own(values: Mapping[str, Any], declared: Sequence[str]) -> dict[str, Any]:
    """An option of reading that a notebook has as a parameter is passed as that."""
    own, reading = dict(values), dict(values.get("read_options", {}))
    own |= {name: reading.pop(name) for name in declared if name in reading}
    own |= {"read_options": reading} if "read_options" in own else {}
    return {name: value for name, value in own.items() if name in declared}


class _OwnPython(AsyncKernelManager):
    """Starts this interpreter, whatever kernels the user has registered."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options | {"kernel_spec_manager": KernelSpecManager(kernel_dirs=[])})


def _execute(path: Path, executed: Path, values: Mapping[str, Any]) -> Any:
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    error = ""
    with replacing(executed) as temporary:
        source, target = (
            str(file).replace("{", "{{").replace("}", "}}") for file in (path, temporary)
        )
        try:
            papermill.execute_notebook(
                source,
                target,
                dict(values),
                kernel_name="python3",
                progress_bar=False,
                kernel_manager_class=_OwnPython,
                extra_arguments=["--IPKernelApp.log_level=CRITICAL"],
                request_save_on_cell_execute=False,
            )
        except papermill.PapermillExecutionError as failure:
            error = f"{failure.ename}: {failure.evalue}"
        except DeadKernelError:
            error = "The kernel died; it may have run out of memory."
        notebook = nbformat.read(temporary, 4)
        states = [cell.metadata.get("papermill", {}).get("status") for cell in notebook.cells]
        if "KeyboardInterrupt" in error or (not error and {"pending", "running"} & set(states)):
            raise KeyboardInterrupt
        notebook.cells = [
            c
            for c in notebook.cells
            if "papermill-error-cell-tag" not in c.metadata.get("tags", ())
        ]
        notebook.metadata.ucg = {"error": error, "profile": values.get("profile", "quick")}
        nbformat.write(notebook, temporary)
    return notebook


def _title(notebook: Any) -> str:
    texts = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    heading = re.search(r"^# (.+)", texts, re.MULTILINE)
    return heading[1] if heading else "Report"


def _folded(notebook: Any) -> Any:
    """A copy in which code without output shares one fold with the code that follows it."""
    folded = deepcopy(notebook)
    cells: list[Any] = []
    for cell in folded.cells:
        last = cells[-1] if cells else None
        is_plain = last and not any(each.metadata.get("tags") for each in (last, cell))
        if last and is_plain and last.cell_type == cell.cell_type == "code" and not last.outputs:
            cell.source = f"{cells.pop().source}\n\n\n{cell.source}"
        cells.append(cell)
    folded.cells = cells
    return folded


def _page(notebook: Any) -> str:
    exporter = HTMLExporter(
        template_name="classic",
        template_file="report.html.j2",
        extra_template_paths=[str(_RESOURCES)],
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
    )
    return str(exporter.from_notebook_node(_folded(notebook), {"title": _title(notebook)})[0])


def _index(folder: Path) -> str:
    """Lists every report in the folder, those of earlier commands too."""
    entries = []
    for path in sorted(folder.glob("[!.]*.ipynb")):
        notebook = nbformat.read(path, 4) if path.with_suffix(".html").exists() else None
        if notebook is None or "ucg" not in notebook.metadata:
            continue
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
        marked = [(output, output.get("metadata", {}).get("ucg", {})) for output in outputs]
        answer = " ".join(marks["answer"] for _, marks in marked if "answer" in marks)
        cover = next(
            (output.data["image/png"] for output, marks in marked if marks.get("cover")), ""
        )
        entry = {"name": path.stem, "question": _title(notebook), "answer": answer, "cover": cover}
        entries.append(entry | notebook.metadata.ucg)
    templates = jinja2.Environment(loader=jinja2.FileSystemLoader(_RESOURCES), autoescape=True)
    return templates.get_template("reports.html.j2").render(entries=entries)


def _write(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")
