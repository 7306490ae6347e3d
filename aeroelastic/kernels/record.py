"""Named parameters for kernels."""

from functools import cache
from typing import Annotated, Any, Self, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np

from aeroelastic.arrays import IntArray

# Every field takes eight bytes, so that nested records stay aligned.
_SCALARS = {float: np.float64, int: np.int64, bool: np.int64}
_SEQUENCES = (np.ndarray, list, tuple)


class _Fields(np.void):  # type: ignore[misc]
    """Like `np.record`, whose attributes are ten times slower."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


class Record:
    """Declares a C structure by annotations. Kernels read and write its fields by name.

    A field is a `float`, `int`, `bool`, another record, or an array of fixed shape: `Annotated[Array, 8]`.
    """

    @classmethod
    @cache
    def dtype(cls) -> np.dtype[np.void]:
        fields: list[Any] = []
        for name, hint in get_type_hints(cls, include_extras=True).items():
            if get_origin(hint) is Annotated:
                array, *shape = get_args(hint)
                fields.append((name, np.int64 if array == IntArray else np.float64, tuple(shape)))
            else:
                fields.append((name, hint.dtype() if issubclass(hint, Record) else _SCALARS[hint]))
        return np.dtype((_Fields, np.dtype(fields, align=True)))

    @classmethod
    def pack(cls, **values: Any) -> Self:
        """A NumPy record with these values. Fields left out, and the ends of short arrays, are zero."""
        record = np.zeros(1, cls.dtype())[0]
        for name, value in values.items():
            if isinstance(value, _SEQUENCES):
                record[name][tuple(map(slice, np.shape(value)))] = value
            else:
                record[name] = value
        return cast(Self, record)


AnyRecord = TypeVar("AnyRecord", bound=Record)


def address_of(record: Record) -> int:
    """Where a record lies in memory. The caller keeps the record alive."""
    return int(np.frombuffer(cast(Any, record), np.uint8).ctypes.data)


def duplicate(record: AnyRecord) -> AnyRecord:
    """Copied as bytes, since NumPy would go field by field."""
    whole: Any = record
    return cast(AnyRecord, np.ndarray(1, whole.dtype, np.frombuffer(whole, np.uint8).copy())[0])
