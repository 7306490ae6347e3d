"""One coordinate's viscous damper and spring: a polynomial or a measured curve, with any freeplay."""

from dataclasses import dataclass, field
from math import degrees
from typing import Annotated, NamedTuple

import numpy as np

from aeroelastic.arrays import Array, IntArray
from aeroelastic.kernels.jit import jit_inner
from aeroelastic.kernels.piecewise import piecewise_at
from aeroelastic.kernels.record import Record
from aeroelastic.structure.coordinate import MOST_COORDINATES, Coordinate
from aeroelastic.structure.element import Element
from aeroelastic.structure.spring_table import SpringTable

MOST_TERMS = 9
ABOVE_GAP, BELOW_GAP = range(2)

_Each = Annotated[Array, MOST_COORDINATES]
_EachCount = Annotated[IntArray, MOST_COORDINATES]


class SpringParameters(Record):
    """One entry for each coordinate."""

    terms: _EachCount
    stiffness: Annotated[Array, MOST_COORDINATES, MOST_TERMS]
    damping: _Each
    preload: _Each
    plain: _EachCount
    """Whether it has neither gap nor table."""
    first_guard: _EachCount
    """Of its gap, or −1."""
    gap_low: _Each
    gap_high: _Each
    gap_stiffness: _Each
    scale: _Each
    table_address: _EachCount
    table_rows: _EachCount


class _Table(NamedTuple):
    address: int
    count: int  # type: ignore[assignment]


@dataclass(frozen=True, eq=False)
class Spring(Element):
    """Per unit span."""

    place: int
    coordinate: Coordinate
    stiffness: tuple[float, ...]
    """The factors of x, x², x³, …"""
    damping: float = 0.0
    structural_damping: float = 0.0
    gap: tuple[float, float] | None = None
    gap_stiffness: float = 0.0
    preload: float = 0.0
    table: SpringTable | None = None
    damping_ratio: float = 0.0
    """If that is how the damping was given."""
    linear: bool = field(init=False)
    guard_count: int = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "linear", self.gap is None and self.is_straight)
        object.__setattr__(self, "guard_count", 2 if self.gap else 0)

    @property
    def is_straight(self) -> bool:
        """Outside any gap."""
        return self.table is None and not any(self.stiffness[1:])

    @property
    def only_hardens(self) -> bool:
        """Whether its slope never falls as it is stretched, either way."""
        return self.table is None and not any(self.stiffness[1::2]) and min(self.stiffness[::2]) >= 0.0

    @property
    def slope(self) -> float:
        """For small motion, engaged."""
        return self.table.slope if self.table else self.stiffness[0]

    @property
    def is_cubic(self) -> bool:
        """At most, so that small swings tell what large ones will do."""
        return self.table is None and not any(self.stiffness[3:])

    def add_slopes(self, stiffness: Array, damping: Array) -> None:
        stiffness[self.place, self.place] += self.slope
        damping[self.place, self.place] += self.damping

    def write(self, p: SpringParameters, first_guard: int) -> None:
        place = self.place
        p.terms[place], p.stiffness[place, : len(self.stiffness)] = len(self.stiffness), self.stiffness
        p.damping[place], p.preload[place] = self.damping, self.preload
        p.plain[place], p.first_guard[place] = not (self.gap or self.table), first_guard if self.gap else -1
        if self.gap:
            p.gap_low[place], p.gap_high[place] = self.gap
            p.gap_stiffness[place], p.scale[place] = self.gap_stiffness, self.coordinate.scale
        if self.table:
            p.table_address[place], p.table_rows[place] = self.table.rows.ctypes.data, len(self.table.rows)

    def stretch(self, position: Array) -> Array:
        return np.asarray(position - np.clip(position, *(self.gap or (0.0, 0.0))))

    def range_warnings(self, lowest: Array, highest: Array) -> list[str]:
        lines = self._table_warnings(lowest, highest)
        if self.damping_ratio >= 1.0:
            lines.append(
                f"The {self.coordinate.name} damping_ratio is {self.damping_ratio:g}, which is critical or "
                f"more. If that is in per cent, give {self.damping_ratio / 100.0:g}."
            )
        return lines

    def _table_warnings(self, lowest: Array, highest: Array) -> list[str]:
        if self.table is None:
            return []
        stretch = self.stretch(np.array([lowest[self.place], highest[self.place]]))
        beyond = stretch - np.clip(stretch, *self.table.ends)
        if not beyond.any():
            return []
        farthest = float(stretch[np.abs(beyond).argmax()])
        words = f"{degrees(farthest):.3g}°" if self.coordinate.angular else f"{farthest:.3g} m"
        name = self.coordinate.name
        return [
            f"The {name} spring is stretched to {words}, past the end of its table; its last slope is used."
        ]


@jit_inner
def restoring_force(
    p: SpringParameters, place: int, position: float, rate: float, sides: Array, guards: Array
) -> float:
    """The force of spring and damper. It writes the guards of its gap, and takes its branch from `sides`."""
    stretch, force = position, p.preload[place] + p.damping[place] * rate
    if not p.plain[place]:
        first, short = p.first_guard[place], 0.0
        if first >= 0:
            low, high = p.gap_low[place], p.gap_high[place]
            guards[first + ABOVE_GAP] = (position - high) / p.scale[place]
            guards[first + BELOW_GAP] = (low - position) / p.scale[place]
            above, below = sides[first + ABOVE_GAP] > 0, sides[first + BELOW_GAP] > 0
            inside = high if above else low if below else position
            stretch, force = position - inside, force + p.gap_stiffness[place] * inside
            # Taken as engaged short of its edge, as for a linearisation, it keeps its slope at the edge.
            short = min(stretch, 0.0) if above else max(stretch, 0.0)
            stretch -= short
        value, slope, _ = piecewise_at(_Table(p.table_address[place], p.table_rows[place]), stretch)  # type: ignore[arg-type]
        force += value + (slope + p.stiffness[place, 0]) * short
    polynomial = 0.0
    for term in range(p.terms[place] - 1, -1, -1):
        polynomial = (polynomial + p.stiffness[place, term]) * stretch
    return float(force + polynomial)
