"""What every notebook is made of."""

import collections
import re

import nbformat
import pytest
from notebook_code import names_from_the_package

import ucg
import ucg.plot
from ucg import report
from ucg.study.released import staleness

NOTEBOOKS = report.notebook_files()
CHORES = {"Study", "benchmarks", "internals", "isolated", "peers", "stand_ins"}


def cells_of(name, kind):
    return [x.source for x in nbformat.read(NOTEBOOKS[name], 4).cells if x.cell_type == kind]


def is_allowed(name):
    _, *parts = name.split(".")
    if parts[:1] == ["study"]:
        return len(parts) > 1 and parts[1] in CHORES
    holder = ucg
    for part in parts:
        is_listed = part in getattr(holder, "__all__", [part]) or (holder, part) == (ucg, "plot")
        if not is_listed or (part.startswith("_") and part != "__version__"):
            return False
        holder = getattr(holder, part)
    return True


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_uses_only_public_names_and_the_chores(name):
    names = names_from_the_package("\n".join(cells_of(name, "code")))
    assert [name for name in names if not is_allowed(name)] == []


@pytest.mark.parametrize(
    "code",
    [
        "from ucg.study import Study, ketels",
        "from ucg.study.doubt import Leaders",
        "from ucg.graph import structure_of",
        "import ucg.kernels",
        "from ucg import plot as p; p.scene.of",
    ],
)
def test_a_helper_that_hides_the_experiment_is_noticed(code):
    assert not all(map(is_allowed, names_from_the_package(code)))


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_variable_that_passes_between_cells_has_one_maker(name):
    """Else a cell that runs again could take what a later cell left under the same name."""
    parameters, *cells = map(staleness.names_in, cells_of(name, "code"))
    makers = collections.Counter(variable for cell in cells for variable in cell.assigned)
    passed = set().union(*(cell.read | cell.read_by_functions for cell in cells))
    assert sorted(variable for variable in passed if makers[variable] > 1) == []
    assert [x for cell in cells for x in cell.assigned & parameters.assigned] == []


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_ends_with_things_to_try_and_linked_references(name):
    assert re.search(
        r"(?s)## Things to try.*## References.*https://", cells_of(name, "markdown")[-1]
    )
