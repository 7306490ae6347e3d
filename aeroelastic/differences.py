"""Slopes by central differences. They give the mean of the two slopes at a kink."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from aeroelastic.arrays import Array

DIFFERENCE_STEP = 4e-6
"""Over the size of what is varied."""


def central_differences(function: Callable[[Array], ArrayLike], point: Array, steps: Array) -> Array:
    """The Jacobian: a column for each entry of `point`."""
    columns = [
        np.subtract(function(point + step), function(point - step)) / (2.0 * size)
        for step, size in zip(np.diag(steps), steps, strict=True)
    ]
    return np.asarray(np.transpose(columns))


def central_slope(function: Callable[[float], float], point: float, step: float) -> float:
    return float(
        central_differences(lambda x: [function(float(x[0]))], np.array([point]), np.array([step]))[0, 0]
    )
