"""A section's model on each strip of a wing, coupled by the trailed wake.

The states are each strip's in turn, and then the induced angles. Those follow the strips' circulation through
a short lag, which does in time what the relaxation does in the steady iteration.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Annotated, Self

import numpy as np

from aeroelastic.aero.air_kernel import AirEquations, air_kernel, call_air_at
from aeroelastic.aero.model import StateSpaceModel, per_speed
from aeroelastic.aero.motion import Coefficients, Motion
from aeroelastic.aero.surroundings.wrapper import Wrapper
from aeroelastic.aero.wing.balance import balanced
from aeroelastic.aero.wing.lifting_line import prandtl_downwash
from aeroelastic.aero.wing.loading import Loading, line_loading
from aeroelastic.aero.wing.planform import MOST_STRIPS, MountedWing
from aeroelastic.arrays import Array, IntArray
from aeroelastic.kernels.record import Record
from aeroelastic.kernels.tuples import setter

DOWNWASH_LAG = 0.2
"""In semichords of travel."""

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
    moments: Annotated[Array, MOST_STRIPS]
    hinge_lifts: Annotated[Array, MOST_STRIPS]
    drag_angles: Annotated[Array, MOST_STRIPS, MOST_STRIPS]
    """By which the trailed wake alone tilts each strip's lift, from the induced angles."""
    gain: float
    at_once: bool
    """For a linear model without states. `downwash` then acts on the lift at the geometric angles."""


@air_kernel
def kernel(
    p: Parameters, motion: Motion, x: Array, sides: Array, rates: Array, guards: Array
) -> Coefficients:
    first, lag_rate = p.strips * p.strip_states, motion.speed / (p.semichord * DOWNWASH_LAG)
    for strip in range(p.strips):
        rates[first + strip] = 0.0 if p.at_once else -lag_rate * x[first + strip]
    for strip in range(p.strips if p.at_once else 0):
        felt = _with_pitch(motion, (motion.pitch + p.twists[strip],))
        lift = call_air_at(p.function, p.addresses[strip], felt, x[:0], sides, rates[:0], guards).cl
        for other in range(p.strips):
            rates[first + other] += p.downwash[other, strip] * lift
    cl = cd = cn = cc = cm = incidence = separation = impulsive = hinge_lift = 0.0
    for strip in range(p.strips):
        own = slice(strip * p.strip_states, (strip + 1) * p.strip_states)
        switches = slice(strip * p.strip_guards, (strip + 1) * p.strip_guards)
        induced, area = x[first + strip], p.areas[strip]
        if p.at_once:
            induced = rates[first + strip]
            rates[first + strip] = lag_rate * (induced - x[first + strip])
        felt = _with_pitch(motion, (motion.pitch + p.twists[strip] - induced,))
        loads = call_air_at(
            p.function, p.addresses[strip], felt, x[own], sides[switches], rates[own], guards[switches]
        )
        circulatory, tilt = p.gain * (loads.cl - loads.impulsive), 0.0
        gained = (p.gain - 1.0) * (loads.cl - loads.impulsive)
        for other in range(p.strips):
            if not p.at_once:
                rates[first + other] += lag_rate * p.downwash[other, strip] * circulatory
            tilt += p.drag_angles[strip, other] * x[first + other]
        cl += area * (loads.cl + gained)
        cd += area * (loads.cd + circulatory * tilt)
        cn += area * (loads.cn + gained)
        cc += area * loads.cc
        cm += area * loads.cm * p.chords[strip] + p.moments[strip] * circulatory
        hinge_lift += p.hinge_lifts[strip] * p.gain * loads.circulatory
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
        circulatory=hinge_lift,
    )


def _with_chord(model: StateSpaceModel, chord: float) -> StateSpaceModel:
    """It keeps the Reynolds number, so that one polar serves the whole wing."""
    setting = model.setting
    viscosity = setting.kinematic_viscosity and setting.kinematic_viscosity * chord
    own = replace(setting, semichord=setting.semichord * chord, kinematic_viscosity=viscosity)
    return type(model)(model.name, own, model.options)


