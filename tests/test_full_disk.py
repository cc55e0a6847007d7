"""Every file replaces the old one only when it is complete, and a failure names its path."""

import contextlib
import errno
import gc
import sys

import pytest

import ucg
import ucg.plot
from ucg.study import Study

resource = pytest.importorskip("resource")
GRAPH = ucg.datasets.load()


@contextlib.contextmanager
def room_for(n_bytes):
    """No file can grow beyond so many bytes."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (n_bytes, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def study_in(folder):
    study = Study("x", {"profile": "quick", "seed": 0, "output": str(folder)})
    study.finish()
    (folder / "x-run.csv").unlink()
    return study


WRITERS = {
    "x-view.html": lambda study, path: ucg.plot.explore(
        GRAPH, ucg.ranking(GRAPH, "degree", worlds=20)
    ).save(path),
    "x-top.png": lambda study, _: study.figure(ucg.degree(GRAPH).plot(), "top"),
    "x-rows.csv": lambda study, _: study.table(GRAPH.to_pandas(), "rows"),
    "x-own.txt": lambda study, _: study.offer("own.txt", "", lambda to: to.write_text("a" * 9000)),
    "x-book.xlsx": lambda study, _: study.workbook("book.xlsx", "", {"a": GRAPH.to_pandas()}, {}),
} | {
    f"x.{suffix}": lambda _, path: ucg.write(GRAPH, path)
    for suffix in ("csv", "csv.gz", "csv.zip", "xlsx", "graphml")
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_full_disk_leaves_the_earlier_file_whole(tmp_path, monkeypatch, name):
    study, path = study_in(tmp_path), tmp_path / name
    WRITERS[name](study, path)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    monkeypatch.setattr(sys, "unraisablehook", (tracebacks := []).append)
    with room_for(500):
        with pytest.raises(OSError, match=f"Cannot write '.*/{name}'.* is unchanged") as failure:
            WRITERS[name](study, path)
        assert failure.value.errno == errno.EFBIG
        assert len(failure.value._render_traceback_()) == 1
        del failure
        gc.collect()
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
    assert tracebacks == []


def test_the_command_says_so_in_one_line(run, tmp_path):
    assert run("rank karate --measure degree --output out.csv").exit_code == 0
    with room_for(500):
        result = run("rank karate --measure degree --output out.csv")
    assert result.output.splitlines()[-1].startswith("Error: Cannot write 'out.csv': File too")
