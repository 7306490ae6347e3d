"""The section and a state-space model as one system of ordinary differential equations."""

from copy import copy
from typing import Annotated, Self

import numpy as np

from aeroelastic.aero.air_kernel import AirEquations, call_air
from aeroelastic.aero.model import StateSpaceModel
from aeroelastic.aero.motion import Coefficients
from aeroelastic.arrays import Array
from aeroelastic.kernels.jit import jit
from aeroelastic.kernels.linking import Link
from aeroelastic.kernels.record import Record, duplicate
from aeroelastic.structure.section import Structure
from aeroelastic.system.coupling import (
    ABOVE_GAP,
    BELOW_GAP,
    FIRST_AIR_GUARD,
    FIRST_AIR_STATE,
    PITCH,
    PITCH_RATE,
    PLUNGE,
    PLUNGE_RATE,
    SECTION_STATES,
    SectionParameters,
    air_forces,
    gap_guards,
    net_forces,
    quarter_chord_motion,
    section_parameters,
    section_scales,
)
from aeroelastic.system.ode import State, SwitchedODE, fill_jacobian, flip_switches, ode_kernel
from aeroelastic.system.statics import Rest, find_all_rests, find_rest, find_waiting_rest

NEUTRAL_GROWTH = 1e-8
"""A growth rate below this share of the lower natural frequency is rounding."""
BRISK_MOTION = 0.3
"""The reduced frequency from which the air gets all of its leniency."""


class Parameters(Record):
    section: SectionParameters
    air: Link
    inverse_mass: Annotated[Array, 2, 2]
    """Of the section together with the air's apparent mass."""
    air_needs_acceleration: bool


@ode_kernel
def kernel(p: Parameters, time: float, y: Array, sides: Array, rates: Array, guards: Array) -> Coefficients:
    x, air_rates = y[FIRST_AIR_STATE:], rates[FIRST_AIR_STATE:]
    air_sides, air_guards = sides[FIRST_AIR_GUARD:], guards[FIRST_AIR_GUARD:]
    motion = quarter_chord_motion(p.section, time, y, 0.0, 0.0)
    loads = call_air(p.air, motion, x, air_sides, air_rates, air_guards)
    force, moment = net_forces(p.section, y, sides[ABOVE_GAP] > 0, sides[BELOW_GAP] > 0, loads)
    rates[PLUNGE], rates[PITCH] = y[PLUNGE_RATE], y[PITCH_RATE]
    rates[PLUNGE_RATE] = p.inverse_mass[0, 0] * force + p.inverse_mass[0, 1] * moment
    rates[PITCH_RATE] = p.inverse_mass[1, 0] * force + p.inverse_mass[1, 1] * moment
    guards[ABOVE_GAP], guards[BELOW_GAP] = gap_guards(p.section, y[PITCH])
    if p.air_needs_acceleration:
        motion = quarter_chord_motion(p.section, time, y, rates[PLUNGE_RATE], rates[PITCH_RATE])
        loads = call_air(p.air, motion, x, air_sides, air_rates, air_guards)
    return loads


@jit
def _jacobians(
    p: Parameters, ode: Link, state: State, scales: Array, speeds: Array, work: State, out: Array
) -> None:
    own = p.section.speed
    for index in range(speeds.size):
        p.section.speed = speeds[index]
        fill_jacobian(ode, 0.0, state.y, state.sides, scales, work.y, work.sides, out[index])
    p.section.speed = own


