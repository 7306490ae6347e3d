"""One direction of a sweep."""

from collections.abc import Callable
from dataclasses import dataclass
from math import radians
from typing import Literal

from aeroelastic.aero.limits import Condition
from aeroelastic.arrays import Array
from aeroelastic.errors import ComputationError
from aeroelastic.progress import Progress
from aeroelastic.solvers.settling.follow import Plan, follow
from aeroelastic.solvers.settling.settled import Settled
from aeroelastic.system.coupled import System
from aeroelastic.system.coupling import PITCH
from aeroelastic.system.ode import State
from aeroelastic.system.stepped import SteppedSystem

NUDGE_DEG = 0.1
"""Given to a section that has come to rest, which would otherwise sit on an unstable equilibrium."""

Direction = Literal["up", "down"]


@dataclass(frozen=True, kw_only=True, eq=False)
class SweepPoint(Settled):
    """The settled motion at one speed of a sweep."""

    direction: Direction
    error: str | None = None


class Leg:
    """It can be continued, and keeps what it has finished."""

    def __init__(
        self,
        system: System | SteppedSystem,
        plan: Plan,
        first: Callable[[System | SteppedSystem], State],
        speeds: Array,
        direction: Direction,
    ) -> None:
        self._system, self._plan, self._first = system, plan, first
        self._speeds, self._direction = speeds.tolist(), direction
        self.points: list[SweepPoint] = []
        self.starts: list[State] = []
        self.ends: list[State | None] = []
        self.conditions: list[Condition] = []
        self.carried: State | None = None

    def run(self, report: Progress, count: int | None = None) -> None:
        for speed in self._speeds[len(self.points) : count]:
            system = self._system.at(speed)
            start = self._first(system) if self.carried is None else system.carried(self.carried)
            self.carried = end = error = None
            try:
                settled, end, condition, *_ = follow(system, start, self._plan)
                self.conditions.append(condition)
                if settled.motion != "growing":
                    self.carried = end
                    if (
                        settled.motion in ("steady", "unsettled")
                        and (settled.pitch_amplitude_deg or 0.0) < NUDGE_DEG
                    ):
                        end.y[PITCH] += radians(NUDGE_DEG)
            except ComputationError as failure:
                settled, error = Settled(speed=speed, motion=None), str(failure)
            self.starts.append(start)
            self.ends.append(end)
            self.points.append(SweepPoint(**vars(settled), direction=self._direction, error=error))
            report.advance()
