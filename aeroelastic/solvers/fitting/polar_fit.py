"""Each row's constants, where they came from, and how well they match its polar."""

from dataclasses import dataclass, field

import numpy as np

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.fitting.attached import SEARCHED
from aeroelastic.aero.fitting.row import FittedRow
from aeroelastic.aero.fitting.rules import LOOPS, GivenPolar, rules_of
from aeroelastic.aero.fitting.stall_shape import abruptness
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
    reynolds: float | None = None
    stall_abruptness: float | None = None
    """From about 0.1 for a gentle stall to 0.6 for an abrupt one."""
    _polar: GivenPolar | None = field(default=None, repr=False)

    @property
    def label(self) -> str:
        return f"Mach {self.mach:.3g}" + (f", Re {self.reynolds:.3g}" if self.reynolds else "")


def steady_curve(airfoil: Airfoil, row: int, alpha: Array) -> Response:
    """The steady loads of the airfoil's own model, with one row of its table."""
    model = model_for(Airfoil(model=airfoil.model, table=(airfoil.table[row],)))
    return steady_loads(
        model, max(airfoil.table[row].mach, STILL_AIR_MACH) * model.setting.speed_of_sound, alpha
    )


def polar_fits(airfoil: Airfoil, rows: list[FittedRow], is_calibrated: bool) -> tuple[PolarFit, ...]:
    rules, fits = rules_of(airfoil.model), []
    for index, constants in enumerate(airfoil.table):
        place = constants.mach, constants.reynolds
        sources = [each for each in rows if each.constants.polar == constants.polar]
        own = next(
            (each for each in sources if (each.constants.mach, each.constants.reynolds) == place), None
        )
        origins = dict((own or sources[0]).origins)
        if is_calibrated:
            origins |= {each.key: LOOPS for each in rules.calibrated}
        numbers = constants.numbers_for(rules.table)
        lift, moment = _steady_errors(airfoil, index, own) if own else (None, None)
        fits.append(
            PolarFit(
                mach=constants.mach,
                constants={key: value for key, value in numbers.items() if key != "mach"},
                origins=origins,
                lift_rms=lift,
                moment_rms=moment,
                reynolds=constants.reynolds,
                stall_abruptness=abruptness(own.curves) if own else None,
                _polar=own.polar if own else None,
            )
        )
    return tuple(fits)


def _steady_errors(airfoil: Airfoil, index: int, row: FittedRow) -> tuple[float, float | None]:
    sweep = row.curves.sweep
    near = np.abs(sweep.alpha) <= SEARCHED
    curve = steady_curve(airfoil, index, np.radians(sweep.alpha[near]))

    def rms(name: str) -> float:
        return float(np.sqrt(np.mean((curve.load(name) - getattr(sweep, name)[near]) ** 2)))

    return rms("cl"), None if sweep.cm is None else rms("cm")
