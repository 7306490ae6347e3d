"""The constants that give the least sum of errors over some loops."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import lsq_linear

from aeroelastic.aero.fitting.row import changed_constants
from aeroelastic.aero.fitting.rules import CalibratedConstant, FitRules
from aeroelastic.arrays import Array
from aeroelastic.errors import ComputationError
from aeroelastic.parallel import check_interrupted
from aeroelastic.solvers.fitting.evaluator import LoopEvaluator
from aeroelastic.solvers.prescribed.damping import CLEAR_DAMPING

NEUTRAL_FACTOR, UNSTABLE_FACTOR, NEUTRAL_DAMPING = 6.0, 2.5, -0.01
"""In stall the damping counts most where it is about to change sign, since that decides the limit cycle."""
LOAD_NOISE, DAMPING_NOISE = 1e-4, 0.015
MOST_ITERATIONS, MOST_RETRIES = 25, 5
LEAST_GAIN = 2e-3
FIRST_CAUTION = 0.02
STRIDES = (1.0, 1.8, 3.0)
"""Multiples of each step, which tends to fall short."""


class Changes(Protocol):
    """Turns the optimiser's unknowns into each loop's constants."""

    @property
    def free(self) -> Sequence[CalibratedConstant]: ...

    def constants(self, unknowns: Array, loop: LoopEvaluator) -> Mapping[str, float]: ...

    def slopes(self, unknowns: Array, loop: LoopEvaluator) -> Array:
        """Of each free constant, as a share of its range, by each unknown."""


class LoopCost:
    """A weighted sum of a loop's errors, and not of their squares: one bad loop then cannot take over."""

    def __init__(
        self,
        loop: LoopEvaluator,
        weight: float,
        damping_weight: float,
        moment_weight: float = FitRules.moment_weight,
        even: bool = False,
    ) -> None:
        """`even` weighs the damping alike in every loop, which makes the cost smoother."""
        self.loop, self.weight = loop, weight
        self._terms = [
            (own, LOAD_NOISE)
            for own, target in zip((1.0, moment_weight), loop.targets, strict=True)
            if target
        ]
        if loop.damping:
            measured = loop.damping.measured
            nearness = 1.0 / np.hypot(1.0, (measured - NEUTRAL_DAMPING) / CLEAR_DAMPING)
            factor = max(NEUTRAL_FACTOR * nearness, UNSTABLE_FACTOR * (measured < 0.0))
            self._terms.append(
                (damping_weight * (factor if loop.stalls and not even else 1.0), DAMPING_NOISE)
            )

    def _misses(self, constants: Mapping[str, float]) -> list[Array]:
        cycle, damping = self.loop.run(constants), self.loop.damping
        misses = [target.misses(cycle) for target in self.loop.targets if target]
        return [*misses, np.array([damping.of(cycle) - damping.measured])] if damping else misses

    def _errors(self, misses: list[Array]) -> Array:
        squares = (
            each @ each / each.size + noise**2 for each, (_, noise) in zip(misses, self._terms, strict=True)
        )
        return np.sqrt(list(squares))

    def value(self, constants: Mapping[str, float]) -> float:
        check_interrupted()
        return float(self.weight * self._errors(self._misses(constants)) @ [own for own, _ in self._terms])

    def quadratic(
        self, constants: Mapping[str, float], free: Sequence[CalibratedConstant]
    ) -> tuple[Array, Array]:
        """The gradient, and the Hessian of reweighted least squares, by shares of the constants' ranges."""
        check_interrupted()
        misses, columns = self._misses(constants), []
        base = np.concatenate(misses)
        for each in free:
            in_upper_half = each.change(each.low, constants[each.key]) > each.width / 2.0
            step = -self.loop.difference_step if in_upper_half else self.loop.difference_step
            columns.append(
                (np.concatenate(self._misses(changed_constants(constants, {each: step * each.width}))) - base)
                / step
            )
        slopes, sizes = np.array(columns), [each.size for each in misses]
        if not np.isfinite(slopes).all():
            raise ComputationError(f"{self.loop.loop.path}: the model broke down on it. Check its motion.")
        weights = self.weight * np.array([own for own, _ in self._terms]) / (self._errors(misses) * sizes)
        weighted = slopes * np.repeat(weights, sizes)
        return weighted @ base, weighted @ slopes.T


class Optimum(NamedTuple):
    unknowns: Array
    cost: float
    information: Array
    """The Hessian of the loops' cost, over the whole cost."""


def optimum(
    costs: Sequence[LoopCost],
    changes: Changes,
    bounds: tuple[Array, Array],
    pull: Array,
    start: Array,
    iterations: int = MOST_ITERATIONS,
) -> Optimum:
    """Levenberg and Marquardt's method, reweighted at each step. xᵀ·pull·x joins the cost.

    SciPy's `least_squares` stops early here. The cost has a cliff wherever a loop only just stalls, and its
    trust region does not recover from one.
    """

    def cost_at(unknowns: Array) -> float:
        return float(
            sum(each.value(changes.constants(unknowns, each.loop)) for each in costs)
            + unknowns @ pull @ unknowns
        )

    unknowns, cost, caution = start, cost_at(start), FIRST_CAUTION * sum(each.weight for each in costs)
    for _ in range(iterations):
        gradient, hessian, before, origin = 2.0 * pull @ unknowns, np.zeros_like(pull), cost, unknowns
        for each in costs:
            first, second = each.quadratic(changes.constants(origin, each.loop), changes.free)
            slopes = changes.slopes(origin, each.loop)
            gradient, hessian = gradient + first @ slopes, hessian + slopes.T @ second @ slopes
        for _ in range(MOST_RETRIES):
            root = cholesky(hessian + 2.0 * pull + caution * np.eye(origin.size))
            room = bounds[0] - origin, bounds[1] - origin
            step = lsq_linear(root, -solve_triangular(root, gradient, trans="T"), room, method="bvls").x
            for trial in (np.clip(origin + stride * step, *bounds) for stride in STRIDES):
                if not (lower := cost_at(trial)) < cost:
                    break
                unknowns, cost = trial, lower
            caution *= 1.0 / 3.0 if cost < before else 6.0
            if cost < before:
                break
        if cost > (1.0 - LEAST_GAIN) * before:
            break
    return Optimum(unknowns, cost, hessian / cost)
