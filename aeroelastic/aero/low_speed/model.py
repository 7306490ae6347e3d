"""Dynamic stall at low speed: a tabulated polar, a delayed onset and a train of vortices.

The equations are smooth. After the attached-flow lags, the states are the lagged incidence; the unsteadiness,
from 0 at rest to 1 in brisk motion; the stall, from 0 to 1, and its lagged copy; the three lagged ratios of
`curves`; the first vortex; and the two states of the oscillator that sheds the later ones.
docs/low-speed-stall.md gives the equations.
"""

from collections.abc import Mapping
from functools import cached_property
from math import exp, pi, radians, sqrt, tan
from typing import TYPE_CHECKING, Literal

import numpy as np

from aeroelastic.aero.air_kernel import NO_RESET, AirEquations, air_kernel
from aeroelastic.aero.airfoil import neighbours
from aeroelastic.aero.beddoes_leishman.attached import AttachedParameters, attached_flow, settled_lags
from aeroelastic.aero.beddoes_leishman.linear import AttachedFlowModel, AttachedFlowOptions
from aeroelastic.aero.low_speed.constants import LowSpeedConstants
from aeroelastic.aero.low_speed.curves import Curves, point_from_ratio, ratios_at, row_ratios, stretched
from aeroelastic.aero.model import per_speed
from aeroelastic.aero.motion import Coefficients, Motion, incidence_of, resolve_forces
from aeroelastic.arrays import Array
from aeroelastic.kernels.jit import jit, jit_inner
from aeroelastic.kernels.record import Record

if TYPE_CHECKING:
    from aeroelastic.aero.fitting.rules import FitRules

INCIDENCE, UNSTEADINESS, STALL, LAGGED_STALL, NORMAL, MOMENT, CHORD, VORTEX, WAVE, WAVE_SUM = range(10)

# These serve every airfoil: calibrating them gained nothing on loops that were left out.
ONSET_WIDTH = radians(5.0)
CURVE_SHIFT = radians(7.5)
T_UNSTEADINESS = 8.0
T_GROWTH = 1.0
T_VORTEX = 4.2
SHEDDING_ARM = 0.2
LEAD_MOMENT = 0.36
STALLED_WAVE_DAMPING, ATTACHED_WAVE_DAMPING = 0.25, 0.625
SHARP_REVERSAL = 0.3
SIGN_WIDTH = radians(3.0)
FULL_SIZE_STALL = radians(14.0)
"""The model's angles shrink in proportion for an airfoil that stalls sooner than this."""


class Parameters(Record):
    attached: AttachedParameters
    cm0: float
    cd0: float
    zero_lift_tangent: float
    stall: float
    negative_stall: float
    onset_offset: float
    stall_delay: float
    reattachment_delay: float
    onset_rate: float
    t_incidence: float
    t_pitch: float
    t_onset: float
    t_attached: float
    t_stalled: float
    vortex_lift: float
    vortex_moment: float
    shedding_period: float
    shedding_lift: float
    separated_lead: float
    separated_rate_lift: float
    overshoot_arm: float
    curves: Curves


_ANGLES = ("stall", "negative_stall", "onset_offset", "stall_delay", "reattachment_delay")
_PLAIN = ("cm0", "cd0", *(key for key in LowSpeedConstants.model_fields if key in Parameters.__annotations__))


@jit_inner
def _soft_sign(value: float) -> float:
    return value / sqrt(1.0 + value * value)


@jit_inner
def _logistic(angle: float) -> float:
    return 1.0 / (1.0 + exp(-2.0 * angle / ONSET_WIDTH))


@jit
def _past_onset(p: Parameters, incidence: float) -> tuple[float, float]:
    """How far the incidence is past the steady onset, and the signed scale of angles on its side."""
    sign = _soft_sign(incidence / SIGN_WIDTH)
    stall = (p.stall * (1.0 + sign) + p.negative_stall * (1.0 - sign)) / 2.0
    scale = min(stall / FULL_SIZE_STALL, 1.0)
    return (sign * incidence - stall) / scale - p.onset_offset, sign * scale


@jit
def _steady_stall(p: Parameters, incidence: float) -> float:
    return _logistic(_past_onset(p, incidence)[0])


