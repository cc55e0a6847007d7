"""The runner and the stopping rules."""

import _thread
import math
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from examples import path, random_graph

import ucg
from ucg.core import machine
from ucg.graph import structure_of
from ucg.kernels import jit
from ucg.kernels.coins import world_coins
from ucg.kernels.jit import watch

GRAPH = random_graph(300, 900, 0)


@pytest.mark.parametrize("strata", [2, 7, 61])
def test_an_edge_is_in_its_share_of_a_block(strata):
    structure = structure_of(path(4000).with_probability("uniform", seed=0))
    present = np.zeros((strata, 4000))
    for number in range(strata):
        present[number, structure.toss(world_coins(5, False, number, strata))] = 1
    assert np.abs(present.sum(axis=0) - strata * structure.probability).max() < 1
    assert np.abs((present - structure.probability).mean(axis=1)).max() < 0.025


@pytest.mark.parametrize("method", ["full", "shares", "sources", "pairs"])
def test_a_seed_gives_the_same_bits_on_any_threads(method):
    runs = [
        ucg.betweenness(GRAPH, method=method, tolerance=0.05, seed=3, threads=n) for n in (1, 2, 5)
    ]
    assert len({(run.values.tobytes(), run.stderr.tobytes()) for run in runs}) == 1


def test_a_drawn_seed_is_recorded():
    first = ucg.harmonic(GRAPH, worlds=9)
    assert np.array_equal(first, ucg.harmonic(GRAPH, worlds=9, seed=first.info["seed"]))
    assert not np.array_equal(first, ucg.harmonic(GRAPH, worlds=9))


@pytest.mark.parametrize("count", [1, 2, 7, 8, 100])
def test_counts_are_exact(count):
    scores = ucg.harmonic(GRAPH, worlds=count)
    assert (scores.info["worlds"], np.isnan(scores.stderr).all()) == (count, count == 1)
    assert ucg.betweenness(GRAPH, samples=count).info["samples"] == count


def test_tolerance_and_top():
    everywhere, leading = (
        ucg.betweenness(GRAPH, tolerance=0.004, top=top, seed=0) for top in (None, 3)
    )
    assert np.linalg.norm(everywhere.stderr) <= 0.004 * np.linalg.norm(everywhere.values)
    assert np.linalg.norm(leading.top(3).stderr) <= 0.004 * np.linalg.norm(leading.top(3).score)
    assert leading.info["worlds"] < everywhere.info["worlds"]


def test_a_run_that_ends_short_says_so(monkeypatch):
    with pytest.warns(RuntimeWarning, match="max_seconds=0.1 .*relative error"):
        assert not ucg.betweenness(GRAPH, tolerance=1e-9, max_seconds=0.1).info["converged"]
    monkeypatch.setattr("ucg.sampling.budgets.WORK_LIMIT", 0.05)
    with pytest.warns(RuntimeWarning, match="work limit"):
        assert not ucg.betweenness(GRAPH, tolerance=1e-9).info["converged"]


def test_max_seconds_covers_the_preparation(monkeypatch):
    now = iter([0.0])
    monkeypatch.setattr(watch, "_skipped", 0.0)
    monkeypatch.setattr(jit.time, "perf_counter", lambda: next(now, 100.0))
    with pytest.warns(RuntimeWarning, match="max_seconds=50"):
        assert ucg.harmonic(GRAPH, worlds=500, max_seconds=50).info["worlds"] < 500


def test_an_interrupt_stops_endless_work():
    ucg.betweenness(GRAPH, worlds=1)
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        ucg.betweenness(GRAPH, worlds=10**12)
    for thread in threading.enumerate():
        if thread.name.startswith("ucg"):
            thread.join(30)
            assert not thread.is_alive()


def test_progress_shows_only_when_asked_or_watched(capsys):
    ucg.harmonic(GRAPH, worlds=50)
    assert "left" not in capsys.readouterr().err
    ucg.harmonic(GRAPH, worlds=50, progress=True)
    assert "left" in capsys.readouterr().err


def test_scarce_memory_means_fewer_threads_and_then_a_refusal(monkeypatch):
    graph = ucg.generators.barabasi_albert(150_000, 2, seed=0)
    monkeypatch.setattr(machine, "available_bytes", lambda: 4 * 10**8)
    assert ucg.betweenness(graph, method="sources", samples=2, threads=8).info["threads"] < 8
    monkeypatch.setattr(machine, "available_bytes", lambda: 10**7)
    for call in (lambda: ucg.betweenness(graph, method="full"), lambda: ucg.psp.betweenness(graph)):
        with pytest.raises(MemoryError, match="needs about"):
            call()


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"tolerence": 0.1}, TypeError, "Did you mean 'tolerance'"),
        ({"tolerance": math.nan}, ValueError, "tolerance must be"),
        ({"worlds": 0}, ValueError, "worlds must be"),
        ({"worlds": 5, "samples": 5}, ValueError, "not both"),
        ({"worlds": 5, "method": "pairs"}, ValueError, "pass samples="),
        ({"method": "source"}, ValueError, "Did you mean 'sources'"),
        ({"seed": 1.5}, TypeError, "seed must be"),
        ({"client": "tcp://here"}, TypeError, "Client"),
    ],
)
def test_bad_options(options, kind, message):
    with pytest.raises(kind, match=message):
        ucg.betweenness(GRAPH, **options)


def test_it_runs_where_nothing_can_be_written(tmp_path):
    shutil.copytree(
        Path(ucg.__file__).parent, tmp_path / "ucg", ignore=shutil.ignore_patterns("__pycache__")
    )
    # Files stand where the cache folders would be, since permissions do not bind root.
    (blocked := tmp_path / "ucg" / "kernels" / "__pycache__").touch()
    places = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    code = "import ucg; print(ucg.Graph([0], [1]).sample(0).n_edges, ucg.__file__)"
    run = subprocess.run(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        env=os.environ | places,
        capture_output=True,
        text=True,
    )
    assert run.stdout.startswith(f"1 {tmp_path}"), run.stderr
    assert "compiling" in run.stderr
