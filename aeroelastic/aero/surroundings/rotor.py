"""The section as a blade element: a pulsating stream, cyclic pitch and inflow.

The analysis's speed is Ωr, so a sweep in speed is one in rotor speed at a fixed advance ratio and thrust
coefficient. The inflow angle is small: it is taken off the pitch, and lift stays normal to the disk.
"""

from math import cos, pi, radians, sin
from typing import NamedTuple, Self

import numpy as np

from aeroelastic.aero.air_kernel import AirEquations, air_kernel, call_air
from aeroelastic.aero.limits import INCOMPRESSIBLE_MACH
from aeroelastic.aero.model import StateSpaceModel
from aeroelastic.aero.motion import Coefficients, Motion
from aeroelastic.aero.surroundings.rotor_disk import Rotor
from aeroelastic.aero.surroundings.wrapper import Wrapper
from aeroelastic.arrays import Array
from aeroelastic.errors import InputError
from aeroelastic.kernels.jit import jit
from aeroelastic.kernels.linking import Link
from aeroelastic.kernels.record import Record
from aeroelastic.kernels.tuples import setter

INFLOW_LAG = 0.85 / 4.0
"""The dynamic inflow's time constant, times λ₀Ω."""
NOTABLE_MACH_SWING = 0.1

_with_loads = setter(Coefficients, "cl", "cd", "cn", "cc", "cm", "impulsive")


class Disk(Record):
    """Velocities are over Ωr."""

    pulsation: float
    inflow: float
    inflow_cos: float
    inflow_sin: float
    cyclic_cos: float
    cyclic_sin: float


class Azimuth(NamedTuple):
    """The stream along and down through the disk, and the cyclic pitch; each with its slope in ψ."""

    stream: float
    stream_slope: float
    inflow: float
    inflow_slope: float
    cyclic: float
    cyclic_slope: float


def disk_of(rotor: Rotor) -> Disk:
    outward = rotor.radius / rotor.station
    return Disk.pack(
        pulsation=rotor.pulsation,
        inflow=(rotor.flight_inflow + rotor.induced_inflow) * outward,
        inflow_cos=rotor.induced_inflow * rotor.inflow_cos,
        inflow_sin=rotor.induced_inflow * rotor.inflow_sin,
        cyclic_cos=radians(rotor.cyclic_cos_deg),
        cyclic_sin=radians(rotor.cyclic_sin_deg),
    )


@jit
def at_azimuth(disk: Disk, azimuth: float) -> Azimuth:
    cosine, sine = cos(azimuth), sin(azimuth)
    return Azimuth(
        1.0 + disk.pulsation * sine,
        disk.pulsation * cosine,
        disk.inflow + disk.inflow_cos * cosine + disk.inflow_sin * sine,
        disk.inflow_sin * cosine - disk.inflow_cos * sine,
        disk.cyclic_cos * cosine + disk.cyclic_sin * sine,
        disk.cyclic_sin * cosine - disk.cyclic_cos * sine,
    )


class Parameters(Record):
    inner: Link
    inner_states: int
    disk: Disk
    station: float
    axis_offset: float
    dynamic_inflow: bool
    inflow_gain: float
    """The steady change in inflow angle for a unit change in lift coefficient."""
    inflow_rate: float
    """Over Ω."""
    trim_cl: float


@air_kernel
def kernel(
    p: Parameters, motion: Motion, x: Array, sides: Array, rates: Array, guards: Array
) -> Coefficients:
    states, turning = p.inner_states, motion.speed / p.station
    here = at_azimuth(p.disk, turning * motion.time)
    inflow_angle = (here.inflow + (x[states] if p.dynamic_inflow else 0.0)) / here.stream
    cyclic_rate, cyclic_acceleration = turning * here.cyclic_slope, -(turning**2) * here.cyclic
    speed_rate = motion.speed * turning * here.stream_slope
    # The apparent mass feels the inflow's own change, not that of its angle.
    heave = speed_rate * inflow_angle - motion.speed * turning * here.inflow_slope
    felt = Motion(
        speed=motion.speed * here.stream,
        pitch=motion.pitch + here.cyclic - inflow_angle,
        pitch_rate=motion.pitch_rate + cyclic_rate,
        pitch_acceleration=motion.pitch_acceleration + cyclic_acceleration,
        plunge=motion.plunge - p.axis_offset * here.cyclic,
        plunge_rate=motion.plunge_rate - p.axis_offset * cyclic_rate,
        plunge_acceleration=motion.plunge_acceleration - p.axis_offset * cyclic_acceleration + heave,
        incidence_trend=motion.incidence_trend + cyclic_rate + heave / (motion.speed * here.stream),
        time=motion.time,
        speed_rate=speed_rate,
        induced=motion.induced / here.stream,
        induced_rate=(motion.induced_rate - motion.induced * turning * here.stream_slope / here.stream)
        / here.stream,
        flap_incidence=motion.flap_incidence,
        flap_incidence_rate=motion.flap_incidence_rate,
    )
    loads = call_air(p.inner, felt, x[:states], sides, rates[:states], guards)
    if p.dynamic_inflow:
        rates[states] = (
            turning * p.inflow_rate * (p.inflow_gain * (loads.cl - loads.impulsive - p.trim_cl) - x[states])
        )
    # Coefficients refer to the mean speed.
    s = here.stream**2
    scaled: Coefficients = _with_loads(
        loads, (s * loads.cl, s * loads.cd, s * loads.cn, s * loads.cc, s * loads.cm, s * loads.impulsive)
    )
    return scaled


