"""The p method: eigenvalues of the coupled system about its equilibrium."""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from aeroelastic.aero.limits import DEEPEST_STALL
from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.solvers.stability.spectrum import MISSING, Spectrum
from aeroelastic.system.coupled import System
from aeroelastic.system.coupling import PITCH
from aeroelastic.system.ode import State
from aeroelastic.system.statics import FINEST_FEATURE, NoEquilibriumError

FREE_ROOT = 1e-6
"""Inside a slack gap, a root this near zero only says that the section may rest anywhere."""


class Eigenvalues(Spectrum):
    paired = True

    def __init__(self, system: System, in_gap: bool = False, tip: float = 0.0) -> None:
        super().__init__(system.structure)
        self.system, self._in_gap, self._tip = system, in_gap, tip
        self._rests: dict[float, State | None] = {}
        self._matrices: dict[float, Array] = {}
        self._opposed: set[float] = set()
        self._unloaded = self._unloaded_rest()
        self.is_unloaded = self._unloaded is not None

    def _unloaded_rest(self) -> State | None:
        """The equilibrium at every speed, where the air puts no steady load on the section."""
        if not (self.system.model.depends_on_speed or self._tip):
            with suppress(NoEquilibriumError):
                rest = self.system.rest(self._in_gap)
                loads = self.system.ode.evaluate(rest)[0]
                if loads.cl == loads.cn == loads.cm == 0.0:
                    return rest
        return None

    def _matrix(self, speed: float) -> Array | None:
        return None if self._rest(speed) is None else self._matrices[speed]

    def _solve(self, speeds: Array) -> ComplexArray:
        if self._unloaded is not None:
            roots = np.linalg.eigvals(self.system.jacobians(self._unloaded, speeds)).astype(complex)
        else:
            roots = np.full((speeds.size, len(self.system.state_names)), MISSING)
            for row, speed in zip(roots, speeds.tolist(), strict=True):
                matrix = self._matrix(speed)
                if matrix is None:
                    row[0] = self.scale  # With no balance left, the section has diverged.
                else:
                    row[:] = np.linalg.eigvals(matrix)
        if self._in_gap:
            roots[np.abs(roots) < FREE_ROOT * self.scale] = MISSING
        return roots

    def _rest(self, speed: float) -> State | None:
        if self._unloaded is not None:
            return self._unloaded
        if speed not in self._rests:
            system, self._rests[speed] = self.system.at(speed), None
            with suppress(NoEquilibriumError):
                balance = system.balance(self._in_gap, self._tip)
                rest = self._rests[speed] = system.resting(balance)
                self._opposed |= {speed} if balance.opposed else set()
                self._matrices[speed] = system.ode.jacobian(rest)
        return self._rests[speed]

    def twist(self, speed: float) -> float | None:
        rest = self._rest(speed)
        return None if rest is None else float(rest.y[PITCH])

    def is_lost(self, speed: float) -> bool:
        return super().is_lost(speed) or speed in self._opposed

    def rough_cells(self, speeds: Array) -> NDArray[np.bool_]:
        if self._unloaded is not None or not self.system.model.has_stall:
            return np.zeros(speeds.size - 1, dtype=bool)
        # Stall curves bend within a degree, and the equations change on entering stall.
        self.roots(speeds)
        twists = np.clip(
            [self.twist(speed) or 0.0 for speed in speeds.tolist()], -DEEPEST_STALL, DEEPEST_STALL
        )
        stalled = [self.is_stalled(speed) for speed in speeds.tolist()]
        return np.asarray((np.abs(np.diff(twists)) > FINEST_FEATURE / 2.0) | np.diff(stalled))

    def is_stalled(self, speed: float) -> bool:
        rest = self._rest(speed)
        return rest is not None and self.system.is_stalled(rest)
