"""An airfoil: its stall constants against Mach number, its shape, or both."""

from bisect import bisect
from functools import cached_property
from itertools import pairwise
from math import radians
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from aeroelastic.errors import InputError
from aeroelastic.schema import NonNegative, Number, Positive, Table

MOST_ROWS = 100
MOST_OUTLINE_POINTS = 20_000


class StallConstants(Table):
    """The Beddoes-Leishman constants at one Mach number.

    `alpha1_deg` is counted from the zero-lift angle. A `negative` key holds below that angle, is a magnitude
    like its twin, and defaults to it. Time constants are in semichords of travel.
    """

    mach: Annotated[NonNegative, Field(lt=1)]
    cn_alpha_per_deg: Annotated[Positive, Field(le=1)]
    zero_lift_deg: Annotated[Number, Field(ge=-30, le=30)] = 0.0
    alpha1_deg: Positive
    delta_alpha1_deg: NonNegative
    s1_deg: Positive
    s2_deg: Positive
    k0: Number
    k1: Number
    k2: Number
    cm0: Number = 0.0
    cd0: NonNegative = 0.008
    eta: NonNegative = 0.965
    cn1: Positive
    t_p: Positive
    t_f: Positive
    t_v: Positive
    t_vl: Positive
    negative_alpha1_deg: Positive | None = None
    negative_s1_deg: Positive | None = None
    negative_s2_deg: Positive | None = None
    negative_k1: Number | None = None
    negative_k2: Number | None = None
    negative_cn1: Positive | None = None

    @cached_property
    def numbers(self) -> dict[str, float]:
        """Every constant by its key, with the negative side filled in."""
        return {
            key: getattr(self, key.removeprefix("negative_")) if value is None else value
            for key, value in self
        }


class Airfoil(Table):
    """What the models know of an airfoil."""

    format_version: Literal[1] = 1
    name: str = "airfoil"
    source: str = ""
    model: str = "beddoes-leishman"
    """The model that the constants were made for, and the default of a case that names no other."""
    table: Annotated[tuple[StallConstants, ...], Field(max_length=MOST_ROWS)] = ()
    naca: str | None = None
    """The digits of a NACA 4- or 5-digit shape."""
    outline: Annotated[tuple[tuple[Number, Number], ...], Field(max_length=MOST_OUTLINE_POINTS)] = ()
    """Points (x, y) in chords, from the trailing edge over the upper surface and back."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.table or self.naca or self.outline):
            raise InputError("the airfoil is empty. Add a [[table]] of constants, or make one with `fit`.")
        if any(low.mach >= high.mach for low, high in pairwise(self.table)):
            raise InputError("table: the Mach numbers must increase from one [[table]] to the next.")
        return self

    def constants(self, mach: float) -> dict[str, float]:
        """The constants at a Mach number: linear between rows, and held beyond the ends."""
        above = bisect([row.mach for row in self.table], mach)
        if above in (0, len(self.table)):
            return self.table[max(above - 1, 0)].numbers
        low, high = self.table[above - 1], self.table[above]
        share = (mach - low.mach) / (high.mach - low.mach)
        return {key: value + share * (high.numbers[key] - value) for key, value in low.numbers.items()}

    def stall_angles(self, mach: float) -> tuple[float, float] | None:
        """The incidences between which steady flow stays attached, if the airfoil has constants."""
        if not self.table:
            return None
        row = self.constants(mach)
        zero_lift = row["zero_lift_deg"]
        return radians(zero_lift - row["negative_alpha1_deg"]), radians(zero_lift + row["alpha1_deg"])
