"""Named tuples of floats in compiled code, where Numba has neither their defaults nor `_replace`."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import intrinsic

from aeroelastic.kernels.linking import tuple_type


def setter(named_tuple: Any, *names: str) -> Callable[..., Any]:
    """A function for compiled code, `changed(old, (value, ...))`, that keeps every field but these."""
    kind, places = tuple_type(named_tuple), [named_tuple._fields.index(name) for name in names]

    def changed(typing_context: Any, old: Any, values: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
            new = given[0]
            for index, place in enumerate(places):
                new = builder.insert_value(new, builder.extract_value(given[1], index), place)
            return new

        return kind(kind, types.UniTuple(types.float64, len(names))), generate

    declared: Callable[..., Any] = intrinsic(changed)
    return declared
