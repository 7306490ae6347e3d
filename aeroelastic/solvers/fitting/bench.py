"""A measured loop, set up to be run again and again with other constants."""

from collections.abc import Mapping
from math import ceil, pi
from typing import Any

import numpy as np

from aeroelastic.aero.airfoil import Airfoil, StallConstants, constants_at
from aeroelastic.aero.low_speed.model import LowSpeedOptions, LowSpeedStall, dynamic_parameters
from aeroelastic.aero.model import Model, Setting
from aeroelastic.aero.registry import build_model
from aeroelastic.arrays import Array
from aeroelastic.case.section_tables import Air
from aeroelastic.files.measurements import Measurement
from aeroelastic.kernels.jit import jit_allocating
from aeroelastic.kernels.linking import Link
from aeroelastic.solvers.prescribed.response import COLUMN, Response, even_phases, settled_cycle
from aeroelastic.solvers.prescribed.score import loop_motion, targets
from aeroelastic.system.driven import Drive
from aeroelastic.system.ode import call_ode

LOW_SPEED, CLASSIC = "low-speed-stall", "beddoes-leishman"
SEMICHORD = 0.5
"""The loads do not depend on it."""
LONGEST_STEP, SETTLING = 0.6, 80.0
"""In semichords of travel."""
FEWEST_STEPS = 60
_LOADS = len(COLUMN)


def model_for(aero: str, airfoil: Airfoil) -> Model:
    return build_model(aero, Setting(SEMICHORD, Air().speed_of_sound, airfoil))


def cycle_of(model: Model, loop: Measurement, **options: Any) -> Response:
    """The settled cycle, just as `loads` finds it."""
    speed = (loop.mach or 0.0) * model.setting.speed_of_sound
    return settled_cycle(model, speed, loop_motion(loop, SEMICHORD, speed), **options)


class Bench:
    """Works with any constants of the Beddoes-Leishman model."""

    difference_step = 1e-2
    """Large enough to drown the noise of an adaptive integrator."""

    def __init__(self, airfoil: Airfoil, loop: Measurement) -> None:
        self.loop, self.mach = loop, loop.mach or 0.0
        self.constants, self.targets = constants_at(airfoil, self.mach), targets(loop)

    def run(self, constants: Mapping[str, float]) -> Response:
        row = StallConstants.from_keys(
            {k: v for k, v in constants.items() if k in StallConstants.model_fields}
        )
        return cycle_of(model_for(CLASSIC, Airfoil(table=(row,))), self.loop, points=180, tolerance=1e-3)


class SmoothBench(Bench):
    """For the low-speed model, which is neither stiff nor switched.

    Equal steps make the loads a smooth function of the constants, and cost a tenth of an adaptive run.
    """

    difference_step = 1e-5

    def __init__(self, airfoil: Airfoil, loop: Measurement) -> None:
        super().__init__(airfoil, loop)
        setting = Setting(SEMICHORD, Air().speed_of_sound, airfoil)
        model, speed = (
            LowSpeedStall(LOW_SPEED, setting, LowSpeedOptions()),
            self.mach * setting.speed_of_sound,
        )
        # The model keeps this record and links its kernel to it, so it can be changed in place.
        self._record: Any = model.equations(speed).parameters
        motion = loop_motion(loop, SEMICHORD, speed)
        drive, travel = Drive(speed, motion), motion.period * speed / SEMICHORD
        self._ode, self._start = drive.ode(model, motion.period, 1.0)
        count = 4 * ceil(max(travel / LONGEST_STEP, FEWEST_STEPS) / 4)
        self._step, self._settling = motion.period / count, ceil(SETTLING / travel * count)
        self._first_row = round(count * drive.start_phase / (2.0 * pi)) % count
        self._phases = even_phases(count)

    def run(self, constants: Mapping[str, float]) -> Response:
        for key, value in dynamic_parameters(constants, self.mach).items():
            self._record[key] = value
        loads = np.empty((self._phases.size, _LOADS))
        _march(self._ode.link, self._start.y.copy(), self._step, self._settling, self._first_row, loads)
        return Response(self._phases, loads)


@jit_allocating
def _march(ode: Link, y: Array, step: float, settling: int, first_row: int, loads: Array) -> None:
    """The classical Runge-Kutta scheme. Each pass round the cycle overwrites the last."""
    sides, guards = np.ones(1), np.empty(1)
    trial, total, rates = y.copy(), np.empty(y.size), np.empty(y.size)
    for count in range(settling + len(loads)):
        found = call_ode(ode, count * step, y, sides, rates, guards)
        for column in range(_LOADS):
            loads[(first_row + count) % len(loads), column] = found[column]
        total[:] = 0.0
        for reach, weight in ((0.5, 1.0), (0.5, 2.0), (1.0, 2.0)):
            for state in range(y.size):
                total[state] += weight * rates[state]
                trial[state] = y[state] + reach * step * rates[state]
            call_ode(ode, (count + reach) * step, trial, sides, rates, guards)
        for state in range(y.size):
            y[state] += step / 6.0 * (total[state] + rates[state])
