"""A spring's force from a measured table."""

from typing import Any

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.kernels.piecewise import piecewise_rows

FEWEST_SMOOTH_ROWS = 7
SAME_SLOPE = 0.01
CORNER = 0.1
"""The share of the way to the next row over which a corner is rounded."""


def _spline(stretches: Array, forces: Array) -> Any:
    """None unless the rows are smooth. A spline has the truer slopes, but rings at a corner or on noise."""
    from scipy.interpolate import CubicSpline, make_interp_spline

    if stretches.size < FEWEST_SMOOTH_ROWS:
        return None
    cubic, quintic = CubicSpline(stretches, forces), make_interp_spline(stretches, forces, k=5)
    slopes, finer = cubic(stretches[1:-1], 1), quintic(stretches[1:-1], 1)
    allowed = SAME_SLOPE * (np.abs(slopes) + 0.1 * np.abs(slopes).max())
    return cubic if (np.abs(slopes - finer) <= allowed).all() else None


def _rounded_lines(stretches: Array, forces: Array) -> Any:
    from scipy.interpolate import PchipInterpolator

    steps = CORNER * np.diff(stretches)
    knots = np.unique([*stretches, *(stretches[:-1] + steps), *(stretches[1:] - steps)])
    return PchipInterpolator(knots, np.interp(knots, stretches, forces))


class SpringTable:
    """A curve through the rows, which goes on straight past the ends."""

    def __init__(self, stretches: Array, forces: Array) -> None:
        from scipy.interpolate import CubicHermiteSpline

        spline = _spline(stretches, forces)
        inner = _rounded_lines(stretches, forces) if spline is None else spline
        knots, slopes = inner.x, inner(inner.x, 1)
        reach = np.ptp(stretches) * np.array([-1.0, 1.0])
        outer, outer_forces = stretches[[0, -1]] + reach, forces[[0, -1]] + slopes[[0, -1]] * reach
        curve = CubicHermiteSpline(
            np.r_[outer[0], knots, outer[1]],
            np.r_[outer_forces[0], inner(knots), outer_forces[1]],
            np.pad(slopes, 1, mode="edge"),
        )
        curve.c[:2, [0, -1]] = 0.0  # Rounding would bend the ends, far out.
        self.rows = piecewise_rows(curve)
        self.ends = float(stretches[0]), float(stretches[-1])
        self.slope = float(curve(0.0, 1))
        self._chords = None if spline is not None else np.diff(forces) / np.diff(stretches)
        self._stretches = stretches

    def slope_spread(self, stretch: float) -> float:
        """How far the slopes between the rows near `stretch` differ, as a share. 0 if the rows are smooth."""
        if self._chords is None:
            return 0.0
        cell = int(np.clip(np.searchsorted(self._stretches, stretch), 1, self._chords.size))
        near = self._chords[max(cell - 2, 0) : cell + 1]
        return float(np.ptp(near) / (np.abs(near).max() or 1.0))
