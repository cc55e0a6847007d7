"""NumPy's .npy and .npz, and MATLAB's .mat: a square matrix, or a stack of them.

Nothing is unpickled.
"""

import contextlib
import io
import math
import zipfile
from collections.abc import Hashable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ucg import wording
from ucg.core import checks, machine
from ucg.core.messages import AmbiguousError, Message, Option, PerFrontEnd, Suggestion
from ucg.io.edge_list import EdgeList
from ucg.io.options import ENTRIES, ReadOptions, as_strengths
from ucg.io.tables import matrix
from ucg.io.text import Head, Source

_NPY, _ZIP, _MATLAB = b"\x93NUMPY", b"PK\x03\x04", b"MATLAB "
_BYTES_PER_ENTRY = 16
_FLOAT32_ROUNDING = 1e-5
_NO_PICKLES = "it holds Python objects, which are never unpickled; save an array of numbers"


def is_declared(head: Head) -> bool:
    return _is_arrays(head.source)


def _is_arrays(source: Source) -> bool:
    head = source.head
    is_matlab = head.startswith(_MATLAB) and b"MAT-file" in head[:32]
    is_version_4 = source.suffix == ".mat" and b"\0\0" in head[:20]  # some text has this suffix
    return (head.startswith((_NPY, _ZIP)) and not source.is_workbook) or is_matlab or is_version_4


def holds_several(path: Path, sheet: str | int | None, counts_arrays: bool = False) -> bool:
    """Tell whether a file holds a stack of matrices; with `counts_arrays`, or several matrices."""
    with contextlib.suppress(ValueError, OSError):  # reading it will say what is wrong
        if _is_arrays(source := Source(path, None)):
            try:
                found = _candidates(source, sheet).values()
            except ValueError:
                return counts_arrays
            return any(x.ndim == 3 for x in found) or (counts_arrays and len(found) > 1)
    return False


def read(source: Source, options: ReadOptions) -> EdgeList:
    found = _candidates(source, options.sheet)
    are_alike = {one.shape for one in found.values()} == {next(iter(found.values())).shape[:1] * 2}
    if len(found) > 1 and options.takes_several and are_alike:
        return _stacked(found, options, "the arrays of one file")
    if len(found) > 1:
        listed = wording.listed((f"{name!r} ({_shape(x)})" for name, x in found.items()), 8)
        suggestions = (Suggestion({"sheet": name}) for name in list(found)[:4])
        raise AmbiguousError(f"several arrays could be the network: {listed}.", *suggestions)
    ((name, array),) = found.items()
    called = f" named {name!r}" if name else ""
    if array.ndim == 2:
        return _parsed(array, options, "")._replace(kind=f"a matrix{called}")
    if not options.takes_several:
        reader = PerFrontEnd("ucg.read_ensemble", "ucg rank or 11_replicates")
        problem = f"this is a stack of matrices ({_shape(array)}); give it, alone, to "
        raise ValueError(Message(problem, reader, "."))
    layers = np.moveaxis(array, _axis_of_networks(array, source), 0)
    return _stacked(dict(enumerate(layers)), options, f"a stack of matrices{called}")


def _shape(array: Any) -> str:
    return " by ".join(map(str, array.shape)) or "one number"


def _candidates(source: Source, sheet: str | int | None) -> dict[str, Any]:
    """Give the arrays that could be networks, by name; or the one that `sheet` names."""
    every = _arrays_in(source)
    names = list(every)
    if sheet is not None:
        is_name = isinstance(sheet, str) or (sheet >= len(names) and str(sheet) in names)
        if is_name:
            name = checks.choice("sheet", str(sheet), names)
        else:
            name = names[checks.integer("sheet", sheet, 0, len(names) - 1)]
        every = {name: every[name]}
    if found := {name: one for name, one in every.items() if _is_square(one)}:
        return found
    held = wording.listed(f"{name or 'an array'} ({_shape(x)})" for name, x in every.items())
    raise ValueError(
        f"it holds no square matrix of real numbers, nor a stack of them, but {held or 'nothing'}. "
        "Save a list of edges as a table. A network is not estimated from samples or time series."
    )


def _is_square(array: Any) -> bool:
    sizes = sorted(array.shape)
    is_real = array.dtype.kind in "biuf"
    return is_real and len(sizes) in (2, 3) and sizes[0] > 1 and len(set(sizes)) < len(sizes)


def _arrays_in(source: Source) -> dict[str, Any]:
    if source.head.startswith(b"MATLAB 7.3"):
        raise ValueError(
            "this is MATLAB's version 7.3, which is HDF5 and is not read. Save it again with "
            "save(file, variable, '-v7')."
        )
    source.unpacked_size(2)
    with source.binary() as file:
        content = io.BytesIO(file.read())
    try:
        if source.head.startswith(_NPY):
            found = {"": _npy(content)}
        elif source.head.startswith(_ZIP):
            found = _npz(content)
        else:
            found = _matlab(content)
    except MemoryError:
        raise
    except Exception as error:  # NumPy and SciPy let many kinds through on broken input
        if str(error) == _NO_PICKLES:
            raise ValueError(f"{error}.") from None
        raise ValueError(f"the file is damaged or cut short ({str(error)[:200]}).") from None
    return {name: x.squeeze() if x.ndim > 2 else x for name, x in found.items()}


def _npy(file: Any) -> np.ndarray:
    form = np.lib.format
    is_first_version = form.read_magic(file) == (1, 0)
    header = form.read_array_header_1_0 if is_first_version else form.read_array_header_2_0
    shape, _, dtype = header(file)
    if dtype.hasobject:
        raise ValueError(_NO_PICKLES)
    _require_room(shape)
    file.seek(0)
    return form.read_array(file, allow_pickle=False)


