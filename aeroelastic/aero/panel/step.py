"""One time step of the panel method. Speeds are in units of the starting speed, and time in chords."""

import cmath
from math import atan2, cos, log, pi, sin
from typing import NamedTuple

from aeroelastic.aero.motion import Coefficients, Motion, resolve_forces
from aeroelastic.aero.panel.body import SERIES_TERMS, Body
from aeroelastic.aero.panel.influence import mean_log_distance, reciprocal, sheet_velocity, squared
from aeroelastic.aero.panel.wake import Wake, merge_far_vortices, set_own_velocities
from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.kernels.jit import jit, jit_inner
from aeroelastic.kernels.record import Record

CORE_STEPS = 0.5
SHED_TOLERANCE = 1e-7
MOST_ITERATIONS = 200
# The shed panel stays behind the edge, and of some length, even where the flow there all but reverses.
SHORTEST_STEPS = 0.05
STEEPEST = 1.4


class Level(Record):
    """The air at one instant."""

    speed: float
    x: float
    """Of the quarter chord, in the axes of the still air."""
    y: float
    pitch: float
    spin: float
    circulation: float
    shed: float
    """The circulation of the panel behind the trailing edge."""
    shed_x: float
    """That panel's extent, in body axes."""
    shed_y: float
    nose_rate: float
    """The part of ∂φ/∂t at the nose that the body's own sheet causes."""


class State(Record):
    """The scalars of a run."""

    chord: float
    unit_speed: float
    step: float
    merging: float
    steps_taken: int
    vortices: int
    now: Level
    tried: Level
    wake_potential: float
    """The rest of the potential at the nose."""
    earlier_wake_potential: float
    wake_potential_rate: float
    converged: bool


class Sheets(NamedTuple):
    """Values at the corners, and room to work."""

    circulatory: Array
    """The vorticity owed to circulation and wake: rows for the trial, the present and the step before."""
    slip: Array
    pressure: Array
    seen: Array
    """The vorticity as the wake sees it."""
    per_shed: Array
    """The vorticity that a unit of shed circulation brings about."""
    work: Array
    series: ComplexArray


@jit_inner
def _add(target: Array, factor: float, source: Array) -> None:
    for j in range(target.size):
        target[j] += factor * source[j]


@jit_inner
def _assign(target: Array, factor: float, source: Array) -> None:
    for j in range(target.size):
        target[j] = factor * source[j]


@jit_inner
def _rate(new: float, present: float, earlier: float, state: State) -> float:
    """A second-order backward difference; first-order across the kink at the start."""
    if state.steps_taken == 0:
        return (new - present) / state.step
    return (1.5 * (new - present) - 0.5 * (present - earlier)) / state.step


@jit_inner
def _moved(wake: Wake, k: int, step: float) -> complex:
    return complex(wake.x[k] + step * wake.u[k], wake.y[k] + step * wake.v[k])


@jit
def _answer_wake(
    body: Body, wake: Wake, state: State, sheets: Sheets, origin: complex, turn: complex
) -> None:
    """The vorticity that keeps the wake's flow out of the body, at the present circulation."""
    vorticity, series, stream = sheets.circulatory[0], sheets.series, sheets.work
    _assign(vorticity, state.now.circulation, body.circulation_response)
    closest = (CORE_STEPS * SHORTEST_STEPS * state.step) ** 2
    series[:] = 0
    stream[:] = 0
    for k in range(state.vortices):
        z = (_moved(wake, k, state.step) - origin) * turn
        if squared(z - body.centre) > body.far_squared:
            inverse, term = reciprocal(z - body.centre), complex(wake.strength[k])
            for n in range(SERIES_TERMS):
                term *= inverse
                series[n] += term
        else:
            for i in range(body.lengths.size):
                stream[i] -= wake.strength[k] / (4 * pi) * log(max(squared(z - body.corners[i]), closest))
    for i in range(body.lengths.size):
        _add(vorticity, stream[i], body.stream_response[i])
    for n in range(SERIES_TERMS):
        _add(vorticity, series[n].real, body.series_response[n])
        _add(vorticity, series[n].imag, body.series_response[SERIES_TERMS + n])


