"""Leishman and Beddoes's recursive model of dynamic stall.

Each lag is carried as a deficiency, its input less its output, which decays by a constant factor in a step.
Attached flow is that of `beddoes-leishman`. Stall differs from it on purpose: the pressure lag sees the
circulatory force alone, the vortex is fed before stall, and no time constant switches.
"""

from math import cos, exp, expm1, pi
from typing import Annotated

import numpy as np
from pydantic import Field

from aeroelastic.aero.beddoes_leishman.attached import (
    AttachedParameters,
    attached_flow,
    settled_lags,
)
from aeroelastic.aero.beddoes_leishman.linear import AttachedFlowOptions, WithAttachedFlow
from aeroelastic.aero.beddoes_leishman.separation import (
    kirchhoff_factor,
    pressure_centre,
    separation_point,
    separation_root,
)
from aeroelastic.aero.beddoes_leishman.stall import BeddoesLeishman, Parameters as ClassicParameters
from aeroelastic.aero.model import SteppedModel, Stepper
from aeroelastic.aero.motion import (
    NO_MOTION,
    Coefficients,
    Motion,
    incidence_of,
    incidence_rate,
    resolve_forces,
)
from aeroelastic.arrays import Array
from aeroelastic.kernels.jit import jit, jit_inner
from aeroelastic.kernels.record import Record
from aeroelastic.kernels.tuples import setter
from aeroelastic.schema import Count

VORTEX_LEVER = 0.20
LONGEST_PLAIN_PERIOD = 64.0
"""In semichords. A longer period gets more steps in proportion, to resolve the stall's time constants."""
MOST_EXTRA_STEPS = 16.0
_TINY = 1e-100

Lags = Annotated[Array, 8]
_turning = setter(Motion, "speed", "pitch_rate")


class Parameters(Record):
    classic: ClassicParameters
    travel: float
    """Δs, the semichords in one step."""
    lag_rates: Lags
    decay: Lags
    change_weight: Lags
    rate_weight: Lags
    zeros: Lags
    lags: Lags
    spare: Lags


class Air(Record):
    """What the air remembers at the end of a step."""

    inputs: Lags
    deficiencies: Lags
    circulatory: float
    pressure_deficiency: float
    target: float
    """f′, the steady separation point at the lagged pressure."""
    point_deficiency: float
    lost: float
    """C_v, the circulatory force that separation has taken."""
    vortex: float
    excess: float
    """How far the lagged normal force is past C_N1."""
    clock: float


@jit
def _lag_inputs(p: Parameters, motion: Motion, alpha: float, inputs: Array) -> None:
    """What each attached-flow lag tends to. With its state at zero, a lag changes at rate × input."""
    attached_flow(p.classic.attached, motion, alpha, p.zeros, inputs)
    for lag in range(p.classic.attached.state_count):
        inputs[lag] /= p.lag_rates[lag]


@jit
def _free_decay(p: AttachedParameters, still: Motion, x: Array, rates: Array) -> None:
    attached_flow(p, still, 0.0, x, rates)


@jit_inner
def _recur(deficiency: float, change: float, step_in_lags: float) -> float:
    """A deficiency one step on, if its input changes evenly. To second order the weight is exp(−Δs/2T)."""
    return deficiency * exp(-step_in_lags) - change * expm1(-step_in_lags) / step_in_lags