class System:
    """The coupled equations at one speed."""

    def __init__(self, structure: Structure, density: float, model: StateSpaceModel, speed: float) -> None:
        self.structure, self.model, self.speed = structure, model, speed
        self.state_names = SECTION_STATES + model.state_names
        section, air = section_parameters(structure, density, speed), model.equations(speed)
        self.parameters = Parameters.pack(section=section)
        self._set_mass(air)
        self._resets = np.array(
            [-1, -1, *(each + FIRST_AIR_STATE if each >= 0 else -1 for each in air.resets)]
        )
        self._scales = np.concatenate([section_scales(structure), np.ones(len(model.state_names))])
        self._link(air)

    def _set_mass(self, air: AirEquations) -> None:
        apparent_mass = self._apparent_mass(self.parameters.section, air)
        self.parameters.inverse_mass = np.asarray(np.linalg.inv(self.structure.mass_matrix + apparent_mass))
        self.parameters.air_needs_acceleration = air.rates_use_acceleration or bool(apparent_mass.any())

    def _apparent_mass(self, section: SectionParameters, air: AirEquations) -> Array:
        # Loads are linear in the accelerations, so the model's own kernel gives the factors. A large probe
        # keeps them clear of the rounding in any steady load.
        x, sides = self.model.settled(self.speed, self.structure.preset), np.full(len(air.resets), -1.0)
        probe, still = self.speed**2 / self.structure.semichord, np.zeros(FIRST_AIR_STATE)
        forces = np.array(
            [
                air_forces(
                    section, air.evaluate(quarter_chord_motion(section, 0.0, still, *each), x, sides)[0]
                )
                for each in ((0.0, 0.0), (probe, 0.0), (0.0, probe))
            ]
        )
        return np.asarray((forces[0] - forces[1:]).T / probe)

    def _link(self, air: AirEquations) -> None:
        self._air, self.parameters.air = air, air.link
        period = min(self.structure.periods[0], self.model.shortest_period, self.forcing_period or np.inf)
        # The air soon forgets an error that the section would keep. But the slower the motion, the longer
        # the steps, and the more of each cycle such an error spends pushing on the section.
        reduced_frequency = 2.0 * np.pi * self.structure.semichord / (self.structure.periods[0] * self.speed)
        leniency = np.ones(self._scales.size)
        leniency[FIRST_AIR_STATE:] += self.model.leniency * min(reduced_frequency / BRISK_MOTION, 1.0) ** 2
        link = kernel.link(self.parameters)
        self.ode = SwitchedODE(
            link, self._resets, self._scales, period, owns=(self.parameters, air), leniency=leniency
        )

    def at(self, speed: float) -> Self:
        """The same system at another speed."""
        moved = copy(self)
        moved.speed, moved.parameters = speed, duplicate(self.parameters)
        moved.parameters.section.speed = speed
        air = self.model.equations(speed)
        if self.model.depends_on_speed and self.parameters.air_needs_acceleration:
            moved._set_mass(air)
        moved._link(air)
        return moved

    def jacobians(self, state: State, speeds: Array) -> Array:
        """At one state and many speeds, for a model that does not depend on speed."""
        size = state.y.size
        out, work = np.empty((speeds.size, size, size)), State(np.zeros(size), np.zeros(state.sides.size))
        _jacobians(self.parameters, self.ode.link, state, self._scales, speeds, work, out)
        return out

    def pushed(self, force: float, moment: float) -> Self:
        """With a steady outside load per unit span, at the elastic axis."""
        moved = self.at(self.speed)
        moved.parameters.section.plunge.preload -= force
        moved.parameters.section.pitch.preload -= moment
        return moved

    @property
    def forcing_period(self) -> float | None:
        return self.model.forcing_period(self.speed)

    @property
    def linear(self) -> bool:
        return self.model.linear and self.structure.linear

    def held(self, pitch: float = 0.0, plunge: float = 0.0) -> State:
        """The section held still, with the air settled about it."""
        air = self.model.settled(self.speed, pitch + self.structure.preset)
        return self.ode.state(np.concatenate([(plunge, pitch, 0.0, 0.0), air]))

    def released(self, section_state: Array) -> State:
        """The section let go from a held position, with these four states."""
        y = self.held(section_state[PITCH], section_state[PLUNGE]).y
        y[:FIRST_AIR_STATE] = section_state
        return self.ode.state(y)

    def reference(self) -> State:
        """An undeflected state with the spring engaged, whose Jacobian holds the system's stiff part."""
        state = self.held()
        state.sides[:FIRST_AIR_GUARD] = 1.0, -1.0
        return state

    def _steady_loads(self, pitch: float) -> Coefficients:
        return self.model.steady_loads(self.speed, pitch + self.structure.preset, air=self._air)

    def resting(self, rest: Rest) -> State:
        state = self.held(rest.pitch, rest.plunge)
        state.sides[:FIRST_AIR_GUARD] = np.where([rest.above_gap, rest.below_gap], 1.0, -1.0)
        return state

    def rest(self, in_gap: bool = False, tip: float = 0.0) -> State:
        """The equilibrium; see `find_rest`."""
        return self.resting(self.balance(in_gap, tip))

    def balance(self, in_gap: bool = False, tip: float = 0.0) -> Rest:
        return find_rest(
            self.structure, self.parameters.section, self._steady_loads, in_gap, tip, not self.model.linear
        )

    def rest_position(self) -> Array:
        """The section's states where it waits to be disturbed."""
        return find_waiting_rest(
            self.structure, self.parameters.section, self._steady_loads, not self.model.linear
        ).section_state

    def all_rests(self) -> list[State]:
        return list(
            map(self.resting, find_all_rests(self.structure, self.parameters.section, self._steady_loads))
        )

    def is_at_rest(self, state: State) -> bool:
        rates = self.ode.evaluate(state)[1] / self.ode.scales
        return bool(np.abs(rates).max() * self.ode.period < 1e-8)

    def carried(self, state: State) -> State:
        """A state from another speed, with its switches set for this one."""
        moved = State(state.y.copy(), state.sides.copy())
        rates, guards = np.zeros(state.y.size), np.zeros(state.sides.size)
        flip_switches(self.ode.link, 0.0, *moved, rates, guards, self.ode.resets, -1)
        return moved

    def is_stalled(self, state: State) -> bool:
        return self.model.is_stalled(state.sides[FIRST_AIR_GUARD:])
