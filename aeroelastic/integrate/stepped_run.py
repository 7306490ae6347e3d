"""The structure advanced together with a time-stepped model.

The linear springs and dampers are solved exactly, and all other forces vary linearly over a step. Each step
is iterated until structure and air agree, so apparent mass cannot upset even a light section. Friction is
constant over a step: what it takes to stop its coordinate, if that is within its limit.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from aeroelastic.aero.motion import Coefficients
from aeroelastic.arrays import Array
from aeroelastic.errors import ComputationError
from aeroelastic.integrate.hermite import cubic_weights
from aeroelastic.integrate.run import Run, Samples
from aeroelastic.integrate.watch import Watch, observe
from aeroelastic.kernels.jit import jit
from aeroelastic.parallel import check_interrupted
from aeroelastic.structure.section import Structure
from aeroelastic.system.ode import State
from aeroelastic.system.stepped import SteppedSystem

TOLERANCE = 1e-7
"""Of the acceleration, relative to that of the motion."""
MOST_ITERATIONS = 40
GRIP_PASSES = 60


def _step_matrix(structure: Structure, step: float) -> Array:
    """The next states, from the states now, and the accelerations and elements' rates now and then."""
    springs, count, size = structure.linear_springs, len(structure.coordinates), structure.scales.size
    moving = 2 * count
    # States: position, rate, the acceleration that the linear springs leave over, and its change.
    flow = np.eye(4 * count, k=count) * np.repeat([step, step, step, 1.0], count)
    flow[count:moving, :moving] = -step * springs
    free, constant, ramp = np.split(expm(flow)[:moving], [moving, 3 * count], axis=1)
    explicit = np.hstack([free + (constant - ramp) @ springs, constant - ramp, ramp])
    by_state, now, then = np.hsplit(
        np.linalg.solve(np.eye(moving) - ramp @ springs, explicit), [moving, 3 * count]
    )
    # The elements' own states follow the trapezoidal rule.
    blocks = [np.eye(size), *(step / 2.0 * np.eye(size, size - count, k=-count) for _ in range(2))]
    blocks[0][:moving, :moving], blocks[1][:moving, :count], blocks[2][:moving, :count] = by_state, now, then
    return np.hstack(blocks)


@jit
def _move(matrix: Array, y: Array, now: Array, then: Array, new_y: Array, new_rates: Array) -> None:
    count = y.size - now.size
    for row in range(y.size):
        new_y[row] = 0.0
        for column in range(y.size):
            new_y[row] += matrix[row, column] * y[column]
        for column in range(now.size):
            new_y[row] += matrix[row, y.size + column] * now[column]
            new_y[row] += matrix[row, y.size + now.size + column] * then[column]
    for index in range(y.size):
        new_rates[index] = new_y[count + index] if index < count else then[index - count]


@jit
def _interpolate(s: float, step: float, y0: Array, f0: Array, y1: Array, f1: Array, out: Array) -> None:
    a, b, c, d = cubic_weights(s, step)
    for index in range(out.size):
        out[index] = a * y0[index] + b * f0[index] + c * y1[index] + d * f1[index]


class _Instant(NamedTuple):
    y: Array
    rates: Array
    loads: Coefficients
    unknowns: Array
    """The accelerations without friction, and the rates of the elements' states."""


