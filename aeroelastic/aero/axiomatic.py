"""The axiomatic stall model of Dumitrescu and Dumitrache, "Two dimensional dynamic stall".

Lengths are in chords from the leading edge, speeds in units of the starting speed, and circulation is
clockwise. docs/axiomatic.md lists the readings taken where the paper is silent.
"""

import cmath
from enum import Enum
from math import copysign, cos, pi, radians, sin
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from aeroelastic.aero.model import SteppedModel
from aeroelastic.aero.motion import Coefficients, Motion, incidence_of, resolve_forces
from aeroelastic.schema import Number, Table

ENOUGH_STEPS_PER_PERIOD = 20
FEWEST_STEPS_PER_PERIOD = 8
"""With fewer a motion cannot be followed at all, so the step is cut short of the paper's one chord."""
WAKE_VORTICES = 500
"""Older ones gather in the last place and fade. That alters the lift by under 0.1 % of what shed them."""

# The loss of total head across the dead air, over ½ρV²: at the stall angle, and from 45° on.
HEAD_AT_STALL, FULL_HEAD, FULL_HEAD_ANGLE = 1.6, 2.0, radians(45)


class Stage(Enum):
    ATTACHED = "attached"
    DELAY = "delay"
    HALF_SEPARATION = "half separation"
    SEPARATION = "separation"
    FULL_SEPARATION = "full separation"
    HALF_REATTACHMENT = "half reattachment"


# The stage of the next step, by the chords travelled since the last step below the stall angle.
_SEQUENCE = (
    Stage.ATTACHED,
    Stage.DELAY,
    *[Stage.HALF_SEPARATION] * 3,
    *[Stage.SEPARATION] * 2,
    Stage.FULL_SEPARATION,
)
_DEAD_AIR = (Stage.SEPARATION, Stage.FULL_SEPARATION)


class AxiomaticOptions(Table):
    stall_angle_deg: Annotated[Number, Field(ge=5, le=30)] = 12.0


class Axiomatic(SteppedModel):
    """Dynamic stall of a flat plate from a few vortices. Needs no polar, but steps a chord at a time."""

    Options = AxiomaticOptions
    options: AxiomaticOptions
    has_stall = True

    def time_step(self, speed: float, period: float) -> float:
        return min(2 * self.setting.semichord / speed, period / FEWEST_STEPS_PER_PERIOD)

    def start(self, held: Motion, time_step: float) -> tuple["AxiomaticStepper", Coefficients]:
        chord = 2 * self.setting.semichord
        stepper = AxiomaticStepper(held, chord, time_step, radians(self.options.stall_angle_deg))
        return stepper, stepper.settle(Motion(held.speed, held.pitch))

    def further_warnings(self, speed: float, reduced_frequency: float) -> list[str]:
        if reduced_frequency * ENOUGH_STEPS_PER_PERIOD <= pi:
            return []
        return [
            f"'{self.name}' is built on steps of one chord, and a cycle has only "
            f"{pi / reduced_frequency:.1f} such steps here. "
            f"Below {ENOUGH_STEPS_PER_PERIOD}, read its results as trends."
        ]


class _Pattern(NamedTuple):
    """The vortices of one stage, for positive incidence."""

    collocation: float
    rear_share: float
    """The vortex at three quarters of the chord, as a fraction of minus that at the quarter chord."""
    sheet_downwash: float
    """At the collocation point, over the speed of the relative wind."""


