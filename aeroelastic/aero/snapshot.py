"""A picture of the flow, which a stepper may be able to give."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Protocol

from aeroelastic.aero.model import SteppedModel, Stepper
from aeroelastic.aero.motion import Coefficients, Motion
from aeroelastic.arrays import Array, ComplexArray


@dataclass(frozen=True)
class Snapshot:
    """The flow at one instant. Points are x + iy in chords: downstream of the quarter chord, and up."""

    outline: ComplexArray
    """From the trailing edge over the upper surface and back."""
    stations: Array
    """Each point of the outline as a fraction of the chord."""
    pressure: Array
    """The pressure coefficient there."""
    wake: ComplexArray
    wake_circulation: Array
    """Over speed times chord, and clockwise like that of positive lift."""
    bound_circulation: float


class FlowStepper(Stepper, Protocol):
    def snapshot(self) -> Snapshot:
        """The flow after the latest `commit`, or at the start."""


class FlowModel(SteppedModel):
    """A time-stepped model that knows the pressure on the surface and the shape of the wake."""

    @abstractmethod
    def start(self, held: Motion, time_step: float) -> tuple[FlowStepper, Coefficients]: ...
