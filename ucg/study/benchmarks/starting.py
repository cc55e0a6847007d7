"""What comes before any computing: reading a file, and starting the command."""

import itertools
import subprocess
import sys
import tempfile
from functools import partial

import numpy as np
import pandas as pd

import ucg
from ucg.study import isolated
from ucg.study.benchmarks.timing import Row, Setting, environment_with_bytecode
from ucg.study.peers import edge_list


def _write_links(path: str, n_rows: int, seed: int) -> int:
    n_nodes = int(6 * n_rows**0.5)
    ends = edge_list(ucg.generators.erdos_renyi(n_nodes, n_rows / n_nodes**2, seed=seed))
    names = np.array([f"9606.ENSP{number:011}" for number in range(n_nodes)], object)
    table = pd.DataFrame(names[np.r_[ends, ends[:, ::-1]]], columns=["protein1", "protein2"])
    table["combined_score"] = np.tile(np.random.default_rng(seed).integers(150, 1000, len(ends)), 2)
    table.sort_values("protein1", kind="stable").to_csv(path, sep=" ", index=False)
    return len(table)


def _read_without_arrow(path: str) -> pd.DataFrame:
    with pd.option_context("mode.string_storage", "python"):
        return pd.read_csv(path, sep=" ")


def reading(setting: Setting, n_rows: int) -> Row:
    readers = {
        "pandas": _read_without_arrow,
        "with pyarrow": partial(pd.read_csv, sep=" "),
        "ucg": ucg.read,
    }
    with tempfile.TemporaryDirectory() as folder:
        row: Row = {"rows": _write_links(path := f"{folder}/links.txt", n_rows, setting.seed)}
        for name, call in readers.items():
            run = isolated.run(lambda f: {"seconds": setting.timed(partial(f, path))[0]}, call)
            row |= {f"{name}, s": run["seconds"], f"{name}, peak GB": run["peak GB"]}
    return row | {
        "ratio": row["ucg, s"] / row["pandas, s"],
        "ratio to pyarrow": row["ucg, s"] / row["with pyarrow, s"],
    }


def starting(setting: Setting) -> Row:
    """The first run has an empty cache of kernels, and so compiles those that it needs."""
    with tempfile.TemporaryDirectory() as folder:
        ucg.write(ucg.datasets.load("les-miserables"), path := f"{folder}/graph.tsv")

        def run(cache: int, *arguments: str) -> None:
            environment = environment_with_bytecode(folder) | {
                "NUMBA_CACHE_DIR": f"{folder}/{cache}"
            }
            command = [sys.executable, "-m", "ucg", *arguments]
            subprocess.run(command, env=environment, capture_output=True, check=True)

        empty_caches = itertools.count()
        first = setting.timed(lambda: run(next(empty_caches), "rank", path))[0]
        later = setting.timed(partial(run, 0, "rank", path))[0]
        help_text = setting.timed(partial(run, 0, "--help"))[0]
    row = {"first run, s": first, "later runs, s": later, "help, s": help_text}
    return row | {"first over later": first / later, "help over later": help_text / later}
