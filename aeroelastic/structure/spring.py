"""A polynomial spring with a viscous damper and optional freeplay."""

from dataclasses import dataclass
from typing import Annotated

from aeroelastic.arrays import Array
from aeroelastic.kernels.jit import jit_inner
from aeroelastic.kernels.record import Record

MOST_TERMS = 9


class SpringParameters(Record):
    terms: int
    stiffness: Annotated[Array, MOST_TERMS]
    damping: float
    has_gap: bool
    gap_low: float
    gap_high: float
    gap_stiffness: float
    preload: float


@dataclass(frozen=True)
class Suspension:
    """What holds one coordinate, per unit span."""

    stiffness: tuple[float, ...]
    """The factors of x, x², x³, …"""
    damping: float = 0.0
    structural_damping: float = 0.0
    gap: tuple[float, float] | None = None
    gap_stiffness: float = 0.0
    preload: float = 0.0

    @property
    def is_straight(self) -> bool:
        """Outside any gap."""
        return not any(self.stiffness[1:])

    @property
    def only_hardens(self) -> bool:
        """Whether its slope never falls as it is stretched, either way."""
        return not any(self.stiffness[1::2]) and min(self.stiffness[::2]) >= 0.0

    @property
    def linear(self) -> bool:
        return self.gap is None and self.is_straight

    def parameters(self) -> SpringParameters:
        low, high = self.gap or (0.0, 0.0)
        return SpringParameters.pack(
            terms=len(self.stiffness),
            stiffness=self.stiffness,
            damping=self.damping,
            has_gap=self.gap is not None,
            gap_low=low,
            gap_high=high,
            gap_stiffness=self.gap_stiffness,
            preload=self.preload,
        )


@jit_inner
def restoring_force(p: SpringParameters, position: float, rate: float, above: bool, below: bool) -> float:
    """The force of spring and damper. `above` and `below` say which side of the gap applies, if either."""
    inside = p.gap_high if above else p.gap_low if below or not p.has_gap else position
    outside = position - inside
    force = 0.0
    for term in range(p.terms - 1, -1, -1):
        force = (force + p.stiffness[term]) * outside
    return force + p.gap_stiffness * inside + p.preload + p.damping * rate
