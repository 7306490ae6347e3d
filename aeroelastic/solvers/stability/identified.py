"""Roots of a section with a time-stepped model, identified from short simulations."""

from math import radians

import numpy as np
from scipy.optimize import brentq

from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.progress import progress
from aeroelastic.solvers.settling.follow import begin
from aeroelastic.solvers.settling.plan import Plan
from aeroelastic.solvers.stability.crossings import Crossing
from aeroelastic.solvers.stability.spectrum import MISSING, Spectrum
from aeroelastic.system.statics import Statics
from aeroelastic.system.stepped import SteppedSystem

DISTURBANCE = radians(0.05)
LINEAR_RANGE = 40.0
"""A run stops once the motion is this many times the disturbance."""
PERIODS = 6.0
SAMPLES_PER_PERIOD = 10
FEWEST_STEPS_PER_PERIOD = 5.0
NOISE = 2e-3
"""Parts of the motion smaller than this share are left out."""
PRECISION = 5e-4
SLOW_GROWTH = 1e-4
"""Growth below this share of the lower natural frequency cannot be told from none."""


class IdentifiedRoots(Spectrum):
    """A linear map fitted to the second half of a small free motion gives the roots that remain in it."""

    paired = True
    scan_points = 18

    def __init__(self, system: SteppedSystem) -> None:
        super().__init__(system.structure)
        self.system = system
        self._shapes: dict[float, tuple[ComplexArray, ComplexArray]] = {}

    def statics(self, speed: float) -> Statics:
        return self.system.at(speed).statics

    def shape(self, speed: float, frequency_hz: float) -> ComplexArray:
        self.at(speed)
        roots, shapes = self._shapes.get(speed, (np.zeros(1), self.structure.twisted(1.0)[:, None]))
        return np.asarray(
            shapes[: len(self.structure.coordinates), np.argmin(np.abs(roots - 2j * np.pi * frequency_hz))]
        )

    def resolves(self, speed: float) -> bool:
        return self.structure.periods[0] >= FEWEST_STEPS_PER_PERIOD * self.system.at(speed).time_step

    def _solve(self, speeds: Array) -> ComplexArray:
        return np.array([self._identify(self.system.at(speed)) for speed in speeds.tolist()])

    def _identify(self, system: SteppedSystem) -> ComplexArray:
        shorter, longer = self.structure.periods
        scales, count, duration = self.structure.scales, len(self.structure.coordinates), PERIODS * longer
        start = system.rest_position().copy()
        limits = np.abs(start[:count]) + LINEAR_RANGE * DISTURBANCE * scales[:count]
        start[:count] += DISTURBANCE * scales[:count]
        run = begin(system, system.released(start), Plan(duration=duration))
        run.watch.limits[self.structure.watched] = limits[self.structure.watched]
        interval = system.time_step * max(1, int(shorter / SAMPLES_PER_PERIOD / system.time_step))
        states = run.advance(duration, np.arange(0.0, duration, interval)).states / scales
        # Differences take out the equilibrium.
        changes = np.diff(states[len(states) // 2 if len(states) > 24 else 0 :], axis=0)
        roots = np.full(scales.size, MISSING)
        if len(changes) < 3:
            roots[0] = np.log(LINEAR_RANGE) / run.time
            return roots
        left, sizes, right = np.linalg.svd(changes[:-1], full_matrices=False)
        rank = int((sizes > NOISE * sizes[0]).sum())
        multipliers, vectors = np.linalg.eig(right[:rank] @ changes[1:].T @ left[:, :rank] / sizes[:rank])
        roots[:rank] = np.log(multipliers.astype(complex)) / interval
        self._shapes[system.speed] = roots[:rank], scales[:, None] * (right[:rank].T @ vectors)
        return roots

    def _lost_stiffness(self, speed: float) -> float:
        """Positive past divergence. A slow real root is lost among the wake's, so statics decide this."""
        if (rest := self.rest(speed)) is None:
            return 1.0
        statics, count = self.statics(speed), len(self.structure.coordinates)
        return statics.lost_stiffness(rest.y, -statics.element_slopes(rest)[:count, :count])

    def _fastest_oscillation(self, speed: float) -> complex:
        roots = self.at(speed)
        roots = roots[np.isfinite(roots)]
        # A lone root is that of a run that left the linear range at once.
        roots = roots[
            (np.abs(roots.imag) > 0.02 * self.scale) | ((roots.size == 1) & (roots.real > self.scale))
        ]
        return complex(roots[roots.real.argmax()]) if roots.size else complex(-self.scale)

    def first_crossing(self, lowest: float, highest: float) -> list[Crossing]:
        """Above the first instability the motion soon leaves the linear range, so the search ends there."""

        def growth(speed: float) -> float:
            return self._fastest_oscillation(speed).real / self.scale - SLOW_GROWTH

        below = None
        with progress("Simulating", self.scan_points) as report:
            for speed in self.scan(lowest, highest).tolist():
                diverges = self._lost_stiffness(speed) > 0.0
                if diverges and below is not None:
                    speed = (1.0 - 1e-9) * brentq(self._lost_stiffness, below, speed)
                if not (diverges and below is None) and growth(speed) > 0.0:
                    speed = speed if below is None else brentq(growth, below, speed, rtol=PRECISION)
                    hertz = abs(self._fastest_oscillation(speed).imag) / (2.0 * np.pi)
                    return [Crossing(speed, "flutter", hertz, True, simulated=True)]
                if diverges:
                    return [Crossing(speed, "divergence", 0.0, True, simulated=True)]
                below = speed
                report.advance()
        return []
