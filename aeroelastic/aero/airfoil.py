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
MOST_POLAR_ROWS = 2_000

_Lag = Annotated[Number, Field(ge=0.1, le=100)]
_Gain = Annotated[Number, Field(ge=-30, le=30)]
_Shift = Annotated[Number, Field(ge=0, le=30)]
_StallAngle = Annotated[Number, Field(ge=0.5, le=60)]


class LowSpeedConstants(Table):
    """The constants of `low-speed-stall` at one Mach number. Times are in semichords of travel.

    The stall angles are magnitudes, counted from zero lift; they default to those of `cn1`. The other
    defaults come from studies/stall_defaults.py.
    """

    stall_deg: _StallAngle | None = None
    negative_stall_deg: _StallAngle | None = None
    onset_offset_deg: _Gain = 2.52
    stall_delay_deg: _Shift = 9.85
    reattachment_delay_deg: _Shift = 11.4
    delay_mach: Annotated[Number, Field(ge=0.05, le=10)] = 0.252
    onset_rate: Annotated[Number, Field(ge=1e-4, le=1)] = 0.00556
    t_incidence: _Lag = 1.79
    t_pitch: _Gain = 1.36
    t_onset: _Lag = 0.789
    t_attached: _Lag = 6.88
    t_stalled: _Lag = 5.64
    vortex_lift: _Gain = 2.61
    vortex_moment: _Gain = 1.87
    shedding_period: Annotated[Number, Field(ge=2, le=100)] = 9.93
    shedding_lift: _Gain = 2.94
    separated_lead: _Gain = 0.425
    separated_rate_lift: _Gain = 1.22
    overshoot_arm: _Gain = 0.0528


class StallConstants(Table):
    """The stall constants at one Mach number: those of Beddoes-Leishman, and then the low-speed model's.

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
    polar: (
        Annotated[
            tuple[tuple[Number, Number, Number, Number], ...], Field(min_length=3, max_length=MOST_POLAR_ROWS)
        ]
        | None
    ) = None
    """Rows of α in degrees, C_L, C_D and C_M. Without them, the constants above give the steady curves."""
    low_speed: LowSpeedConstants | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.polar and any(low[0] >= high[0] for low, high in pairwise(self.polar)):
            raise InputError("the angles of the polar must increase from row to row. Sort them.")
        return self

    @cached_property
    def numbers(self) -> dict[str, float]:
        """Every constant by its key, with the negative side and the defaults filled in."""
        numbers = {key: value for key, value in self if key not in ("polar", "low_speed")}
        numbers |= dict(self.low_speed or LowSpeedConstants())
        if numbers["stall_deg"] is None:
            numbers["stall_deg"] = self.cn1 / self.cn_alpha_per_deg
            if self.negative_cn1 and numbers["negative_stall_deg"] is None:
                numbers["negative_stall_deg"] = self.negative_cn1 / self.cn_alpha_per_deg
        return {
            key: numbers[key.removeprefix("negative_")] if value is None else value
            for key, value in numbers.items()
        }


class Airfoil(Table):
    """What the models know of an airfoil."""

    format_version: Literal[1] = 1
    name: str = "airfoil"
    source: str = ""
    model: str = "beddoes-leishman"
    """The model that the constants were made for, and the default of a case that names no other."""
    table: Annotated[tuple[StallConstants, ...], Field(max_length=MOST_ROWS, repr=False)] = ()
    naca: str | None = None
    """The digits of a NACA 4- or 5-digit shape."""
    outline: Annotated[
        tuple[tuple[Number, Number], ...], Field(max_length=MOST_OUTLINE_POINTS, repr=False)
    ] = ()
    """Points (x, y) in chords, from the trailing edge over the upper surface and back."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.table or self.naca or self.outline):
            raise InputError("the airfoil is empty. Add a [[table]] of constants, or make one with `fit`.")
        if any(low.mach >= high.mach for low, high in pairwise(self.table)):
            raise InputError("table: the Mach numbers must increase from one [[table]] to the next.")
        return self


def neighbours(airfoil: Airfoil, mach: float) -> tuple[int, int, float]:
    """The rows on either side of a Mach number, and the upper one's share. The end rows are held."""
    above = bisect([row.mach for row in airfoil.table], mach)
    if above in (0, len(airfoil.table)):
        return max(above - 1, 0), max(above - 1, 0), 0.0
    low, high = airfoil.table[above - 1].mach, airfoil.table[above].mach
    return above - 1, above, (mach - low) / (high - low)


def constants_at(airfoil: Airfoil, mach: float) -> dict[str, float]:
    """The constants at a Mach number: linear between rows, and held beyond the ends."""
    below, above, share = neighbours(airfoil, mach)
    low, high = airfoil.table[below].numbers, airfoil.table[above].numbers
    return {key: value + share * (high[key] - value) for key, value in low.items()} if share else low


def stall_angles(airfoil: Airfoil, mach: float) -> tuple[float, float] | None:
    """The incidences between which steady flow stays attached, if the airfoil has constants."""
    if not airfoil.table:
        return None
    row = constants_at(airfoil, mach)
    zero_lift = row["zero_lift_deg"]
    return radians(zero_lift - row["negative_alpha1_deg"]), radians(zero_lift + row["alpha1_deg"])