class OnRotor(Wrapper):
    def __init__(self, inner: StateSpaceModel, rotor: Rotor, collective: float) -> None:
        super().__init__(inner, ("inflow_angle",) if rotor.dynamic_inflow else ())
        self.rotor, self.collective, self._disk = rotor, collective, disk_of(rotor)
        self.inflow_angle = float(self._disk.inflow)
        # Momentum in the element's own ring: Δλ = k_p² ΔC_T/4λ₀, with ΔC_T = σ (r/R) ΔC_L/4.
        solidity = rotor.solidity(self.setting.semichord)
        self._gain = (
            rotor.induced_factor**2 * solidity / (16.0 * rotor.induced_inflow)
            if rotor.dynamic_inflow
            else 0.0
        )

    def around(self, inner: StateSpaceModel) -> Self:
        return type(self)(inner, self.rotor, self.collective)

    def forcing_period(self, speed: float) -> float | None:
        return 2.0 * pi * self.rotor.station / speed if self.rotor.is_periodic else None

    def _trim_cl(self, speed: float) -> float:
        return self.inner.steady_loads(speed, self.collective - self._disk.inflow).cl

    def equations(self, speed: float) -> AirEquations:
        rotor, air = self.rotor, self.inner.equations(speed)
        if (fastest := self.mach(speed) * (1.0 + rotor.pulsation)) >= 1.0:
            raise InputError(
                f"The advancing side reaches Mach {fastest:.2f}. Lower the speed or rotor.advance_ratio."
            )
        parameters = Parameters.pack(
            inner=air.link,
            inner_states=len(self.inner.state_names),
            disk=self._disk,
            station=rotor.station,
            axis_offset=self.setting.axis_offset,
            dynamic_inflow=rotor.dynamic_inflow,
            inflow_gain=self._gain,
            inflow_rate=rotor.induced_inflow / INFLOW_LAG,
            trim_cl=self._trim_cl(speed) if rotor.dynamic_inflow else 0.0,
        )
        return AirEquations(kernel, parameters, air.resets, air.rates_use_acceleration, air)

    def settled(self, speed: float, pitch: float, flap_incidence: float = 0.0) -> Array:
        """At ψ = 0."""
        here = at_azimuth(self._disk, 0.0)
        angle = pitch + here.cyclic - here.inflow
        if not self.rotor.dynamic_inflow:
            return self.inner.settled(speed, angle)
        from scipy.optimize import brentq

        air, trim, reach = (
            self.inner.equations(speed),
            self._trim_cl(speed),
            2.0 + abs(pitch - self.collective) + 10.0 * self._gain,
        )

        def excess(change: float) -> float:
            return self._gain * (self.inner.steady_loads(speed, angle - change, air=air).cl - trim) - change

        change = float(brentq(excess, -reach, reach, xtol=1e-15))
        return np.append(self.inner.settled(speed, angle - change), change)

    def further_warnings(self, speed: float, reduced_frequency: float) -> list[str]:
        lines, mach, swing = (
            super().further_warnings(speed, reduced_frequency),
            self.mach(speed),
            self.rotor.pulsation,
        )
        if self.uses_constants and mach * swing > NOTABLE_MACH_SWING:
            lines.append(
                f"The Mach number swings by ±{mach * swing:.2f}; "
                "the airfoil's constants are held at its mean."
            )
        if not self.compressible and mach <= INCOMPRESSIBLE_MACH < mach * (1.0 + swing):
            lines.append(
                f"The advancing side reaches Mach {mach * (1.0 + swing):.2f}, "
                f"and '{self.name}' is incompressible."
            )
        return lines
