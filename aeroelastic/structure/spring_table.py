"""A spring's force from a measured table."""

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.kernels.piecewise import piecewise_rows

OVERSHOOT = 0.25
"""How far a spline may part from a monotone curve between two rows, as a share of the step between them."""


class SpringTable:
    """A smooth curve through the rows, which goes on straight past the ends."""

    def __init__(self, stretches: Array, forces: Array) -> None:
        from scipy.interpolate import CubicHermiteSpline, CubicSpline, PchipInterpolator

        # A spline has the truer slopes, but rings at a corner or on noise.
        spline, monotone = CubicSpline(stretches, forces), PchipInterpolator(stretches, forces)
        between = (stretches[:-1] + np.outer([0.25, 0.5, 0.75], np.diff(stretches))).T
        apart = np.abs(spline(between) - monotone(between)).max(axis=1)
        slopes, chords = spline(stretches, 1), np.diff(forces) / np.diff(stretches)
        turns_back = chords.min() >= 0.0 > slopes.min()
        if turns_back or (apart > OVERSHOOT * np.abs(np.diff(forces)) + 1e-12 * np.ptp(forces)).any():
            slopes = monotone(stretches, 1)
            slopes[[0, -1]] = chords[[0, -1]]
        reach = np.ptp(stretches) * np.array([-1.0, 1.0])
        outer, outer_forces = stretches[[0, -1]] + reach, forces[[0, -1]] + slopes[[0, -1]] * reach
        curve = CubicHermiteSpline(
            np.r_[outer[0], stretches, outer[1]],
            np.r_[outer_forces[0], forces, outer_forces[1]],
            np.pad(slopes, 1, mode="edge"),
        )
        curve.c[:2, [0, -1]] = 0.0  # Rounding would bend the ends, far out.
        self.rows = piecewise_rows(curve)
        self.ends = float(stretches[0]), float(stretches[-1])
        self.slope = float(curve(0.0, 1))
