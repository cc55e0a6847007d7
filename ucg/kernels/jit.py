"""How kernels are compiled and where their machine code is kept."""

import functools
import hashlib
import os
import re
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from llvmlite import binding
from numba.core import caching, codegen, event

from ucg.kernels.notice import announce_compiling

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime no array is reference-counted, which would cost an atomic
# operation per access in inlined code. In return, callers allocate all scratch space.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk where possible."""
    folder = _cache_folder(function.__module__.rpartition(".")[2])
    if folder is None:
        return cast(Function, numba.njit(**_OPTIONS)(function))
    configured = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = configured
    if not numba.config.DISABLE_JIT:
        compiled._cache._cache_file.__class__ = FileForEachEntry
    return cast(Function, compiled)


class FileForEachEntry(caching.IndexDataCacheFile):
    """Names a file of machine code for what it holds.

    Numba gives it the next free number, and takes no lock. Two processes that save a kernel for
    other types at once could take one number, and the index would then lead to the wrong code.
    """

    def save(self, key: Any, data: Any) -> None:
        name = self._data_name(int(_digest(repr(key)), 16))
        self._save_data(name, data)
        self._save_index(self._load_index() | {key: name})


def phase(function: Function) -> Function:
    """Compile a step of a kernel that is long enough to be worth a call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a step of a kernel into each of its callers."""
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
    return cast(Function, compiled)


@functools.cache
def source_digest(module: str) -> str:
    """Hash a kernel module and all that it imports, since Numba watches only one file."""
    source = Path(__file__).with_name(f"{module}.py").read_text(encoding="utf-8")
    imported = re.findall(r"^from ucg\.kernels\.(\w+) import", source, flags=re.MULTILINE)
    parts = [source, *(source_digest(name) for name in imported)]
    return _digest("".join(parts))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def processor_folder() -> str:
    """A name for the processor that code is compiled for, and for the compiler.

    The machines of a cluster often differ and yet share a home folder.
    """
    name = numba.config.CPU_NAME or binding.get_host_cpu_name()
    features = numba.config.CPU_FEATURES
    if features is None:
        features = codegen.get_host_cpu_features()
    return f"{name}-{_digest(f'{binding.get_process_triple()} {features} {numba.__version__}')[:8]}"


@functools.cache
def _cache_folder(module: str) -> Path | None:
    roots = [
        os.environ.get("NUMBA_CACHE_DIR"),
        platformdirs.user_cache_path("uncertain-centrality") / "kernels",
        Path(__file__).with_name("__pycache__"),
    ]
    for root in filter(None, roots):
        folder = Path(root) / processor_folder() / f"{module}-{source_digest(module)}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


class CompileWatch(event.Listener):
    """Announces the first compilation of a kernel and keeps a clock that skips them all."""

    def __init__(self) -> None:
        self.announce: Callable[[], None] | None = announce_compiling
        self.compilations = self._depth = 0
        self._paused_at = 0.0
        self._skipped = 0.0

    def clock(self) -> float:
        """Seconds since an arbitrary moment, without the time spent compiling."""
        return (self._paused_at if self._depth else time.perf_counter()) - self._skipped

    def on_start(self, compilation: event.Event) -> None:
        # Numba compiles under one global lock, so these calls never overlap.
        if not self._depth:
            self._paused_at = time.perf_counter()
        self._depth += 1
        self.compilations += 1
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if self.announce and module.startswith("ucg.kernels"):
            announce = self.announce
            self.announce = None
            announce()

    def on_end(self, compilation: event.Event) -> None:
        if self._depth == 1:
            self._skipped += time.perf_counter() - self._paused_at
        self._depth = max(self._depth - 1, 0)


watch = CompileWatch()
event.register("numba:compile", watch)
