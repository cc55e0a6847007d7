"""Running means, standard errors and variances, kept so that no digits cancel."""

from typing import Any

import numpy as np


class Tally:
    """Tallies independent blocks of unequal size, relative to the first block's mean."""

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


class Moments:
    """Keeps the weighted mean and variance of vectors.

    See Chan, Golub and LeVeque, "Algorithms for Computing the Sample Variance".
    """

    def __init__(self, weight: float = 0.0, mean: Any = 0.0, squares: Any = 0.0) -> None:
        self.weight = weight
        self.mean = mean
        self._squares = squares

    def add(self, values: np.ndarray, weight: float = 1.0) -> None:
        if not self.weight:
            self.weight = weight
            self.mean = values.copy()
            self._squares = np.zeros(len(values))
            return
        shift = values - self.mean
        fraction = weight / (self.weight + weight)
        step = shift * fraction
        self.mean += step
        shift *= step
        shift *= self.weight
        self._squares += shift
        self.weight += weight

    def merge(self, other: "Moments", weight: float | None = None) -> None:
        """Take in another's vectors, with their own weight or with this one in all."""
        if other.weight:
            self.add(other.mean, weight or other.weight)
            self._squares += other._squares * (weight / other.weight if weight else 1)

    def variance(self) -> np.ndarray:
        variance = self._squares / self.weight
        is_rounding = np.sqrt(np.abs(variance)) < 1e-15 * np.abs(self.mean)
        return np.where(is_rounding, 0, variance)
