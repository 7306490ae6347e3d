"""Coulomb friction in one coordinate, which truly sticks.

It has two guards, for slipping forward and backward. With both sides negative the coordinate is held: it
leaves the mass matrix, and the guards compare the force that holds it with the limit.
"""

from dataclasses import dataclass
from typing import Annotated

from aeroelastic.arrays import Array, IntArray
from aeroelastic.kernels.jit import jit_inner
from aeroelastic.kernels.record import Record
from aeroelastic.structure.element import Element

MOST_GRIPS = 3
FORWARD, BACKWARD = range(2)


class FrictionParameters(Record):
    count: int
    place: Annotated[IntArray, MOST_GRIPS]
    first_guard: Annotated[IntArray, MOST_GRIPS]
    limit: Annotated[Array, MOST_GRIPS]
    rate_scale: Annotated[Array, MOST_GRIPS]


@dataclass(frozen=True, eq=False)
class Friction(Element):
    place: int
    limit: float
    """The force or moment per unit span, sliding or at rest."""

    linear = False
    guard_count = 2

    def add_slopes(self, stiffness: Array, damping: Array) -> None:
        """It has none: a linearisation leaves it out."""

    def write(self, p: FrictionParameters, first_guard: int, rate_scale: float) -> None:
        grip, p.count = p.count, p.count + 1
        p.place[grip], p.first_guard[grip] = self.place, first_guard
        p.limit[grip], p.rate_scale[grip] = self.limit, rate_scale


@jit_inner
def add_sliding_forces(p: FrictionParameters, grips: int, sides: Array, forces: Array) -> int:
    """Returns which grips hold, one bit each."""
    held = 0
    for grip in range(grips):
        direction = (sides[p.first_guard[grip] + FORWARD] - sides[p.first_guard[grip] + BACKWARD]) / 2.0
        forces[p.place[grip]] -= direction * p.limit[grip]
        held |= (direction == 0.0) << grip
    return held


@jit_inner
def write_grip_guards(
    p: FrictionParameters, grip: int, push: float, rate: float, sides: Array, guards: Array
) -> None:
    """`push` is what the grip must resist to hold its coordinate."""
    forward, backward = p.first_guard[grip] + FORWARD, p.first_guard[grip] + BACKWARD
    if sides[forward] < 0 and sides[backward] < 0:
        guards[forward], guards[backward] = push / p.limit[grip] - 1.0, -push / p.limit[grip] - 1.0
    else:
        guards[forward] = rate / p.rate_scale[grip] if sides[forward] > 0 else 0.0
        guards[backward] = -rate / p.rate_scale[grip] if sides[backward] > 0 else 0.0
