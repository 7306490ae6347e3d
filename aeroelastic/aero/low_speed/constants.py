"""The constants of `low-speed-stall` in an airfoil file."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from aeroelastic.aero.constants import ModelConstants
from aeroelastic.schema import Number

_Lag = Annotated[Number, Field(ge=0.1, le=100)]
_Gain = Annotated[Number, Field(ge=-30, le=30)]
_Shift = Annotated[Number, Field(ge=0, le=30)]
_StallAngle = Annotated[Number, Field(ge=0.5, le=60)]


class LowSpeedConstants(ModelConstants):
    """The constants of `low-speed-stall` at one Mach number. Times are in semichords of travel.

    The stall angles are magnitudes, counted from zero lift; they default to those of `cn1`. The other
    defaults come from studies/stall_defaults.py.
    """

    section = "low_speed"
    prefixed = False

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

    def filled(self, row: Mapping[str, float]) -> dict[str, float]:
        numbers = super().filled(row)
        if self.stall_deg is None:
            slope = row["cn_alpha_per_deg"]
            numbers["stall_deg"] = row["cn1"] / slope
            numbers["negative_stall_deg"] = self.negative_stall_deg or row["negative_cn1"] / slope
        return numbers
