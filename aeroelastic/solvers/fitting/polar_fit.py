"""Each row's constants, where they came from, and how well they match its polar."""

from dataclasses import dataclass, field

import numpy as np

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.fitting.attached import SEARCHED
from aeroelastic.aero.fitting.row import FittedRow
from aeroelastic.aero.fitting.rules import LOOPS, GivenPolar, rules_of
from aeroelastic.arrays import Array
from aeroelastic.case.inputs import STILL_AIR_MACH
from aeroelastic.solvers.fitting.evaluator import model_for
from aeroelastic.solvers.prescribed.response import Response, steady_loads


@dataclass(frozen=True, kw_only=True)
class PolarFit:
    """One row of the airfoil's table."""

    mach: float
    constants: dict[str, float]
    origins: dict[str, str]
    """Where each constant came from: `polar`, `file` (stated in it), `loops` or `default`."""
    lift_rms: float | None
    """Of the model's steady curve from the polar, within ±30°. None for a row added for the loops' sake."""
    moment_rms: float | None
    _polar: GivenPolar | None = field(default=None, repr=False)


def steady_curve(airfoil: Airfoil, mach: float, alpha: Array) -> Response:
    """The steady loads of the airfoil's own model."""
    model = model_for(airfoil)
    return steady_loads(model, max(mach, STILL_AIR_MACH) * model.setting.speed_of_sound, alpha)


def polar_fits(airfoil: Airfoil, rows: list[FittedRow], is_calibrated: bool) -> tuple[PolarFit, ...]:
    rules, fits = rules_of(airfoil.model), []
    for constants in airfoil.table:
        row = min(rows, key=lambda each: abs(each.constants.mach - constants.mach))
        own, origins = row.constants.mach == constants.mach, dict(row.origins)
        if is_calibrated:
            origins |= {each.key: LOOPS for each in rules.calibrated}
        numbers = constants.numbers_for(rules.table)
        lift, moment = _steady_errors(airfoil, row) if own else (None, None)
        fits.append(
            PolarFit(
                mach=constants.mach,
                constants={key: value for key, value in numbers.items() if key != "mach"},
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
