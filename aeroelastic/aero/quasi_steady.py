"""Thin-airfoil theory without a wake or apparent mass."""

from functools import cached_property
from math import pi, radians

import numpy as np

from aeroelastic.aero.air_kernel import AirEquations, air_kernel
from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.model import StateSpaceModel
from aeroelastic.aero.motion import Coefficients, Motion, small_angle_coefficients
from aeroelastic.aero.shapes import camber_line
from aeroelastic.aero.thin_airfoil import downwash_angle, reduced_pitch_rate
from aeroelastic.arrays import Array
from aeroelastic.kernels.record import Record

CAMBER_SEGMENTS = 400


class Parameters(Record):
    sees_rates: bool
    semichord: float
    zero_lift: float
    cm0: float


@air_kernel
def kernel(
    p: Parameters, motion: Motion, x: Array, sides: Array, rates: Array, guards: Array
) -> Coefficients:
    angle, cm = motion.pitch, p.cm0
    if p.sees_rates:
        # Pitching acts as a parabolic camber.
        angle, cm = (
            downwash_angle(p.semichord, motion),
            cm - pi * reduced_pitch_rate(p.semichord, motion) / 8.0,
        )
    return small_angle_coefficients(2.0 * pi * (angle + motion.induced - p.zero_lift), cm, motion)


def camber_effect(airfoil: Airfoil) -> tuple[float, float]:
    """The zero-lift angle and moment, by Glauert's series; for an airfoil with no shape, as tabulated."""
    if not (airfoil.naca or airfoil.outline):
        return radians(airfoil.table[0].zero_lift_deg), airfoil.table[0].cm0
    angle = np.linspace(0.0, pi, CAMBER_SEGMENTS + 1)
    x = (1.0 - np.cos(angle)) / 2.0
    slope = np.diff(camber_line(airfoil, x)) / np.diff(x)
    first, second = (2.0 / pi * slope @ np.diff(np.sin(n * angle)) / n for n in (1, 2))
    return float(slope.mean() - first / 2.0), float(pi / 4.0 * (second - first))


class Steady(StateSpaceModel):
    """Steady thin-airfoil lift and moment from the pitch angle and the camber line. No damping."""

    linear = True
    depends_on_speed = False
    sees_rates = False

    @cached_property
    def _equations(self) -> AirEquations:
        zero_lift, cm0 = camber_effect(self.setting.airfoil)
        semichord = self.setting.semichord
        return AirEquations(
            kernel,
            Parameters.pack(sees_rates=self.sees_rates, semichord=semichord, zero_lift=zero_lift, cm0=cm0),
        )

    def equations(self, speed: float) -> AirEquations:
        return self._equations

    def settled(self, speed: float, pitch: float, flap_incidence: float = 0.0) -> Array:
        return np.empty(0)


class QuasiSteady(Steady):
    """Thin-airfoil loads from the incidence at three-quarter chord and the camber line. No wake."""

    sees_rates = True
