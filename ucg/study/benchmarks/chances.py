"""Chances on large graphs: shares beside whole worlds, the command's wait, and dense graphs."""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import pandas as pd
import psutil

import ucg
from ucg.rankings import Ranking
from ucg.sampling.options import checked
from ucg.study.benchmarks import worlds
from ucg.study.benchmarks.timing import Named, Row, Setting, environment_with_bytecode
from ucg.uncertainty import by_shares, planning
from ucg.uncertainty.ranking import world_measure_of

_LEADERS = 20
_TOPS = (10, 50)


def shares_beside_whole_worlds(setting: Setting, named: Named, measure: str) -> Row:
    """Compare chances with those of 1,000 other whole worlds, which UCG_REFERENCE may hold."""
    name, graph = named
    rank = partial(ucg.ranking, graph, measure)
    stored = _stored_reference(name, measure)
    count, in_reference = setting.pick((32, 32), (300, 1000), (300, 1000))
    n_whole = in_reference if stored is None else count

    def by_shares_alone() -> Ranking:
        """The public call would turn to whole worlds on a graph that shares do not suit."""
        options = checked({"worlds": count, "seed": setting.seed})
        measures = [world_measure_of(graph, measure, None)]
        return by_shares.estimated_rankings(graph, measures, options)[measure]

    ours, found = setting.timed(by_shares_alone, 2)
    with warnings.catch_warnings(action="ignore"):  # that this will take minutes
        rank(worlds=17)  # so that no compiling is timed
        theirs, whole = setting.timed(partial(rank, worlds=n_whole, seed=setting.seed + 1), 1)
    theirs *= count / n_whole
    row = {"graph": name, "measure": measure, "shares, s": ours, "whole worlds, s": theirs}
    row |= {"lead": theirs / ours, "noise": found.info["noise"]}
    row |= distances(found, chances_of(whole) if stored is None else stored)
    is_offered = planning.are_shares_worth_it(world_measure_of(graph, measure, None))
    return row | {"auto may choose it": is_offered}


def _stored_reference(name: str, measure: str) -> pd.DataFrame | None:
    folder = os.environ.get("UCG_REFERENCE")
    path = Path(folder or "", f"chances-{name}.csv")
    is_stored = folder and measure == "betweenness" and path.is_file()
    return pd.read_csv(path, index_col=0) if is_stored else None


def chances_of(ranking: Ranking) -> pd.DataFrame:
    """Tabulate the chances of each size of top, with the leaders first."""
    chances = {f"chance_in_top_{k}": ranking.chance_in_top(k) for k in _TOPS}
    return ranking.to_frame().assign(**chances).sort_values("rank", kind="stable")


def distances(found: Ranking, reference: pd.DataFrame) -> Row:
    ours = chances_of(found).loc[reference.index]
    row = {}
    for k in _TOPS:
        right = reference[f"chance_in_top_{k}"]
        points = 100 * (ours[f"chance_in_top_{k}"] - right).abs()
        row[f"top {k}, mean points"] = points[right.between(0.05, 0.95)].mean()
        row[f"top {k}, most points"] = points.max()
    right_width = _width(reference)
    return row | {"width of ranges": _width(ours) / right_width if right_width else float("nan")}


def _width(table: pd.DataFrame) -> float:
    return float((table["rank_to"] - table["rank_from"]).head(_LEADERS).sum())


def command(setting: Setting, named: Named) -> Row:
    """Time `ucg rank` on the graph's file, with its kernels compiled."""
    name, graph = named
    with tempfile.TemporaryDirectory() as folder:
        ucg.write(graph, path := f"{folder}/graph.tsv")
        call = [sys.executable, "-m", "ucg", "rank", path, "--seed", str(setting.seed)]
        environment = environment_with_bytecode(folder)
        subprocess.run(
            [*call, "--max-seconds", "2"], env=environment, capture_output=True, check=True
        )
        printed = Path(folder, "printed.txt")
        with printed.open("wb") as file:
            started = time.perf_counter()
            process = psutil.Popen(call, env=environment, stdout=file, stderr=file)
            peak, first_table = 0, None
            while process.poll() is None:
                peak = max(peak, _resident_bytes(process))
                if first_table is None and b"Expected" in printed.read_bytes():
                    first_table = time.perf_counter() - started
                time.sleep(0.05)
            seconds = time.perf_counter() - started
        text = printed.read_text(errors="replace")
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, call)
    chances = "approximate" if "approximate" in text else "whole worlds"
    chances = "rough" if "are rough" in text else chances
    row = {"graph": name, "edges": graph.n_edges, "scores, s": first_table or seconds}
    row |= {"all, s": seconds, "peak GB": peak / 1e9}
    return row | {"chances": "skipped" if "was skipped" in text else chances}


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.NoSuchProcess:
        return 0


def dense(setting: Setting, named: Named) -> Row:
    """Time betweenness on one thread. igraph gets its worlds already built."""
    name, graph = named
    run = partial(ucg.betweenness, graph, threads=1, seed=setting.seed)
    a_world = setting.timed(partial(run, worlds=17), 2)[0] / 17
    to_error = setting.timed(partial(run, tolerance=setting.pick(0.1, 0.01, 0.01)), 2)[0]
    theirs = worlds.igraph_seconds(setting, graph, "betweenness", 2)
    row = {"graph": name, "a world, s": a_world, "igraph's, s": theirs, "lead": theirs / a_world}
    return row | {"to 1%, s": to_error, "in igraph's worlds": to_error / theirs}
