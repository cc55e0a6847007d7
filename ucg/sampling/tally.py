"""Running means and standard errors over independent blocks of unequal size."""

import numpy as np


class Tally:
    """Sums are kept relative to the first block's mean, so that no digits cancel."""

    def __init__(self) -> None:
        self.blocks = self.samples = self._size_squares = 0

    def add(self, total: np.ndarray, samples: int) -> None:
        if not self.blocks:
            self._origin = total / samples
            self._sum, self._squares, self._by_size = np.zeros((3, len(total)))
        excess = total - samples * self._origin
        self._sum += excess
        self._squares += excess * excess
        self._by_size += samples * excess
        self.blocks += 1
        self.samples += samples
        self._size_squares += samples * samples

    def mean(self) -> np.ndarray:
        return self._origin + self._sum / self.samples

    def stderr(self) -> np.ndarray:
        if self.blocks < 2:
            return np.full(len(self._origin), np.nan)
        shift = self._sum / self.samples
        residual = self._squares - shift * (2 * self._by_size - shift * self._size_squares)
        return np.sqrt(np.maximum(residual, 0) / (self.samples**2 - self._size_squares))


def spread(mean: np.ndarray, mean_square: np.ndarray, stderr: np.ndarray | float) -> np.ndarray:
    """The deviation between worlds. Adding stderr² undoes the bias of using their own mean."""
    variance = mean_square - mean * mean
    variance[variance < 1e-13 * mean_square] = 0  # rounding error of the subtraction
    return np.sqrt(variance + np.square(stderr))
