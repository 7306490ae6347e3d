"""Every equilibrium of the section against speed, the buckled ones included."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.system.coupled import NEUTRAL_GROWTH, System
from aeroelastic.system.ode import State

BISECTIONS = 16
FARTHEST_JUMP = np.radians(12.0)
"""Between two speeds, for equilibria to count as one curve."""


class Balance(NamedTuple):
    speed: float
    state: State
    roots: ComplexArray
    """Over the lower natural frequency."""
    stalled: bool
    twist: float
    """Of the principal coordinate, which tells the equilibria at one speed apart."""

    @property
    def is_stable(self) -> bool:
        return bool(self.roots.real.max() <= NEUTRAL_GROWTH)

    @property
    def fluttering_modes(self) -> int:
        return int(((self.roots.real > NEUTRAL_GROWTH) & (self.roots.imag > 0.0)).sum())


def balances_at(system: System, speed: float) -> list[Balance]:
    moved, scale = system.at(speed), system.structure.lower_frequency
    return [
        Balance(
            speed,
            state,
            np.linalg.eigvals(moved.ode.jacobian(state)).astype(complex) / scale,
            moved.is_stalled(state),
            float((state.y / moved.ode.scales)[system.structure.principal]),
        )
        for state in moved.all_rests()
    ]


def trace_equilibria(system: System, speeds: Array) -> tuple[list[list[Balance]], list[Balance]]:
    """The curves, and the places where a pair of equilibria is born or dies."""
    slices, folds = {speed: balances_at(system, speed) for speed in speeds.tolist()}, []
    for low, high in pairwise(speeds.tolist()):
        if abs(len(slices[low]) - len(slices[high])) < 2:
            continue
        # Closing in on the change also gives the points that round off the curves there.
        for _ in range(BISECTIONS):
            middle = (low + high) / 2.0
            slices[middle] = balances_at(system, middle)
            low, high = (middle, high) if len(slices[middle]) == len(slices[low]) else (low, middle)
        fewer, more = sorted((slices[low], slices[high]), key=len)
        old = np.array([each.twist for each in fewer])
        born = [each for each in more if np.abs(old - each.twist).min(initial=np.inf) > 0.02]
        folds += born[::2]

    curves: list[list[Balance]] = []
    running: list[list[Balance]] = []
    for speed in sorted(slices):
        found = slices[speed]
        apart = np.abs(
            np.subtract.outer([curve[-1].twist for curve in running], [each.twist for each in found])
        )
        pairs = {
            new: old
            for old, new in zip(*linear_sum_assignment(apart**2), strict=True)
            if apart[old, new] < FARTHEST_JUMP
        }
        running = [running[pairs[index]] if index in pairs else [] for index in range(len(found))]
        curves += [curve for curve in running if not curve]
        for curve, balance in zip(running, found, strict=True):
            curve.append(balance)
    return curves, folds


def hopf_points(system: System, curve: list[Balance]) -> list[Balance]:
    """Where a pair of roots crosses along a curve, outside stall."""
    points = []
    for low, high in pairwise(curve):
        if low.fluttering_modes == high.fluttering_modes or low.stalled or high.stalled:
            continue
        for _ in range(BISECTIONS):
            guess = (low.twist + high.twist) / 2.0
            middle = min(
                balances_at(system, (low.speed + high.speed) / 2.0),
                key=lambda each: abs(each.twist - guess),
                default=low,
            )
            low, high = (middle, high) if middle.fluttering_modes == low.fluttering_modes else (low, middle)
        # The count also changes where an unstable pair turns real.
        if np.abs(high.roots[high.roots.imag > 0.0].real).min(initial=1.0) < 1e-5:
            points.append(high)
    return points
