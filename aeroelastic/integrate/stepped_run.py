"""The section advanced together with a time-stepped model.

The linear springs and dampers are solved exactly, and all other forces vary linearly over a step. Each step
is iterated until section and air agree, so apparent mass cannot upset even a light section.
"""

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


def _step_matrix(structure: Structure, step: float) -> Array:
    """The section's next state, from its state and acceleration now and its acceleration then."""
    springs = structure.linear_springs
    # States: position, rate, the acceleration that the linear springs leave over, and its change.
    flow = np.eye(8, k=2) * np.repeat([step, step, step, 1.0], 2)
    flow[2:4, :4] = -step * springs
    free, constant, ramp = np.split(expm(flow)[:4], [4, 6], axis=1)
    explicit = np.hstack([free + (constant - ramp) @ springs, constant - ramp, ramp])
    return np.asarray(np.linalg.solve(np.eye(4) - ramp @ springs, explicit))


@jit
def _move(matrix: Array, y: Array, rates: Array, acceleration: Array, new_y: Array, new_rates: Array) -> None:
    for row in range(4):
        new_y[row] = 0.0
        for column in range(4):
            new_y[row] += matrix[row, column] * y[column]
        for column in range(2):
            new_y[row] += (
                matrix[row, 4 + column] * rates[2 + column] + matrix[row, 6 + column] * acceleration[column]
            )
    for index in range(2):
        new_rates[index], new_rates[2 + index] = new_y[2 + index], acceleration[index]


@jit
def _interpolate(s: float, step: float, y0: Array, f0: Array, y1: Array, f1: Array, out: Array) -> None:
    a, b, c, d = cubic_weights(s, step)
    for index in range(out.size):
        out[index] = a * y0[index] + b * f0[index] + c * y1[index] + d * f1[index]


class SteppedRun(Run):
    """`advance` ends on the first step at or after the time asked for. `air` is the model's stepper."""

    def __init__(self, system: SteppedSystem, start: State, watch: Watch | None = None) -> None:
        super().__init__(start, watch)
        self.system = system
        self.air, self._loads = system.start(start.y)
        self._matrix = _step_matrix(system.structure, system.time_step)
        self._mass = system.structure.mass_matrix
        self._weights = 1.0 / (system.scales[2:] * system.scales[3])
        acceleration = np.linalg.solve(self._mass, system.net_forces(start.y, self._loads))
        self._rates: Array = np.concatenate([start.y[2:], acceleration])
        self._before = self.state.y, self._rates, self._loads
        self._inverse: Array | None = None
        self._count = 0

    def _residual(self, acceleration: Array) -> tuple[Array, Array, Array, Coefficients]:
        step, y, rates = self.system.time_step, np.empty(4), np.empty(4)
        _move(self._matrix, self.state.y, self._rates, acceleration, y, rates)
        loads = self.system.trial(self.air, self.time + step, y, acceleration)
        return self._mass @ acceleration - self.system.net_forces(y, loads), y, rates, loads

    def _inverse_jacobian(self, acceleration: Array, residual: Array, size: float) -> Array:
        probes = np.diag(1e-3 * size / self._weights)
        slopes = [(self._residual(acceleration + probe)[0] - residual) / probe.sum() for probe in probes]
        return np.asarray(np.linalg.inv(np.transpose(slopes)))

    def _step(self) -> None:
        acceleration = 2.0 * self._rates[2:] - self._before[1][2:]
        size = max(float(np.abs(self.state.y / self.system.scales).max()), 1e-9)
        previous = np.inf
        for _ in range(MOST_ITERATIONS):
            residual, y, rates, loads = self._residual(acceleration)
            fresh = self._inverse is None
            if self._inverse is None:
                self._inverse = self._inverse_jacobian(acceleration, residual, max(size, 1e-4))
            correction = self._inverse @ residual
            miss = float(np.abs(correction * self._weights).max())
            if miss <= TOLERANCE * size + 1e-12 and not fresh:
                self.air.commit()
                self._before = self.state.y, self._rates, self._loads
                self.state, self._rates, self._loads = State(y, self.state.sides), rates, loads
                self._count += 1
                self.time = self._count * self.system.time_step
                return
            if not np.isfinite(miss):
                break
            if miss > 0.1 * previous and not fresh:
                self._inverse = None
            acceleration, previous = acceleration - correction, miss
        raise ComputationError(
            f"The section and '{self.system.model.name}' did not agree on a step at t = {self.time:.6g} s. "
            "Shorten the model's step, or start from a smaller disturbance."
        )

    def _advance(self, until: float, samples: Samples) -> int:
        step, taken = self.system.time_step, 0
        while True:
            y0, f0, loads0 = self._before
            while taken < samples.time.size and samples.time[taken] <= self.time:
                s = 1.0 - (self.time - samples.time[taken]) / step
                _interpolate(s, step, y0, f0, self.state.y, self._rates, samples.states[taken])
                samples.loads[taken] = np.multiply(1.0 - s, loads0) + np.multiply(s, self._loads)
                taken += 1
            if self.time >= until or self.stopped:
                return taken
            check_interrupted()
            began, y0, f0 = self.time, self.state.y, self._rates
            self._step()
            self.stopped = observe(
                self.watch,
                self.ring,
                began,
                y0,
                f0,
                self.time,
                self.state.y,
                self._rates,
                self._loads.incidence,
            )
