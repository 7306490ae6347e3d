"""Interpolation across one step, from values and derivatives at its ends. `s` runs from 0 to 1."""

from aeroelastic.kernels.jit import jit_inner

Quintic = tuple[float, float, float, float, float, float]
"""Factors of 1, s, … s⁵."""


@jit_inner
def cubic_weights(s: float, step: float) -> tuple[float, float, float, float]:
    """The weights of the start's value and rate, and of the end's."""
    rest = 1.0 - s
    to_end = s * s * (3.0 - 2.0 * s)
    return 1.0 - to_end, step * s * rest * rest, to_end, -step * s * s * rest


@jit_inner
def quintic(step: float, start: tuple[float, float, float], end: tuple[float, float, float]) -> Quintic:
    """From position, rate and acceleration."""
    slope, curve = step * start[1], step * step * start[2] / 2.0
    gap = end[0] - start[0] - slope - curve
    slope_gap = step * end[1] - slope - 2.0 * curve
    curve_gap = step * step * end[2] / 2.0 - curve
    return (
        start[0],
        slope,
        curve,
        10.0 * gap - 4.0 * slope_gap + curve_gap,
        -15.0 * gap + 7.0 * slope_gap - 2.0 * curve_gap,
        6.0 * gap - 3.0 * slope_gap + curve_gap,
    )


@jit_inner
def value(c: Quintic, s: float) -> float:
    return c[0] + s * (c[1] + s * (c[2] + s * (c[3] + s * (c[4] + s * c[5]))))


@jit_inner
def slope(c: Quintic, s: float) -> float:
    return c[1] + s * (2.0 * c[2] + s * (3.0 * c[3] + s * (4.0 * c[4] + s * 5.0 * c[5])))


@jit_inner
def integral(c: Quintic, s: float) -> float:
    return s * (c[0] + s * (c[1] / 2 + s * (c[2] / 3 + s * (c[3] / 4 + s * (c[4] / 5 + s * c[5] / 6)))))


@jit_inner
def mean(step: float, start: tuple[float, float, float], end: tuple[float, float, float]) -> float:
    """Of the whole quintic, without the cost of making it."""
    return 0.5 * (start[0] + end[0]) + step * (0.1 * (start[1] - end[1]) + step / 120.0 * (start[2] + end[2]))


@jit_inner
def turning_point(c: Quintic) -> float:
    """Where the slope changes sign, given that it does."""
    low, high = 0.0, 1.0
    for _ in range(10):
        middle = (low + high) / 2.0
        low, high = (middle, high) if slope(c, middle) * c[1] > 0.0 else (low, middle)
    before, after = slope(c, low), slope(c, high)
    return low if before * after >= 0.0 else low + (high - low) * before / (before - after)