class AxiomaticStepper:
    """The bound circulation, the wake and the stage of one run.

    A step's stage follows from the steps before it, so its loads are smooth in the trial motion.
    """

    def __init__(self, held: Motion, chord: float, time_step: float, stall_angle: float) -> None:
        self.unit_speed, self.unit_time = held.speed, chord / held.speed
        self.step, self.stall_angle = time_step / self.unit_time, stall_angle
        self.behind_edge = self.step * (0.25 + np.arange(WAKE_VORTICES))
        self.wake = np.zeros((2, WAKE_VORTICES))
        """Rows for the streamlines from the trailing and the leading edge, newest first."""
        self.row, self.wake_waited = 0, False
        self.circulation, self.incidence = 0.0, held.pitch
        self.side = copysign(1.0, held.pitch)
        self.stalled_for = float(len(_SEQUENCE)) if abs(held.pitch) > stall_angle else 0.0
        self.stage = Stage.FULL_SEPARATION if self.stalled_for else Stage.ATTACHED
        self._tried = self.circulation, self.incidence

    def settle(self, held: Motion) -> Coefficients:
        loads = self._solve(held, steady=True)
        self.circulation = self._tried[0]
        return loads

    def trial(self, motion: Motion) -> Coefficients:
        return self._solve(Motion(*map(float, motion)), steady=False)

    def commit(self) -> None:
        circulation, incidence = self._tried
        self.wake[self.row, 0] += self.circulation - circulation
        falling = self.side * (incidence - self.incidence) < 0
        self.circulation, self.incidence = circulation, incidence

        if self.stage in (Stage.HALF_SEPARATION, *_DEAD_AIR) and self.side * incidence <= self.stall_angle:
            self.stage, self.stalled_for = Stage.HALF_REATTACHMENT, 0.0
        else:
            if self.side * incidence <= self.stall_angle:
                self.stalled_for, self.side = 0.0, copysign(1.0, incidence)
            if abs(incidence) > self.stall_angle:
                self.stalled_for += self.step
            self.stage = _SEQUENCE[min(round(self.stalled_for), len(_SEQUENCE) - 1)]

        # Beside dead air the wake moves at half speed: one place every second step.
        separated = self.stage is Stage.FULL_SEPARATION
        self.row = int(separated and falling)
        self.wake_waited = separated and not self.wake_waited
        if not self.wake_waited:
            # Dropping the oldest outright would leave an echo of the start, which looks like a growing mode.
            self.wake[:, -2] += self.wake[:, -1] * (1 - 1 / WAKE_VORTICES)
            self.wake[:, 1:] = self.wake[:, :-1]
            self.wake[:, 0] = 0

    def _pattern(self, angle: float) -> _Pattern:
        if self.stage is Stage.FULL_SEPARATION:
            # The two endless sheets halve the stream at mid-chord.
            return _Pattern(0.5, min(max(2 * angle / pi, 0.0), 1.0), 0.5 * sin(angle))
        if self.stage is Stage.SEPARATION:
            stream = cmath.exp(1j * abs(angle))
            return _Pattern(0.5, 0.0, (-cmath.log(1 - 2 * stream) / stream).real / (2 * pi))
        return _Pattern(0.75, 0.0, 0.0)

    def _solve(self, motion: Motion, *, steady: bool) -> Coefficients:
        incidence = incidence_of(motion)
        angle = self.side * incidence
        stream = cmath.exp(1j * angle)
        wind_speed = abs(complex(motion.speed, motion.plunge_rate)) / self.unit_speed
        collocation, rear_share, sheet_downwash = self._pattern(angle)

        upwash = self.side * wind_speed * (stream.imag - sheet_downwash)
        upwash += (collocation - 0.25) * motion.pitch_rate * self.unit_time
        # Downwash at the collocation point per unit of bound circulation, rear vortex included.
        own = (1 + rear_share) / (2 * pi * (collocation - 0.25))
        net = 1 - rear_share
        if steady:
            front = upwash / own
        else:
            along = stream if self.stage in _DEAD_AIR else 1 + 0j
            places = np.array([1 + self.behind_edge * along, (along.real + self.behind_edge) * along])
            downwash = (1 / (collocation - places)).real / (2 * pi)
            newest = downwash[self.row, 0]
            from_wake = np.vdot(downwash, self.wake) + newest * self.circulation
            front = float((upwash - from_wake) / (own - newest * net))
        self._tried = net * front, incidence

        growth = 0.0 if steady else (net * front - self.circulation) / self.step
        forces, separation = self._normal_forces(front, rear_share, growth, wind_speed, angle)
        scale = (self.unit_speed / motion.speed) ** 2
        suction = 0.0 if self.stage in _DEAD_AIR else 2 * front * wind_speed * self.side * stream.imag
        cn = sum(force for force, _ in forces)
        cm = sum(force * (0.25 - place) for force, place in forces)
        return resolve_forces(scale * cn, scale * suction, scale * cm, 0.0, separation, motion)

    def _normal_forces(
        self, front: float, rear_share: float, growth: float, wind_speed: float, angle: float
    ) -> tuple[list[tuple[float, float]], float]:
        """Each normal force with the place where it acts, and the attached fraction of the chord."""
        tangential = wind_speed * cos(angle)
        head = FULL_HEAD
        if self.stage is not Stage.SEPARATION:
            head = float(np.interp(angle, [self.stall_angle, FULL_HEAD_ANGLE], [HEAD_AT_STALL, FULL_HEAD]))
        dead_air = self.side * (head * wind_speed**2 - tangential**2)
        if self.stage in _DEAD_AIR:
            # Between dead air and the stream, the vortices feel half the tangential speed.
            return [
                (tangential * front, 0.25),
                (-tangential * front * rear_share, 0.75),
                (dead_air, 0.5),
            ], 0.0
        forces = [(2 * tangential * front, 0.25)]
        if self.stage is Stage.HALF_REATTACHMENT:
            return [*forces, (dead_air / 2, 0.75)], 0.5
        # The potential jumps across the chord behind the vortex, so its rate presses there.
        forces.append((2 * growth, 0.625))
        if self.stage is Stage.HALF_SEPARATION:
            extent = (self.stalled_for - 1) / 4
            sheets = self.side * 2 * extent * wind_speed * (wind_speed - tangential)
            return [*forces, (sheets, extent / 2)], 1 - extent
        return forces, 1.0
