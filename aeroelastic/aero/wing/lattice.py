"""Linear potential flow about a thin wing in harmonic motion, at any subsonic Mach number.

Lengths are in mean semichords, with x aft of the quarter-chord line. Each strip's pressure jump P is a sum of
Chebyshev modes that meet the Kutta condition. The downwash is matched at each strip's station by Galerkin's
method, against the modes of the reversed flow. In the wavenumber α along the chord,

    ŵ = P̂ / (4i(α + k)) · Σ ±E(γ|d|)/(πd),     γ² = α² − M²(α + k)²,

summed over the strip's edges, which lie d from the station. The integral across each strip is thus exact, and
a strip may be any number of chords wide. The usual doublet lattice needs nearly square panels instead.
"""

from functools import cache
from itertools import pairwise
from math import acos, ceil, log, pi, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy import special
from scipy.interpolate import CubicSpline

from aeroelastic.aero.wing.planform import Strips, edge_offsets, from_strips
from aeroelastic.arrays import Array, ComplexArray

MODES = 10
REACH = 60.0
"""The wavenumber at which the integral has faded out, at k = 0."""
WIDEST_PANEL, GRADING, GAUSS_POINTS = 5.0, 4.0, 8
FAR = 20.0
"""From this argument on, E is its asymptote."""

_NODES, _WEIGHTS = leggauss(GAUSS_POINTS)


class Wavenumbers(NamedTuple):
    alpha: Array
    weights: ComplexArray
    """For the integral of f(α)/(α + k), passing above the pole."""
    steady_weights: Array
    """For that of f(α)·sign α."""


@cache
def _splines() -> tuple[Any, Any]:
    """E − πz/2 against √z for real z, and then for imaginary z. It is the edge's own part, which fades."""
    root = np.linspace(1e-9, sqrt(FAR), 600)
    z = root**2
    real = z * (special.k1(z) + special.iti0k0(z)[1] - pi / 2.0)
    # Hankel's function of the second kind, and its integral by Struve's.
    first, second = special.hankel2(0, z), special.hankel2(1, z)
    integral = z * (first + pi / 2.0 * (second * special.struve(0, z) - first * special.struve(1, z)))
    return CubicSpline(root, real), CubicSpline(root, 0.5j * pi * z * (integral - second - 1.0))


def _edge_kernel(gamma: ComplexArray, offsets: Array) -> ComplexArray:
    """(E − πz/2)/(πd) at z = γ|d|, for each γ and then each offset d."""
    (decaying, radiating), sound = _splines(), gamma.imag > 0.0
    z = np.multiply.outer(np.abs(gamma), np.abs(offsets))
    values = decaying(np.sqrt(np.minimum(z, FAR))).astype(complex)
    # Far from an edge its waves swing too fast with α to add up to anything.
    values[sound] = radiating(np.sqrt(np.minimum(z[sound], FAR))) * _fading(z[sound] / FAR)
    return np.asarray(values / (pi * offsets))


@cache
def _bessel_spline() -> Any:
    z = np.arange(0.0, 400.0, 0.1)
    return CubicSpline(z, special.jv(np.arange(MODES + 1), z[:, None]))


def _fading(share: Array) -> Array:
    """Smoothly from 1 at 0.4 to 0 at 1. An abrupt end would leave ripples in an integral."""
    return np.asarray(special.erfc(10.0 * (share - 0.7)) / 2.0)


def _wavenumbers(k: float, mach: float, finest: float) -> Wavenumbers:
    """Gauss's rule on panels that shrink towards the pole and the branch points of γ."""
    reach = REACH + 2.0 * k
    corners = sorted({-reach, -k, -k * mach / (1.0 + mach), 0.0, k * mach / (1.0 - mach), reach})
    edges: list[Any] = []
    for low, high in pairwise(corners):
        longest = min((high - low) / 2.0, WIDEST_PANEL / 2.0)
        count = max(ceil(log(longest / finest, GRADING)), 1)
        steps = longest / GRADING ** np.arange(1.0, count)
        middle = np.linspace(low + longest, high - longest, ceil((high - low) / WIDEST_PANEL))
        edges += [
            [low, high],
            middle,
            low + steps[: count * (low > -reach)],
            high - steps[: count * (high < reach)],
        ]
    ends = np.unique(np.concatenate(edges))
    halves = np.diff(ends)[:, None] / 2.0
    alpha, plain = (ends[:-1, None] + halves * (1.0 + _NODES)).ravel(), (halves * _WEIGHTS).ravel()
    # The rule is applied to f(α) − f(−k), and the pole's own part is added exactly.
    at_pole = log((reach + k) / (reach - k)) + 1j * pi - (plain / (alpha + k)).sum()
    plain = plain * _fading(np.abs(alpha) / reach)
    return Wavenumbers(
        np.append(alpha, -k), np.append(plain / (alpha + k), at_pole), np.append(plain * np.sign(alpha), 0.0)
    )


