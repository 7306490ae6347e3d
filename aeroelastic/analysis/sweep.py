"""What does the section do as the speed goes up, and then down again?"""

import time
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from aeroelastic.aero.limits import range_warnings
from aeroelastic.aero.model import Model
from aeroelastic.analysis.result import Interrupted, Result, announce, as_columns, unique
from aeroelastic.analysis.simulate import check_start, make_plan, starting_state
from aeroelastic.arrays import Array
from aeroelastic.case.inputs import check_speeds, steady_model, time_domain_system
from aeroelastic.case.schema import Case, model_of
from aeroelastic.errors import ComputationError, InputError
from aeroelastic.files.output import Columns
from aeroelastic.integrate.integrators import Integrator
from aeroelastic.parallel import job_count, run_together
from aeroelastic.progress import progress
from aeroelastic.solvers.settling.follow import Plan, follow
from aeroelastic.solvers.settling.leg import Leg, SweepPoint
from aeroelastic.solvers.settling.settled import SETTLED_KEYS, Settled, difference, settled_keys
from aeroelastic.solvers.stability.boundary import Boundary, find_boundary
from aeroelastic.solvers.stability.caveats import caveats, first_instabilities
from aeroelastic.solvers.stability.search import search_range
from aeroelastic.system.coupled import System
from aeroelastic.system.ode import State
from aeroelastic.system.stepped import SteppedSystem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from aeroelastic.plots.bifurcation import SweepCurve

SAME_MOTION = 1e-3
VERIFIED_POINTS = 4


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SweepResult(Result):
    """The points, upward and then downward."""

    _analysis = "sweep"

    aero: str
    flutter_speed: float | None
    divergence_speed: float | None = None
    points: tuple[SweepPoint, ...]
    solve_seconds: float
    verification: tuple[dict[str, Any], ...] = ()
    """For each point repeated with `solve_ivp`: its speed, direction, motion, and relative `difference`."""
    _ends: tuple[State | None, ...] = ()

    def _rows(self) -> list[dict[str, Any]]:
        return [
            settled_keys(each) | {"direction": each.direction, "error": each.error} for each in self.points
        ]

    def _summary(self) -> dict[str, Any]:
        keys = {
            key: getattr(self, key)
            for key in ("aero", "flutter_speed", "divergence_speed", "solve_seconds", "verification")
        }
        return keys | {"points": self._rows()}

    def _columns(self) -> Columns:
        return as_columns(self._rows(), ("speed", "direction", *SETTLED_KEYS[1:], "error"))

    def _headline(self) -> str:
        parts = [first_instabilities(self.flutter_speed, self.divergence_speed)]
        for direction, verb in (("up", "starts at"), ("down", "lasts to")):
            moving = [
                each.speed
                for each in self.points
                if each.direction == direction and each.motion not in ("steady", "unsettled", None)
            ]
            parts += [f"going {direction}, motion {verb} {min(moving):g} m/s"] if moving else []
        return f"{self.aero}: {'; '.join(parts)}"

    def _figure(self) -> "Figure":
        from aeroelastic.plots.bifurcation import draw_sweep

        curves = [sweep_curve(self, direction) for direction in ("up", "down")]
        return draw_sweep(curves, self.flutter_speed, f"{self._title}\n{self._headline()}")


def sweep_curve(result: SweepResult, direction: str) -> "SweepCurve":
    """One leg, as arrays to draw."""
    from aeroelastic.plots.bifurcation import SweepCurve

    leg = [each for each in result.points if each.direction == direction]
    names = ("speed", "pitch_amplitude_deg", "plunge_amplitude", "dominant_frequency_hz")
    speed, pitch, plunge, frequency = (
        np.array([getattr(each, name) for each in leg], dtype=float) for name in names
    )
    motion = np.array([str(each.motion) for each in leg], dtype=str)
    return SweepCurve(
        direction, speed, motion, pitch, plunge, frequency, [each.turning_points_deg for each in leg]
    )


def sweep(
    case: Case,
    speeds: ArrayLike,
    *,
    aero: str | None = None,
    pitch_deg: float | None = None,
    duration: float | None = None,
    integrator: Integrator = "compiled",
    tolerance: float | None = None,
    verify: bool = False,
    jobs: int | None = None,
) -> SweepResult:
    """Step through increasing `speeds` and back, starting each from the motion that the one before left.

    The first is released from `pitch_deg`. Each runs for `duration` seconds, or until settled. `verify`
    repeats a few points with `solve_ivp`. Ctrl-C raises `Interrupted`, which holds the finished points.
    """
    model = model_of(case, aero)
    plan = make_plan(case, integrator, duration, tolerance)
    return announce(
        run_sweep(case, model, check_speeds(case, speeds), plan, pitch_deg, verify, job_count(jobs))
    )


