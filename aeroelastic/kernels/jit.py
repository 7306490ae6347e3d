"""Decorators that compile a function, cached on disk and with the GIL released."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from aeroelastic.kernels.cache import folder_for

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add is the only liberty taken, so NaN and infinity stay visible.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}


def _compiled(function: Function, **options: bool) -> Function:
    with folder_for(function.__module__) as cache:
        decorate = numba.njit(cache=cache, nogil=True, no_cfunc_wrapper=True, **OPTIONS, **options)
        return cast(Function, decorate(function))


def jit(function: Function) -> Function:
    """Compile a function that works in place. It cannot create or return arrays, and counts no references."""
    return _compiled(function, _nrt=False)


def jit_allocating(function: Function) -> Function:
    """Compile a function that creates arrays."""
    return _compiled(function, _nrt=True)


def jit_inner(function: Function) -> Function:
    """Like `jit`, for a function that only compiled code calls. It is inlined, and compiles faster."""
    decorate = numba.njit(
        _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS
    )
    return cast(Function, decorate(function))
