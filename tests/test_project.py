import ast
import inspect
import itertools
import pkgutil
import re
import subprocess
import sys
import tomllib
from collections import Counter
from pathlib import Path

import notebook_code
import pytest

import ucg
import ucg.plot
import ucg.study
from ucg import report
from ucg.cli import commands
from ucg.io.building import Reading
from ucg.io.ensembles import EnsembleReading
from ucg.io.node_lists import NodeMatches
from ucg.report.running import declared_parameters
from ucg.sampling.options import Sampling

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def is_function_or_class(thing):
    """An exception is only caught, so it has no arguments or members to pin."""
    return callable(thing) and not (inspect.isclass(thing) and issubclass(thing, Exception))


def with_signature(name, function):
    parameters = inspect.signature(function).parameters.values()
    return f"{name}{inspect.Signature([x.replace(annotation=x.empty) for x in parameters])}"


def describe(name, thing):
    if inspect.ismodule(thing):
        for member in thing.__all__:
            yield from describe(f"{name}.{member}", getattr(thing, member))
    elif is_function_or_class(thing):
        yield with_signature(name, thing)
        for member in dir(thing) if inspect.isclass(thing) else ():
            if not member.startswith("_"):
                yield from describe(f"{name}.{member}", getattr(thing, member))
    else:
        yield name


def lines_for(name):
    """Of a dotted name in ucg.study: each class on the way, and the first thing that is none."""
    reached, holder = "ucg.study", ucg.study
    for part in name.split(".")[2:]:
        reached += f".{part}"
        if inspect.isclass(holder) and not hasattr(holder, part):
            assert re.search(rf"self\.{part}\b|\b{part}: ", inspect.getsource(holder)), reached
            yield reached
            return
        holder = pkgutil.resolve_name(reached)
        if inspect.ismodule(holder) and holder.__name__.startswith("ucg."):
            continue
        is_own = callable(holder) and holder.__module__.startswith("ucg.")
        yield with_signature(reached, holder) if is_own else reached
        if not inspect.isclass(holder):
            return


def frozen_by_released_notebooks():
    names = set()
    codes = list(map(notebook_code.code_of, notebook_code.RELEASED_NOTEBOOKS))
    for code in codes:
        names |= notebook_code.names_from_the_package(code)
        names |= notebook_code.members_of_its_objects(code)
    yield from sorted({line for x in names if x.startswith("ucg.study.") for line in lines_for(x)})
    for returned in (Reading, EnsembleReading, NodeMatches):
        used = [x for x in returned._fields if any(re.search(rf"\.{x}\b", code) for code in codes)]
        yield f"{returned.__name__}, as a Study returns it: {' '.join(used)}"


def interface():
    yield from describe("ucg", ucg)
    yield from describe("ucg.plot", ucg.plot)
    yield f"sampling: {' '.join(Sampling.__annotations__)}"
    for name, command in commands.commands.items():
        flags = (flag for one in command.params for flag in one.opts + one.secondary_opts)
        yield f"ucg {name}: {' '.join(flags)}"
    for name, path in report.notebook_files().items():
        yield f"{name}: {' '.join(declared_parameters(path))}"
    yield from frozen_by_released_notebooks()


def test_the_public_interface_is_the_pinned_one():
    assert list(interface()) == (ROOT / "tests" / "interface.txt").read_text().splitlines()


def public(name, thing):
    yield name, thing
    if inspect.ismodule(thing):
        members = thing.__all__
    else:
        members = dir(thing) if inspect.isclass(thing) and is_function_or_class(thing) else []
    for member in members:
        if not member.startswith("_"):
            yield from public(f"{name}.{member}", getattr(thing, member))


PUBLIC = dict([*public("ucg", ucg), *public("ucg.plot", ucg.plot)])


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_documented_in_numpys_format(name):
    thing = PUBLIC[name]
    summary, *rest = re.split(r"\n([A-Z][\w ]+)\n-{4,}\n", inspect.getdoc(thing))
    assert summary.splitlines()[0].endswith(".")
    if not is_function_or_class(thing):
        return
    sections, signature = dict(zip(rest[::2], rest[1::2], strict=True)), inspect.signature(thing)
    entries = re.findall(r"(?m)^(\w[\w, ]*) : ", sections.get("Parameters", ""))
    named = [x for x in signature.parameters.values() if x.name != "self"]
    assert {word for entry in entries for word in entry.split(", ")} == {
        x.name for x in named if x.kind != x.VAR_KEYWORD
    }
    assert ("Other Parameters" in sections) == any(x.kind == x.VAR_KEYWORD for x in named)
    assert ("Returns" in sections) == (signature.return_annotation not in (None, "None"))
    assert ">>> " in sections["Examples"]


def test_environment_and_citation_are_in_step_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = {f"python{project['requires-python']}", *project["dependencies"]}
    wanted = wanted.union(*project["optional-dependencies"].values())
    listed = re.findall(r"^ +- (\S+>=\S+)$", (ROOT / "environment.yml").read_text(), re.MULTILINE)
    assert {line.replace("python-igraph", "igraph") for line in listed} == wanted
    assert f"\nversion: {ucg.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_all_that_the_package_imports_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    listed = itertools.chain(project["dependencies"], *project["optional-dependencies"].values())
    declared = {re.split("[<>]", requirement)[0] for requirement in listed}
    imported = set()
    for node in (x for path in ROOT.glob("ucg/**/*.py") for x in nodes_of(path)):
        if isinstance(node, ast.Import):
            imported |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            imported.add(node.module)
    packages = {name.split(".")[0] for name in imported} - {"ucg", *sys.stdlib_module_names}
    assert {name.replace("PIL", "pillow").lower() for name in packages} - declared == set()


def nodes_of(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def test_no_two_classes_have_one_name():
    nodes = (node for path in ROOT.glob("ucg/**/*.py") for node in nodes_of(path))
    names = Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def examples(page):
    return "\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
@pytest.mark.long
def test_examples_run(page, tmp_path):
    ucg.write(ucg.datasets.load(), tmp_path / "interactions.tsv")  # the reader's own file
    (tmp_path / "example.py").write_text(examples(page))
    run = subprocess.run(
        [sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