class OnStrips(Wrapper):
    def __init__(
        self, inner: StateSpaceModel, wing: MountedWing, loading: Callable[[float], tuple[Loading, float]]
    ) -> None:
        """At each speed, `loading` also gives a factor on the strips' circulatory lift."""
        super().__init__(inner, ())
        self.wing, self.strips, self.twists, self._loading = wing, wing.strips, wing.twists, loading
        self.trailed = prandtl_downwash(self.strips, wing.aspect_ratio) * (not wing.is_two_dimensional)
        numbers = range(1, wing.table.strips + 1)
        self.state_names = (
            *(f"strip_{number}_{name}" for number in numbers for name in inner.state_names),
            *(f"strip_{number}_induced_angle" for number in numbers),
        )
        self._by_chord = {chord: _with_chord(inner, chord) for chord in set(self.strips.chords.tolist())}

    @per_speed
    def _section_equations(self, speed: float) -> AirEquations:
        return self.inner.equations(speed)

    @cached_property
    def _strip_guards(self) -> int:
        return len(self._section_equations(0.1 * self.setting.speed_of_sound).resets)

    def around(self, inner: StateSpaceModel) -> Self:
        return type(self)(inner, self.wing, self._loading)

    def equations(self, speed: float) -> AirEquations:
        return self._equations(speed)

    @per_speed
    def _equations(self, speed: float) -> AirEquations:
        count, strips, (loading, gain) = len(self.inner.state_names), self.strips, self._loading(speed)
        by_chord = {chord: model.equations(speed) for chord, model in self._by_chord.items()}
        airs = [by_chord[chord] for chord in strips.chords.tolist()]
        parameters = Parameters.pack(
            function=airs[0].link.function,
            addresses=[air.link.parameters for air in airs],
            strips=len(airs),
            strip_states=count,
            strip_guards=len(airs[0].resets),
            semichord=self.setting.semichord,
            areas=strips.areas,
            chords=strips.chords,
            twists=self.twists,
            drag_angles=self.trailed @ np.linalg.inv(loading.downwash) if self.trailed.any() else 0.0,
            gain=gain,
            **loading._asdict(),
        )
        if self.linear and not (count or airs[0].resets):
            # A lag would be all the damping that such a model has, and may have the wrong sign.
            slope = self.inner.steady_loads(speed, 1.0).cl - self.inner.steady_loads(speed, 0.0).cl
            gained = gain * loading.downwash
            parameters.at_once = True
            parameters.downwash[: len(airs), : len(airs)] = np.linalg.solve(
                np.eye(len(airs)) + slope * gained, gained
            )
        resets = tuple(
            each + strip * count if each >= 0 else each
            for strip, air in enumerate(airs)
            for each in air.resets
        )
        return AirEquations(kernel, parameters, resets, airs[0].rates_use_acceleration, airs)

    def _balanced(self, speed: float, pitch: float, flap_incidence: float) -> tuple[Array, Array]:
        (loading, gain), air = self._loading(speed), self._section_equations(speed)
        settled = partial(self.inner.settled_rows, speed, flap_incidence=flap_incidence)
        return balanced(air, settled, speed, flap_incidence, gain * loading.downwash, pitch + self.twists)

    def held(self, speed: float, pitch: float) -> list[Coefficients]:
        """Each strip's steady loads, at its effective `incidence`."""
        gain, angles = self._loading(speed)[1], self._balanced(speed, pitch, 0.0)[0]
        loads = (self.inner.steady_loads(speed, angle) for angle in angles.tolist())
        return [each._replace(cl=gain * each.cl) for each in loads]

    def settled(self, speed: float, pitch: float, flap_incidence: float = 0.0) -> Array:
        angles, rows = self._balanced(speed, pitch, flap_incidence)
        return np.concatenate([rows.ravel(), pitch + self.twists - angles])

    def is_stalled(self, sides: Array) -> bool:
        count = self._strip_guards
        return any(self.inner.is_stalled(sides[strip * count :]) for strip in range(self.twists.size))

    def further_warnings(self, speed: float, reduced_frequency: float) -> list[str]:
        return self.wing.warnings() + super().further_warnings(speed, reduced_frequency)


def evenly_loaded(section: StateSpaceModel, wing: MountedWing, loading: Loading, gain: float) -> OnStrips:
    """With one loading at every speed."""
    return OnStrips(section, wing, lambda speed: (loading, gain))


def on_lifting_line(section: StateSpaceModel, wing: MountedWing) -> OnStrips:
    return evenly_loaded(section, wing, line_loading(wing), 1.0)
