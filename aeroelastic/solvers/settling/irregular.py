"""Telling chaos from quasi-periodic motion, and both from a long transient."""

from typing import Literal, NamedTuple

import numpy as np

from aeroelastic.integrate.compiled_run import CompiledRun, Shadow
from aeroelastic.integrate.watch import REPEATING, UNBOUNDED, Watch
from aeroelastic.kernels.record import duplicate
from aeroelastic.solvers.settling.swings import Swings
from aeroelastic.system.ode import State, SwitchedODE

FEWEST_POINTS = 100
BLOCKS, CYCLES_PER_BLOCK = 10, 40
SEPARATION = 1e-8
"""Of the neighbour whose drift gives the exponent, relative to the size of the motion."""
TOLERANCE = 1e-6
LEAST_CHAOTIC_STRETCH = 12.0
"""The logarithm of the growth over all blocks. Shear on a torus gives growth that is only linear in time."""
MOST_REGULAR_STRETCH = 6.0


class Exponent(NamedTuple):
    """The largest Lyapunov exponent, per second."""

    value: float
    standard_error: float
    duration: float
    ending: int
    """The watch's verdict at the end."""


def largest_exponent(
    ode: SwitchedODE, start: State, time: float, cycle: float, reference: State, watch: Watch | None = None
) -> Exponent:
    """By Benettin's method: follow a neighbour, pulling it back in once every `cycle` seconds."""
    gap = SEPARATION * max(float(np.abs(start.y / ode.scales)[: ode.motion_states or None].max()), 1e-3)
    offset = np.random.default_rng(0).normal(size=start.y.size) * ode.scales
    neighbour = Shadow(ode, start.y + gap * offset)
    run = CompiledRun(ode, start, watch, TOLERANCE, reference, [neighbour], time)
    stretches = np.zeros((BLOCKS + 1, CYCLES_PER_BLOCK))
    for index in range(stretches.size):
        run.advance(time + (index + 1) * cycle)
        offset = run.shadow_states[0] - run.state.y
        growth = max(float(np.linalg.norm(offset / ode.scales)) / gap, 1e-6)
        stretches.flat[index] = np.log(growth)
        run.shadow_states[0] = run.state.y + offset / growth
        if run.stopped:
            break
    # The first block only turns the offset into the most unstable direction.
    rates = stretches[1:].mean(axis=1) / cycle
    error = float(rates.std(ddof=1) / np.sqrt(BLOCKS))
    return Exponent(float(rates.mean()), error, BLOCKS * CYCLES_PER_BLOCK * cycle, int(run.watch.verdict))


def name_irregular(
    ode: SwitchedODE, start: State, time: float, reference: State, watch: Watch, swings: Swings
) -> tuple[Literal["quasi-periodic", "chaotic"], float] | None:
    """The kind of motion and its exponent, or None where the evidence is thin."""
    if len(swings) < FEWEST_POINTS or swings.is_drifting:
        return None
    points = swings.section_points / ode.scales[: 2 * watch.coordinates]
    early, late = np.array_split(points, 2)
    extent = float(np.linalg.norm(np.ptp(points, axis=0)))
    returns = np.linalg.norm(late[:, None] - early, axis=2).min(axis=1)
    if extent == 0.0 or np.median(returns) > 0.1 * extent:
        return None  # Still drifting: late points do not come back among the early ones.

    onward = duplicate(watch)
    onward.rows = onward.period_rows = onward.verdict = 0
    onward.stop_when_settled = False
    exponent = largest_exponent(ode, start, time, swings.duration / swings.count, reference, onward)
    if exponent.ending in (REPEATING, UNBOUNDED):
        return None
    stretch = exponent.value * exponent.duration
    if stretch > LEAST_CHAOTIC_STRETCH and exponent.value > 4.0 * exponent.standard_error:
        return "chaotic", exponent.value

    # A torus cuts the section in closed curves of constant size; a slow approach to a cycle leaves clusters.
    distances = np.linalg.norm(late[:, None] - late, axis=2) + np.diag(np.full(len(late), np.inf))
    fills_curve = np.median(distances.min(axis=1)) * len(late) > 0.3 * extent
    keeps_size = (
        abs(np.linalg.norm(np.ptp(late, axis=0)) / np.linalg.norm(np.ptp(early, axis=0)) - 1.0) < 0.02
    )
    if abs(stretch) < MOST_REGULAR_STRETCH and fills_curve and keeps_size and returns.max() < 0.2 * extent:
        return "quasi-periodic", exponent.value
    return None
