"""The p-k and k methods: roots whose frequency matches the one at which the air's loads were taken.

The usual iteration on k can cycle, or jump between modes where they nearly coalesce. Here each branch's
mismatch is scanned over frequency and every change of sign is bracketed, so only converged roots exist.
"""

from abc import abstractmethod

import numpy as np
from scipy.optimize import brentq

from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.errors import InputError
from aeroelastic.solvers.stability.spectrum import MISSING, Spectrum
from aeroelastic.system.harmonic import HarmonicEquations, HarmonicSystem
from aeroelastic.system.statics import Rest, Statics

MOST_ROOTS = 24
SCAN_POINTS = 80
SECANT_STEPS, MATCHED = 7, 1e-12
LOWEST_FREQUENCY = 0.01
"""As a share of the lower natural frequency. Slower motion is divergence, which `StaticMargin` finds."""


def quadratic_roots(constant: ComplexArray, linear: ComplexArray | Array) -> ComplexArray:
    """The p of p²x = (constant + linear·p) x, for each of a stack of matrices."""
    count = constant.shape[-1]
    matrix = np.zeros((len(constant), 2 * count, 2 * count), dtype=complex)
    matrix[:, :count, count:], matrix[:, count:, :count], matrix[:, count:, count:] = (
        np.eye(count),
        constant,
        linear,
    )
    return np.asarray(np.linalg.eigvals(matrix), dtype=np.complex128)


class HarmonicSpectrum(Spectrum):
    def __init__(self, system: HarmonicSystem) -> None:
        super().__init__(system.structure)
        self.system = system

    def statics(self, speed: float) -> Statics:
        return self.system.statics(speed)

    def _find_rest(self, speed: float) -> Rest:
        return self.system.rest(speed)

    def has_roots(self, speed: float) -> bool:
        return self.system.structure.is_straight or super().has_roots(speed)

    def shape(self, speed: float, frequency_hz: float) -> ComplexArray:
        units = self.structure.stiffnesses**-0.5
        impedance = self.system.at(speed).impedance(2.0 * np.pi * frequency_hz) * np.outer(units, units)
        return np.asarray(np.linalg.svd(impedance)[2][-1].conj() * units)


class StaticMargin(HarmonicSpectrum):
    """One real number that passes zero where the steady stiffness does."""

    def _solve(self, speeds: Array) -> ComplexArray:
        margins = np.full((speeds.size, 1), complex(self.scale))
        for row, speed in zip(margins, speeds.tolist(), strict=True):
            if self.has_roots(speed):
                row[0] = -self.scale * np.linalg.det(
                    self._stiffness(self.system.at(speed)) / self.structure.stiffnesses
                )
        return margins

    def _stiffness(self, equations: HarmonicEquations) -> Array:
        """A coordinate that may rest anywhere resists only a rate, or else an acceleration."""
        stiffness, creeping = equations.impedance(0.0).real, 1e-7 * self.scale
        for place, unit in enumerate(self.structure.stiffnesses):
            if np.abs(stiffness[:, place]).max() < 1e-9 * unit * (
                not self.structure.sprung[place] or self.structure.can_go_slack
            ):
                damping = equations.impedance(creeping).imag[:, place] / creeping
                stiffness[:, place] = (
                    damping * self.scale if damping.any() else equations.mass[:, place] * self.scale**2
                )
        return np.asarray(stiffness)


