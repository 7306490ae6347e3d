"""Stability at one speed as the air grows denser, as in a tunnel that holds its Mach number."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from aeroelastic.aero.model import Model
from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.case.inputs import steady_model
from aeroelastic.case.schema import Case, structure_of
from aeroelastic.parallel import check_interrupted
from aeroelastic.solvers.stability.crossings import Crossing, find_crossings
from aeroelastic.solvers.stability.search import spectrum_of, unlimited_ceiling
from aeroelastic.solvers.stability.spectrum import Spectrum
from aeroelastic.system.statics import Statics

LEAST_SHARE = 1e-5
"""Of the highest density searched."""
LEAST_MASS_RATIO = 1.0


def in_density(case: Case, density: float) -> Case:
    """The same rig, though its mass was given as a ratio, in the same gas."""
    mass = case.section.mass or case.section.masses(case.air.density)[0] * case.section.span
    viscosity = case.air.kinematic_viscosity * case.air.density
    return case.updated({"section.mass": mass, "air.density": float(density), "air.viscosity": viscosity})


class _ByDensity(Spectrum):
    """Its "speeds" are densities."""

    scan_points = 40

    def __init__(
        self, case: Case, speed: float, spectrum_at: Callable[[float], Spectrum], paired: bool
    ) -> None:
        super().__init__(structure_of(case))
        self._speed, self._spectrum_at, self.paired = speed, spectrum_at, paired

    def _solve(self, speeds: Array) -> ComplexArray:
        check_interrupted()
        return np.array([self._spectrum_at(density).at(self._speed) for density in speeds.tolist()])

    def statics(self, speed: float) -> Statics:
        return self._spectrum_at(speed).statics(self._speed)

    def shape(self, speed: float, frequency_hz: float) -> ComplexArray:
        return self._spectrum_at(speed).shape(self._speed, frequency_hz)

    def is_stalled(self, speed: float) -> bool:
        return self._spectrum_at(speed).is_stalled(self._speed)


class Densities(NamedTuple):
    """The `speed` of each crossing is a density."""

    flutter: Crossing | None
    divergence: Crossing | None
    highest: float


def critical_densities(case: Case, model: Model, method: str, speed: float) -> Densities:
    """The search reaches the dynamic pressure that one in speed would."""
    reach = min((unlimited_ceiling(case) / speed) ** 2, structure_of(case).mass_ratio / LEAST_MASS_RATIO)
    highest = case.air.density * reach

    @cache
    def spectrum_at(density: float) -> Spectrum:
        denser = in_density(case, density)
        return spectrum_of(denser, steady_model(denser, model.name, "flutter"), method, typical=speed)

    searches = [_ByDensity(case, speed, spectrum_at, method == "p")]
    if method != "p":
        from aeroelastic.solvers.stability.matched import PKRoots, StaticMargin

        def margin_at(density: float) -> Spectrum:
            roots = spectrum_at(density)
            assert isinstance(roots, PKRoots)
            return StaticMargin(roots.system)

        searches.append(_ByDensity(case, speed, margin_at, False))
    onsets = [
        each
        for search in searches
        for each in find_crossings(search, LEAST_SHARE * highest, highest)
        if each.destabilising and not each.stalled
    ]
    flutter, divergence = (
        next((each for each in onsets if each.kind == kind), None) for kind in ("flutter", "divergence")
    )
    return Densities(flutter, divergence, highest)