def run_sweep(
    case: Case,
    model: Model,
    speeds: Array,
    plan: Plan,
    pitch_deg: float | None = None,
    verify: bool = False,
    jobs: int = 1,
    downward: bool = True,
    with_flutter: bool = True,
) -> SweepResult:
    began = time.perf_counter()
    system = time_domain_system(case, model, float(speeds[0]), "sweep")
    system.at(float(speeds[-1]))  # A rotor may be too fast at the top.
    if verify and not isinstance(system, System):
        raise InputError(
            f"verify compares two integrators, and '{model.name}' has only its own steps. Leave it out."
        )
    check_start(case, pitch_deg)
    leg = partial(Leg, system, plan, partial(starting_state, case, pitch_deg=pitch_deg))
    up, down = leg(speeds, "up"), leg(speeds[::-1], "down")
    boundaries: list[Boundary] = []
    notes: list[str] = []

    def find_flutter() -> None:
        try:
            if with_flutter and not (case.rotor and case.rotor.is_periodic):
                steady = steady_model(case, model.name, "sweep")
                boundaries.append(find_boundary(case, steady, highest=max(search_range(case)[1], speeds[-1])))
        except (ComputationError, InputError) as failure:
            notes.append(f"The flutter speed was not found. {failure}")

    def result(verification: tuple[dict[str, Any], ...] = ()) -> SweepResult:
        points = (*up.points, *down.points)
        conditions = up.conditions + down.conditions
        return SweepResult(
            warnings=unique(
                notes,
                *(caveats(each, swept=True) + each.warnings for each in boundaries),
                range_warnings(model, conditions),
                _point_warnings(points),
            ),
            case=case,
            settings={"speeds": speeds, "aero": model.name, "pitch_deg": pitch_deg, "verify": verify}
            | {key: getattr(plan, key) for key in ("integrator", "duration", "tolerance")},
            aero=model.name,
            flutter_speed=boundaries[0].flutter_speed if boundaries else None,
            divergence_speed=boundaries[0].divergence_speed if boundaries else None,
            points=points,
            solve_seconds=time.perf_counter() - began,
            verification=verification,
            _ends=(*up.ends, *down.ends),
        )

    try:
        with progress("Sweeping", (1 + downward) * speeds.size) as report:
            # The way down need not wait for the way up if a fresh start at the top finds the same motion.
            # The test for that is the same however many cores there are, and so is the result.
            if downward and jobs > 1 and plan.integrator == "compiled" and isinstance(system, System):
                run_together([lambda: up.run(report), lambda: down.run(report), find_flutter], jobs)
            else:
                up.run(report)
                down.run(report, int(downward))
                find_flutter()
            if downward:
                gap = difference(up.points[-1], down.points[0])
                if gap is None or gap > SAME_MOTION:
                    down = leg(speeds[::-1], "down")
                    down.carried = up.carried
                down.run(report)
        if all(each.error for each in up.points + down.points):
            raise ComputationError(f"Every point of the sweep failed. {up.points[0].error}")
        return result(_verify(system, plan, up, down, notes) if verify else ())
    except KeyboardInterrupt:
        if down.points and len(up.points) < speeds.size:
            notes.append("The downward points were started afresh at the top speed.")
        notes.append(f"Interrupted after {len(up.points) + len(down.points)} of {2 * speeds.size} points.")
        raise Interrupted(result()) from None


def _point_warnings(points: tuple[SweepPoint, ...]) -> list[str]:
    lines = []
    for motion, words in (("unsettled", "did not settle"), (None, "failed")):
        if found := [each for each in points if each.motion == motion]:
            speeds = sorted({each.speed for each in found})
            listed = ", ".join(f"{speed:g}" for speed in speeds[:6]) + (", …" if len(speeds) > 6 else "")
            lines.append(f"The run {words} at {listed} m/s. {found[0].error or ''}".strip())
    return lines


def _verify(
    system: System | SteppedSystem, plan: Plan, up: Leg, down: Leg, notes: list[str]
) -> tuple[dict[str, Any], ...]:
    """Repeat a few points from the same starts with `solve_ivp`; cycles if there are any."""
    runs = list(zip(up.points + down.points, up.starts + down.starts, strict=True))
    chosen = [run for run in runs if run[0].motion == "periodic"] or [run for run in runs if run[0].motion]
    rows = []
    for index in sorted({(2 * n + 1) * len(chosen) // (2 * VERIFIED_POINTS) for n in range(VERIFIED_POINTS)}):
        point, start = chosen[index]
        try:
            again = follow(
                system.at(point.speed), start, replace(plan, integrator="solve_ivp", tolerance=None)
            ).settled
        except ComputationError:
            again = Settled(speed=point.speed, motion=None)
        gap = difference(again, point)
        rows.append(
            {"speed": point.speed, "direction": point.direction, "motion": again.motion, "difference": gap}
        )
        if gap is None or (gap > SAME_MOTION and point.motion == "periodic"):
            notes.append(
                f"solve_ivp disagrees at {point.speed:g} m/s. Repeat the sweep with a smaller tolerance."
            )
    return tuple(rows)
