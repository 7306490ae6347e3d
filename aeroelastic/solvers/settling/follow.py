"""Running the section until its motion has a name."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from math import degrees, radians
from typing import Any, NamedTuple

import numpy as np

from aeroelastic.aero.limits import Condition
from aeroelastic.arrays import Array
from aeroelastic.errors import ComputationError
from aeroelastic.integrate.integrators import start_run
from aeroelastic.integrate.run import Run, Samples
from aeroelastic.integrate.watch import (
    AT_REST,
    LONGEST_WINDOW,
    MOVING,
    PEAK,
    REPEATING,
    TROUGH,
    UNBOUNDED,
    Watch,
    find_repeat,
)
from aeroelastic.solvers.settling.settled import Settled, is_drifting, is_fading, last_rows, measure
from aeroelastic.structure.section import Structure
from aeroelastic.system.coupled import NEUTRAL_GROWTH, System
from aeroelastic.system.coupling import FIRST_AIR_STATE, PITCH, PLUNGE
from aeroelastic.system.ode import State
from aeroelastic.system.stepped import SteppedSystem

PITCH_LIMIT = radians(90.0)
PLUNGE_LIMIT_SEMICHORDS = 100.0
FARTHEST_SAG = PLUNGE_LIMIT_SEMICHORDS / 2.0
REST_RANGE = 1e-5
REPEAT_TOLERANCE = 1e-4
FINAL_REPEAT_TOLERANCE = 5e-4
STEPPED_REPEAT_TOLERANCE = 3e-3
"""A fixed step catches a switch at a slightly different phase in each cycle."""
STAGES = (250, 500, 1000, 2000)
"""Where a run without a duration takes stock, in longer natural periods. The last is its cap."""
STEPPED_STAGES = (150,)
SAMPLES_PER_PERIOD = 64
MOST_SAMPLES = 2_000_000
SMALL_MOTION_DEG = 0.05


@dataclass(frozen=True)
class Plan:
    """How to run."""

    integrator: str = "compiled"
    duration: float | None = None
    tolerance: float | None = None
    history: bool = False
    stages: int | None = None
    """How many of the stages a run without a duration may take; all by default."""

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments of `simulate` that give this plan."""
        return {key: getattr(self, key) for key in ("integrator", "duration", "tolerance", "history")}


class Outcome(NamedTuple):
    settled: Settled
    state: State
    condition: Condition
    history: Samples | None
    fading: bool
    """Whether an unsettled motion was dying away."""


def release(system: System | SteppedSystem, section_state: Array) -> State:
    """The section let go, with the air settled about its position."""
    if isinstance(system, System):
        return system.released(section_state)
    return State(np.array(section_state, dtype=float), np.empty(0))


def static_position(system: System | SteppedSystem) -> Array:
    """The section's states at its equilibrium; or zero, where it has none that it could be found at."""
    with suppress(ComputationError):
        rest = system.rest_position()
        if abs(rest[PITCH]) < PITCH_LIMIT and abs(rest[PLUNGE]) < FARTHEST_SAG * system.structure.semichord:
            return rest
    return np.zeros(FIRST_AIR_STATE)


def section_watch(structure: Structure, start: State) -> Watch:
    gap = structure.pitch.gap
    narrow = (gap[1] - gap[0]) if gap and gap[1] > gap[0] else np.inf
    disturbance = max(abs(start.y[PITCH]), 1e-7)
    return Watch.pack(
        active=True,
        semichord=structure.semichord,
        pitch_limit=PITCH_LIMIT,
        plunge_limit=PLUNGE_LIMIT_SEMICHORDS * structure.semichord,
        tolerance=REPEAT_TOLERANCE,
        rest_range=min(REST_RANGE, 1e-2 * narrow, max(1e-2 * disturbance, 1e-8)),
        rest_window=structure.periods[1],
        trough=start.y[PITCH],
        plunge_low=start.y[0],
        plunge_high=start.y[0],
        lowest_incidence=np.inf,
        highest_incidence=-np.inf,
    )


def begin(system: System | SteppedSystem, start: State, plan: Plan) -> Run:
    watch = section_watch(system.structure, start)
    watch.stop_when_settled = plan.duration is None
    if isinstance(system, SteppedSystem):
        from aeroelastic.integrate.stepped_run import SteppedRun

        watch.tolerance = STEPPED_REPEAT_TOLERANCE
        return SteppedRun(system, start, watch)
    watch.earliest_verdict = system.model.forcing_end(system.speed)
    return start_run(
        plan.integrator,
        system.ode,
        start,
        watch=watch,
        tolerance=plan.tolerance,
        reference=system.reference(),
    )


