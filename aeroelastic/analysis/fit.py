"""Which constants make a stall model match this airfoil?"""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import partial
from os import PathLike as OsPathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np

from aeroelastic.aero.airfoil import Airfoil, StallConstants, stall_angles
from aeroelastic.aero.limits import INCOMPRESSIBLE_MACH
from aeroelastic.aero.registry import model_name
from aeroelastic.analysis.fit_result import FitResult, LoopErrors, PolarFit, steady_curve
from aeroelastic.analysis.result import announce, unique
from aeroelastic.case.inputs import check_number
from aeroelastic.errors import InputError
from aeroelastic.files.measurements import Measurement
from aeroelastic.files.output import PathLike
from aeroelastic.parallel import job_count, run_together
from aeroelastic.progress import progress
from aeroelastic.solvers.fitting.attached import SEARCHED
from aeroelastic.solvers.fitting.bench import CLASSIC, LOW_SPEED, cycle_of, model_for
from aeroelastic.solvers.fitting.calibrate import FOLDS, KNOBS, calibrated, without_fold
from aeroelastic.solvers.fitting.row import FILE, LOOPS, FittedRow, default_stall_delay, fit_row, table_row
from aeroelastic.solvers.fitting.sources import Source, read_loops, read_sources
from aeroelastic.solvers.prescribed.score import targets

HIGHEST_MACH = 0.99
NEW_ROW_MACH_RATIO = 1.25
"""Loops this far outside the polars' Mach numbers get a row of their own."""
POOR_STEADY_FIT = 0.08


def fit(
    polar: PathLike | Sequence[PathLike],
    *,
    loops: PathLike | Sequence[PathLike] | None = None,
    aero: str = LOW_SPEED,
    table: int | None = None,
    mach: float | None = None,
    reynolds: float | None = None,
    symmetric: bool = False,
    name: str | None = None,
    jobs: int | None = None,
) -> FitResult:
    """Make an airfoil from a steady polar, and calibrate it on measured `loops` (files or folders).

    `polar` is a file, or a list of files at different Mach numbers. With `reynolds` it may be a NACA name or
    a coordinate file, whose polar NeuralFoil predicts. `table` chooses from a file that holds several,
    counting from 1. `mach` and `reynolds` replace what one polar states. `symmetric` removes the offsets
    of a symmetric airfoil's measured polar. `aero` is the model to calibrate, and the airfoil's default.
    """
    settings = {key: value for key, value in locals().items() if value is not None and key != "jobs"}
    paths, places = _paths("polar", polar), [] if loops is None else _paths("loops", loops)
    if (aero := model_name(aero)) not in KNOBS:
        raise InputError(f"fit cannot use '{aero}'. Choose from: {', '.join(KNOBS)}.")
    mach = None if mach is None else check_number("mach", mach, 0.0, HIGHEST_MACH)
    reynolds = None if reynolds is None else check_number("reynolds", reynolds, 1e3, 1e9)
    workers = job_count(jobs)
    settings |= {"polar": paths, "loops": places or None}

    sources = read_sources(paths, table, mach, reynolds)
    own_mach = sources[0].polar.mach if len(sources) == 1 else None
    measured, lines = read_loops(places, own_mach) if places else ([], [])
    loop_machs = [loop.mach or 0.0 for loop in measured]
    rows = _rows(sources, float(np.median(loop_machs)) if measured else 0.0, symmetric, lines)
    shape, files = sources[0].shape, ", ".join(Path(each).name for each in paths)
    start = Airfoil(
        name=name or sources[0].polar.label,
        source=f"Fitted to {files}" + (f" and {len(measured)} measured loops" if measured else ""),
        model=aero,
        table=tuple(row.constants for row in rows),
        naca=shape.naca if shape else None,
        outline=shape.outline if shape else (),
    )
    start = _covering(start, measured) if measured else start
    result = _calibration(start, measured, workers) if measured else FitResult(airfoil=start, table=())
    fits = _polar_fits(result.airfoil, rows, bool(measured))
    result = replace(result, table=fits, settings=settings)
    return announce(replace(result, warnings=unique(lines, _doubts(result, rows, measured))))


def _paths(name: str, given: object) -> list[str]:
    listed: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    if not listed or not all(isinstance(each, str | OsPathLike) for each in listed):
        raise InputError(f"{name} is {given!r:.60}. Give a path, or a list of paths.")
    return [fspath(each) for each in listed]


def _rows(sources: list[Source], unstated_mach: float, symmetric: bool, lines: list[str]) -> list[FittedRow]:
    """A row for each polar. Among several, one that cannot be fitted is left out with a warning."""
    rows, failures, notes = [], [], dict[str, list[str]]()
    for where, polar, _ in sources:
        lines += polar.warnings
        mach = unstated_mach if polar.mach is None else polar.mach
        try:
            if mach > HIGHEST_MACH:
                raise InputError(f"is for Mach {mach:g}, and the models are subsonic. Give a slower polar.")
            rows.append(fit_row(polar, mach, symmetric))
        except InputError as error:
            failures.append(f"{where}: {error}")
            continue
        for note in rows[-1].curves.warnings:
            notes.setdefault(note, []).append(where)
    if not rows:
        raise InputError(failures[0])
    lines += [f"{failure} It is left out of the table." for failure in failures]
    for note, (first, *others) in notes.items():
        lines.append(f"{first}{f' and {len(others)} more' if others else ''}: {note}")
    return rows


