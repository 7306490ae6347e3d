"""A steady polar, and the checks that every format shares."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import pi

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.errors import InputError
from aeroelastic.files.quantities import whole_reynolds

MOST_ROWS = 20_000
LARGEST_COEFFICIENT = 100.0
# Lift rises by about 0.1 per degree and 6 per radian; this lies a factor of eight from both.
_SLOPE_BETWEEN_UNITS = 0.8


@dataclass(frozen=True, eq=False)
class Polar:
    """Steady loads against incidence, with the rows in recorded order and no NaN."""

    label: str
    alpha: Array
    """In radians."""
    cl: Array
    cd: Array | None = None
    cm: Array | None = None
    """About the quarter chord."""
    mach: float | None = None
    reynolds: float | None = None
    constants: Mapping[str, float] = field(default_factory=dict)
    """The unsteady constants that the file states, under the keys and in the units of an airfoil file."""
    warnings: tuple[str, ...] = ()
    """What had to be assumed in reading it."""


def checked_polar(
    where: str,
    label: str,
    alpha_deg: Array,
    cl: Array,
    cd: Array | None = None,
    cm: Array | None = None,
    *,
    mach: float | None = None,
    reynolds: float | None = None,
    constants: Mapping[str, float] | None = None,
    unit_is_stated: bool = False,
    warnings: tuple[str, ...] = (),
) -> Polar:
    """A polar from columns as a file gives them. Unless their unit is stated, the angles may be radians."""
    kept = ~np.isnan(alpha_deg + cl)
    angle, lift = alpha_deg[kept], cl[kept]
    if angle.size > MOST_ROWS:
        raise InputError(f"{where}: has more than the limit of {MOST_ROWS} rows. Thin them out.")
    if np.unique(angle).size < 2:
        at = f"only at {angle[0]:g}°" if angle.size else "at no angle"
        raise InputError(f"{where}: gives the lift {at}. A polar needs a sweep of the angle of attack.")
    if mach is not None and not 0 <= mach < 10:
        raise InputError(f"{where}: the Mach number is {mach:g}. Correct it.")
    if np.abs(angle).max() > 360:
        raise InputError(f"{where}: has angles beyond ±360°. Check their unit and decimal mark.")
    notes = list(warnings)
    if not _in_radians(angle, lift):
        angle = np.radians(angle)
    elif unit_is_stated:
        raise InputError(
            f"{where}: the lift rises too steeply for angles in degrees. If they are radians, "
            "name their column alpha_rad."
        )
    else:
        notes.append(f"{where}: the angles are taken as radians, judging by the slope of the lift.")

    others: dict[str, Array | None] = {}
    for name, column in {"cl": cl, "cd": cd, "cm": cm}.items():
        values = None if column is None else _filled(angle, column[kept])
        if values is not None and np.abs(values).max() > LARGEST_COEFFICIENT:
            raise InputError(
                f"{where}: {name} reaches {values[np.abs(values).argmax()]:g}, too large for a coefficient. "
                "Leave a cell empty where nothing was measured."
            )
        if name != "cl" and values is not None and lift.any() and np.array_equal(values, lift):
            notes.append(f"{where}: {name} is a copy of the lift, and is ignored.")
            values = None
        others[name] = values
    return Polar(
        label,
        angle,
        lift,
        others["cd"],
        others["cm"],
        mach,
        whole_reynolds(reynolds),
        constants or {},
        tuple(notes),
    )


def _in_radians(angle: Array, lift: Array) -> bool:
    if np.abs(angle).max() > 2 * pi + 0.01:
        return False
    attached = np.abs(angle) < 0.5
    if np.unique(angle[attached]).size < 3:
        attached[:] = True
    return bool(np.ptp(lift[attached]) > _SLOPE_BETWEEN_UNITS * np.ptp(angle[attached]))


def _filled(angle: Array, values: Array) -> Array | None:
    """The column with its empty cells interpolated in angle, or None if all are empty."""
    known = ~np.isnan(values)
    if not known.any():
        return None
    order = np.argsort(angle[known])
    return np.where(known, values, np.interp(angle, angle[known][order], values[known][order]))
