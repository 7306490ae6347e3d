"""A time-stepped model's flow, step by step, under a prescribed motion or a released section."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from math import ceil
from typing import cast

import numpy as np

from aeroelastic.aero.limits import Condition
from aeroelastic.aero.motion import Coefficients
from aeroelastic.aero.registry import MODELS, model_class
from aeroelastic.aero.snapshot import FlowModel, FlowStepper, Snapshot
from aeroelastic.case.inputs import check_number, check_speed, time_domain_system
from aeroelastic.case.schema import Case
from aeroelastic.errors import InputError
from aeroelastic.integrate.stepped_run import SteppedRun
from aeroelastic.progress import progress
from aeroelastic.solvers.prescribed.trials import MotionKeys, Rig, described_trial
from aeroelastic.solvers.settling.follow import begin
from aeroelastic.solvers.settling.plan import Plan, make_release
from aeroelastic.system.driven import Drive
from aeroelastic.system.prescribed import Sinusoid

FRAMES = 75
PERIODS_SHOWN = 2
MOST_STEPS = 100_000


@dataclass(frozen=True)
class Scene:
    """A run, to be watched step by step from time zero."""

    speed: float
    step: float
    period: float | None
    steps: Iterator[tuple[FlowStepper, Coefficients]]
    steady: bool = False


def with_flow_model(rig: Rig) -> tuple[Rig, FlowModel]:
    """Unless a model was asked for, the first that can show its flow stands in for one that cannot."""
    model = rig.model()
    if isinstance(model, FlowModel):
        return rig, model
    usable = [name for name in MODELS if issubclass(model_class(name), FlowModel)]
    if rig.aero is not None:
        raise InputError(
            f"flow cannot use '{model.name}', which has no pressures. Choose from: {', '.join(usable)}."
        )
    return with_flow_model(replace(rig, aero=usable[0]))


def driven(rig: Rig, keys: MotionKeys) -> Scene:
    model, speed, motion, _ = described_trial(rig, keys)
    assert isinstance(model, FlowModel)
    drive, step = Drive(speed, motion), model.time_step(speed, motion.period)

    def steps() -> Iterator[tuple[FlowStepper, Coefficients]]:
        air, loads = model.start(drive.held(), step)
        for index in range(1, MOST_STEPS + 2):
            yield air, loads
            loads = air.trial(drive.at(index * step))
            air.commit()

    return Scene(speed, step, motion.period if isinstance(motion, Sinusoid) else None, steps())


def released(case: Case, model: FlowModel, speed: float, pitch_deg: float | None) -> Scene:
    system = time_domain_system(case, model, check_speed(case, speed), "flow")
    run = begin(system, make_release(case, pitch_deg=pitch_deg).state(system), Plan(duration=np.inf))
    assert isinstance(run, SteppedRun)
    step = run.system.time_step

    def steps() -> Iterator[tuple[FlowStepper, Coefficients]]:
        for index in range(MOST_STEPS + 1):
            loads = run.advance(index * step, np.array([index * step])).loads
            if run.stopped:
                return
            yield cast(FlowStepper, run.air), Coefficients(*loads[0])

    return Scene(system.speed, step, system.structure.periods[1], steps())


def watch(
    scene: Scene, first: int, last: int
) -> tuple[list[tuple[float, Coefficients, Snapshot]], Condition, list[str]]:
    """Evenly spaced frames that end at step `last`, or the latest frames before the motion ran away."""
    stride = max(ceil((last - first) / FRAMES), 1)
    frames: deque[tuple[float, Coefficients, Snapshot]] = deque(maxlen=(last - first) // stride + 1)
    incidences = []
    with progress("Flow", last + 1) as report:
        for index, (air, loads) in enumerate(islice(scene.steps, last + 1)):
            incidences.append(loads.incidence)
            if index == 0 or (last - index) % stride == 0:
                frames.append((index * scene.step, loads, air.snapshot()))
            report.advance()
    warnings = []
    if len(incidences) <= last:
        warnings.append(f"The motion grew without bound, so the frames end at {frames[-1][0]:.4g} s.")
    return list(frames), Condition(scene.speed, min(incidences), max(incidences)), warnings


def choose_scene(rig: Rig, model: FlowModel, motion: MotionKeys, pitch_deg: float | None) -> Scene:
    prescribed = {name for name, value in vars(motion).items() if value is not None}
    if prescribed and pitch_deg is None:
        steady = prescribed == {"mean_deg"}
        return replace(driven(rig, replace(motion, step_deg=0.0) if steady else motion), steady=steady)
    if rig.case is not None and rig.speed is not None and not prescribed and rig.pivot is None:
        return released(rig.case, model, rig.speed, pitch_deg)
    raise InputError(
        "Give one motion: a CASE, which is released from --pitch-deg; or else --mean-deg, --step-deg, or "
        "--reduced-frequency with --amplitude-deg or --plunge-amplitude, which may have a --pivot."
    )


def steps_shown(scene: Scene, semichord: float, duration: float | None) -> tuple[int, int]:
    """The first and the last: of the last periods, or of the whole of a motion that has none."""
    shown = PERIODS_SHOWN * scene.period if scene.period else 10.0 * semichord / scene.speed
    if duration is not None:
        duration = check_number("duration", duration, scene.step, MOST_STEPS * scene.step, " s")
    last = 0 if scene.steady else ceil((duration or shown) / scene.step - 1e-9)
    if last > MOST_STEPS:
        raise InputError(f"The motion takes {last:,} steps; the limit is {MOST_STEPS:,}. Give a duration.")
    return max(last - round(shown / scene.step), 0) if scene.period else 0, last
