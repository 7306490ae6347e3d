"""How the end of a run depends on its start and on the speed, switches included."""

from typing import NamedTuple

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.integrate.compiled_run import CompiledRun, Shadow
from aeroelastic.integrate.run import Samples, solver_error
from aeroelastic.system.coupled import System
from aeroelastic.system.ode import State

TOLERANCE = 2e-8
OFFSET = 1e-6
"""Of the shadows, relative to the size of the motion and to the speed."""
SAMPLES = 256


class LinearisedFlow(NamedTuple):
    """Everything is in scaled states: each over its scale."""

    end: Array
    end_rate: Array
    by_state: Array
    """Over one period of an orbit, the monodromy matrix."""
    by_speed: Array
    samples: Samples
    """Unscaled, at even steps, without the end."""
    switch_times: Array


def _run(system: System, start: State, shadows: list[Shadow]) -> CompiledRun:
    return CompiledRun(system.ode, start, None, TOLERANCE, system.reference(), shadows)


def flow(system: System, start: Array, duration: float) -> Array:
    """The scaled state after `duration`, from a scaled start."""
    scales = system.ode.scales
    run = _run(system, system.ode.state(start * scales), [])
    run.advance(duration)
    return run.state.y / scales


def linearised_flow(system: System, start: Array, duration: float, size: float) -> LinearisedFlow:
    """`size` is that of the motion, in radians."""
    ode, offset = system.ode, OFFSET * size
    state = ode.state(start * ode.scales)
    shadows = [Shadow(ode, state.y + step) for step in np.diag(offset * ode.scales)]
    shadows.append(Shadow(system.at(system.speed * (1.0 - OFFSET)).ode, state.y))
    run = _run(system, state, shadows)
    samples = run.advance(duration, np.linspace(0.0, duration, SAMPLES, endpoint=False))
    changes = (run.shadow_states - run.state.y) / ode.scales
    if not np.isfinite(changes).all():
        raise solver_error(duration, "the motion is too sensitive to its start")
    return LinearisedFlow(
        end=run.state.y / ode.scales,
        end_rate=ode.evaluate(run.state, duration)[1] / ode.scales,
        by_state=changes[:-1].T / offset,
        by_speed=changes[-1] / (-OFFSET * system.speed),
        samples=samples,
        switch_times=run.switch_times,
    )
