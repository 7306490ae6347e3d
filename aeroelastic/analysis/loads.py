"""What loads does a model give under a prescribed motion, and how near are they to a measurement?"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from os import PathLike as OsPathLike, fspath
from typing import TYPE_CHECKING, Any

import numpy as np

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.limits import (
    INCOMPRESSIBLE_MACH,
    INCOMPRESSIBLE_OPTION,
    Condition,
    attached_range,
    range_warnings,
)
from aeroelastic.analysis.result import Interrupted, Result, announce, unique
from aeroelastic.arrays import Array
from aeroelastic.case.schema import Case
from aeroelastic.errors import ComputationError, InputError
from aeroelastic.files.measurements import read_measurements
from aeroelastic.files.output import Columns, PathLike
from aeroelastic.integrate.integrators import Integrator, check_integrator
from aeroelastic.parallel import job_count, run_together
from aeroelastic.progress import progress
from aeroelastic.solvers.prescribed.response import (
    Response,
    follow_history,
    settled_cycle,
    steady_loads,
    work_per_cycle,
)
from aeroelastic.solvers.prescribed.score import targets
from aeroelastic.solvers.prescribed.trials import (
    MotionKeys,
    Rig,
    Trial,
    described_trial,
    measured_trials,
    mismatches,
)
from aeroelastic.system.prescribed import Sinusoid

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from aeroelastic.plots.loads import Drawing

MOST_LOOPS_DRAWN = 12
STEADY_POINTS = 121
NEGLIGIBLE_WORK = 1e-14
FALSE_WORK = (
    "That the air feeds this motion is an artefact of compressible attached flow at low Mach number: "
    f"it damps it with {INCOMPRESSIBLE_OPTION}."
)

_LOADS = ("cn", "cc", "cl", "cd", "cm", "separation")
_SERIES = ("phase_deg", "time", "pitch_deg", "plunge", "alpha_deg", *_LOADS)


@dataclass(frozen=True, kw_only=True, eq=False)
class Loop:
    """A sinusoid's settled cycle, or the whole of a step, ramp or history. None is what does not apply."""

    file: str | None
    mach: float
    reduced_frequency: float | None
    work_per_cycle: float | None
    """Done by the air on the section, over ½ρV²c². If it is positive, the air feeds the motion."""
    lift_rms: float | None
    moment_rms: float | None
    phase_deg: Array | None = field(repr=False)
    time: Array = field(repr=False)
    pitch_deg: Array = field(repr=False)
    plunge: Array = field(repr=False)
    """Of the pivot, positive down."""
    alpha_deg: Array = field(repr=False)
    """The incidence at the quarter chord."""
    cn: Array = field(repr=False)
    cc: Array = field(repr=False)
    cl: Array = field(repr=False)
    cd: Array = field(repr=False)
    cm: Array = field(repr=False)
    """About the quarter chord, wherever the pivot is."""
    separation: Array = field(repr=False)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LoadsResult(Result):
    """One `Loop` for each motion, and the means of their scores."""

    _analysis = "loads"

    aero: str
    airfoil: str
    loops: tuple[Loop, ...]
    lift_rms: float | None
    moment_rms: float | None
    _trials: tuple[Trial, ...]

    def _summary(self) -> dict[str, Any]:
        head = {name: getattr(self, name) for name in ("aero", "airfoil", "lift_rms", "moment_rms")}
        loops = [
            {each.name: _plain(getattr(loop, each.name)) for each in fields(loop)} for loop in self.loops
        ]
        return head | {"loops": loops}

    def _columns(self) -> Columns:
        columns = {}
        for name in ("file", *_SERIES):
            values = [getattr(loop, name) for loop in self.loops]
            if any(each is not None for each in values):
                sizes = (loop.time.shape for loop in self.loops)
                columns[name] = np.concatenate(list(map(np.broadcast_to, values, sizes)))
        return columns

    def _headline(self) -> str:
        cl, cm = (np.round(load, 10) + 0.0 for load in (self.loops[0].cl, self.loops[0].cm))
        ranges = f"lift {cl.min():.4g} to {cl.max():.4g}; moment {cm.min():.3g} to {cm.max():.3g}"
        extent = ranges if len(self.loops) == 1 else f"{len(self.loops)} files"
        return f"{self.aero}, {self.airfoil}: " + "; ".join(filter(None, (extent, self._findings())))

    def _findings(self) -> str:
        score = _describe_score(self.lift_rms, self.moment_rms)
        if len(self.loops) > 1:
            return score and f"mean {score}"
        return "; ".join(filter(None, (_describe_work(self.loops[0].work_per_cycle), score)))

    def _figure(self) -> "Figure":
        from aeroelastic.plots.loads import draw_loop, draw_loops

        shown, title = list(range(len(self.loops))), self._headline()
        if len(shown) > MOST_LOOPS_DRAWN:
            shown.sort(key=lambda index: self.loops[index].lift_rms or 0.0)
            shown = [shown[round(rank)] for rank in np.linspace(0, len(shown) - 1, MOST_LOOPS_DRAWN)]
            title += f"\n{MOST_LOOPS_DRAWN} of them, evenly spread from the best lift score to the worst"
        drawings = [_drawing(self._trials[index], self.loops[index]) for index in shown]
        if len(drawings) > 1:
            return draw_loops(drawings, title)
        return draw_loop(drawings[0], f"{self.aero}, {self.airfoil}; {drawings[0].label}\n{self._findings()}")