def follow(
    system: System | SteppedSystem, start: State, plan: Plan, report: Callable[[float], None] | None = None
) -> Outcome:
    """Run for the plan's duration, or until settled. `report` is told each share of the longest run done."""
    began = time.perf_counter()
    shorter, longer = system.structure.periods
    run, pieces = begin(system, start, plan), []
    stages = (STAGES if isinstance(system, System) else STEPPED_STAGES)[: plan.stages]
    ends = (
        [plan.duration] if plan.duration else [run.watch.earliest_verdict + longer * each for each in stages]
    )
    interval = max(shorter / SAMPLES_PER_PERIOD, ends[-1] / MOST_SAMPLES)
    quick = plan.integrator == "compiled" and isinstance(system, System)
    stride = max((100.0 if quick else 5.0) * longer, ends[-1] / 200) if plan.history or report else np.inf
    sampled, verdict = 0, None
    for end in ends:
        while run.time < end and verdict is None:
            before, until = run.time, min(end, run.time + stride)
            times = interval * np.arange(
                sampled, int(until / interval) + 1 if plan.history else 0, dtype=np.float64
            )
            pieces.append(run.advance(until, times))
            sampled += pieces[-1].time.size
            if report:
                report((run.time - before) / ends[-1])
            if run.stopped:
                verdict = _certain(system, run)
            if verdict and (verdict.get("period_count") or 1) > 1 and run.tighten():
                # The pattern of step sizes can itself repeat only every few cycles.
                verdict, run.watch.verdict, run.watch.rows, run.watch.period_rows = None, MOVING, 0, 0
        verdict = verdict or _on_balance(system, run, final=end == ends[-1])
        if verdict:
            break
        if not is_drifting(last_rows(run, run.watch.rows // 2)):
            run.tighten()
    assert verdict is not None
    if isinstance(system, System) and system.forcing_period and verdict["motion"] == "periodic":
        verdict["period_count"] = max(round(1.0 / (verdict["frequency_hz"] * system.forcing_period)), 1)
    settled = Settled(
        speed=system.speed, duration=run.time, solve_seconds=time.perf_counter() - began, **verdict
    )
    watch = run.watch
    swing_hz = settled.dominant_frequency_hz or (1.0 / longer if isinstance(system, SteppedSystem) else 0.0)
    condition = Condition(system.speed, watch.lowest_incidence, watch.highest_incidence, swing_hz)
    history = Samples(*map(np.concatenate, zip(*pieces, strict=True))) if plan.history else None
    fading = settled.motion == "unsettled" and is_fading(last_rows(run, watch.rows // 2))
    return Outcome(settled, State(run.state.y.copy(), run.state.sides.copy()), condition, history, fading)


def _growth(system: System | SteppedSystem, run: Run) -> float | None:
    """The largest growth rate about the present state, over the lower natural frequency."""
    if isinstance(system, SteppedSystem) or system.forcing_period:
        return None
    rate = np.linalg.eigvals(system.ode.jacobian(run.state, run.time)).real.max()
    return float(rate * system.structure.periods[1] / (2.0 * np.pi))


def _steady(pitch: float) -> dict[str, Any]:
    return {
        "motion": "steady",
        "pitch_amplitude_deg": 0.0,
        "pitch_mean_deg": degrees(pitch),
        "plunge_amplitude": 0.0,
        "turning_points_deg": np.array([degrees(pitch)]),
    }


def _growing(run: Run) -> dict[str, Any]:
    rows = last_rows(run, 3)
    hertz = measure(rows, False)["frequency_hz"] if len(rows) > 1 else None
    return {"motion": "growing", "frequency_hz": hertz, "dominant_frequency_hz": hertz}


def _certain(system: System | SteppedSystem, run: Run) -> dict[str, Any] | None:
    """The watch's own verdict, unless it is rest on an unstable equilibrium."""
    watch = run.watch
    if watch.verdict == UNBOUNDED:
        return _growing(run)
    if watch.verdict == REPEATING:
        return {"motion": "periodic"} | measure(last_rows(run, watch.period_rows + 1), True)
    if watch.verdict == AT_REST:
        growth = _growth(system, run)
        never_moved = watch.window_start <= watch.earliest_verdict
        if (not never_moved) if growth is None else growth <= NEUTRAL_GROWTH:
            return _steady(run.state.y[PITCH])
        watch.verdict, watch.rest_window = MOVING, 2.0 * watch.rest_window
    return None


def _on_balance(system: System | SteppedSystem, run: Run, final: bool) -> dict[str, Any] | None:
    """A verdict from the whole record. There always is one at the `final` stage."""
    watch = run.watch
    if final and watch.verdict == MOVING and run.time >= watch.earliest_verdict:
        watch.tolerance = max(watch.tolerance, FINAL_REPEAT_TOLERANCE)
        # A linear system has no limit cycle, however slowly it changes.
        linear = isinstance(system, System) and system.linear and not system.forcing_period
        watch.period_rows = 0 if linear else find_repeat(watch, run.ring)
        watch.verdict = REPEATING if watch.period_rows else MOVING
    if verdict := _certain(system, run):
        return verdict

    rows = last_rows(run, min(max(watch.rows // 2, 2), 2 * LONGEST_WINDOW))
    growth = _growth(system, run)
    if isinstance(system, System) and system.linear and growth is not None and growth > NEUTRAL_GROWTH:
        return _growing(run) if final and watch.rows else {"motion": "unsettled"} if final else None
    if len(rows) < 2:
        return {"motion": "unsettled"} if final else None
    whole, latest = measure(rows, False), measure(rows[-max(len(rows) // 4, 2) :], False)
    if isinstance(system, System) and not (system.linear and growth is not None and growth < -NEUTRAL_GROWTH):
        from aeroelastic.solvers.settling.irregular import name_irregular

        cycle = 1.0 / whole["frequency_hz"]
        if named := name_irregular(system.ode, run.state, run.time, system.reference(), watch, rows, cycle):
            return {"motion": named[0], "lyapunov_exponent": named[1]} | whole
    if not final:
        return None
    ranges = rows[1:, PEAK] - rows[1:, TROUGH]
    fading = latest["pitch_amplitude_deg"] < SMALL_MOTION_DEG and ranges[-1] < 0.5 * ranges[0]
    smooth = (
        isinstance(system, System) and not system.is_stalled(run.state) and not system.structure.pitch.gap
    )
    if fading and smooth and growth is not None and growth < 0.0:
        return _steady(radians(latest["pitch_mean_deg"]))
    return {"motion": "unsettled"} | latest
