"""All Numba code: arrays in, arrays out, one thread, no allocation."""
