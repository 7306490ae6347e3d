"""Kernels that are called by address.

A caller that knows only two addresses, of a kernel and of its parameters, is compiled once and serves every
model. Specialising it on each model instead would cost seconds of compilation for each.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, get_type_hints

import numba
from llvmlite import ir
from numba import types
from numba.core.ccallback import CFunc
from numba.extending import intrinsic

from aeroelastic.kernels.cache import cache_for
from aeroelastic.kernels.jit import OPTIONS
from aeroelastic.kernels.record import Record, address_of

VECTOR = types.float64[::1]


def tuple_type(named_tuple: Any) -> Any:
    """Numba's type for a NamedTuple of floats."""
    return types.NamedUniTuple(types.float64, len(named_tuple._fields), named_tuple)


class Link(Record):
    """The addresses of a kernel and of its parameters."""

    function: int
    parameters: int


class Kernel:
    """A function whose first argument is a `Record`, compiled when it is first linked."""

    def __init__(
        self, function: Callable[..., Any], returns: Any, arguments: tuple[Any, ...], allocating: bool = False
    ) -> None:
        self._function, self._returns, self._arguments = function, returns, arguments
        self._cache, self._allocating = cache_for(function), allocating

    @cached_property
    def _compiled(self) -> Any:
        record = get_type_hints(self._function)[self._function.__code__.co_varnames[0]]
        arguments = (numba.from_dtype(record.dtype()), *self._arguments)
        # `numba.cfunc` compiles at once, before it could be given our cache.
        options = OPTIONS | {"_nrt": self._allocating, "forceinline": True}
        compiled = CFunc(self._function, (arguments, self._returns), locals={}, options=options)
        compiled._cache = self._cache
        compiled.compile()
        return compiled

    def link(self, parameters: Record) -> Link:
        """The caller keeps `parameters` alive for as long as the link is used."""
        return Link.pack(function=self._compiled.address, parameters=address_of(parameters))


def caller(returns: Any, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """A function for compiled code, `call(link.function, link.parameters, (argument, ...))`."""
    packed = types.Tuple(arguments)

    def call(typing_context: Any, function: Any, parameters: Any, values: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
            pointer = ir.IntType(8).as_pointer()
            shape = ir.FunctionType(
                context.get_value_type(returns), [pointer, *map(context.get_value_type, arguments)]
            )
            unpacked = [builder.extract_value(given[2], index) for index in range(len(arguments))]
            target = builder.inttoptr(given[0], shape.as_pointer())
            return builder.call(target, [builder.inttoptr(given[1], pointer), *unpacked])

        return returns(types.int64, types.int64, packed), generate

    declared: Callable[..., Any] = intrinsic(call)
    return declared


def finder(record: type[Record]) -> Callable[..., Any]:
    """A function for compiled code, `record_at(address)`. From Python, a large record is slow to pass."""
    kind = numba.from_dtype(record.dtype())

    def record_at(typing_context: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
            return builder.inttoptr(given[0], context.get_value_type(kind))

        return kind(types.int64), generate

    declared: Callable[..., Any] = intrinsic(record_at)
    return declared