def _covering(airfoil: Airfoil, loops: list[Measurement]) -> Airfoil:
    """Repeat the end rows at loops that lie well outside the table, so that their onset may differ."""

    def repeated(row: StallConstants, loop: Measurement) -> StallConstants:
        delay = {"stall_delay_deg": default_stall_delay(loop.reynolds)} if loop.reynolds else {}
        return table_row(row.numbers | delay | {"mach": loop.mach or 0.0}, row.polar)

    rows, ordered = list(airfoil.table), sorted(loops, key=lambda loop: loop.mach or 0.0)
    first, last = repeated(rows[0], ordered[0]), repeated(rows[-1], ordered[-1])
    if first.mach * NEW_ROW_MACH_RATIO + 0.005 < rows[0].mach:
        rows.insert(0, first)
    if last.mach > rows[-1].mach * NEW_ROW_MACH_RATIO + 0.005:
        rows.append(last)
    return airfoil.model_copy(update={"table": tuple(rows)})


def _calibration(start: Airfoil, loops: list[Measurement], jobs: int) -> FitResult:
    folds = range(min(FOLDS, len(loops)) if len(loops) > 1 else 0)
    groups = [loops, *(without_fold(loops, fold) for fold in folds)]
    with progress("Calibrating", len(groups)) as report:

        def calibrate(group: list[Measurement]) -> Airfoil:
            airfoil = calibrated(start, group)
            report.advance()
            return airfoil

        airfoils = run_together([partial(calibrate, group) for group in groups], jobs)
    before, after, *blind = (model_for(start.model, each) for each in (start, *airfoils))
    errors, cycles = [], []
    for index, loop in enumerate(loops):
        runs = [cycle_of(model, loop) for model in (before, after, *blind[index % FOLDS :][:1])]
        scores = [target.rms(run) if target else None for run in runs for target in targets(loop)]
        errors.append([*scores, None, None][:6])
        cycles.append((loop, runs[-1]))
    known = [[score for score in column if score is not None] for column in zip(*errors, strict=True)]
    return FitResult(
        airfoil=airfoils[0],
        table=(),
        loops=tuple(_loop_errors(loop.path.name, row) for loop, row in zip(loops, errors, strict=True)),
        errors=_loop_errors(None, [float(np.mean(column)) if column else None for column in known]),
        _cycles=tuple(cycles),
    )


def _loop_errors(file: str | None, scores: list[float | None]) -> LoopErrors:
    return LoopErrors(
        file=file, **dict(zip((each.name for each in fields(LoopErrors)[1:]), scores, strict=True))
    )


def _polar_fits(airfoil: Airfoil, rows: list[FittedRow], is_calibrated: bool) -> tuple[PolarFit, ...]:
    fits = []
    for constants in airfoil.table:
        row = min(rows, key=lambda each: abs(each.constants.mach - constants.mach))
        own, origins = row.constants.mach == constants.mach, dict(row.origins)
        if is_calibrated:
            origins |= {knob.key: LOOPS for knob in KNOBS[airfoil.model]}
        lift, moment = _steady_errors(airfoil, row) if own else (None, None)
        fits.append(
            PolarFit(
                mach=constants.mach,
                constants={key: value for key, value in constants.numbers.items() if key != "mach"},
                origins=origins,
                lift_rms=lift,
                moment_rms=moment,
                _polar=row.polar if own else None,
            )
        )
    return tuple(fits)


def _steady_errors(airfoil: Airfoil, row: FittedRow) -> tuple[float, float | None]:
    sweep = row.curves.sweep
    near = np.abs(sweep.alpha) <= SEARCHED
    curve = steady_curve(airfoil, row.constants.mach, np.radians(sweep.alpha[near]))

    def rms(name: str) -> float:
        return float(np.sqrt(np.mean((curve.load(name) - getattr(sweep, name)[near]) ** 2)))

    return rms("cl"), None if sweep.cm is None else rms("cm")


def _doubts(result: FitResult, rows: list[FittedRow], loops: list[Measurement]) -> list[str]:
    airfoil, errors, lines = result.airfoil, result.errors, []
    worst = max(row.lift_rms or 0.0 for row in result.table)
    if worst > POOR_STEADY_FIT:
        remedy = f"'{LOW_SPEED}' follows any polar" if airfoil.model == CLASSIC else "Look at the figure"
        lines.append(f"The steady lift misses the polar by {worst:.2f} RMS. {remedy}.")
    if airfoil.model == LOW_SPEED and any(FILE in row.origins.values() for row in rows):
        lines.append(
            f"The file's own unsteady constants are kept, but only '{CLASSIC}' and 'indicial' use them."
        )
    if airfoil.model == LOW_SPEED and round(airfoil.table[-1].mach, 2) > INCOMPRESSIBLE_MACH:
        lines.append(
            f"The table reaches Mach {airfoil.table[-1].mach:g}, and '{LOW_SPEED}' holds up to "
            f"{INCOMPRESSIBLE_MACH}. For faster flow, choose --aero {CLASSIC}."
        )
    if errors is None:
        return lines
    if not any(_stalls(airfoil, loop) for loop in loops):
        lines.append("No loop reaches stall, so the loops say little about the dynamic constants.")
    if len(loops) == 1:
        lines.append(
            "With one loop none can be left out, so the error on other motions is unknown. Give more."
        )
    elif errors.left_out_lift_rms and errors.left_out_lift_rms > 1.02 * (errors.uncalibrated_lift_rms or 0.0):
        lines.append(
            "On loops left out, the calibrated lift is worse than the uncalibrated. Give more loops, or none."
        )
    return lines


def _stalls(airfoil: Airfoil, loop: Measurement) -> bool:
    low, high = stall_angles(airfoil, loop.mach or 0.0) or (0.0, 0.0)
    return not low < loop.mean - abs(loop.amplitude) <= loop.mean + abs(loop.amplitude) < high
