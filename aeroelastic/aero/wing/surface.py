"""A lifting surface's loads against reduced frequency and Mach number, tabulated once for each planform."""

from functools import lru_cache, partial
from math import asinh, atanh, pi
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from aeroelastic.aero.deficiency import harmonic_loads_with
from aeroelastic.aero.flap import flap_shape
from aeroelastic.aero.functions import theodorsen
from aeroelastic.aero.wing.lattice import harmonic_loads
from aeroelastic.aero.wing.planform import Planform, Strips, strips_of
from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.kernels.cache import stored
from aeroelastic.parallel import check_interrupted
from aeroelastic.progress import progress

HIGHEST_MACH, TRANSONIC_MACH = 0.9, 0.7
SHORTEST_WAVES = 3.0
"""About the most radians in a semichord, of the sound that runs upstream."""
TOP_FREQUENCY, FREQUENCY_SCALE = 20.0, 0.004
COARSE_STRIPS, MACH_COUNT = 4, 7

_PLACES = np.linspace(0.0, asinh(TOP_FREQUENCY / FREQUENCY_SCALE), 19)
_FREQUENCIES = FREQUENCY_SCALE * np.sinh(_PLACES)
_MACH_SHARES = np.sin(np.linspace(0.0, pi / 2.0, MACH_COUNT))
"""Chebyshev's points, for an even function."""
_EVEN_ORDERS = 2.0 * np.arange(MACH_COUNT)
_SECTION = Strips(np.array([0.0, 1.0]), np.array([0.5]), np.ones(1))
_WORK = np.array([-1.0, 2.0, 2.0])[:, None]
"""From C_L, C_M and C_H to the forces that do work on h/b, pitch and flap."""


def highest_mach(k: Array) -> Array:
    """Of the table. Only a structure that rings near the frequencies of sound goes past it."""
    return np.asarray(1.0 / (1.0 / HIGHEST_MACH + k / SHORTEST_WAVES))


def _changes(planform: Planform, hinge: float | None) -> ComplexArray:
    """The wing's loads less those of the incompressible section, by k and Mach number."""
    coarse, fine = (strips_of(planform, count * COARSE_STRIPS) for count in (1, 2))
    rows = []
    with progress("Solving the lifting surface", _FREQUENCIES.size) as report:
        for k, top in zip(_FREQUENCIES.tolist(), highest_mach(_FREQUENCIES).tolist(), strict=True):
            check_interrupted()
            # Taking off the section, solved alike, also takes off most of the error at a flap's hinge.
            section = harmonic_loads(_SECTION, None, hinge, k, 0.0)
            machs = np.tanh(_MACH_SHARES * atanh(top)).tolist()
            loads = [
                np.array([harmonic_loads(strips, planform.aspect_ratio, hinge, k, mach) for mach in machs])
                for strips in (coarse, fine)
            ]
            # Strips step along a tapered edge, with an error that halves as they double.
            rows.append(2.0 * loads[1] - loads[0] - section)
            report.advance()
    return np.array(rows)


class FlapForm(NamedTuple):
    """How a model's `circulatory` and `flap_incidence` stand to the hinge moment and the flap's angle."""

    circulatory_by_hinge: float
    incidence_by_angle: float
    incidence_by_rate: float


def flap_form(hinge: float) -> FlapForm:
    shape = flap_shape(1.0, hinge)
    return FlapForm(-4.0 * pi / shape.t12, shape.t10 / pi, shape.t11 / (2.0 * pi))


class Surface:
    def __init__(self, planform: Planform, hinge: float | None) -> None:
        table = stored(__name__, (planform, hinge), partial(_changes, planform, hinge))
        self._flap, self._size = None if hinge is None else flap_form(hinge), table.shape[-1]
        work, squares = _WORK[: self._size], _FREQUENCIES**2
        inertia = (table[-1, 0] - table[-2, 0]).real / (squares[-1] - squares[-2])
        # A mass matrix that is not quite symmetric would feed the motion in nearly still air.
        self._inertia = (work * inertia + (work * inertia).T) / (2.0 * work)
        table = table + squares[:, None, None, None] * (self._inertia - inertia)
        series = np.einsum("nm,km...->kn...", np.linalg.inv(_even_series(_MACH_SHARES)), table)
        self._series = make_interp_spline(_PLACES, series, k=5)

    def response(self, k: Array, mach: float) -> ComplexArray:
        """As `FrequencyModel.flap_response` gives it."""
        tabulated = np.minimum(k, TOP_FREQUENCY)
        shares = np.minimum(atanh(min(mach, HIGHEST_MACH)) / np.arctanh(highest_mach(tabulated)), 1.0)
        series = self._series(np.arcsinh(tabulated / FREQUENCY_SCALE))
        change = np.einsum("...n,...nij->...ij", _even_series(shares), series)
        # Past the table, only the apparent mass and the damping grow.
        beyond, ratio = (k**2 - tabulated**2)[..., None, None], np.maximum(k / TOP_FREQUENCY, 1.0)
        change = change.real + beyond * self._inertia + 1j * change.imag * ratio[..., None, None]
        if self._flap:
            change[..., 2, :] *= self._flap.circulatory_by_hinge
            change[..., 2] /= (self._flap.incidence_by_angle + 1j * k * self._flap.incidence_by_rate)[
                ..., None
            ]
        loads = harmonic_loads_with(theodorsen(k), k)
        loads[..., : self._size, : self._size] += change
        return loads


def _even_series(shares: Array) -> Array:
    """Chebyshev's even polynomials."""
    return np.asarray(np.cos(np.multiply.outer(np.arccos(shares), _EVEN_ORDERS)))


@lru_cache(maxsize=64)
def surface_of(planform: Planform, hinge: float | None) -> Surface:
    return Surface(planform, hinge)


def surface_warnings(mach: float, k: float) -> list[str]:
    if mach > TRANSONIC_MACH:
        held = f" Its loads are those of Mach {HIGHEST_MACH}." if mach > HIGHEST_MACH else ""
        return [
            f"At Mach {mach:.2f} shocks may form, and lower the flutter speed. The lifting surface has "
            f"none.{held}"
        ]
    if mach > highest_mach(np.array(k)):
        return [
            f"At k = {k:.3g} and Mach {mach:.2g}, the waves of sound are too short for the lifting surface."
        ]
    return []
