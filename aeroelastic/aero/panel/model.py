"""The unsteady panel method of Vezza and Galbraith (Glasgow University Aero Report 8401, 1984)."""

from math import degrees, pi
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from aeroelastic.aero.model import Setting
from aeroelastic.aero.motion import Coefficients, Motion
from aeroelastic.aero.panel.body import SERIES_TERMS, Body, build_body
from aeroelastic.aero.panel.step import Sheets, State, accept_step, try_step
from aeroelastic.aero.panel.wake import with_room
from aeroelastic.aero.shapes import outline_of, repanel
from aeroelastic.aero.snapshot import FlowModel, Snapshot
from aeroelastic.errors import ComputationError
from aeroelastic.schema import Count, NonNegative, Table

LONGEST_STEP_CHORDS = 0.5
MOST_VORTICES = 8192


class PanelOptions(Table):
    panels: Annotated[Count, Field(ge=16, le=1000, multiple_of=2)] = 80
    steps_per_period: Annotated[Count, Field(ge=16, le=100_000)] = 100
    wake_merging: Annotated[NonNegative, Field(le=0.5)] = 0.1
    """Vortices merge once they span less than this fraction of their distance from the airfoil."""


class Panel(FlowModel):
    """Unsteady panel method with a free wake: thickness and camber in potential flow, without stall."""

    Options = PanelOptions
    options: PanelOptions

    def __init__(self, name: str, setting: Setting, options: Any) -> None:
        super().__init__(name, setting, options)
        self.body = build_body(repanel(outline_of(setting.airfoil), self.options.panels))

    def time_step(self, speed: float, period: float) -> float:
        longest = LONGEST_STEP_CHORDS * 2 * self.setting.semichord / speed
        return min(period / self.options.steps_per_period, longest)

    def start(self, held: Motion, time_step: float) -> tuple["PanelStepper", Coefficients]:
        chord = 2 * self.setting.semichord
        state = State.pack(
            chord=chord,
            unit_speed=held.speed,
            step=time_step * held.speed / chord,
            merging=self.options.wake_merging,
        )
        stepper = PanelStepper(self.body, state)
        return stepper, stepper.settle(held)


class PanelStepper:
    """The body's vorticity and the wake of one run."""

    def __init__(self, body: Body, state: State) -> None:
        self.body, self.state = body, state
        self.wake = with_room(None, 256)
        values = np.zeros((8, body.corners.size))
        self.sheets = Sheets._make([values[:3], *values[3:], np.zeros(SERIES_TERMS, complex)])
        self._pressure = np.zeros(body.corners.size)

    def settle(self, held: Motion) -> Coefficients:
        """Begin from the steady flow, whose starting vortex is infinitely far away."""
        state = self.state
        still = Motion(float(held.speed), float(held.pitch), plunge=float(held.plunge))
        loads = try_step(self.body, self.wake, state, self.sheets, still, True)
        state.now = state.tried
        state.wake_potential = -state.now.pitch * state.now.circulation / (2 * pi)
        self._pressure[:] = self.sheets.pressure
        return loads

    def trial(self, motion: Motion) -> Coefficients:
        loads = try_step(self.body, self.wake, self.state, self.sheets, Motion(*map(float, motion)), False)
        if not self.state.converged:
            raise ComputationError(
                "The panel method found no smooth flow off the trailing edge at "
                f"{degrees(loads.incidence):.0f}° of incidence. Use a smaller motion, or a model with stall."
            )
        return loads

    def commit(self) -> None:
        vortices = int(self.state.vortices)
        if vortices == self.wake.x.size:
            if vortices >= MOST_VORTICES:
                raise ComputationError(
                    f"The wake has reached the limit of {MOST_VORTICES:,} vortices. "
                    "Raise aero.wake_merging, or shorten the run."
                )
            self.wake = with_room(self.wake, 2 * vortices)
        accept_step(self.body, self.wake, self.state, self.sheets)
        self._pressure[:] = self.sheets.pressure

    def snapshot(self) -> Snapshot:
        state, now, count = self.state, self.state.now, self.state.vortices
        return Snapshot(
            outline=self.body.corners * np.exp(-1j * now.pitch) + 1j * now.y,
            stations=self.body.corners.real + 0.25,
            pressure=self._pressure - 2 * (now.nose_rate + state.wake_potential_rate) / now.speed**2,
            wake=self.wake.x[:count] - now.x + 1j * self.wake.y[:count],
            wake_circulation=-self.wake.strength[:count] / now.speed,
            bound_circulation=float(-now.circulation / now.speed),
        )