@jit
def _shed_along(body: Body, sheets: Sheets, extent: complex, spin: float) -> float:
    """The circulation of a panel of this extent that meets Kelvin's and Kutta's conditions."""
    slip, per_shed = sheets.slip, sheets.per_shed
    _assign(per_shed, -1.0, body.circulation_response)
    for i in range(body.lengths.size):
        mean = mean_log_distance(body.corners[i], body.corners[0] + 0.5 * extent, 0.5 * extent)
        _add(per_shed, -mean / (2 * pi), body.stream_response[i])
    shed: float = (slip[0] + slip[-1]) / (1 / abs(extent) - per_shed[0] - per_shed[-1])
    for j in range(slip.size):
        sheets.seen[j] = slip[j] + shed * per_shed[j] + spin * body.spin_sheet[j]
    return shed


@jit
def _shed(
    body: Body, wake: Wake, state: State, sheets: Sheets, origin: complex, turn: complex, velocity: complex
) -> None:
    """Iterate the shed panel until it lies along the flow and is as long as that flow travels in a step.

    The flow is taken at the panel's middle. At the edge itself, where the paper takes the speed, a wedge has
    a stagnation point, and the loads would drift as the panels are refined.
    """
    tried, step, slip, per_shed = state.tried, state.step, sheets.slip, sheets.per_shed
    extent = complex(state.now.shed_x, state.now.shed_y)
    last_wanted = last_miss = 0j
    for iteration in range(MOST_ITERATIONS):
        shed = _shed_along(body, sheets, extent, tried.spin)
        middle = body.corners[0] + 0.5 * extent
        swirl, place = 0j, origin + middle * turn.conjugate()
        for k in range(state.vortices):
            offset = place - _moved(wake, k, step)
            swirl += offset * (wake.strength[k] / (squared(offset) + (CORE_STEPS * step) ** 2))
        flow = sheet_velocity(middle, body.corners, body.lengths, sheets.seen)
        flow += swirl * turn * (0.5j / pi) - velocity - 1j * tried.spin * middle
        angle = min(max(cmath.phase(flow), -STEEPEST), STEEPEST)
        wanted = step * max(abs(flow), SHORTEST_STEPS) * complex(cos(angle), sin(angle))
        miss = wanted - extent
        state.converged = squared(miss) < (SHED_TOLERANCE * step) ** 2
        if state.converged or not squared(miss) < 1e300:
            break
        # A secant step, since plain repetition rings when the shedding is strong.
        change = miss - last_miss
        back = (miss * change.conjugate()).real / (squared(change) + 1e-300) if iteration else 0.0
        extent = wanted - min(max(back, -0.5), 0.95) * (wanted - last_wanted)
        last_wanted, last_miss = wanted, miss
    tried.shed, tried.shed_x, tried.shed_y = shed, extent.real, extent.imag
    tried.circulation = state.now.circulation - shed
    _add(sheets.circulatory[0], shed, per_shed)
    _add(slip, shed, per_shed)


@jit
def _loads(
    body: Body,
    state: State,
    sheets: Sheets,
    motion: Motion,
    velocity: complex,
    rate: complex,
    spin_rate: float,
) -> Coefficients:
    """Integrate the unsteady Bernoulli pressure, exactly for linear vorticity.

    The apparent mass comes from the accelerations themselves, so it has no lag to upset a light section.
    """
    corners, slip, spin = body.corners, sheets.slip, state.tried.spin
    history, change = sheets.circulatory, sheets.work
    nose_rate = 0.0
    for j in range(slip.size):
        change[j] = _rate(history[0, j], history[1, j], history[2, j], state)
        change[j] += rate.real * body.motion_response[0, j] + rate.imag * body.motion_response[1, j]
        change[j] += spin_rate * body.motion_response[2, j]
        nose_rate += body.nose_potential[j] * (change[j] + spin_rate * body.spin_sheet[j])

    scale = 1 / state.tried.speed**2
    force, moment, potential_rate = 0j, 0.0, 0.0
    sheets.pressure[0] = scale * (squared(velocity + 1j * spin * corners[0]) - slip[0] ** 2)
    for j in range(body.lengths.size):
        if 2 * j == body.lengths.size:
            nose_rate -= potential_rate
        start, end, length = corners[j], corners[j + 1], body.lengths[j]
        centre, along = 0.5 * (start + end), end - start
        carried = ((rate + 1j * spin_rate * centre) * along.conjugate()).real
        halfway = potential_rate + 0.5 * carried + length * (3 * change[j] + change[j + 1]) / 8
        potential_rate += carried + 0.5 * length * (change[j] + change[j + 1])
        first = sheets.pressure[j]
        mean_slip = 0.5 * (slip[j] + slip[j + 1])
        middle = scale * (squared(velocity + 1j * spin * centre) - mean_slip**2 - 2 * halfway)
        last = scale * (squared(velocity + 1j * spin * end) - slip[j + 1] ** 2 - 2 * potential_rate)
        sheets.pressure[j + 1] = last
        force += (1j / 6) * along * (first + 4 * middle + last)
        moment -= ((first * start + 4 * middle * centre + last * end).conjugate() * along).real / 6
    state.tried.nose_rate = nose_rate
    return resolve_forces(force.imag, -force.real, moment, 0.0, 1.0, motion)


