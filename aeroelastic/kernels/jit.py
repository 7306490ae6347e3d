"""Decorators that compile a function, cached on disk and with the GIL released."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from aeroelastic.kernels.cache import cache_for

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add and shared reciprocals are the only liberties, so NaN and infinity stay visible.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "arcp"}}


def _compiled(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, **OPTIONS, **options)(function)
    dispatcher._cache = cache_for(function)
    return cast(Function, dispatcher)


def jit(function: Function) -> Function:
    """Compile a function that works in place. It cannot create or return arrays, and counts no references."""
    return _compiled(function, _nrt=False, forceinline=True)


def jit_allocating(function: Function) -> Function:
    """Compile a function that creates arrays."""
    return _compiled(function, _nrt=True)


def _internal(function: Function, inline: bool) -> Function:
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(_nrt=False, forceinline=inline, **wrappers, **OPTIONS)(function))


def jit_inner(function: Function) -> Function:
    """Like `jit`, for a small function that only compiled code calls. It is inlined, and compiles faster."""
    return _internal(function, inline=True)


def jit_shared(function: Function) -> Function:
    """Like `jit_inner`, for a function too large to copy into each of its callers."""
    return _internal(function, inline=False)


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    """Says, once, why the first run is slow."""

    said = False

    def on_start(self, happening: Any) -> None:
        if not self.said and str(happening.data["module"]).startswith("aeroelastic."):
            self.said = True
            print("Compiling for this machine. Later runs reuse the result.", file=sys.stderr)

    def on_end(self, happening: Any) -> None:
        pass


event.register("numba:run_pass", _CompilationNotice())
