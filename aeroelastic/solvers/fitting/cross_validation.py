"""Calibrating on all the loops, and again without some, to find the error to expect on other motions."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import NamedTuple

import numpy as np

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.files.measurements import Measurement
from aeroelastic.parallel import run_together
from aeroelastic.progress import progress
from aeroelastic.solvers.fitting.calibrate import calibrated
from aeroelastic.solvers.fitting.evaluator import cycle_of, model_for
from aeroelastic.solvers.prescribed.response import Response
from aeroelastic.solvers.prescribed.score import targets

FOLDS = 5


@dataclass(frozen=True, kw_only=True)
class LoopErrors:
    """RMS errors before calibration, after it, and after a calibration that left the loop out."""

    file: str | None
    """None for the mean over all loops."""
    uncalibrated_lift_rms: float | None
    uncalibrated_moment_rms: float | None
    lift_rms: float | None
    moment_rms: float | None
    left_out_lift_rms: float | None
    left_out_moment_rms: float | None


class Calibration(NamedTuple):
    airfoil: Airfoil
    loops: tuple[LoopErrors, ...] = ()
    errors: LoopErrors | None = None
    """The means over `loops`."""
    cycles: tuple[tuple[Measurement, Response], ...] = ()
    """Each loop, and its prediction by the calibration that left it out."""


def without_fold(loops: Sequence[Measurement], fold: int) -> list[Measurement]:
    """All but every fifth loop."""
    return [loop for index, loop in enumerate(loops) if index % FOLDS != fold]


def cross_validated(start: Airfoil, loops: list[Measurement], jobs: int) -> Calibration:
    folds = range(min(FOLDS, len(loops)) if len(loops) > 1 else 0)
    groups = [loops, *(without_fold(loops, fold) for fold in folds)]
    with progress("Calibrating", len(groups)) as report:

        def calibrate(group: list[Measurement]) -> Airfoil:
            airfoil = calibrated(start, group)
            report.advance()
            return airfoil

        airfoils = run_together([partial(calibrate, group) for group in groups], jobs)
    before, after, *blind = map(model_for, (start, *airfoils))
    errors, cycles = [], []
    for index, loop in enumerate(loops):
        runs = [cycle_of(model, loop) for model in (before, after, *blind[index % FOLDS :][:1])]
        scores = [target.rms(run) if target else None for run in runs for target in targets(loop)]
        errors.append([*scores, None, None][:6])
        cycles.append((loop, runs[-1]))
    known = [[score for score in column if score is not None] for column in zip(*errors, strict=True)]
    return Calibration(
        airfoil=airfoils[0],
        loops=tuple(_loop_errors(loop.path.name, row) for loop, row in zip(loops, errors, strict=True)),
        errors=_loop_errors(None, [float(np.mean(column)) if column else None for column in known]),
        cycles=tuple(cycles),
    )


def _loop_errors(file: str | None, scores: list[float | None]) -> LoopErrors:
    return LoopErrors(
        file=file, **dict(zip((each.name for each in fields(LoopErrors)[1:]), scores, strict=True))
    )
