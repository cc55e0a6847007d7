"""Results on disk, one file for each piece of an experiment, so that a run can resume."""

import contextlib
import functools
import hashlib
import inspect
import os
import pickle
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import joblib
import platformdirs

from ucg.core.atomic import replacing
from ucg.graph import Graph, structure_of


def folder() -> Path:
    return Path(
        os.environ.get("UCG_CACHE")
        or platformdirs.user_cache_path("uncertain-centrality") / "results"
    )


@functools.cache
def package_digest() -> str:
    files = sorted(Path(__file__).parent.parent.rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _content(value: Any, seen: set[int]) -> Any:
    """Give what determines a value. For a notebook's function, that is its source and globals."""
    if isinstance(value, Graph):
        return value.nodes.tolist(), structure_of(value).digest()
    if isinstance(value, dict):
        return [(key, _content(item, seen)) for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [_content(item, seen) for item in value]
    if isinstance(value, types.MethodType):
        return _content([value.__func__, value.__self__], seen)
    if isinstance(value, functools.partial):
        return _content([value.func, value.args, value.keywords], seen)
    if (
        isinstance(value, types.FunctionType)
        and not value.__module__.startswith("ucg.")
        and id(value) not in seen
    ):
        seen.add(id(value))
        used = {
            name: value.__globals__[name]
            for name in _names(value.__code__)
            if name in value.__globals__
        }
        closed = [cell.cell_contents for cell in value.__closure__ or ()]
        own = value.__module__ == "__main__"
        return inspect.getsource(value), _content(
            [used if own else {}, closed, value.__defaults__], seen
        )
    if isinstance(value, types.ModuleType) or callable(value):
        return getattr(value, "__name__", ""), str(getattr(value, "__version__", ""))
    if hasattr(value, "cache_key"):
        return value.cache_key
    return repr(value) if isinstance(value, str | int | float | None) else joblib.hash(value)


def call(
    function: Callable[..., Any], arguments: tuple[Any, ...], context: Any
) -> tuple[Any, bool]:
    """Give the function's result, and whether it came from disk."""
    content = _content([package_digest(), function, arguments, context], set())
    path = folder() / f"{hashlib.sha256(repr(content).encode()).hexdigest()[:32]}.pkl"
    with contextlib.suppress(
        OSError, EOFError, ValueError, KeyError, ImportError, pickle.UnpicklingError
    ):
        return joblib.load(path), True
    result = function(*arguments)
    with contextlib.suppress(OSError):  # a cache that cannot be written only costs time
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as temporary:
            joblib.dump(result, temporary)
    return result, False
