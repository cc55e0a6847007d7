"""The names of the package that a notebook's code uses."""

import ast
import re
from pathlib import Path

import nbformat

RELEASED_NOTEBOOKS = sorted(Path(__file__).with_name("released").glob("notebooks-*/*.ipynb"))


def code_of(path):
    return "\n".join(x.source for x in nbformat.read(path, 4).cells if x.cell_type == "code")


def _imported(tree):
    imported = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imported |= {alias.asname or alias.name: alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            imported |= {x.asname or x.name: f"{node.module}.{x.name}" for x in node.names}
    return imported


def _reached_from(known, tree):
    names = set(known.values())
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            first, _, rest = ast.unparse(node).partition(".")
            if first in known and re.fullmatch(r"[\w.]+", rest):
                names.add(f"{known[first]}.{rest}")
    return {name for name in names if name.split(".")[0] == "ucg"}


def names_from_the_package(code):
    """Dotted in full, whether they are imported or reached as attributes."""
    tree = ast.parse(code)
    return _reached_from(_imported(tree), tree)


def members_of_its_objects(code):
    """Such as ucg.study.Study.say for `study.say`, after `study = Study(...)`."""
    tree = ast.parse(code)
    imported = _imported(tree)
    class_of = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
            made = re.match(r"(\w+)((?:\.\w+)*)\(", ast.unparse(node.value))
            if made and made[1] in imported and made[0].split(".")[-1][0].isupper():
                class_of[node.targets[0].id] = imported[made[1]] + made[2]
    return _reached_from(class_of, tree)