def _require_room(shape: tuple[int, ...]) -> None:
    size = " by ".join(map(str, shape))
    machine.require_memory(_BYTES_PER_ENTRY * math.prod(shape), f"The declared size of {size}")


def _npz(content: io.BytesIO) -> dict[str, Any]:
    from scipy import sparse

    found = {}
    with zipfile.ZipFile(content) as archive:
        for name in archive.namelist():
            try:
                found[name.removesuffix(".npy")] = _npy(archive.open(name))
            except ValueError as error:
                if str(error) != _NO_PICKLES:
                    raise
    if not found:
        raise ValueError(_NO_PICKLES)
    if {"data", "format", "shape"} <= found.keys():  # as SciPy saves a sparse matrix
        machine.require_memory(64 * int(found["shape"].max()), "The declared size of the matrix")
        content.seek(0)
        return {"": _checked_sparse(sparse.load_npz(content))}
    return found


def _checked_sparse(array: Any) -> Any:
    if hasattr(array, "check_format"):
        array.check_format()  # SciPy would follow a wrong index out of its memory
    return array.tocoo()


def _matlab(content: io.BytesIO) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    for _, shape, kind in whosmat(content):
        _require_room(shape[:1] if kind in ("sparse", "logical") else shape)
    content.seek(0)
    variables = loadmat(content, simplify_cells=True)
    return dict(_numbers_in({x: one for x, one in variables.items() if not x.startswith("__")}, ""))


def _numbers_in(variables: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    """Look into structs too. A cell array of matrices of one size is a stack."""
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _numbers_in(value, f"{prefix}{name}.")
        elif hasattr(value, "tocoo"):
            yield prefix + name, _checked_sparse(value)
        elif isinstance(value, np.ndarray) and value.dtype.hasobject:
            cells = [x.toarray() if hasattr(x, "toarray") else np.asarray(x) for x in value.flat]
            if len({cell.shape for cell in cells}) == 1 and cells[0].ndim == 2:
                yield prefix + name, np.stack(cells, axis=-1)
        elif isinstance(value, np.ndarray):
            yield prefix + name, value


def _axis_of_networks(stack: np.ndarray, source: Source) -> int:
    """Find the axis whose size differs; or, in a cube, the one whose layers are symmetric."""
    if odd := [axis for axis, size in enumerate(stack.shape) if stack.shape.count(size) == 1]:
        return odd[0]
    others = {0: (1, 2), 1: (0, 2), 2: (0, 1)}
    values = stack.astype(float)
    fitting = [
        axis
        for axis, pair in others.items()
        if np.allclose(values, values.swapaxes(*pair), _FLOAT32_ROUNDING, 0, equal_nan=True)
    ]
    if fitting:
        return fitting[0]  # if several fit, they give the same networks
    is_numpy = source.head.startswith((_NPY, _ZIP))
    checks.warn(
        f"The stack is {_shape(stack)}, so nothing tells which axis counts the networks. The "
        f"{'first' if is_numpy else 'last'} is taken. If that is wrong, save a file for each."
    )
    return 0 if is_numpy else 2


def _stacked(layers: Mapping[Any, Any], options: ReadOptions, kind: str) -> EdgeList:
    is_unsaid = options.probability == "auto" and options.length is None and options.scale is None
    if is_unsaid and not all(np.isin(_entries(one)[2], (0, 1)).all() for one in layers.values()):
        checks.warn(
            Message(
                "The entries of the matrices are taken as strengths. Pass ",
                Option("strength", ENTRIES),
                " if they are such; or ",
                Option("length", ENTRIES),
                " if they are distances.",
            )
        )
        options = as_strengths(options)
    stacked: dict[Hashable, EdgeList] = {
        name: _parsed(one, options, f"network {name!r}, ")._replace(kind=kind)
        for name, one in layers.items()
    }
    return next(iter(stacked.values()))._replace(stacked=stacked)


def _entries(array: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Give the rows, columns and values that are not 0. NaN may fill the diagonal or a triangle."""
    if hasattr(array, "tocoo"):
        array.sum_duplicates()
        tails, heads, values = array.row, array.col, array.data.astype(float)
    else:
        is_rounded = array.dtype.kind == "f" and array.dtype.itemsize < 8
        array = array.astype(float)
        if is_rounded and np.allclose(array, array.T, _FLOAT32_ROUNDING, 1e-7, equal_nan=True):
            array = (array + array.T) / 2
        tails, heads = np.nonzero(array)
        values = array[tails, heads]
    is_gap = (values == 0) | ((tails == heads) & ~np.isfinite(values))
    for side in (tails < heads, tails > heads):
        if (side & np.isnan(values)).sum() == math.comb(array.shape[0], 2):
            is_gap |= side
    return tails[~is_gap], heads[~is_gap], values[~is_gap]


def _parsed(array: Any, options: ReadOptions, place: str) -> EdgeList:
    tails, heads, values = _entries(array)

    def locate(entry: int) -> str:
        return f"{place}row {tails[entry]} and column {heads[entry]} (from 0)"

    if (gaps := np.flatnonzero(np.isnan(values))).size:
        raise ValueError(
            f"{locate(int(gaps[0]))}: the entry is missing (NaN). Write 0 for no edge."
        )
    parsed = matrix.of_entries(range(array.shape[0]), tails, heads, values, locate, options)
    return parsed._replace(has_row_numbers=True)