class SteppedRun(Run):
    """`advance` ends on the first step at or after the time asked for. `air` is the model's stepper."""

    repeat_tolerance = 3e-3
    """A fixed step catches a switch at a slightly different phase in each cycle."""
    stages = (150,)

    def __init__(self, system: SteppedSystem, start: State, watch: Watch | None = None) -> None:
        super().__init__(start, watch)
        self.system, structure = system, system.structure
        count, self._scales = len(structure.coordinates), structure.scales
        self.air, loads = system.start(start.y)
        self._matrix = _step_matrix(structure, system.time_step)
        self._mass = np.eye(self._scales.size - count)
        self._mass[:count, :count] = structure.mass_matrix
        self._weights = structure.periods[0] / (2.0 * np.pi * self._scales[count:])
        unknowns: Array = np.asarray(
            np.linalg.solve(self._mass, system.net_forces(start.y, loads, self.state.sides))
        )
        rates: Array = np.concatenate([start.y[count : 2 * count], unknowns])
        self._before = self._now = _Instant(self.state.y, rates, loads, unknowns)
        self._by_grip = np.linalg.inv(self._mass)[:, structure.holds[:, 1]]
        self._grip_moves = np.add(*np.hsplit(self._matrix[:, self._scales.size :], 2)) @ self._by_grip
        self._limits = [each.limit for each in structure.grips]
        self._inverse: Array | None = None
        self._count = 0

    def _apply_friction(self, y: Array, rates: Array) -> None:
        holds, count = self.system.structure.holds, len(self.system.structure.coordinates)
        slopes, forces = self._grip_moves[holds[:, 2]], np.zeros(len(holds))
        for _ in range(GRIP_PASSES if len(holds) > 1 else 1):
            for grip, limit in enumerate(self._limits):
                change = (y[holds[grip, 2]] + slopes[grip] @ forces) / slopes[grip, grip]
                forces[grip] = min(max(forces[grip] - change, -limit), limit)
        y += self._grip_moves @ forces
        rates[count:] += self._by_grip @ forces
        for (_, position, rate), force, limit in zip(holds, forces, self._limits, strict=True):
            if abs(force) < limit:
                y[rate] = 0.0
                if self._now.y[rate] == 0.0:
                    y[position], rates[rate] = self._now.y[position], 0.0
        rates[:count] = y[count : 2 * count]

    def _residual(self, unknowns: Array) -> tuple[Array, _Instant]:
        system, now = self.system, self._now
        y, rates = np.empty(now.y.size), np.empty(now.y.size)
        _move(self._matrix, now.y, now.unknowns, unknowns, y, rates)
        if self._limits:
            self._apply_friction(y, rates)
        loads = system.trial(self.air, self.time + system.time_step, y, rates)
        residual = self._mass @ unknowns - system.net_forces(y, loads, self.state.sides)
        return residual, _Instant(y, rates, loads, unknowns)

    def _inverse_jacobian(self, unknowns: Array, residual: Array, size: float) -> Array:
        probes = np.diag(1e-3 * size / self._weights)
        slopes = [(self._residual(unknowns + probe)[0] - residual) / probe.sum() for probe in probes]
        return np.asarray(np.linalg.inv(np.transpose(slopes)))

    def _step(self) -> None:
        unknowns = 2.0 * self._now.unknowns - self._before.unknowns
        size = max(float(np.abs(self.state.y / self._scales).max()), 1e-9)
        previous = np.inf
        for _ in range(MOST_ITERATIONS):
            residual, instant = self._residual(unknowns)
            fresh = self._inverse is None
            if self._inverse is None:
                self._inverse = self._inverse_jacobian(unknowns, residual, max(size, 1e-4))
            correction = self._inverse @ residual
            miss = float(np.abs(correction * self._weights).max())
            if miss <= TOLERANCE * size + 1e-12 and not fresh:
                self.air.commit()
                self._before, self._now, self.state = self._now, instant, State(instant.y, self.state.sides)
                self._count += 1
                self.time = self._count * self.system.time_step
                return
            if not np.isfinite(miss):
                break
            if miss > 0.1 * previous and not fresh:
                self._inverse = None
            unknowns, previous = unknowns - correction, miss
        raise ComputationError(
            f"The section and '{self.system.model.name}' did not agree on a step at t = {self.time:.6g} s. "
            "Shorten the model's step, or start from a smaller disturbance."
        )

    def _advance(self, until: float, samples: Samples) -> int:
        step, taken = self.system.time_step, 0
        while True:
            before, now = self._before, self._now
            while taken < samples.time.size and samples.time[taken] <= self.time:
                s = 1.0 - (self.time - samples.time[taken]) / step
                _interpolate(s, step, before.y, before.rates, now.y, now.rates, samples.states[taken])
                samples.loads[taken] = np.multiply(1.0 - s, before.loads) + np.multiply(s, now.loads)
                taken += 1
            if self.time >= until or self.stopped:
                return taken
            check_interrupted()
            began = self.time
            self._step()
            y, rates, loads, _ = self._now
            self.stopped = observe(
                self.watch, self.ring, began, now.y, now.rates, self.time, y, rates, loads.incidence
            )
