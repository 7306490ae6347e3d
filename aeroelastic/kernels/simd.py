"""Arithmetic on short vectors whose length is padded to whole blocks.

On vectors of ten or twenty numbers, BLAS spends its time in the call and Numba's loops in their remainders.
These two operations keep a whole block in registers. LLVM maps the blocks to whatever the processor has.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from aeroelastic.kernels.linking import VECTOR

BLOCK = 20
_BLOCK_TYPE = ir.VectorType(ir.DoubleType(), BLOCK)
_FUSED = ("contract",)


def padded(size: int) -> int:
    return -(-size // BLOCK) * BLOCK


def _block(builder: Any, array: Any, offset: Any) -> Any:
    return builder.bitcast(builder.gep(array.data, [offset]), _BLOCK_TYPE.as_pointer())


def _scaled(builder: Any, factor: Any, block: Any) -> Any:
    first = builder.insert_element(ir.Constant(_BLOCK_TYPE, ir.Undefined), factor, cgutils.int32_t(0))
    everywhere = builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), BLOCK), None))
    return builder.fmul(everywhere, block, flags=_FUSED)


def _unpack(context: Any, builder: Any, signature: Any, given: Any) -> list[Any]:
    return [
        context.make_array(kind)(context, builder, value) if isinstance(kind, types.Array) else value
        for kind, value in zip(signature.args, given, strict=True)
    ]


def _each_block(builder: Any, array: Any) -> Any:
    return cgutils.for_range_slice(builder, cgutils.intp_t(0), array.nitems, cgutils.intp_t(BLOCK))


def _combine(typing_context: Any, out: Any, a: Any, x: Any, b: Any, y: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        out, a, x, b, y = _unpack(context, builder, signature, given)
        with _each_block(builder, out) as (start, _):
            first = _scaled(builder, a, builder.load(_block(builder, x, start), align=8))
            second = _scaled(builder, b, builder.load(_block(builder, y, start), align=8))
            builder.store(builder.fadd(first, second, flags=_FUSED), _block(builder, out, start), align=8)

    return types.void(VECTOR, types.float64, VECTOR, types.float64, VECTOR), generate


def _add_product(typing_context: Any, out: Any, base: Any, factor: Any, columns: Any, x: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        out, base, factor, columns, x = _unpack(context, builder, signature, given)
        total = cgutils.alloca_once(builder, _BLOCK_TYPE)
        with _each_block(builder, out) as (start, _):
            builder.store(ir.Constant(_BLOCK_TYPE, None), total)
            with cgutils.for_range(builder, builder.extract_value(columns.shape, 0)) as column:
                offset = builder.add(builder.mul(column.index, out.nitems), start)
                weight = builder.load(builder.gep(x.data, [column.index]))
                term = _scaled(builder, weight, builder.load(_block(builder, columns, offset), align=8))
                builder.store(builder.fadd(builder.load(total), term, flags=_FUSED), total)
            product = _scaled(builder, factor, builder.load(total))
            result = builder.fadd(builder.load(_block(builder, base, start), align=8), product, flags=_FUSED)
            builder.store(result, _block(builder, out, start), align=8)

    return types.void(VECTOR, VECTOR, types.float64, types.float64[:, ::1], VECTOR), generate


combine: Callable[..., None] = intrinsic(_combine)
"""`combine(out, a, x, b, y)` sets out = a·x + b·y."""

add_product: Callable[..., None] = intrinsic(_add_product)
"""`add_product(out, base, factor, columns, x)` sets out = base + factor·Σ x[j]·columns[j]; x is not out."""
