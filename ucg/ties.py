"""When two scores count as equal."""

import numpy as np


def without_rounding_noise(values: np.ndarray) -> np.ndarray:
    """Round to about 12 digits, so that scores that differ only in summation order tie."""
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.round(mantissa * 2.0**40), exponent - 40)