def loads(
    *,
    airfoil: PathLike | Airfoil | None = None,
    aero: str | None = None,
    case: Case | None = None,
    mach: float | None = None,
    speed: float | None = None,
    reduced_frequency: float | None = None,
    mean_deg: float | None = None,
    amplitude_deg: float | None = None,
    plunge_amplitude: float | None = None,
    plunge_phase_deg: float | None = None,
    step_deg: float | None = None,
    ramp_deg: float | None = None,
    reduced_pitch_rate: float | None = None,
    duration: float | None = None,
    measured: PathLike | None = None,
    pivot: float | None = None,
    chord: float | None = None,
    options: Mapping[str, Any] | None = None,
    integrator: Integrator = "compiled",
    tolerance: float | None = None,
    jobs: int | None = None,
) -> LoadsResult:
    """Move an airfoil in one of four ways, at a `mach` or a `speed`, and return the loads.

    - A sinusoid: `reduced_frequency` (ωc/2V), with `amplitude_deg`, `plunge_amplitude` (m) or both.
    - A step in pitch: `step_deg`.
    - A ramp in pitch: `ramp_deg`, at the `reduced_pitch_rate` θ̇c/2V.
    - The loops or histories in `measured`, a file or a folder, which are also scored.

    Pitch swings about `mean_deg`, or starts there. `pivot` is a fraction of the `chord`: 0.25 of 1 m by
    default. `options` are the model's keys from a case's [aero] table. A `case` supplies what is not given.
    """
    given = {
        name: value for name, value in locals().items() if value is not None and name not in ("case", "jobs")
    }
    check_integrator(integrator, tolerance)
    if not isinstance(options, Mapping | None) or not isinstance(measured, str | OsPathLike | None):
        raise InputError("options must be a dict of keys, and measured the path of a file or a folder.")
    keys = dict(options or {}) | ({} if airfoil is None else {"airfoil": airfoil})
    rig = Rig(case=case, aero=aero, keys=keys, mach=mach, speed=speed, chord=chord, pivot=pivot)
    motion = MotionKeys(**{each.name: given.get(each.name) for each in fields(MotionKeys)})
    if measured is None:
        trials = [described_trial(rig, motion)]
    else:
        motion.allow_only("a measured motion")
        trials = measured_trials(rig, read_measurements(measured))
        given["measured"] = fspath(measured)
    model = trials[0].model
    given["aero"] = model.name
    if case is None or airfoil is not None:
        given["airfoil"] = model.setting.airfoil.model_dump(mode="json", exclude_none=True)

    responses: dict[int, Response] = {}
    with progress("Loads", len(trials)) as report:

        def run(index: int) -> None:
            responses[index] = _respond(trials[index], integrator, tolerance)
            report.advance()

        try:
            run_together([partial(run, index) for index in range(len(trials))], job_count(jobs))
        except KeyboardInterrupt:
            if not responses:
                raise
            raise Interrupted(_result(rig, trials, responses, given)) from None
    return announce(_result(rig, trials, responses, given))


def _respond(trial: Trial, integrator: str, tolerance: float | None) -> Response:
    model, speed, motion, measurement = trial
    try:
        if isinstance(motion, Sinusoid):
            return settled_cycle(model, speed, motion, integrator=integrator, tolerance=tolerance)
        return follow_history(model, speed, motion, integrator=integrator, tolerance=tolerance)
    except (InputError, ComputationError) as error:
        raise type(error)(f"{measurement.path}: {error}" if measurement else str(error)) from None


def _result(
    rig: Rig, trials: list[Trial], responses: dict[int, Response], settings: dict[str, Any]
) -> LoadsResult:
    finished = [(trials[index], responses[index]) for index in sorted(responses)]
    loops = tuple(_loop(*each) for each in finished)
    model, conditions, lines = trials[0].model, [], mismatches(rig, trials)
    for trial, response in finished:
        incidence = response.load("incidence")
        # Files may differ in chord, so the frequency is that of the first one's section at the same k.
        frequency = (_reduced_frequency(trial) or 0.0) * trial.speed / (2.0 * np.pi * model.setting.semichord)
        conditions.append(Condition(trial.speed, incidence.min(), incidence.max(), frequency))
        if response.unsettled:
            of_file = f" for {trial.measurement.path.name}" if trial.measurement else ""
            lines.append(
                f"The loads{of_file} do not repeat: they still change by {100 * response.unsettled:.2g} % "
                "from cycle to cycle. The last cycle is given."
            )
    if any(_is_fed_falsely(trial, loop) for (trial, _), loop in zip(finished, loops, strict=True)):
        lines.append(FALSE_WORK)
    if len(finished) < len(trials):
        lines.append(f"Interrupted after {len(finished)} of {len(trials)} files.")
    return LoadsResult(
        warnings=unique(lines, range_warnings(model, conditions)),
        case=rig.case,
        settings=settings,
        aero=model.name,
        airfoil=model.setting.airfoil.name,
        loops=loops,
        lift_rms=_mean([loop.lift_rms for loop in loops]),
        moment_rms=_mean([loop.moment_rms for loop in loops]),
        _trials=tuple(trial for trial, _ in finished),
    )


