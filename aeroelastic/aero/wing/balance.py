"""The induced angles at which a wing's strips make just the downwash that they feel.

It is the secant method, from attached flow. Past stall there may be several solutions. The steps then
lead away from those that the air would not keep, and shorten whenever they turn back.
"""

from collections.abc import Callable
from math import degrees, pi, radians

import numpy as np

from aeroelastic.aero.air_kernel import AirEquations, call_air_at
from aeroelastic.aero.motion import NO_MOTION, Motion
from aeroelastic.arrays import Array
from aeroelastic.errors import ComputationError
from aeroelastic.kernels.jit import jit, jit_allocating
from aeroelastic.kernels.tuples import setter

RESIDUAL, MOST_ITERATIONS = 1e-13, 1000
FOLD_RESIDUAL, USUAL_ITERATIONS = 1e-7, 60
"""Where two solutions meet, the iteration is slow, and less must do."""
LONGEST_STEP = radians(2.0)
ANGLE, LIFT, SLOPE, STEP = range(4)
"""The rows of the iteration's state: each strip's effective angle, and its latest lift, slope and change."""

_held = setter(Motion, "speed", "pitch", "flap_incidence")


@jit_allocating
def _write_lifts(
    function: int, address: int, guards: int, speed: float, flap_incidence: float, rows: Array, state: Array
) -> None:
    """With the slopes since the last step."""
    sides, rates, values = np.full(guards, -1.0), np.empty(rows.shape[1]), np.empty(guards)
    for strip in range(len(rows)):
        motion = _held(NO_MOTION, (speed, state[ANGLE, strip], flap_incidence))
        lift = call_air_at(function, address, motion, rows[strip], sides, rates, values).cl
        if abs(state[STEP, strip]) > 1e-10:
            state[SLOPE, strip] = (lift - state[LIFT, strip]) / state[STEP, strip]
        state[LIFT, strip] = lift


@jit_allocating
def _solved(downwash: Array, slopes: Array, shift: float, vector: Array) -> bool:
    """Gauss's elimination, in place. It stops at a pivot that is not positive: that loading is unstable."""
    size, matrix = vector.size, downwash.copy()
    for row in range(size):
        for column in range(size):
            matrix[row, column] *= slopes[column]
        matrix[row, row] += 1.0 + shift
    # The pivots tell only if the strips whose lift is falling come last.
    for turn in range(2 * size):
        pivot = turn % size
        if (slopes[pivot] < 0.0) != (turn >= size):
            continue
        if matrix[pivot, pivot] <= 0.0:
            return False
        for row in range(size):
            if row != pivot:
                share = matrix[row, pivot] / matrix[pivot, pivot]
                vector[row] -= share * vector[pivot]
                for column in range(size):
                    matrix[row, column] -= share * matrix[pivot, column]
    for row in range(size):
        vector[row] /= matrix[row, row]
    return True


@jit
def _longest_step(geometric: Array) -> float:
    return float(max(LONGEST_STEP, abs(geometric[0]) - 1.0))


@jit_allocating
def _advance(downwash: Array, geometric: Array, state: Array, reach: float, residual_allowed: float) -> float:
    """Take a step, and return the longest that is now allowed; or 0 if there was no need of one."""
    size, residual, worst = geometric.size, geometric.copy(), 0.0
    for row in range(size):
        residual[row] -= state[ANGLE, row]
        for column in range(size):
            residual[row] -= downwash[row, column] * state[LIFT, column]
        worst = max(worst, abs(residual[row]))
    if worst <= residual_allowed * (1.0 + abs(geometric[0])):
        return 0.0
    shift = 0.0
    while True:
        step, onward, longest = residual.copy(), 0.0, 0.0
        stable = _solved(downwash, state[SLOPE], shift, step)
        for row in range(size):
            onward, longest = onward + step[row] * state[STEP, row], max(longest, abs(step[row]))
        if stable and not longest > reach:
            break
        # As in Levenberg's method, a shift both shortens the step and turns it downhill.
        shift = max(1.5 * shift, 1e-6)
    for row in range(size):
        state[STEP, row] = step[row]
        state[ANGLE, row] += step[row]
    return min(reach * (0.5 if onward < 0.0 else 1.5), _longest_step(geometric))


def balanced(
    air: AirEquations,
    settled: Callable[[Array], Array],
    speed: float,
    flap_incidence: float,
    downwash: Array,
    geometric: Array,
) -> tuple[Array, Array]:
    """The strips' effective angles, and their states. `settled` gives the states at any angles."""
    state, reach = np.zeros((4, geometric.size)), _longest_step(geometric)
    state[ANGLE], state[SLOPE] = geometric, 2.0 * pi
    _solved(downwash, state[SLOPE], 0.0, state[ANGLE])
    held = air.link.function, air.link.parameters, len(air.resets), float(speed), float(flap_incidence)
    for count in range(MOST_ITERATIONS):
        rows = settled(state[ANGLE])
        _write_lifts(*held, rows, state)
        allowed = RESIDUAL if count < USUAL_ITERATIONS else FOLD_RESIDUAL
        # A search for rest may try any angle. Past a right angle only a linear model has a meaning.
        hopeless = count > USUAL_ITERATIONS and abs(geometric[0]) > pi / 2.0
        if hopeless or not (reach := _advance(downwash, geometric, state, reach, allowed)):
            return state[ANGLE], rows
    raise ComputationError(
        f"The wing's loading does not converge at {degrees(geometric[0]):.3g}°, as can happen past stall. "
        "Use fewer strips, or a smaller angle."
    )