@jit
def try_step(
    body: Body, wake: Wake, state: State, sheets: Sheets, motion: Motion, steady: bool
) -> Coefficients:
    """Solve the flow at the end of the next step, or else the steady flow that a run starts from."""
    tried, unit_speed, unit_time = state.tried, state.unit_speed, state.chord / state.unit_speed
    tried.speed, tried.pitch = motion.speed / unit_speed, motion.pitch
    tried.spin = -motion.pitch_rate * unit_time
    tried.x = state.now.x - 0.5 * (state.now.speed + tried.speed) * state.step
    tried.y = -motion.plunge / state.chord
    origin, turn = complex(tried.x, tried.y), complex(cos(motion.pitch), sin(motion.pitch))
    velocity = -complex(motion.speed, motion.plunge_rate) * turn * (1 / unit_speed)
    rate = -complex(motion.speed_rate, motion.plunge_acceleration) * turn * (unit_time / unit_speed)
    rate -= 1j * tried.spin * velocity

    _answer_wake(body, wake, state, sheets, origin, turn)
    slip = sheets.slip
    _assign(slip, 1.0, sheets.circulatory[0])
    _add(slip, velocity.real, body.motion_response[0])
    _add(slip, velocity.imag, body.motion_response[1])
    _add(slip, tried.spin, body.motion_response[2])
    if steady:
        unit = body.circulation_response
        tried.circulation = -(slip[0] + slip[-1]) / (unit[0] + unit[-1])
        tried.shed_x, state.converged = state.step, True
        _add(slip, tried.circulation, unit)
        for row in range(3):
            _assign(sheets.circulatory[row], tried.circulation, unit)
    else:
        _shed(body, wake, state, sheets, origin, turn, velocity)
    return _loads(body, state, sheets, motion, velocity, rate, -motion.pitch_acceleration * unit_time**2)


@jit
def accept_step(body: Body, wake: Wake, state: State, sheets: Sheets) -> None:
    """Move the wake on, release the shed panel as a vortex, and find the velocities for the next step."""
    now, count, series = state.tried, state.vortices, sheets.series
    origin, turn = complex(now.x, now.y), complex(cos(now.pitch), sin(now.pitch))
    for k in range(count):
        z = _moved(wake, k, state.step)
        wake.x[k], wake.y[k] = z.real, z.imag
    z = origin + (body.corners[0] + 0.5 * complex(now.shed_x, now.shed_y)) * turn.conjugate()
    wake.x[count], wake.y[count], wake.strength[count] = z.real, z.imag, now.shed
    count = state.vortices = merge_far_vortices(wake, count + 1, origin, state.merging)

    set_own_velocities(wake, count, CORE_STEPS * state.step)
    series[:] = 0
    for j in range(sheets.seen.size):
        for n in range(SERIES_TERMS):
            series[n] += sheets.seen[j] * body.moments[j, n]
    nose = origin + body.corners[body.lengths.size // 2] * turn.conjugate()
    potential = -now.pitch * now.circulation
    for k in range(count):
        z = (complex(wake.x[k], wake.y[k]) - origin) * turn
        if squared(z - body.centre) > body.far_squared:
            inverse, total = reciprocal(z - body.centre), 0j
            for n in range(SERIES_TERMS - 1, -1, -1):
                total = (total + series[n]) * inverse
            flow = total.conjugate() * (0.5j / pi)
        else:
            flow = sheet_velocity(z, body.corners, body.lengths, sheets.seen)
        flow *= turn.conjugate()
        wake.u[k] += flow.real
        wake.v[k] += flow.imag
        potential += wake.strength[k] * atan2(wake.y[k] - nose.imag, wake.x[k] - nose.real)

    potential /= 2 * pi
    state.wake_potential_rate = _rate(potential, state.wake_potential, state.earlier_wake_potential, state)
    state.earlier_wake_potential, state.wake_potential = state.wake_potential, potential
    _assign(sheets.circulatory[2], 1.0, sheets.circulatory[1])
    _assign(sheets.circulatory[1], 1.0, sheets.circulatory[0])
    state.now = now
    state.steps_taken += 1
