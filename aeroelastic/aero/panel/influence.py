"""The flow that a straight panel of linearly varying vorticity induces.

The panel's points are middle + s·half for s from −1 to 1, and its vorticity is mean + s·slope.
"""

import cmath
from math import log, pi

from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.kernels.jit import jit, jit_inner

# Below this value of |half / distance|², series replace logarithms, which are slower and lose digits there.
SERIES_BELOW = 0.01
AT_CORNER = 1e-24


@jit_inner
def squared(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@jit_inner
def reciprocal(z: complex) -> complex:
    scale = 1.0 / squared(z)
    return complex(z.real * scale, -z.imag * scale)


@jit_inner
def _log(z: complex) -> complex:
    # At a panel's corner the logarithm is multiplied by zero.
    return complex(0.5 * log(max(squared(z), AT_CORNER)), cmath.phase(z))


@jit_inner
def _atanh_excess(t: complex) -> complex:
    """(atanh(t) − t)/t²."""
    u = t * t
    if squared(t) < SERIES_BELOW:
        return t * (1 / 3 + u * (1 / 5 + u * (1 / 7 + u * (1 / 9 + u * (1 / 11)))))
    return (0.5 * (_log(1 + t) - _log(1 - t)) - t) * reciprocal(u)


@jit
def mean_log_distance(z: complex, middle: complex, half: complex) -> float:
    """The mean over the panel of the logarithm of its distance from `z`."""
    offset = z - middle
    t = half * reciprocal(offset)
    if squared(t) < SERIES_BELOW:
        u = t * t
        mean = -u * (1 / 6 + u * (1 / 20 + u * (1 / 42 + u * (1 / 72))))
    else:
        mean = 0.5 * ((1 + t) * _log(1 + t) - (1 - t) * _log(1 - t)) * reciprocal(t) - 1
    return 0.5 * log(squared(offset)) + mean.real


@jit
def fill_stream_functions(corners: ComplexArray, sheet: Array, patch: Array) -> None:
    """The stream function at each corner: of unit vorticity at each corner, and of unit vorticity inside."""
    for j in range(corners.size - 1):
        middle, half = 0.5 * (corners[j + 1] + corners[j]), 0.5 * (corners[j + 1] - corners[j])
        scale = -abs(half) / (2 * pi)
        for i in range(patch.size):
            mean = mean_log_distance(corners[i], middle, half)
            t = half * reciprocal(corners[i] - middle)
            first_moment = 0.5 * ((1 - t * t) * _atanh_excess(t) - t).real
            sheet[i, j] += scale * (mean - first_moment)
            sheet[i, j + 1] += scale * (mean + first_moment)
            # The divergence theorem turns the integral over the area into one around the outline.
            patch[i] -= ((middle - corners[i]).conjugate() * half).imag * (mean - 0.5) / (2 * pi)


@jit
def sheet_velocity(z: complex, corners: ComplexArray, lengths: Array, vorticity: Array) -> complex:
    """The velocity u + iv that the outline's vorticity induces at `z`."""
    total = 0j
    for j in range(lengths.size):
        inverse = reciprocal(z - 0.5 * (corners[j + 1] + corners[j]))
        t = 0.5 * (corners[j + 1] - corners[j]) * inverse
        excess = _atanh_excess(t)
        mean, slope = vorticity[j + 1] + vorticity[j], vorticity[j + 1] - vorticity[j]
        total += lengths[j] * inverse * (mean + (mean * t + slope) * excess)
    return total.conjugate() * (0.25j / pi)
