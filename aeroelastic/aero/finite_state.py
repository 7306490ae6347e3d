"""Theodorsen's loads with a wake of a few linear states.

With α the downwash angle and u = V/b:  ẋ = u (A x + B α),  and the circulation follows C x + D α.
"""

from abc import abstractmethod
from functools import cached_property
from math import pi
from typing import Annotated, Any, NamedTuple

import numpy as np

from aeroelastic.aero.air_kernel import AirEquations, air_kernel
from aeroelastic.aero.model import Setting, StateSpaceModel
from aeroelastic.aero.motion import Coefficients, Motion, small_angle_coefficients
from aeroelastic.aero.thin_airfoil import (
    apparent_mass_loads,
    downwash_angle,
    pitch_rate_loads,
    stream_stretch,
)
from aeroelastic.arrays import Array
from aeroelastic.kernels.record import Record

MOST_STATES = 8


class Wake(NamedTuple):
    """The matrices A, B, C and D."""

    dynamics: Array
    drive: Array
    weights: Array
    direct: float


class Parameters(Record):
    semichord: float
    lift_slope: float
    count: int
    dynamics: Annotated[Array, MOST_STATES, MOST_STATES]
    drive: Annotated[Array, MOST_STATES]
    weights: Annotated[Array, MOST_STATES]
    direct: float


@air_kernel
def kernel(
    p: Parameters, motion: Motion, x: Array, sides: Array, rates: Array, guards: Array
) -> Coefficients:
    downwash = downwash_angle(p.semichord, motion)
    travel_rate, stretch = motion.speed / p.semichord, stream_stretch(motion)
    effective = p.direct * downwash + motion.induced
    for row in range(p.count):
        total = p.drive[row] * downwash
        for column in range(p.count):
            total += p.dynamics[row, column] * x[column]
        rates[row] = travel_rate * total - stretch * x[row]
        effective += p.weights[row] * x[row]
    rate_cl, rate_cm = pitch_rate_loads(p.semichord, motion)
    mass_cl, mass_cm = apparent_mass_loads(p.semichord, motion)
    impulsive = rate_cl + mass_cl
    return small_angle_coefficients(
        p.lift_slope * effective + impulsive, rate_cm + mass_cm, motion, impulsive
    )


class FiniteStateModel(StateSpaceModel):
    """A subclass gives the wake."""

    linear = True
    depends_on_speed = False

    def __init__(self, name: str, setting: Setting, options: Any) -> None:
        super().__init__(name, setting, options)
        self.state_names = tuple(f"wake_{number + 1}" for number in range(self.wake.drive.size))

    @property
    @abstractmethod
    def wake(self) -> Wake: ...

    @property
    def lift_slope(self) -> float:
        return 2.0 * pi

    @cached_property
    def _equations(self) -> AirEquations:
        wake = self.wake
        parameters = Parameters.pack(
            semichord=self.setting.semichord,
            lift_slope=self.lift_slope,
            count=wake.drive.size,
            **wake._asdict(),
        )
        return AirEquations(kernel, parameters)

    @cached_property
    def _settled_per_radian(self) -> Array:
        return np.asarray(np.linalg.solve(self.wake.dynamics, -self.wake.drive))

    def equations(self, speed: float) -> AirEquations:
        return self._equations

    def settled(self, speed: float, pitch: float, flap_incidence: float = 0.0) -> Array:
        return (pitch + flap_incidence) * self._settled_per_radian
