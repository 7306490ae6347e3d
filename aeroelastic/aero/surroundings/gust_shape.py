"""The shape of a vertical gust."""

from functools import cached_property
from itertools import pairwise
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from aeroelastic.arrays import Array
from aeroelastic.errors import InputError
from aeroelastic.kernels.piecewise import piecewise_rows
from aeroelastic.schema import NonNegative, Number, Positive, Table

MOST_SAMPLES = 500_000
SHARP_EDGED, ONE_MINUS_COSINE, RECORDED = range(3)
SHAPES = ("sharp-edged", "one-minus-cosine", "recorded")
_NEEDS = (("velocity",), ("velocity", "length"), ("record",))


class Gust(Table):
    """The [gust] table. Velocities are positive upward."""

    shape: Literal["sharp-edged", "one-minus-cosine", "recorded"]
    velocity: Number | None = None
    length: Positive | None = None
    """From the gust's start to its end, along the stream."""
    record: tuple[tuple[Number, Number], ...] | None = Field(
        default=None, min_length=2, max_length=MOST_SAMPLES, repr=False
    )
    """Pairs of time and velocity. A case file may give the name of a CSV file instead."""
    start: NonNegative = 0.0
    """When the gust, or the record's first sample, reaches the leading edge."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed = _NEEDS[SHAPES.index(self.shape)]
        for key in ("velocity", "length", "record"):
            if (getattr(self, key) is None) == (key in needed):
                remedy = f"needs {key}. Add it" if key in needed else f"has no {key}. Remove it"
                raise InputError(f"a {self.shape} gust {remedy}.")
        if any(early[0] >= late[0] for early, late in pairwise(self.record or ())):
            raise InputError("record: the times must increase.")
        return self

    @cached_property
    def record_rows(self) -> Array:
        if self.record is None:
            return np.empty((0, 0))
        from scipy.interpolate import PchipInterpolator

        times, velocities = np.transpose(self.record)
        return piecewise_rows(PchipInterpolator(times - times[0], velocities))
