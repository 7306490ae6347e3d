"""How far a model's loads lie from measured ones."""

from math import pi
from typing import NamedTuple

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.files.measurements import Measurement
from aeroelastic.solvers.prescribed.response import Response, even_phases
from aeroelastic.system.prescribed import Sinusoid

SCORE_POINTS = 180
"""A single measured cycle is compared every 2° of phase."""
SEVERAL_CYCLES = 3.0 * pi
DEFAULT_PIVOT = 0.25
_WHOLE_TURN = np.array([2.0 * pi])


class Target(NamedTuple):
    """One measured load, at the phases or times where it is compared."""

    name: str
    at: Array
    values: Array
    periodic: bool

    def misses(self, response: Response) -> Array:
        """The model less the measurement."""
        at, predicted = response.at, response.load(self.name)
        if self.periodic:
            at, predicted = np.concatenate([at, _WHOLE_TURN]), np.concatenate([predicted, predicted[:1]])
        return np.asarray(np.interp(self.at, at, predicted) - self.values)

    def rms(self, response: Response) -> float:
        return float(np.sqrt(np.mean(self.misses(response) ** 2)))


def targets(measurement: Measurement) -> tuple[Target | None, Target | None]:
    """The lift and the moment to score against, where they were measured."""
    return _target(measurement, measurement.lift_name), _target(measurement, "cm")


def _target(measurement: Measurement, name: str) -> Target | None:
    if name not in measurement.loads:
        return None
    at, values = measurement.samples[name]
    if not measurement.is_loop:
        return Target(name, at - measurement.at[0], values, periodic=False)
    # Raw cycles differ from one another, so interpolating between them would mean nothing.
    if np.ptp(measurement.at) > SEVERAL_CYCLES:
        return Target(name, at % (2.0 * pi), values, periodic=True)
    phases = even_phases(SCORE_POINTS)
    return Target(name, phases, np.interp(phases, at, values, period=2.0 * pi), periodic=True)


def axis_offset(pivot: float | None, semichord: float) -> float:
    """How far a pivot, given as a fraction of the chord, lies aft of the quarter chord."""
    return 2.0 * semichord * ((DEFAULT_PIVOT if pivot is None else pivot) - 0.25)


def loop_motion(loop: Measurement, semichord: float, speed: float) -> Sinusoid:
    """The motion of a measured loop, for a section of any size."""
    assert loop.reduced_frequency is not None
    frequency = loop.reduced_frequency * speed / semichord
    return Sinusoid(frequency, loop.mean, loop.amplitude, axis_offset=axis_offset(loop.pivot, semichord))