@jit
def _advance(p: Parameters, old: Air, new: Air, motion: Motion) -> Coefficients:
    c, alpha = p.classic, incidence_of(motion)
    _lag_inputs(p, motion, alpha, new.inputs)
    # The inputs are linear in α and the pitch rate, so the same call gives their rates.
    alpha_rate = incidence_rate(
        motion.speed, motion.pitch_rate, motion.plunge_rate, motion.plunge_acceleration
    )
    turning = _turning(NO_MOTION, (motion.speed, motion.pitch_acceleration))
    _lag_inputs(p, turning, alpha_rate, p.spare)
    for lag in range(c.attached.state_count):
        new.deficiencies[lag] = (
            p.decay[lag] * old.deficiencies[lag]
            + p.change_weight[lag] * (new.inputs[lag] - old.inputs[lag])
            + p.rate_weight[lag] * p.spare[lag]
        )
        p.lags[lag] = new.inputs[lag] - new.deficiencies[lag]
    flow = attached_flow(c.attached, motion, alpha, p.lags, p.spare)

    new.circulatory = c.attached.cn_alpha * flow.effective
    new.pressure_deficiency = _recur(
        old.pressure_deficiency, new.circulatory - old.circulatory, p.travel / c.t_p
    )
    pressure = new.circulatory - new.pressure_deficiency
    side = c.positive if pressure >= 0.0 else c.negative
    new.target = separation_point(side, pressure / c.attached.cn_alpha, 0.0)
    new.point_deficiency = _recur(old.point_deficiency, new.target - old.target, p.travel / c.t_f)
    point = new.target - new.point_deficiency
    root = separation_root(point)
    separated = kirchhoff_factor(root) * new.circulatory
    new.lost, new.excess = new.circulatory - separated, abs(pressure) - side.cn1

    # Stall begins and ends within the step, so that the loads are continuous in the motion being tried.
    stalled_share = (max(new.excess, 0.0) + max(old.excess, 0.0)) / (
        abs(new.excess) + abs(old.excess) + _TINY
    )
    clock = old.clock + stalled_share * p.travel
    unfed_share = min(max((clock - c.t_vl) / p.travel, 0.0), stalled_share)
    new.vortex = _recur(old.vortex, (1.0 - unfed_share) * (new.lost - old.lost), p.travel / c.t_v)
    new.clock = clock if new.excess > 0.0 else 0.0
    # The vortex's moment ends with the stall. Fading it over the step around that instant keeps its impulse.
    lasting = min(max(0.5 + new.excess / max(old.excess - new.excess, _TINY), 0.0), 1.0)
    lever = lasting * VORTEX_LEVER * (1.0 - cos(pi * min(clock / c.t_vl, 2.0)))

    cn = separated + flow.cn_impulsive + new.vortex
    cc = c.eta * c.attached.cn_alpha * root * flow.effective**2
    cm = c.cm0 + flow.cm + separated * pressure_centre(side, c.k0, point) - lever * new.vortex
    return resolve_forces(cn, cc, cm, c.cd0, point, motion, 0.0, flow.cn_apparent_mass)


def _set_recursion(p: Parameters, speed: float, time_step: float) -> None:
    """Weights that are exact if a lag's input is the parabola through both ends with the final rate.

    The usual midpoint rule needs a step shorter than the lag. At low Mach number the impulsive lags are a
    thousand times shorter than a step; these weights then give the apparent-mass loads with no delay.
    """
    count, rates = p.classic.attached.state_count, np.zeros(p.zeros.size)
    _free_decay(p.classic.attached, Motion(speed), np.ones(rates.size), rates)
    p.lag_rates[:] = -rates
    steps = p.lag_rates[:count] * time_step
    even = -np.expm1(-steps) / steps
    bend = np.where(steps < 1e-4, steps / 6.0, 2.0 * (1.0 - even) / steps - even)
    p.decay[:count], p.change_weight[:count], p.rate_weight[:count] = (
        np.exp(-steps),
        even - bend,
        bend * time_step,
    )


class Recursion:
    """The air of one run."""

    def __init__(self, parameters: Parameters, air: Air) -> None:
        self._parameters, self._old, self._new = parameters, air, Air.pack()

    def trial(self, motion: Motion) -> Coefficients:
        return _advance(self._parameters, self._old, self._new, motion)

    def commit(self) -> None:
        self._old, self._new = self._new, self._old


class IndicialOptions(AttachedFlowOptions):
    steps_per_period: Annotated[Count, Field(ge=16, le=100_000)] = 180


class Indicial(WithAttachedFlow, SteppedModel):
    """Leishman and Beddoes's recursive dynamic stall model, advanced by a fixed step."""

    Options = IndicialOptions
    has_stall = True
    linear_part = "beddoes-leishman-linear"

    def time_step(self, speed: float, period: float) -> float:
        extra = speed * period / self.setting.semichord / LONGEST_PLAIN_PERIOD
        return float(period / (self.options.steps_per_period * min(max(extra, 1.0), MOST_EXTRA_STEPS)))

    def start(self, held: Motion, time_step: float) -> tuple[Stepper, Coefficients]:
        held = Motion(*map(float, held))
        classic = BeddoesLeishman(self.name, self.setting, self.options).equations(held.speed).parameters
        p = Parameters.pack(classic=classic, travel=held.speed * time_step / self.setting.semichord)
        _set_recursion(p, held.speed, time_step)
        # Each pass leaves one more input in the chain at its steady value, once the deficiencies are cleared.
        air = Air.pack(inputs=settled_lags(held.pitch, self.compressible))
        for _ in range(4):
            before, air = air, Air.pack()
            loads = _advance(p, before, air, held)
            air.pressure_deficiency = air.point_deficiency = air.vortex = 0.0
            air.clock = 2.0 * p.classic.t_vl if air.excess > 0.0 else 0.0
        return Recursion(p, air), loads
