"""The roots of the linearised section against speed, by whichever method."""

from abc import ABC, abstractmethod
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.structure.coordinate import PITCH
from aeroelastic.structure.section import Linearisation, Structure
from aeroelastic.system.statics import NoEquilibriumError, Rest, Statics

MISSING = complex(np.nan, np.nan)


class Spectrum(ABC):
    """A root is σ + iω, per second."""

    paired: bool = False
    """Whether each oscillatory root comes with its conjugate."""
    is_unloaded: bool = False
    """True if the equilibrium is known to be the same at every speed."""
    scan_points: int = 64

    def __init__(
        self, structure: Structure, way: Linearisation = Linearisation.ENGAGED, tip: float = 0.0
    ) -> None:
        """About the equilibrium that `Statics.rest` gives with `way` and `tip`."""
        self.structure, self.scale, self.way, self.tip = structure, structure.lower_frequency, way, tip
        self._known: dict[float, ComplexArray] = {}
        self._rests: dict[float, Rest | None] = {}

    @abstractmethod
    def _solve(self, speeds: Array) -> ComplexArray:
        """One row for each speed, of fixed length, filled out with `MISSING`."""

    @abstractmethod
    def statics(self, speed: float) -> Statics: ...

    @abstractmethod
    def shape(self, speed: float, frequency_hz: float) -> ComplexArray:
        """Each coordinate's complex amplitude in the mode that is nearest to neutral at this frequency."""

    def _find_rest(self, speed: float) -> Rest:
        return self.statics(speed).rest(self.way, self.tip)

    def rest(self, speed: float) -> Rest | None:
        """The equilibrium, if there is one."""
        if speed not in self._rests:
            self._rests[speed] = None
            with suppress(NoEquilibriumError):
                self._rests[speed] = self._find_rest(speed)
        return self._rests[speed]

    def has_roots(self, speed: float) -> bool:
        """Only those of a linear system do not need an equilibrium."""
        return self.rest(speed) is not None

    def twist(self, speed: float) -> float | None:
        rest = self.rest(speed)
        return None if rest is None else float(self.structure.of(PITCH, rest.y))

    def is_lost(self, speed: float) -> bool:
        """Whether the section has no equilibrium that the load pushes it to."""
        rest = self.rest(speed)
        return rest is None or rest.opposed

    def scan(self, lowest: float, highest: float) -> Array:
        """The speeds that a search starts from."""
        shares = np.arange(self.scan_points) / (self.scan_points - 1)
        return np.append(lowest * (highest / lowest) ** shares[:-1], highest)

    def is_stalled(self, speed: float) -> bool:
        return False

    def rough_cells(self, speeds: Array) -> NDArray[np.bool_]:
        """For each pair of neighbouring speeds, whether the roots may jump between them."""
        return np.asarray(np.diff(np.isnan(self.roots(speeds)).sum(axis=1)) != 0)

    def roots(self, speeds: Array) -> ComplexArray:
        """One row for each speed, least stable first."""
        wanted = speeds.tolist()
        new = [speed for speed in wanted if speed not in self._known]
        if new:
            # Complex numbers sort by their real part, and NaN goes last.
            self._known.update(zip(new, -np.sort(-self._solve(np.array(new)), axis=1), strict=True))
        return np.array([self._known[speed] for speed in wanted])

    def known_speeds(self) -> Array:
        return np.array(sorted(self._known))

    def at(self, speed: float) -> ComplexArray:
        known = self._known.get(speed)
        return self.roots(np.array([speed]))[0] if known is None else known