def _transforms(alpha: Array, chords: Array) -> tuple[ComplexArray, ComplexArray]:
    """Of the pressure modes, and conjugated of the reversed flow's, by strip, wavenumber and mode."""
    distinct, places = np.unique(chords, return_inverse=True)
    z = np.outer(distinct, alpha)
    terms = _bessel_spline()(np.abs(z)) * np.where(
        z[..., None] < 0.0, *np.conj(1j ** np.outer([-1, 1], np.arange(MODES + 1)))
    )
    terms *= (pi * distinct[:, None] * np.exp(-0.5j * z))[..., None]
    return (terms[..., :-1] - terms[..., 1:])[places], np.conj(terms[..., :-1] + terms[..., 1:])[places]


def _influence(strips: Strips, aspect_ratio: float | None, k: float, mach: float) -> ComplexArray:
    """Each reversed mode's share of the downwash from each pressure mode. No aspect ratio means no tips."""
    chords, beta = strips.chords, sqrt(1.0 - mach**2)
    finest = max(0.02 * k, 0.05 / (aspect_ratio or 1e3) if k == 0.0 else 0.0)
    alpha, weights, steady_weights = _wavenumbers(k, mach, min(finest, 0.02))
    gamma = np.sqrt(alpha**2 - (mach * (alpha + k)) ** 2 + 0j)
    pressures, tests = _transforms(alpha, chords)
    # The steady, two-dimensional part converges slowly, and is known exactly.
    own = (gamma * weights - beta * steady_weights) / (8j * pi)
    matrix = np.zeros((chords.size, MODES, chords.size, MODES), dtype=complex)
    for strip, chord in enumerate(chords.tolist()):
        matrix[strip, :, strip] = (tests[strip].T * own) @ pressures[strip]
        matrix[strip, :, strip] += pi * beta * chord / 4.0 * np.eye(MODES)
    if aspect_ratio:
        edges = from_strips(_edge_kernel(gamma, aspect_ratio * edge_offsets(strips)))
        for strip in range(chords.size):
            factors = (edges[:, strip] * weights[:, None] / (8j * pi)).T[..., None]
            matrix[strip] += np.swapaxes(tests[strip].T @ (factors * pressures), 0, 1)
    return matrix.reshape(chords.size * MODES, -1)


def _projections(chords: Array, hinge: float | None) -> tuple[Array, Array, Array]:
    """Plunge, pitch and flap, each by strip and mode.

    They are the work of the pressure modes on each shape, and the reversed modes' shares of its slope and of
    the shape itself.
    """
    nodes, weights = leggauss(3 * MODES)
    parts = []
    # Each shape starts at an angle round the chord, and turns about a point in local semichords.
    for start, pivot in ((pi, None), (pi, -0.5), *([] if hinge is None else [(acos(hinge), hinge)])):
        angle = start * (1.0 + nodes) / 2.0
        cosines = np.cos(np.outer(angle, np.arange(MODES + 1))) * (start * weights / 2.0)[:, None]
        pressures, tests = cosines[:, :-1] - cosines[:, 1:], cosines[:, :-1] + cosines[:, 1:]
        level = np.ones((chords.size, angle.size))
        shape = level if pivot is None else np.outer(chords, np.cos(angle) - pivot)
        parts.append([shape @ pressures, (pivot is not None) * level @ tests, shape @ tests])
    work, slope, shape = np.swapaxes(parts, 0, 1) * chords[:, None]
    return work, slope, shape


def _coefficients(work: Array, chords: Array) -> Array:
    """From the pressure modes to each strip's C_L, C_M and C_H, on the mean chord."""
    return np.asarray(work * np.array([0.5, -0.25, -0.25])[: len(work), None, None] / chords[:, None])


def harmonic_loads(
    strips: Strips, aspect_ratio: float | None, hinge: float | None, k: float, mach: float
) -> ComplexArray:
    """Rows C_L, C_M and, with a `hinge`, C_H; columns for unit h/b, pitch and flap angle."""
    work, slope, shape = _projections(strips.chords, hinge)
    downwash = (slope + 1j * k * shape).reshape(len(work), -1)
    pressures = np.linalg.solve(_influence(strips, aspect_ratio, k, mach), downwash.T)
    totals = _coefficients(work, strips.chords) * strips.areas[:, None]
    return np.asarray(totals.reshape(len(work), -1) @ pressures)


def steady_loading(strips: Strips, aspect_ratio: float, hinge: float | None, mach: float) -> Array:
    """Each strip's C_L, C_M and any C_H, for a radian of incidence on each strip in turn."""
    count, (work, slope, _) = strips.chords.size, _projections(strips.chords, hinge)
    downwash = (slope[1][..., None] * np.eye(count)[:, None, :]).reshape(-1, count)
    pressures = np.linalg.solve(_influence(strips, aspect_ratio, 0.0, mach).real, downwash)
    return np.asarray(
        np.einsum("lsm,smt->lst", _coefficients(work, strips.chords), pressures.reshape(count, MODES, count))
    )
