"""Piecewise cubics of any length, which a kernel reaches through its parameters."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from aeroelastic.arrays import Array
from aeroelastic.kernels.jit import jit, jit_inner
from aeroelastic.kernels.record import Record

_START, _CUBE, _SQUARE, _SLOPE, _VALUE, _WIDTH = range(6)


class Piecewise(Record):
    """Where the rows of `piecewise_rows` lie in memory. With no rows, the function is zero."""

    address: int
    count: int


def piecewise_rows(polynomial: Any) -> Array:
    """One row for each piece of a SciPy `PPoly` of degree three or less."""
    rows = np.zeros((polynomial.x.size - 1, _WIDTH))
    rows[:, _START], rows[:, -len(polynomial.c) :] = polynomial.x[:-1], polynomial.c.T
    return rows


def link_piecewise(rows: Array) -> Piecewise:
    """The caller keeps `rows` alive for as long as the link is used."""
    return Piecewise.pack(address=rows.ctypes.data, count=len(rows))


def _to_pointer(typing_context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.inttoptr(given[0], context.get_value_type(signature.return_type))

    return types.CPointer(types.float64)(types.int64), generate


pointer_at = intrinsic(_to_pointer)
"""In compiled code: the floats at an address."""


@jit_inner
def piecewise_at(function: Piecewise, x: float) -> tuple[float, float, float]:
    """The value and its first two derivatives. The first and last pieces reach on for ever."""
    if function.count == 0:
        return 0.0, 0.0, 0.0
    cells = pointer_at(function.address)
    low, high = 0, function.count
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if cells[middle * _WIDTH + _START] <= x else (low, middle)
    row = low * _WIDTH
    s, cube, square, slope = (
        x - cells[row + _START],
        cells[row + _CUBE],
        cells[row + _SQUARE],
        cells[row + _SLOPE],
    )
    value = cells[row + _VALUE] + s * (slope + s * (square + s * cube))
    return value, slope + s * (2.0 * square + 3.0 * s * cube), 2.0 * square + 6.0 * s * cube


@jit
def _fill(function: Piecewise, x: Array, values: Array) -> None:
    for index in range(x.size):
        values[index] = piecewise_at(function, x[index])[0]


def piecewise_values(rows: Array, x: Array) -> Array:
    values = np.empty(x.size)
    _fill(link_piecewise(rows), np.ascontiguousarray(x), values)
    return values