def _is_fed_falsely(trial: Trial, loop: Loop) -> bool:
    """Whether the air feeds a motion in attached flow that incompressible attached flow would damp."""
    model, speed, motion, _ = trial
    twin, (low, high) = model.incompressible_twin(), np.degrees(attached_range(model, speed))
    attached = not model.has_stall or low < loop.alpha_deg.min() < loop.alpha_deg.max() < high
    feeds = (loop.work_per_cycle or 0.0) > NEGLIGIBLE_WORK
    if not (twin and feeds and attached and loop.mach < INCOMPRESSIBLE_MACH and isinstance(motion, Sinusoid)):
        return False
    return work_per_cycle(twin, motion, settled_cycle(twin, speed, motion)) < 0.0


def _loop(trial: Trial, response: Response) -> Loop:
    model, speed, motion, measurement = trial
    lift, moment = targets(measurement) if measurement else (None, None)
    periodic = isinstance(motion, Sinusoid)
    time = response.at / motion.frequency_rad_s if isinstance(motion, Sinusoid) else response.at
    pitch, plunge = motion.position(time)
    return Loop(
        file=measurement.path.name if measurement else None,
        mach=model.mach(speed),
        reduced_frequency=_reduced_frequency(trial),
        work_per_cycle=work_per_cycle(model, motion, response) if isinstance(motion, Sinusoid) else None,
        lift_rms=lift.rms(response) if lift else None,
        moment_rms=moment.rms(response) if moment else None,
        phase_deg=np.degrees(response.at).round(9) if periodic else None,
        time=time + measurement.at[0] if measurement and not periodic else time,
        pitch_deg=np.degrees(pitch),
        plunge=plunge,
        alpha_deg=np.degrees(response.load("incidence")),
        **{name: response.load(name).copy() for name in _LOADS},
    )


def _reduced_frequency(trial: Trial) -> float | None:
    if not isinstance(trial.motion, Sinusoid):
        return None
    return float(f"{trial.motion.frequency_rad_s * trial.model.setting.semichord / trial.speed:.12g}")


def _drawing(trial: Trial, loop: Loop) -> "Drawing":
    from aeroelastic.plots.loads import Drawing

    model, speed, _, measurement = trial
    angles = np.linspace(loop.alpha_deg.min() - 1.0, loop.alpha_deg.max() + 1.0, STEADY_POINTS)
    steady = steady_loads(model, speed, np.radians(angles))
    at, period = (loop.time, None) if loop.phase_deg is None else (loop.phase_deg, 360.0)
    measured = {}
    if measurement:
        measured_at = np.degrees(measurement.at) % 360.0 if period else measurement.at
        # A file gives the chord's angle, to which the quarter chord's own motion adds.
        added = np.interp(measured_at, at, loop.alpha_deg - loop.pitch_deg, period=period)
        measured = measurement.loads | {"at": measured_at, "alpha_deg": np.degrees(measurement.alpha) + added}
    frequency = "" if loop.reduced_frequency is None else f", k = {loop.reduced_frequency:.3g}"
    return Drawing(
        label=f"{f'{loop.file}: ' if loop.file else ''}Mach {loop.mach:.3g}{frequency}",
        periodic=period is not None,
        model={name: getattr(loop, name) for name in ("alpha_deg", *_LOADS)} | {"at": at},
        steady={name: steady.load(name) for name in _LOADS} | {"alpha_deg": angles},
        measured=measured,
        lift=measurement.lift_name if measurement else "cl",
        scores=(loop.lift_rms, loop.moment_rms),
    )


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray) else value


def _mean(scores: list[float | None]) -> float | None:
    known = [score for score in scores if score is not None]
    return float(np.mean(known)) if known else None


def _describe_score(lift: float | None, moment: float | None) -> str:
    scores = [
        f"{score:.3g} in {name}" for name, score in (("lift", lift), ("moment", moment)) if score is not None
    ]
    return f"RMS error {' and '.join(scores)}" if scores else ""


def _describe_work(work: float | None) -> str:
    if work is None or abs(work) < NEGLIGIBLE_WORK:
        return ""
    verdict = "feeds this motion, so flutter is possible" if work > 0.0 else "damps this motion"
    return f"work per cycle {work:+.3g}: the air {verdict}"
