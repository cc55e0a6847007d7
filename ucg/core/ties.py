"""When two scores count as equal."""

import numpy as np

TIE = 1e-10
FLOAT32_TIE = 1e-5
_LARGEST = np.finfo(float).max
_CELLS = 2**15  # sorted at a time, so that the work stays in the cache


def places(values: np.ndarray, within: float) -> tuple[np.ndarray, np.ndarray]:
    """For each entry of each row, the first and last of the places, from 1, that its tie shares.

    The highest value has place 1. Neighbours in sorted order tie when `within` of each other,
    relatively.
    """
    n_rows, size = values.shape
    first, last = np.empty((2, n_rows * size), np.int32)
    if not size:
        return first.reshape(values.shape), last.reshape(values.shape)
    step = max(1, _CELLS // size)
    for row in range(0, n_rows, step):
        rows = values[row : row + step]
        order = np.argsort(rows)[:, ::-1] + size * np.arange(len(rows))[:, None]
        ordered = rows.ravel()[order].ravel()
        order = order.ravel() + size * row
        magnitude = np.abs(ordered)
        is_start = np.empty(len(ordered), bool)
        larger = np.minimum(np.maximum(magnitude[:-1], magnitude[1:]), _LARGEST)
        with np.errstate(invalid="ignore", over="ignore"):  # equal infinities tie
            is_start[1:] = ordered[:-1] - ordered[1:] > within * larger
        is_start[::size] = True
        starts = np.flatnonzero(is_start)
        lengths = np.diff(starts, append=len(ordered))
        before = starts % size
        first[order] = np.repeat(before + 1, lengths)
        last[order] = np.repeat(before + lengths, lengths)
    return first.reshape(values.shape), last.reshape(values.shape)


def levelled(values: np.ndarray, within: float) -> np.ndarray:
    """Each value replaced by the highest that it ties with."""
    return np.sort(values)[::-1][places(values[None], within)[0][0] - 1]
