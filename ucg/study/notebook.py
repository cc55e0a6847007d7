"""One run of one notebook."""

import base64
import contextlib
import functools
import html
import importlib.metadata
import io
import itertools
import math
import platform
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import matplotlib.pyplot as plt
import pandas as pd
import psutil
from IPython.display import display
from matplotlib.figure import Figure

from ucg import datasets, machine, plot, takes
from ucg.graph import Graph, structure_of
from ucg.io.atomic import replacing
from ucg.io.save import save_table
from ucg.kernels.jit import watch
from ucg.measures import registry
from ucg.sampling.options import threads_of
from ucg.sampling.progress import Progress
from ucg.study import cache, parameters
from ucg.version import __version__

Value = TypeVar("Value")
_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"
_LIBRARIES = (
    "numpy",
    "numba",
    "scipy",
    "pandas",
    "networkit",
    "igraph",
    "rustworkx",
    "distributed",
)


class Study:
    """Checks a notebook's parameters and converts them in its `namespace`.

    `own` gives the kind of each parameter beyond the common ones: a type such as `int`,
    `float | None` or `list[float]`, or a tuple of valid names.
    """

    CORES = machine.cores()
    # Released notebooks lay exactly these out on a grid, so a new measure does not join them.
    NODE_MEASURES = (
        *("betweenness", "harmonic", "closeness", "degree", "clustering", "core_number"),
        *("pagerank", "katz", "eigenvector", "hubs", "authorities"),
    )

    @staticmethod
    def measures() -> tuple[str, ...]:
        """The names of all measures of nodes."""
        return registry.measures_of_nodes()

    def __init__(self, name: str, namespace: dict[str, Any], **own: Any) -> None:
        values = parameters.checked(namespace, own)
        namespace.update(values)
        self.name, self.profile, self.seed = name, values["profile"], values["seed"]
        self._values, self._started, self._cached = values, time.perf_counter(), 0
        here = Path.cwd()
        root = (
            here.parent
            if here.name == "notebooks" and (here.parent / "pyproject.toml").exists()
            else here
        )
        self.folder = Path(values["output"] or root / "figures" / self.profile).expanduser()
        self.folder.mkdir(parents=True, exist_ok=True)
        plt.style.use(["default", plot.STYLE])
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        warnings.showwarning = lambda message, *_, **__: self.note(str(message))

    @property
    def cache_key(self) -> Any:
        return [(name, value) for name, value in self._values.items() if name != "output"]

    @functools.cached_property
    def running(self) -> dict[str, Any]:
        """Keywords for any sampled method: the seed, and a client if there is a `scheduler`."""
        if not self._values["scheduler"]:
            return {"seed": self.seed}
        try:
            from distributed import Client
        except ImportError:
            raise ImportError(
                "A scheduler needs Dask: install the extra named 'cluster'."
            ) from None
        return {
            "seed": self.seed,
            "client": Client(self._values["scheduler"], set_as_default=False),
        }

    def require(self, condition: bool, problem: str) -> None:
        if not condition:
            raise ValueError(problem)

    def pick(self, *, smoke: Value, quick: Value, full: Value) -> Value:
        return {"smoke": smoke, "quick": quick, "full": full}[self.profile]

    def graphs(
        self,
        *,
        smoke: Sequence[str],
        quick: Sequence[str],
        full: Sequence[str],
        whole: bool = False,
    ) -> dict[str, Graph]:
        """The graph that the `graph` parameter names, or else the profile's datasets.

        Only `full` downloads them. The other profiles say what they left out, and take the
        graphs of `smoke` if that was everything. Unless the notebook takes a graph `whole`, it
        gets it without lengths, parallel edges and self-loops, and says so.
        """
        if given := self._values["graph"]:
            graph, account, *_ = datasets.open_reading(given, **self._values["read_options"])
            if account:
                self.say(account)
            return {Path(given).name: graph if whole else self._plain(graph)}
        names = self.pick(smoke=smoke, quick=quick, full=full)
        if absent := [
            name for name in names if self.profile != "full" and not datasets.is_on_disk(name)
        ]:
            self.note(
                f"Left out, because they are not on disk: {', '.join(absent)}. To include them, "
                f"run "
                f"“ucg download {' '.join(absent)}” (in a checkout, “make data”) and then this "
                f"notebook again."
            )
        return {
            name: datasets.load(name)
            for name in [name for name in names if name not in absent] or smoke
        }

    def _plain(self, graph: Graph) -> Graph:
        if not (extra := takes.features(structure_of(graph)) & ~takes.Takes.DIRECTION):
            return graph
        merged = ", and takes parallel edges as one" * (takes.Takes.PARALLEL_EDGES in extra)
        self.note(
            f"This graph has {' and '.join(takes.names(extra))}, which this notebook's experiment "
            f"cannot take. It counts edges as steps{merged}. 00_start and 10_lengths take it whole."
        )
        return graph.with_length(None).simplified()

    def cached(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """`function(*arguments)`, from disk if the code, graphs and parameters are unchanged."""
        result, was_cached = cache.call(function, arguments, self.cache_key)
        self._cached += was_cached
        return result

    def collect(self, function: Callable[..., Any], *choices: Iterable[Any]) -> pd.DataFrame:
        """A table of the row, or rows, that `function` gives for each combination of `choices`.

        Each call is cached, and the column "cached" marks the rows that were read back.
        """
        cases, rows = list(itertools.product(*choices)), []
        progress = Progress(function.__name__, None)
        for done, case in enumerate(cases, 1):
            before = self._cached
            result = self.cached(function, *case)
            rows += [
                row | {"cached": self._cached > before}
                for row in ([result] if isinstance(result, dict) else result)
            ]
            progress.fraction = done / len(cases)
            progress.refresh()
        progress.close()
        if reused := sum(row["cached"] for row in rows):
            self.note(
                f"Cached: {reused} of these {len(rows)} rows, times included, are from an earlier "
                f"run."
            )
        return pd.DataFrame(rows)

    def timed(
        self, function: Callable[..., Value], *args: Any, **keywords: Any
    ) -> tuple[float, Value]:
        """The seconds of one core that a call takes, and its result.

        That is processor time, which other programs hardly affect; on a cluster, the time on
        the clock times the number of threads. A call that had to compile is repeated.
        """
        client = self.running.get("client")
        clock = time.perf_counter if client else time.process_time
        for _ in range(2):
            compilations, started = watch.compilations, clock()
            result = function(*args, **keywords)
            seconds = clock() - started
            if watch.compilations == compilations:
                break
        return seconds * (threads_of(client) if client else 1), result

    def published(self, name: str) -> pd.DataFrame:
        """Figures printed in one of the papers."""
        return pd.read_csv(Path(__file__).parent.parent / "resources" / f"{name}.csv", comment="#")

    def say(self, text: str) -> None:
        """Show a computed sentence. It is never taken for markup."""
        _show(text, "p", "")

    def note(self, text: str) -> None:
        _show(text, "p", "border-left:3px solid #e69f00;padding-left:.7em;font-size:.92em")

    def answer(self, text: str) -> None:
        """Show the conclusion, which the index of the reports repeats."""
        _show(
            text,
            "p",
            "border-left:4px solid #0072b2;padding:.5em .9em;background:#0072b214",
            answer=text,
        )

    def table(self, table: pd.DataFrame, name: str, *, rows: int = 60, digits: int = 3) -> None:
        """Save a table as CSV and show its first `rows`."""
        save_table(table, self.folder / f"{self.name}-{name}.csv")
        if not rows:
            return
        shown = (
            table.head(rows)
            .drop(columns="cached", errors="ignore")
            .map(lambda cell: _cell(cell, digits))
        )
        has_index = any(level is not None for level in shown.index.names)
        shown = shown.reset_index() if has_index else shown
        shown.columns.names = [None] * shown.columns.nlevels
        with pd.option_context("display.max_colwidth", None):
            markup = shown.to_html(index=False, border=0, classes=_NO_FORMULAS)
        display({"text/html": markup, "text/plain": shown.to_string(index=False)}, raw=True)

    def figure(self, figure: Any, name: str, *, cover: bool = False) -> None:
        """Save a figure, or that of an axes, and show it. The index repeats the `cover`."""
        whole: Figure = figure if isinstance(figure, Figure) else figure.figure
        whole.savefig(image := io.BytesIO(), format="png", dpi=150)
        whole.set_layout_engine("none")  # laying it out again would take as long as drawing it
        with replacing(self.folder / f"{self.name}-{name}.png") as path:
            path.write_bytes(image.getvalue())
        with replacing(self.folder / f"{self.name}-{name}.pdf") as path:
            whole.savefig(path, metadata={"CreationDate": None})
        plt.close(whole)
        data = {
            "image/png": base64.b64encode(image.getvalue()).decode(),
            "text/plain": f"Figure: {name}",
        }
        size = {"width": round(96 * whole.get_figwidth()), "alt": f"Figure: {name}"}
        display(data, raw=True, metadata={"image/png": size, "ucg": {"cover": cover}})

    def finish(self) -> None:
        """Show and save the versions, hardware and seed."""
        libraries = [
            f"{name} {importlib.metadata.version(name)}"
            for name in _LIBRARIES
            if name in sys.modules
        ]
        memory = psutil.virtual_memory().total / 2**30
        facts = {
            "profile and seed": f"{self.profile}, {self.seed}",
            "versions": ", ".join(
                [f"ucg {__version__}", f"Python {platform.python_version()}", *libraries]
            ),
            "hardware": f"{_processor()}, {machine.cores()} cores, {memory:.0f} GiB",
            "time": f"{time.perf_counter() - self._started:,.0f} s"
            + (f", with {self._cached} cached results" if self._cached else ""),
        }
        self.table(pd.DataFrame({"this run": list(facts), "was": list(facts.values())}), "run")
        if client := vars(self).pop("running", {}).get("client"):
            client.close()


def _show(text: str, tag: str, style: str, **marks: Any) -> None:
    markup = f'<{tag} class="{_NO_FORMULAS}" style="{style}">{html.escape(text)}</{tag}>'
    display({"text/html": markup, "text/plain": text}, raw=True, metadata={"ucg": marks})


def _cell(value: Any, digits: int) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return "–" if value is None else value
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞"
    return (
        f"{value:z,.0f}"
        if abs(value) >= 10**digits or value == round(value)
        else f"{value:.{digits}g}"
    )


def _processor() -> str:
    from llvmlite import binding

    name = platform.processor() or platform.machine()
    with contextlib.suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        name = next(line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    return f"{name} ({binding.get_host_cpu_name()})"