@air_kernel
def kernel(
    p: Parameters, motion: Motion, x: Array, sides: Array, rates: Array, guards: Array
) -> Coefficients:
    alpha = incidence_of(motion)
    flow = attached_flow(p.attached, motion, alpha, x, rates)
    first, cn_alpha = p.attached.state_count, p.attached.cn_alpha
    lagged, unsteadiness = x[first + INCIDENCE], x[first + UNSTEADINESS]
    stall, lagged_stall = x[first + STALL], x[first + LAGGED_STALL]
    normal, moment, chord = x[first + NORMAL], x[first + MOMENT], x[first + CHORD]
    vortex, wave = x[first + VORTEX], x[first + WAVE]
    travel_rate = motion.speed / p.attached.semichord
    incidence = alpha + motion.induced + motion.flap_incidence - p.attached.zero_lift
    pitch_rate = motion.pitch_rate / travel_rate

    # Motion puts off both stall and reattachment. The hysteresis fades with the motion, leaving the polar.
    lagged_rate = (incidence - p.t_pitch * pitch_rate - lagged) / p.t_incidence
    briskness = lagged_rate**2 / (lagged_rate**2 + p.onset_rate**2)
    delay = unsteadiness * (p.stall_delay * (1.0 - stall) - p.reattachment_delay * stall)
    past_onset, scale = _past_onset(p, lagged)
    rates[first + INCIDENCE] = travel_rate * lagged_rate
    rates[first + UNSTEADINESS] = travel_rate * (briskness - unsteadiness) / T_UNSTEADINESS
    rates[first + STALL] = travel_rate * (_logistic(past_onset - delay) - stall) / p.t_onset
    rates[first + LAGGED_STALL] = travel_rate * (stall - lagged_stall) / T_GROWTH
    # No equation depends on this guard. In brisk motion `briskness` dips to zero for an instant at each
    # reversal, and a solver that did not stop there could step over the dip.
    guards[0] = lagged_rate / p.onset_rate * max(unsteadiness - SHARP_REVERSAL, 0.0)

    # The polar is read at a lower angle while stall is overdue, and a higher one while it lingers.
    targets = ratios_at(p.curves, lagged + scale * CURVE_SHIFT * (stall - _logistic(past_onset)))
    separation_rate = travel_rate / (p.t_attached + lagged_stall * (p.t_stalled - p.t_attached))
    for ratio in range(3):
        rates[first + NORMAL + ratio] = separation_rate * (targets[ratio] - x[first + NORMAL + ratio])

    feed = cn_alpha * incidence * normal * unsteadiness * stall * (stall - lagged_stall)
    wave_rate = travel_rate * 2.0 * pi / p.shedding_period
    damping = ATTACHED_WAVE_DAMPING + stall * (STALLED_WAVE_DAMPING - ATTACHED_WAVE_DAMPING)
    rates[first + VORTEX] = travel_rate * (feed - vortex) / T_VORTEX
    rates[first + WAVE] = wave_rate * (feed / 2.0 - 2.0 * damping * wave - x[first + WAVE_SUM])
    rates[first + WAVE_SUM] = wave_rate * wave

    circulatory = cn_alpha * flow.effective
    # Separated flow has no sharp trailing edge to shed a wake from, so it follows the incidence more closely.
    lead = (1.0 - normal) * (cn_alpha * incidence - circulatory)
    overshoot, shed = (normal - targets[0]) * circulatory, p.shedding_lift * wave
    cn = normal * circulatory + flow.cn_impulsive + p.vortex_lift * vortex + shed
    cn += p.separated_lead * lead + p.separated_rate_lift * (1.0 - normal) * pitch_rate
    cm = p.cm0 + moment * circulatory + flow.cm - p.vortex_moment * vortex - SHEDDING_ARM * shed
    cm -= LEAD_MOMENT * lead + p.overshoot_arm * overshoot
    cc = chord * circulatory * flow.effective + cn * p.zero_lift_tangent
    point = point_from_ratio(normal)
    return resolve_forces(
        cn, cc, cm, p.cd0, point, motion, flow.cn_impulsive, flow.cn_apparent_mass, circulatory
    )


def dynamic_parameters(constants: Mapping[str, float], mach: float) -> dict[str, float]:
    """The fields of `Parameters` that come straight from an airfoil's constants."""
    values = {key: constants[key] for key in _PLAIN}
    values |= {key: radians(constants[f"{key}_deg"]) for key in _ANGLES}
    # Once the flow round the nose turns sonic, it separates however fast the airfoil pitches.
    values["stall_delay"] /= 1.0 + (mach / constants["delay_mach"]) ** 8
    return values


class LowSpeedOptions(AttachedFlowOptions):
    attached_flow: Literal["compressible", "incompressible"] = "incompressible"


class LowSpeedStall(AttachedFlowModel):
    """Dynamic stall for Mach numbers up to 0.3, on the airfoil's own polar. Smooth equations."""

    Options = LowSpeedOptions
    Constants = LowSpeedConstants
    has_stall = True
    linear_part = "beddoes-leishman-linear"
    further_states = (
        *("lagged_incidence", "unsteadiness", "stall", "lagged_stall"),
        *("normal_ratio", "moment_ratio", "chord_ratio", "vortex", "shedding", "shedding_sum"),
    )

    @classmethod
    def fit_rules(cls) -> "FitRules":
        from aeroelastic.aero.low_speed.fitting import LowSpeedRules

        return LowSpeedRules(cls.Constants)

    @cached_property
    def _row_ratios(self) -> list[Array]:
        return [row_ratios(row) for row in self.setting.airfoil.table]

    def _ratios(self, mach: float, constants: Mapping[str, float]) -> Array:
        airfoil = self.setting.airfoil
        below, above, share = neighbours(airfoil, mach)
        if not share:
            return self._row_ratios[below]
        low, high = (
            stretched(self._row_ratios[row], airfoil.table[row].numbers, constants) for row in (below, above)
        )
        return low + share * (high - low)

    @per_speed
    def _parameters(self, speed: float) -> Parameters:
        constants, mach = self.constants(speed), self.mach(speed)
        return Parameters.pack(
            attached=self.attached(speed, constants),
            zero_lift_tangent=tan(radians(constants["zero_lift_deg"])),
            curves=Curves.pack(ratios=self._ratios(mach, constants)),
            **dynamic_parameters(constants, mach),
        )

    def equations(self, speed: float) -> AirEquations:
        return AirEquations(kernel, self._parameters(speed), (NO_RESET,))

    def settled(self, speed: float, pitch: float, flap_incidence: float = 0.0) -> Array:
        p = self._parameters(speed)
        incidence = pitch + flap_incidence - p.attached.zero_lift
        stall = _steady_stall(p, incidence)
        own = [incidence, 0.0, stall, stall, *ratios_at(p.curves, incidence), 0.0, 0.0, 0.0]
        return np.concatenate([settled_lags(pitch, self.compressible, flap_incidence), own])
