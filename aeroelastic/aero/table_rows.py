"""Which rows of an airfoil's table serve at a Mach and a Reynolds number."""

from bisect import bisect
from collections.abc import Sequence
from itertools import pairwise
from math import log
from typing import Protocol, TypeVar

NEGLIGIBLE_MACH = 0.2
"""Compressibility changes the lift by under 2 % below this, so all such Mach numbers count as one."""
SAME_MACH = 1e-4


class Placed(Protocol):
    @property
    def mach(self) -> float: ...

    @property
    def reynolds(self) -> float | None: ...


Row = TypeVar("Row", bound=Placed)
Shares = dict[int, float]
"""By the index of a row. They sum to one."""


class RowIndex:
    """A group is a run of rows at one Mach number and rising Reynolds numbers."""

    def __init__(self, rows: Sequence[Placed]) -> None:
        self._rows, self.groups = rows, list[list[int]]()
        stated = all(row.reynolds for row in rows)
        for index, row in enumerate(rows):
            if index and stated and _continues(rows[index - 1], row):
                self.groups[-1].append(index)
            else:
                self.groups.append([index])
        self._machs = [max(rows[index].mach for index in group) for group in self.groups]

    @property
    def is_ordered(self) -> bool:
        return _increasing(self._machs)

    @property
    def by_reynolds(self) -> bool:
        """Whether the Reynolds number chooses between any rows."""
        return len(self.groups) < len(self._rows)

    @property
    def needs_reynolds(self) -> bool:
        """Otherwise each row has a Mach number of its own, which can choose instead."""
        return not _increasing([row.mach for row in self._rows])

    def shares(self, mach: float, reynolds: float | None) -> Shares:
        """Linear in the Mach number and in the Reynolds number's logarithm. The end rows are held."""
        shares: Shares = {}
        for number, share in _between(self._machs, mach).items():
            group = self.groups[number]
            if reynolds and len(group) > 1:
                within = _between([log(self._rows[row].reynolds or 1.0) for row in group], log(reynolds))
            else:
                within = _between([self._rows[row].mach for row in group], mach)
            shares |= {group[place]: share * part for place, part in within.items()}
        return shares


def in_table_order(rows: Sequence[Row]) -> list[Row]:
    """By Mach number; but slow rows by Reynolds number, if each has its own."""
    slow = [row.reynolds for row in rows if row.mach <= NEGLIGIBLE_MACH]
    by_reynolds = all(row.reynolds for row in rows) and len(set(slow)) == len(slow)
    return sorted(rows, key=lambda row: (max(row.mach, NEGLIGIBLE_MACH * by_reynolds), row.reynolds or 0.0))


def _continues(before: Placed, row: Placed) -> bool:
    same_mach = max(before.mach, row.mach) <= NEGLIGIBLE_MACH or abs(row.mach - before.mach) < SAME_MACH
    return same_mach and (row.reynolds or 0.0) > (before.reynolds or 0.0)


def _increasing(values: Sequence[float]) -> bool:
    return all(low < high for low, high in pairwise(values))


def _between(values: Sequence[float], value: float) -> Shares:
    above = bisect(values, value)
    if above in (0, len(values)) or value == values[above - 1]:
        return {max(above - 1, 0): 1.0}
    share = (value - values[above - 1]) / (values[above] - values[above - 1])
    return {above - 1: 1.0 - share, above: share}
