"""A rigid wing of finite span: a section model on each strip, coupled by the trailed wake.

The states are each strip's in turn, and then the induced angles. Those follow the strips' circulation through
a short lag, which does in time what the relaxation does in the steady iteration.
"""

from dataclasses import replace
from math import pi
from typing import Annotated, Self

import numpy as np

from aeroelastic.aero.air_kernel import AirEquations, air_kernel, call_air_at
from aeroelastic.aero.model import StateSpaceModel, per_speed
from aeroelastic.aero.motion import Coefficients, Motion
from aeroelastic.aero.surroundings.lifting_line import MOST_STRIPS, Wing, wing_strips
from aeroelastic.aero.surroundings.wrapper import Wrapper
from aeroelastic.arrays import Array, IntArray
from aeroelastic.errors import ComputationError
from aeroelastic.kernels.record import Record
from aeroelastic.kernels.tuples import setter

DOWNWASH_LAG = 0.2
"""In semichords of travel."""
RESIDUAL = 1e-13
MOST_ITERATIONS = 400
NEWTON_RANGE = 1e-3

_with_pitch = setter(Motion, "pitch")


class Parameters(Record):
    function: int
    addresses: Annotated[IntArray, MOST_STRIPS]
    strips: int
    strip_states: int
    strip_guards: int
    semichord: float
    areas: Annotated[Array, MOST_STRIPS]
    chords: Annotated[Array, MOST_STRIPS]
    twists: Annotated[Array, MOST_STRIPS]
    downwash: Annotated[Array, MOST_STRIPS, MOST_STRIPS]


@air_kernel
def kernel(
    p: Parameters, motion: Motion, x: Array, sides: Array, rates: Array, guards: Array
) -> Coefficients:
    first, lag_rate = p.strips * p.strip_states, motion.speed / (p.semichord * DOWNWASH_LAG)
    for strip in range(p.strips):
        rates[first + strip] = -lag_rate * x[first + strip]
    cl = cd = cn = cc = cm = incidence = separation = impulsive = 0.0
    for strip in range(p.strips):
        own = slice(strip * p.strip_states, (strip + 1) * p.strip_states)
        switches = slice(strip * p.strip_guards, (strip + 1) * p.strip_guards)
        induced, area = x[first + strip], p.areas[strip]
        felt = _with_pitch(motion, (motion.pitch + p.twists[strip] - induced,))
        loads = call_air_at(
            p.function, p.addresses[strip], felt, x[own], sides[switches], rates[own], guards[switches]
        )
        circulatory = loads.cl - loads.impulsive
        for other in range(p.strips):
            rates[first + other] += lag_rate * p.downwash[other, strip] * circulatory
        cl += area * loads.cl
        cd += area * (loads.cd + circulatory * induced)
        cn += area * loads.cn
        cc += area * loads.cc
        cm += area * loads.cm * p.chords[strip]
        incidence += area * (loads.incidence + induced)
        separation += area * loads.separation
        impulsive += area * loads.impulsive
    return Coefficients(
        cl=cl,
        cd=cd,
        cn=cn,
        cc=cc,
        cm=cm,
        incidence=incidence,
        separation=separation,
        impulsive=impulsive,
        circulatory=cl - impulsive,
    )


class OnWing(Wrapper):
    def __init__(self, inner: StateSpaceModel, wing: Wing, aspect_ratio: float) -> None:
        super().__init__(inner, ())
        self.wing, self.aspect_ratio, self.strips = wing, aspect_ratio, wing_strips(wing, aspect_ratio)
        numbers = range(1, wing.strips + 1)
        self.state_names = (
            *(f"strip_{number}_{name}" for number in numbers for name in inner.state_names),
            *(f"strip_{number}_induced_angle" for number in numbers),
        )
        setting = inner.setting
        self._by_chord = {
            chord: type(inner)(
                inner.name, replace(setting, semichord=setting.semichord * chord), inner.options
            )
            for chord in set(self.strips.chords.tolist())
        }

    @per_speed
    def _strip_equations(self, speed: float) -> list[AirEquations]:
        by_chord = {chord: model.equations(speed) for chord, model in self._by_chord.items()}
        return [by_chord[chord] for chord in self.strips.chords.tolist()]

    @per_speed
    def _section_equations(self, speed: float) -> AirEquations:
        return self.inner.equations(speed)

    def around(self, inner: StateSpaceModel) -> Self:
        return type(self)(inner, self.wing, self.aspect_ratio)

    def equations(self, speed: float) -> AirEquations:
        airs = self._strip_equations(speed)
        count, strips = len(self.inner.state_names), self.strips
        parameters = Parameters.pack(
            function=airs[0].link.function,
            addresses=[air.link.parameters for air in airs],
            strips=len(airs),
            strip_states=count,
            strip_guards=len(airs[0].resets),
            semichord=self.setting.semichord,
            areas=strips.widths * strips.chords,
            chords=strips.chords,
            twists=strips.twists,
            downwash=strips.downwash,
        )
        resets = tuple(
            each + strip * count if each >= 0 else each
            for strip, air in enumerate(airs)
            for each in air.resets
        )
        return AirEquations(kernel, parameters, resets, airs[0].rates_use_acceleration, airs)

    def strip_loads(self, speed: float, angles: Array) -> list[Coefficients]:
        """The section's steady loads at these effective angles."""
        air = self._section_equations(speed)
        return [self.inner.steady_loads(speed, angle, air=air) for angle in angles.tolist()]

    def induced_angles(self, speed: float, pitch: float) -> Array:
        """The steady loading, by iterating on the section's own polar from the unloaded wing."""
        downwash, geometric = self.strips.downwash, pitch + self.strips.twists

        def lift(angles: Array) -> Array:
            return np.array([loads.cl for loads in self.strip_loads(speed, angles)])

        induced = np.zeros(geometric.size)
        for _ in range(MOST_ITERATIONS):
            cl = lift(geometric - induced)
            residual = downwash @ cl - induced
            if np.abs(residual).max() <= RESIDUAL * (1.0 + abs(pitch)):
                return induced
            # Relaxing with the attached slope is safe past stall, where there may be several solutions.
            slopes = np.full(cl.size, 2.0 * pi)
            if np.abs(residual).max() < NEWTON_RANGE or self.linear:
                slopes = (lift(geometric - induced + 1e-7) - cl) / 1e-7
            induced = induced + np.linalg.solve(np.eye(cl.size) + downwash * slopes, residual)
        raise ComputationError(
            f"The wing's loading does not converge at {np.degrees(pitch):.3g}°: past stall, lifting-line "
            "theory may have no steady solution. Use fewer strips, or a smaller angle."
        )

    def settled(self, speed: float, pitch: float, flap_incidence: float = 0.0) -> Array:
        induced = self.induced_angles(speed, pitch)
        angles = (pitch + self.strips.twists - induced).tolist()
        return np.concatenate([*(self.inner.settled(speed, angle) for angle in angles), induced])

    def is_stalled(self, sides: Array) -> bool:
        count = len(self._section_equations(0.1 * self.setting.speed_of_sound).resets)
        return any(self.inner.is_stalled(sides[strip * count :]) for strip in range(self.wing.strips))
