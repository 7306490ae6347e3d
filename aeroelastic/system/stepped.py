"""The section coupled to a time-stepped model."""

import numpy as np

from aeroelastic.aero.model import SteppedModel, Stepper
from aeroelastic.aero.motion import Coefficients
from aeroelastic.arrays import Array
from aeroelastic.structure.section import Structure
from aeroelastic.system.coupling import (
    PITCH,
    PITCH_RATE,
    PLUNGE_RATE,
    net_forces,
    quarter_chord_motion,
    section_parameters,
    section_scales,
)
from aeroelastic.system.ode import State
from aeroelastic.system.statics import find_waiting_rest


class SteppedSystem:
    """The section's equations at one speed, as a residual that an implicit step drives to zero."""

    def __init__(self, structure: Structure, density: float, model: SteppedModel, speed: float) -> None:
        self.structure, self.density, self.model, self.speed = structure, density, model, speed
        self.scales = section_scales(structure)
        self.time_step = model.time_step(speed, structure.periods[0])
        self._section = section_parameters(structure, density, speed)

    def at(self, speed: float) -> "SteppedSystem":
        return SteppedSystem(self.structure, self.density, self.model, speed)

    def start(self, y: Array) -> tuple[Stepper, Coefficients]:
        """The air settled about the section held at `y`'s position."""
        held = y.copy()
        held[[PLUNGE_RATE, PITCH_RATE]] = 0.0
        return self.model.start(quarter_chord_motion(self._section, 0.0, held, 0.0, 0.0), self.time_step)

    def _steady_loads(self, pitch: float) -> Coefficients:
        return self.start(np.array([0.0, pitch, 0.0, 0.0]))[1]

    def rest_position(self) -> Array:
        """The section's states where it waits to be disturbed."""
        return find_waiting_rest(
            self.structure, self._section, self._steady_loads, self.model.has_stall
        ).section_state

    def carried(self, state: State) -> State:
        """A state from another speed. The air starts afresh."""
        return state

    def trial(self, air: Stepper, time: float, y: Array, acceleration: Array) -> Coefficients:
        return air.trial(quarter_chord_motion(self._section, time, y, acceleration[0], acceleration[1]))

    def net_forces(self, y: Array, loads: Coefficients) -> tuple[float, float]:
        low, high = self.structure.pitch.gap or (0.0, 0.0)
        return net_forces(self._section, y, y[PITCH] > high, y[PITCH] < low, loads)
