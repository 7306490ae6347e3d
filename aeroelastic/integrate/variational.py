"""How the end of a run depends on its start and on the speed, switches included."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.errors import ComputationError
from aeroelastic.integrate.compiled_run import CompiledRun, Shadow
from aeroelastic.integrate.run import Samples, solver_error
from aeroelastic.system.coupled import System
from aeroelastic.system.ode import State

TOLERANCE = 2e-8
ROUGH_TOLERANCE, ROUGH_ERROR, CLEAR_MARGIN = 1e-6, 2e-4, 30.0
"""With stall, the shadows first try longer steps. Their error must be this small, and no multiplier may lie
within so many times it of the unit circle."""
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


def _run(system: System, start: State, shadows: list[Shadow], tolerance: float = TOLERANCE) -> CompiledRun:
    return CompiledRun(system.ode, start, None, tolerance, system.reference(), shadows)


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
    times = np.linspace(0.0, duration, SAMPLES, endpoint=False)

    def linearised(run: CompiledRun, shadowed: CompiledRun) -> LinearisedFlow:
        samples = run.advance(duration, times)
        if shadowed is not run:
            shadowed.advance(duration)
        changes = (shadowed.shadow_states - shadowed.state.y) / ode.scales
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

    if system.model.has_stall:
        rough = _run(system, state, shadows, ROUGH_TOLERANCE)
        with suppress(ComputationError):
            found = linearised(_run(system, state, []), rough)
            start_rate = ode.evaluate(state)[1] / ode.scales
            if rough.switch_times.size == found.switch_times.size and _is_sure(
                found, start_rate, ode.motion_states
            ):
                return found
    run = _run(system, state, shadows)
    return linearised(run, run)


def _is_sure(found: LinearisedFlow, start_rate: Array, moving: int) -> bool:
    """Exact derivatives would carry the rate at the start into that at the end."""
    miss = (found.by_state @ start_rate - found.end_rate)[:moving]
    error = np.linalg.norm(miss) / np.linalg.norm(start_rate[:moving])
    margins = np.sort(np.abs(np.abs(np.linalg.eigvals(found.by_state)) - 1.0))
    # The nearest is the trivial multiplier.
    return bool(error < ROUGH_ERROR and margins[1] > CLEAR_MARGIN * error)
