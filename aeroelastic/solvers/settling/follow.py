"""Running the section until its motion can be named."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aeroelastic.aero.limits import Condition
from aeroelastic.integrate.integrators import run_section
from aeroelastic.integrate.run import NO_TIMES, Run, Samples
from aeroelastic.integrate.watch import MOVING, Watch
from aeroelastic.solvers.settling.plan import Plan
from aeroelastic.solvers.settling.settled import Settled
from aeroelastic.solvers.settling.swings import Swings
from aeroelastic.solvers.settling.verdict import Judge
from aeroelastic.structure.section import Structure
from aeroelastic.system.ode import State
from aeroelastic.system.section_system import SectionSystem, position_limits

REST_RANGE = 1e-5
SAMPLES_PER_PERIOD = 64
MOST_SAMPLES = 2_000_000
MOST_REPORTS = 200


class Outcome(NamedTuple):
    settled: Settled
    state: State
    condition: Condition
    history: Samples | None
    fading: bool
    """Whether an unsettled motion was dying away."""
    warnings: list[str]
    """Of the structure's elements, for the last cycles."""


def section_watch(structure: Structure, start: State) -> Watch:
    positions = start.y[: len(structure.coordinates)]
    disturbance = max(abs(positions[structure.principal]) / structure.scales[structure.principal], 1e-7)
    return Watch.pack(
        coordinates=positions.size,
        watched=structure.watched,
        scales=structure.position_scales,
        limits=position_limits(structure),
        tolerance=Run.repeat_tolerance,
        rest_range=min(REST_RANGE, 1e-2 * structure.finest_motion, max(1e-2 * disturbance, 1e-8)),
        rest_window=structure.periods[1],
        low=positions,
        high=positions,
        lowest_incidence=np.inf,
        highest_incidence=-np.inf,
    )


def begin(system: SectionSystem, start: State, plan: Plan) -> Run:
    watch = section_watch(system.structure, start)
    watch.stop_when_settled, watch.earliest_verdict = plan.duration is None, system.forcing_end
    run = run_section(system, start, watch, plan.integrator, plan.tolerance)
    watch.tolerance = run.repeat_tolerance
    return run


class _Recorder:
    """Advances a run in strides, keeping its history and reporting the share of the longest run done."""

    def __init__(
        self, run: Run, structure: Structure, plan: Plan, cap: float, report: Callable[[float], None] | None
    ) -> None:
        self._run, self._cap, self._report = run, cap, report
        shorter, longer = structure.periods
        self._interval = max(shorter / SAMPLES_PER_PERIOD, cap / MOST_SAMPLES) if plan.history else None
        self._stride = (
            max(run.periods_per_report * longer, cap / MOST_REPORTS) if plan.history or report else np.inf
        )
        self._pieces: list[Samples] = []
        self._sampled = 0

    def advance(self, end: float) -> None:
        before, until, times = self._run.time, min(end, self._run.time + self._stride), NO_TIMES
        if self._interval:
            times = self._interval * np.arange(
                self._sampled, int(until / self._interval) + 1, dtype=np.float64
            )
        piece = self._run.advance(until, times)
        if self._interval:
            self._pieces.append(piece)
            self._sampled += piece.time.size
        if self._report:
            self._report((self._run.time - before) / self._cap)

    @property
    def history(self) -> Samples | None:
        return Samples(*map(np.concatenate, zip(*self._pieces, strict=True))) if self._pieces else None


def _settle(system: SectionSystem, run: Run, recorder: _Recorder, ends: list[float]) -> Settled:
    judge = Judge(system, run)
    for end in ends:
        while run.time < end:
            recorder.advance(end)
            if run.stopped and (verdict := judge.from_the_watch()):
                if (verdict.period_count or 1) == 1 or not run.tighten():
                    return verdict
                # The pattern of step sizes can itself repeat only every few cycles.
                run.watch.verdict, run.watch.rows, run.watch.period_rows = MOVING, 0, 0
        if verdict := judge.from_the_record(final=end == ends[-1]):
            return verdict
        if not Swings.latest(run, run.watch.rows // 2).is_drifting:
            run.tighten()
    raise AssertionError("The last stage always has a verdict.")


def follow(
    system: SectionSystem, start: State, plan: Plan, report: Callable[[float], None] | None = None
) -> Outcome:
    """Run for the plan's duration, or until settled. `report` is told each share of the longest run done."""
    began, structure, run = time.perf_counter(), system.structure, begin(system, start, plan)
    stages = [system.forcing_end + structure.periods[1] * each for each in run.stages[: plan.stages]]
    ends = [plan.duration] if plan.duration else stages
    recorder = _Recorder(run, structure, plan, ends[-1], report)
    settled = replace(
        _settle(system, run, recorder, ends),
        reduced_speed=structure.reduced_speed(system.speed),
        duration=run.time,
        solve_seconds=time.perf_counter() - began,
    )
    watch, state = run.watch, State(run.state.y.copy(), run.state.sides.copy())
    hertz = settled.dominant_frequency_hz or (0.0 if system.has_roots else 1.0 / structure.periods[1])
    condition = Condition(system.speed, watch.lowest_incidence, watch.highest_incidence, hertz)
    fading = settled.motion == "unsettled" and Swings.latest(run, watch.rows // 2).is_fading
    lowest = highest = state.y
    if settled.frequency_hz and len(swings := Swings.latest(run, (watch.period_rows or 8) + 1)) > 1:
        lowest, highest = swings.extremes
    return Outcome(
        settled, state, condition, recorder.history, fading, structure.range_warnings(lowest, highest)
    )
