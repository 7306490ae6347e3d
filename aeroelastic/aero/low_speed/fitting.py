"""How the constants of `low-speed-stall` are fitted."""

from collections.abc import Collection, Mapping
from typing import Any

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.fitting.rules import (
    DEFAULT,
    FILE,
    POLAR,
    CalibratedConstant,
    Estimate,
    GivenPolar,
    SmoothFitRules,
)
from aeroelastic.aero.fitting.steady import SteadyCurves
from aeroelastic.aero.limits import INCOMPRESSIBLE_MACH
from aeroelastic.aero.low_speed.constants import LowSpeedConstants
from aeroelastic.aero.low_speed.model import dynamic_parameters

FULL_DELAY_REYNOLDS, LEAST_DELAY_SHARE = 1e6, 0.5
"""Below this Reynolds number the default stall delay falls in proportion, down to this share."""


def delay_share(reynolds: float | None) -> float:
    return min(max((reynolds or FULL_DELAY_REYNOLDS) / FULL_DELAY_REYNOLDS, LEAST_DELAY_SHARE), 1.0)


class LowSpeedRules(SmoothFitRules):
    calibrated = (
        CalibratedConstant("onset_offset_deg", -4.0, 7.0),
        CalibratedConstant("stall_delay_deg", 0.0, 16.0, by_row=True),
        CalibratedConstant("reattachment_delay_deg", 0.0, 16.0),
        CalibratedConstant("delay_mach", 0.15, 0.5),
        CalibratedConstant("onset_rate", 0.0015, 0.03),
        CalibratedConstant("t_incidence", 0.5, 8.0),
        CalibratedConstant("t_pitch", -2.0, 6.0),
        CalibratedConstant("t_onset", 0.5, 4.0),
        CalibratedConstant("t_attached", 0.5, 15.0),
        CalibratedConstant("t_stalled", 0.5, 12.0),
        CalibratedConstant("vortex_lift", 0.0, 8.0),
        CalibratedConstant("vortex_moment", 0.0, 5.0),
        CalibratedConstant("shedding_period", 6.0, 16.0),
        CalibratedConstant("shedding_lift", 0.0, 8.0),
        CalibratedConstant("separated_lead", -1.0, 3.0, by_row=True),
        CalibratedConstant("separated_rate_lift", -12.0, 12.0),
        CalibratedConstant("overshoot_arm", -0.1, 0.3),
    )

    def from_polar(self, polar: GivenPolar, curves: SteadyCurves) -> dict[str, Estimate]:
        sides = {"stall_deg": curves.positive, "negative_stall_deg": curves.negative}
        return {key: Estimate(side.stall, POLAR if side.measured else DEFAULT) for key, side in sides.items()}

    def defaults_at(self, reynolds: float) -> dict[str, float]:
        return {"stall_delay_deg": LowSpeedConstants().stall_delay_deg * delay_share(reynolds)}

    def set_constants(self, parameters: Any, constants: Mapping[str, float], mach: float) -> None:
        for key, value in dynamic_parameters(constants, mach).items():
            parameters[key] = value

    def warnings(self, airfoil: Airfoil, origins: Collection[str]) -> list[str]:
        lines, fastest = [], airfoil.table[-1].mach
        if FILE in origins:
            lines.append(
                "The file's own unsteady constants are kept, "
                "but only 'beddoes-leishman' and 'indicial' use them."
            )
        if round(fastest, 2) > INCOMPRESSIBLE_MACH:
            lines.append(
                f"The table reaches Mach {fastest:g}, and '{airfoil.model}' holds up to "
                f"{INCOMPRESSIBLE_MACH}. For faster flow, choose --aero beddoes-leishman."
            )
        return lines
