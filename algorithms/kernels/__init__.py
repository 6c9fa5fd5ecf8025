"""Compiled inner loops. Nothing outside this package uses Numba."""
