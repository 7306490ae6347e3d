"""The structure coupled to a time-stepped model."""

from functools import partial
from typing import Self

import numpy as np

from aeroelastic.aero.model import SteppedModel, Stepper
from aeroelastic.aero.motion import Coefficients
from aeroelastic.arrays import Array
from aeroelastic.structure.section import Structure
from aeroelastic.system.coupling import Coupling, section_parameters
from aeroelastic.system.ode import State
from aeroelastic.system.section_system import SectionSystem
from aeroelastic.system.statics import Statics


class SteppedSystem(SectionSystem):
    """The structure's equations at one speed, as a residual that an implicit step drives to zero."""

    model: SteppedModel

    def __init__(self, structure: Structure, density: float, model: SteppedModel, speed: float) -> None:
        self.structure, self.density, self.model, self.speed = structure, density, model, speed
        self.time_step = model.time_step(speed, structure.periods[0])
        self._coupling = Coupling(structure, section_parameters(structure, density, speed))
        self._follow = np.ones(structure.first_guards[-1])

    def at(self, speed: float) -> Self:
        return type(self)(self.structure, self.density, self.model, speed)

    @property
    def statics(self) -> Statics:
        return Statics(self._coupling, partial(self.model.steady_loads, self.speed), not self.model.linear)

    def released(self, y: Array) -> State:
        return State(np.array(y, dtype=float), -self._follow)

    def carried(self, state: State) -> State:
        """The air starts afresh."""
        return state

    def start(self, y: Array) -> tuple[Stepper, Coefficients]:
        """The air settled about the structure held at `y`'s position."""
        held = y.copy()
        held[self._coupling.count :] = 0.0
        return self.model.start(self._coupling.motion(held), self.time_step)

    def trial(self, air: Stepper, time: float, y: Array, rates: Array) -> Coefficients:
        return air.trial(self._coupling.motion_at(time, y, rates))

    def net_forces(self, y: Array, loads: Coefficients, sides: Array) -> Array:
        """On each coordinate, without friction, and then the rates of the elements' states."""
        return self._coupling.net_forces(y, loads, sides, self._follow)
