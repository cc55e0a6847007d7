import functools
import gc
import os
import signal
import sys
import warnings
from pathlib import Path

import matplotlib
import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import ucg
from ucg.cli import commands
from ucg.io.tables.scan import PlainRows
from ucg.measures import betweenness

matplotlib.use("Agg")
gc.set_threshold(50_000)  # compiling makes millions of objects, which are then seldom searched
# A background job inherits an ignored SIGINT, under which the tests' interrupts would do nothing.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("UCG_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def _folder(variable):
    if not os.environ.get(variable):
        pytest.skip(f"{variable} does not name a folder of public files")
    return Path(os.environ[variable])


@pytest.fixture(scope="session")
def data():
    return _folder("UCG_DATA")


@pytest.fixture(scope="session")
def reference():
    return _folder("UCG_REFERENCE")


@pytest.fixture
def read(tmp_path):
    def read(content, name="edges.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return ucg.read(tmp_path / name, **options)

    return read


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(commands, line.split(), catch_exceptions=False)


@pytest.fixture
def without_a_kernel(tmp_path, monkeypatch):
    """Reports run their notebooks in this process."""
    import papermill
    from in_process import InProcess

    papermill.engines.papermill_engines.register("in-process", InProcess)
    execute = functools.partial(papermill.execute_notebook, engine_name="in-process")
    monkeypatch.setattr(papermill, "execute_notebook", execute)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # the shell replaces it
    with warnings.catch_warnings(action="default"), matplotlib.rc_context():
        yield


@pytest.fixture(autouse=True)
def own_result_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("UCG_CACHE", str(tmp_path / "cache"))


@pytest.fixture(autouse=True)
def tables_reach_the_scanner(monkeypatch):
    """Else that would depend on how much the tests before have read."""
    monkeypatch.setattr(PlainRows, "left_to_python", 0)


@pytest.fixture(scope="module")
def in_lanes():
    """For tests of the lanes, whose graphs are so small that they would get another kernel."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(betweenness, "_SMALL", 0)
        yield


@pytest.fixture(autouse=True)
def figures_are_closed():
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
