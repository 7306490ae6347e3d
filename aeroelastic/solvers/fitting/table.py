"""The airfoil before calibration: a row for each polar, and for loops far outside their Mach numbers."""

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.fitting.row import FittedRow, fit_row, repeated_row
from aeroelastic.aero.fitting.rules import FitRules, GivenPolar, rules_of
from aeroelastic.errors import InputError
from aeroelastic.files.measurements import Measurement
from aeroelastic.files.polars import Polar
from aeroelastic.solvers.fitting.sources import Source

HIGHEST_MACH = 0.99
NEW_ROW_MACH_RATIO = 1.25
"""Loops this far outside the polars' Mach numbers get a row of their own."""


def given_polar(polar: Polar, mach: float, symmetric: bool) -> GivenPolar:
    return GivenPolar(
        mach, polar.alpha, polar.cl, polar.cd, polar.cm, polar.reynolds, polar.constants, symmetric
    )


def fitted_rows(
    sources: list[Source], rules: FitRules, unstated_mach: float, symmetric: bool
) -> tuple[list[FittedRow], list[str]]:
    """A row for each polar, and warnings. Among several polars, one that cannot be fitted is left out."""
    rows, failures, lines, notes = [], [], list[str](), dict[str, list[str]]()
    for where, polar, _ in sources:
        lines += polar.warnings
        mach = unstated_mach if polar.mach is None else polar.mach
        try:
            if mach > HIGHEST_MACH:
                raise InputError(f"is for Mach {mach:g}, and the models are subsonic. Give a slower polar.")
            rows.append(fit_row(given_polar(polar, mach, symmetric), rules))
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
    return rows, lines


def covering(airfoil: Airfoil, loops: list[Measurement]) -> Airfoil:
    """Repeat the end rows at loops that lie well outside the table, so that their onset may differ."""
    rows, ordered = list(airfoil.table), sorted(loops, key=lambda loop: loop.mach or 0.0)
    first, last = (
        repeated_row(rows[end], rules_of(airfoil.model), ordered[end].mach or 0.0, ordered[end].reynolds)
        for end in (0, -1)
    )
    if first.mach * NEW_ROW_MACH_RATIO + 0.005 < rows[0].mach:
        rows.insert(0, first)
    if last.mach > rows[-1].mach * NEW_ROW_MACH_RATIO + 0.005:
        rows.append(last)
    return airfoil.model_copy(update={"table": tuple(rows)})
