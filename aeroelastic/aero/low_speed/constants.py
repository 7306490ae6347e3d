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

_NEUTRAL = {
    "onset_width_deg": 2.5,
    "sonic_advance_deg": 0.0,
    "memory_delay_deg": 0.0,
    "t_memory": 10.0,
    "t_unsteadiness": 8.0,
    "t_growth": 1.0,
    "overdue_shift_deg": 7.5,
    "overdue_hold": 0.0,
    "lingering_shift_deg": 7.5,
    "hysteresis_deg": 0.0,
    "t_vortex": 4.2,
    "slow_vortex": 0.0,
    "late_vortex": 0.0,
    "stalled_lead": 0.0,
    "lead_moment": 0.36,
    "stalled_lead_moment": 0.0,
    "stalled_rate_moment": 0.0,
    "pitch_damping_share": 1.0,
    "viscous_lead": 0.0,
}
"""For the keys that release 1.0 did not have: the values that give its equations."""
_STAND_INS = {"t_reattachment": "t_onset", "t_moment_attached": "t_attached", "t_moment_stalled": "t_stalled"}


class LowSpeedConstants(ModelConstants):
    """The constants of `low-speed-stall` in one row. Times are in semichords of travel.

    The stall angles are magnitudes, counted from zero lift; they default to those of `cn1`. The values here
    stand for keys that a file leaves out, and must stay as they are: with them, a file of release 1.0 keeps
    its results. A polar gets those of `defaults`.
    """

    section = "low_speed"
    prefixed = False

    stall_deg: _StallAngle | None = None
    negative_stall_deg: _StallAngle | None = None
    onset_offset_deg: _Gain = 2.52
    stall_delay_deg: Annotated[Number, Field(ge=0, le=150)] = 9.85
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
    onset_width_deg: Annotated[Number, Field(ge=0.2, le=30)] | None = None
    sonic_advance_deg: _Gain | None = None
    memory_delay_deg: _Shift | None = None
    t_memory: _Lag | None = None
    t_unsteadiness: _Lag | None = None
    t_reattachment: _Lag | None = None
    t_growth: _Lag | None = None
    overdue_shift_deg: _Shift | None = None
    overdue_hold: Annotated[Number, Field(ge=0, le=1)] | None = None
    lingering_shift_deg: _Shift | None = None
    hysteresis_deg: _Shift | None = None
    t_moment_attached: _Lag | None = None
    t_moment_stalled: _Lag | None = None
    t_vortex: _Lag | None = None
    slow_vortex: Annotated[Number, Field(ge=0, le=2)] | None = None
    late_vortex: _Gain | None = None
    stalled_lead: _Gain | None = None
    lead_moment: _Gain | None = None
    stalled_lead_moment: _Gain | None = None
    stalled_rate_moment: _Gain | None = None
    pitch_damping_share: Annotated[Number, Field(ge=0, le=3)] | None = None
    viscous_lead: _Gain | None = None

    def filled(self, row: Mapping[str, float]) -> dict[str, float]:
        numbers = super().filled(row)
        numbers |= {key: value for key, value in _NEUTRAL.items() if getattr(self, key) is None}
        numbers |= {key: getattr(self, key) or numbers[other] for key, other in _STAND_INS.items()}
        if self.stall_deg is None:
            slope = row["cn_alpha_per_deg"]
            numbers["stall_deg"] = row["cn1"] / slope
            numbers["negative_stall_deg"] = self.negative_stall_deg or row["negative_cn1"] / slope
        return numbers
