"""What a solver may ask of the structure and the air together, however the air is advanced."""

from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Self

import numpy as np

from aeroelastic.aero.model import Model
from aeroelastic.arrays import Array
from aeroelastic.structure.section import Structure
from aeroelastic.system.ode import State, SwitchedODE
from aeroelastic.system.statics import NoEquilibriumError, Statics

ANGLE_LIMIT, LENGTH_LIMIT = np.pi / 2.0, 100.0
"""In radians and semichords. A motion past either is growing without bound."""


def position_limits(structure: Structure) -> Array:
    return np.array(
        [ANGLE_LIMIT if each.angular else LENGTH_LIMIT * each.scale for each in structure.coordinates]
    )


class SectionSystem(ABC):
    """At one speed."""

    structure: Structure
    model: Model
    speed: float
    has_roots: bool = False
    """Whether it is a system of differential equations, rather than a recursion with a step of its own."""

    @abstractmethod
    def at(self, speed: float) -> Self:
        """The same system at another speed."""

    @property
    @abstractmethod
    def statics(self) -> Statics: ...

    @abstractmethod
    def released(self, y: Array) -> State:
        """The structure let go with these states, in air that has settled about its position."""

    @abstractmethod
    def carried(self, state: State) -> State:
        """A state from another speed."""

    def rest_position(self) -> Array:
        """The structure's states where it waits to be disturbed; zero if no such place is in reach."""
        with suppress(NoEquilibriumError):
            y, limits = self.statics.rest(None).y, position_limits(self.structure)
            if (np.abs(y[: limits.size]) < 0.9 * limits).all():
                return y
        return np.zeros(self.structure.scales.size)

    @property
    def forcing_period(self) -> float | None:
        return None

    @property
    def forcing_end(self) -> float:
        """The time after which a passing gust has ended."""
        return 0.0

    @property
    def linear(self) -> bool:
        """Whether its roots alone decide what it does."""
        return False

    def growth(self, state: State, time: float) -> float | None:
        """The largest growth rate about a state, over the lower natural frequency, if it has roots."""
        return None

    def is_smooth_at(self, state: State) -> bool:
        """Whether a small motion near this state follows the roots there."""
        return False

    def variations(self) -> tuple[SwitchedODE, State] | None:
        """The equations by which a neighbouring motion can be followed, and a typical state of rest."""
        return None
