"""Compiling the hot loops: a safe numba cache and a SIMD number type."""
