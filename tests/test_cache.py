"""A cached result is used again only if all that it depends on is unchanged."""

import pytest

import ucg
from ucg.study import Study, cache

CELL = """
factor = {factor}
unused = {unused}
def helper(x):
    return factor * x {inner}
def function(x, offset={offset}):
    return [helper(x) + offset {outer} for _ in "."]
"""
PLAIN = {"factor": 2, "unused": 0, "offset": 0, "inner": "", "outer": ""}


@pytest.mark.parametrize(
    "change", [{"factor": 3}, {"offset": 1}, {"inner": "+ 1"}, {"outer": "+ 1"}, {"unused": 1}]
)
def test_a_notebooks_code_and_the_globals_that_it_uses(tmp_path, change):
    def call(name, settings):
        (tmp_path / name).write_text(text := CELL.format(**settings))
        exec(compile(text, tmp_path / name, "exec"), namespace := {"__name__": "__main__"})
        result, was_cached = cache.call(namespace["function"], (5,), None)
        assert result == namespace["function"](5)
        return was_cached

    assert [call("a.py", PLAIN), call("b.py", PLAIN)] == [False, True]
    assert call("c.py", PLAIN | change) == ("unused" in change)


def test_every_part_of_a_graph():
    graphs = [
        ucg.Graph([0, 1], [1, 2], 0.5),
        ucg.Graph([0, 1], [1, 2], [0.5, 0.6]),
        ucg.Graph([0, 0], [1, 2], 0.5),
        ucg.Graph([0, 1], [1, "2"], 0.5),
        ucg.Graph([0, 1], [1, 2], 0.5, directed=True),
        ucg.Graph([0, 1], [1, 2], 0.5, nodes=range(4)),
    ]
    found = [cache.call(ucg.degree, (graph,), None)[1] for graph in graphs * 2]
    assert found == [False] * 6 + [True] * 6


def test_any_file_of_the_package(tmp_path, monkeypatch):
    (kernel := tmp_path / "ucg" / "kernels" / "one.py").parent.mkdir(parents=True)
    monkeypatch.setattr(cache, "__file__", str(tmp_path / "ucg" / "study" / "cache.py"))
    monkeypatch.setattr(cache, "package_digest", cache.package_digest.__wrapped__)
    found = []
    for code in ("x = 1", "x = 1", "x = 2"):
        kernel.write_text(code)
        found.append(cache.call(abs, (-1,), None)[1])
    assert found == [False, True, False]


def test_every_parameter_but_the_folder(tmp_path):
    def was_cached(**changed):
        given = {"profile": "smoke", "seed": 0, "top": 5, "output": str(tmp_path)} | changed
        return Study("test", given, top=int).collect(lambda: {"row": 1}).cached[0]

    assert [was_cached(), was_cached(output=str(tmp_path / "other"))] == [False, True]
    assert not any([was_cached(seed=1), was_cached(top=6), was_cached(profile="quick")])
