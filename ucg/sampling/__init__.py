"""Blocks of samples, the stopping rule, and the runner that spreads them over workers."""
