"""Numba plumbing: the disk cache, named parameters, and calls to a kernel by its address."""
