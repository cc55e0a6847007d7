"""What users stored or copied with a released version keeps working."""

import json
import pickle
import sys
import warnings
from pathlib import Path

import matplotlib
import nbformat
import pytest
from IPython.core.interactiveshell import InteractiveShell
from notebook_code import RELEASED_NOTEBOOKS as NOTEBOOKS
from released import stored, stored_2, stored_3

import ucg
from ucg import report

RELEASED = Path(__file__).with_name("released")
WRITERS = {"format-1": stored, "format-2": stored_2, "format-3": stored_3}
GRAPHS = [(folder, name) for folder, writer in WRITERS.items() for name in writer.GRAPHS]
FACTS = {folder: json.loads((RELEASED / folder / "facts.json").read_text()) for folder in WRITERS}


def unpickled(folder, name):
    return pickle.loads((RELEASED / folder / f"{name}.pkl").read_bytes())


@pytest.mark.parametrize(("folder", "name"), GRAPHS)
def test_pickled_graphs_open(folder, name):
    graph, fresh = unpickled(folder, name), WRITERS[folder].GRAPHS[name]
    assert graph == fresh
    assert graph.to_pandas().equals(fresh.to_pandas())
    assert ucg.harmonic(graph).to_dict() == ucg.harmonic(fresh).to_dict()


@pytest.mark.parametrize(("folder", "name"), [(x, name) for x in FACTS for name in FACTS[x]])
def test_pickled_results_open(folder, name):
    result = unpickled(folder, name)
    assert json.loads(json.dumps(WRITERS[folder].facts(result))) == FACTS[folder][name]
    assert type(result).__name__ in repr(result)


@pytest.mark.parametrize("suffix", stored.SUFFIXES)
@pytest.mark.parametrize(("folder", "name"), GRAPHS)
def test_written_files_open(folder, name, suffix):
    graph, path = WRITERS[folder].GRAPHS[name], RELEASED / folder / f"{name}.{suffix}"
    if suffix == "graphml":
        assert ucg.read(path) == graph
    else:
        found = ucg.read(path, directed=graph.directed or None)
        assert found.to_pandas().equals(graph.to_pandas())


@pytest.mark.parametrize("file", ["scored.graphml", "scored.csv"])
@pytest.mark.parametrize(("folder", "name"), [("format-1", "named"), ("format-2", "lines")])
def test_files_with_scores_open(folder, name, file):
    assert ucg.read(RELEASED / folder / file) == WRITERS[folder].GRAPHS[name]


def test_a_pickle_from_a_later_format_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(ucg.graph, "_PICKLE_FORMAT", 99)
        content = pickle.dumps(stored.GRAPHS["named"])
    with pytest.raises(ValueError, match="newer release"):
        pickle.loads(content)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
@pytest.mark.long
def test_a_copy_of_a_released_notebook_runs(path, tmp_path, monkeypatch):
    """In this process, which spares each notebook the start of a kernel and its imports."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # the shell replaces it
    shell = InteractiveShell(ipython_dir=str(tmp_path))
    with warnings.catch_warnings(action="default"), matplotlib.rc_context():
        for cell in nbformat.read(path, 4).cells:
            if cell.cell_type == "code":
                shell.run_cell(cell.source).raise_error()
            if "parameters" in cell.metadata.get("tags", ()):
                shell.push({"profile": "smoke", "output": str(tmp_path)})
    assert (tmp_path / f"{path.stem}-run.csv").exists()


@pytest.mark.long
def test_a_released_notebook_becomes_a_report(tmp_path):
    values, said = {"profile": "smoke", "output": str(tmp_path / "figures")}, []
    assert report.run([str(NOTEBOOKS[0])], values, tmp_path, said.append) == [], said