class MatchedRoots(HarmonicSpectrum):
    @abstractmethod
    def _branches(self, equations: HarmonicEquations, frequency: Array) -> ComplexArray:
        """A number per coordinate and trial frequency, in continuous order. A root has that as its ω."""

    def _solve(self, speeds: Array) -> ComplexArray:
        roots = np.full((speeds.size, MOST_ROOTS), MISSING)
        for row, speed in zip(roots, speeds.tolist(), strict=True):
            if self.has_roots(speed):
                found = sorted(self._match(self.system.at(speed)), key=lambda root: -root.real)[:MOST_ROOTS]
                row[: len(found)] = found
        return roots

    def _match(self, equations: HarmonicEquations) -> list[complex]:
        stiffness = np.maximum(
            np.abs(equations.stiffness), np.diag(self.structure.stiffnesses * ~self.structure.sprung)
        ) + np.abs(equations.air(np.zeros(1))[0])
        highest = 3.0 * np.sqrt(
            np.abs(np.linalg.eigvals(np.abs(np.linalg.inv(equations.mass)) @ stiffness)).max()
        )
        trials = np.geomspace(LOWEST_FREQUENCY * self.scale, highest, SCAN_POINTS)
        misses = self._branches(equations, trials).imag - trials[:, None]
        cells, branches = np.nonzero((misses[1:] > 0.0) != (misses[:-1] > 0.0))
        if not cells.size:
            return []

        # The mismatch is nearly straight, so a few secant steps, taken for all roots at once, settle most.
        low, high = trials[cells], trials[cells + 1]
        old, new, old_miss, miss = low, high, misses[cells, branches], misses[cells + 1, branches]
        for _ in range(SECANT_STEPS):
            step = np.divide(miss * (new - old), old_miss - miss, out=0.0 * miss, where=miss != old_miss)
            old, old_miss, new = new, miss, np.clip(new + step, low, high)
            roots = self._branches(equations, new)[np.arange(new.size), branches]
            miss = roots.imag - new
            if (np.abs(miss) < MATCHED * new).all():
                break
        for index in np.flatnonzero(np.abs(miss) >= MATCHED * new):
            roots[index] = self._bracketed(equations, branches[index], low[index], high[index])
        return list(roots[~np.isnan(roots)])

    def _bracketed(self, equations: HarmonicEquations, branch: int, low: float, high: float) -> complex:
        """`MISSING` where the mismatch only jumps past zero."""

        def root_at(frequency: float) -> complex:
            return complex(self._branches(equations, np.array([frequency]))[0, branch])

        frequency = brentq(lambda each: root_at(each).imag - each, low, high, rtol=MATCHED)
        root = root_at(frequency)
        return root if abs(root.imag - frequency) < 1e-8 * frequency else MISSING


class PKRoots(MatchedRoots):
    """(M p² + C p + K(1 + ig) − A(ω)) x = 0, with Im p = ω."""

    def _branches(self, equations: HarmonicEquations, frequency: Array) -> ComplexArray:
        # The apparent mass joins the structure's, so that damping stays right as the speed goes to zero.
        apparent = equations.apparent_mass
        air = equations.air(frequency) - frequency[:, None, None] ** 2 * apparent
        inverse = np.linalg.inv(equations.mass + apparent)
        roots = quadratic_roots(
            inverse @ (air - equations.stiffness - 1j * equations.hysteresis), -inverse @ equations.damping
        )
        return np.take_along_axis(roots, np.argsort(roots.imag, axis=1)[:, len(inverse) :], axis=1)


class KRoots(MatchedRoots):
    """(−ω²M + iωC + K(1 + ig) − A(ω) + iγK) x = 0, where γ is the damping that would make it neutral.

    The root is reported as ω(γ/2 + i). Only where γ = 0 is it a true motion.
    """

    def __init__(self, system: HarmonicSystem, typical_speed: float) -> None:
        super().__init__(system)
        equations = system.at(typical_speed)
        if not (
            equations.air(np.array([self.scale])).imag.any()
            or equations.damping.any()
            or equations.hysteresis.any()
        ):
            raise InputError(
                "The k method needs some damping, from the air or the structure: without any, its γ is zero "
                "at every speed. Use the p or pk method."
            )

    def _branches(self, equations: HarmonicEquations, frequency: Array) -> ComplexArray:
        w = frequency[:, None, None]
        rest = (
            w**2 * equations.mass
            - 1j * (w * equations.damping + equations.hysteresis)
            + equations.air(frequency)
        )
        # Shifting by the engaged springs keeps the problem regular inside a slack gap.
        engaged = np.diag(self.structure.stiffnesses)
        factors = np.sort(
            np.linalg.eigvals(np.linalg.solve(engaged, rest + engaged - equations.stiffness)), axis=1
        )
        return np.asarray(frequency[:, None] * (factors.imag / 2.0 + 1j * factors.real))
