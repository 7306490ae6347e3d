"""A measured loop, set up to be run again and again with other constants."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from math import ceil, pi
from typing import Any, ClassVar, Self

import numpy as np

from aeroelastic.aero.air_kernel import AirEquations
from aeroelastic.aero.airfoil import Airfoil, StallConstants, model_constants_at, row_keys, stall_angles
from aeroelastic.aero.fitting.rules import SmoothFitRules, rules_of
from aeroelastic.aero.model import Model, Setting, StateSpaceModel
from aeroelastic.aero.registry import build_model, model_class
from aeroelastic.aero.surroundings.wrapper import Wrapper
from aeroelastic.arrays import Array
from aeroelastic.case.section_tables import Air
from aeroelastic.files.measurements import Measurement
from aeroelastic.kernels.jit import jit_allocating
from aeroelastic.kernels.linking import Link
from aeroelastic.kernels.record import duplicate
from aeroelastic.solvers.prescribed.damping import damping_target
from aeroelastic.solvers.prescribed.response import COLUMN, Response, even_phases, settled_cycle
from aeroelastic.solvers.prescribed.score import loop_motion, targets
from aeroelastic.system.driven import Drive
from aeroelastic.system.ode import call_ode

SEMICHORD = 0.5
"""The loads do not depend on it."""
LONGEST_STEP, SETTLING = 0.9, 70.0
"""In semichords of travel."""
FEWEST_STEPS = 60
_LOADS = len(COLUMN)


def model_for(airfoil: Airfoil, mach: float = 0.0, reynolds: float | None = None) -> Model:
    """The model that the airfoil is fitted for, in air that has this Reynolds number at this Mach."""
    sound = Air().speed_of_sound
    viscosity = reynolds and 2.0 * SEMICHORD * mach * sound / reynolds
    return build_model(airfoil.model, Setting(SEMICHORD, sound, airfoil, kinematic_viscosity=viscosity))


def reaches_stall(airfoil: Airfoil, loop: Measurement) -> bool:
    low, high = stall_angles(airfoil, loop.mach or 0.0, loop.reynolds) or (0.0, 0.0)
    return not low < loop.mean - abs(loop.amplitude) <= loop.mean + abs(loop.amplitude) < high


def cycle_of(airfoil: Airfoil, loop: Measurement, **options: Any) -> Response:
    """The settled cycle, just as `loads` finds it."""
    model = model_for(airfoil, loop.mach or 0.0, loop.reynolds)
    speed = (loop.mach or 0.0) * model.setting.speed_of_sound
    return settled_cycle(model, speed, loop_motion(loop, SEMICHORD, speed), **options)


class LoopEvaluator(ABC):
    """The cycle of the airfoil's model on one loop, as a function of the constants."""

    difference_step: ClassVar[float]
    """For the derivatives of the loads, as a share of a constant's range."""

    def __init__(self, airfoil: Airfoil, loop: Measurement) -> None:
        self.airfoil, self.loop, self.mach, self.targets = airfoil, loop, loop.mach or 0.0, targets(loop)
        self.stalls = reaches_stall(airfoil, loop)
        self.damping, self.shares = damping_target(loop), airfoil.index.shares(self.mach, loop.reynolds)
        self.constants = model_constants_at(
            model_class(airfoil.model).Constants, airfoil, self.mach, loop.reynolds
        )

    @abstractmethod
    def run(self, constants: Mapping[str, float]) -> Response: ...


def evaluator_for(airfoil: Airfoil, loop: Measurement) -> LoopEvaluator:
    rules = rules_of(airfoil.model)
    if isinstance(rules, SmoothFitRules):
        return FixedStepEvaluator(airfoil, loop, rules)
    return AdaptiveEvaluator(airfoil, loop)


class AdaptiveEvaluator(LoopEvaluator):
    """For any model: it builds the model afresh, and runs it as `loads` does."""

    difference_step = 1e-2
    """Large enough to drown the noise of an adaptive integrator."""

    def run(self, constants: Mapping[str, float]) -> Response:
        # The rows on either side share the constants, and keep their own polars.
        rows = tuple(
            StallConstants.from_keys(
                row_keys(constants) | {"mach": row.mach, "reynolds": row.reynolds, "polar": row.polar}
            )
            if index in self.shares
            else row
            for index, row in enumerate(self.airfoil.table)
        )
        return cycle_of(Airfoil(model=self.airfoil.model, table=rows), self.loop, points=180, tolerance=1e-3)


class _WithOwnParameters(Wrapper):
    """A model at one speed, on a copy of its parameters that may be changed in place."""

    def __init__(self, inner: StateSpaceModel, speed: float) -> None:
        super().__init__(inner, ())
        shared, self._speed = inner.equations(speed), speed
        self.air = replace(shared, parameters=duplicate(shared.parameters))

    def around(self, inner: StateSpaceModel) -> Self:
        return type(self)(inner, self._speed)

    def equations(self, speed: float) -> AirEquations:
        return self.air

    def settled(self, speed: float, pitch: float, flap_incidence: float = 0.0) -> Array:
        return self.inner.settled(speed, pitch, flap_incidence)


class FixedStepEvaluator(LoopEvaluator):
    """For a model that is neither stiff nor switched.

    Equal steps make the loads a smooth function of the constants, and cost a tenth of an adaptive run.
    """

    difference_step = 5e-3
    """Large enough to span the ripple that comes as a sharp stall moves from one step to the next."""

    def __init__(self, airfoil: Airfoil, loop: Measurement, rules: SmoothFitRules) -> None:
        super().__init__(airfoil, loop)
        shared = model_for(airfoil, self.mach, loop.reynolds)
        assert isinstance(shared, StateSpaceModel)
        speed = self.mach * shared.setting.speed_of_sound
        model = _WithOwnParameters(shared, speed)
        self._rules, self._air = rules, model.air
        motion = loop_motion(loop, SEMICHORD, speed)
        drive, travel = Drive(speed, motion), motion.period * speed / SEMICHORD
        self._ode, self._start = drive.ode(model, motion.period, 1.0)
        count = 4 * ceil(max(travel / LONGEST_STEP, FEWEST_STEPS) / 4)
        self._step, self._settling = motion.period / count, ceil(SETTLING / travel * count)
        self._first_row = round(count * drive.start_phase / (2.0 * pi)) % count
        self._phases = even_phases(count)

    def run(self, constants: Mapping[str, float]) -> Response:
        self._rules.set_constants(self._air.parameters, constants, self.mach)
        loads = np.empty((self._phases.size, _LOADS))
        y, sides = self._start.y.copy(), np.ones(len(self._air.resets))
        _march(self._ode.link, y, sides, self._step, self._settling, self._first_row, loads)
        return Response(self._phases, loads)


@jit_allocating
def _march(
    ode: Link, y: Array, sides: Array, step: float, settling: int, first_row: int, loads: Array
) -> None:
    """The classical Runge-Kutta scheme. Each pass round the cycle overwrites the last."""
    guards = np.empty(sides.size)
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
