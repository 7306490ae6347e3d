"""Stability at one speed as the air grows denser, as in a tunnel that holds its Mach number."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from math import sqrt
from typing import NamedTuple

import numpy as np

from aeroelastic.aero.limits import DEEPEST_STALL
from aeroelastic.aero.model import Model
from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.case.inputs import steady_model
from aeroelastic.case.schema import Case, structure_of
from aeroelastic.errors import InputError
from aeroelastic.parallel import check_interrupted
from aeroelastic.solvers.stability.crossings import Crossing, find_crossings
from aeroelastic.solvers.stability.search import spectrum_of, unlimited_ceiling
from aeroelastic.solvers.stability.spectrum import Spectrum
from aeroelastic.system.statics import Statics

LEAST_SHARE = 1e-5
"""Of the highest density searched."""
LEAST_MASS_RATIO, END_RATIO = 1.0, 1.02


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
    lowest: float
    highest: float
    stalls: bool
    """Whether the search ends at `highest` because the roots decide no further."""


def critical_densities(case: Case, model: Model, method: str, speed: float) -> Densities:
    """The search reaches the dynamic pressure that one in speed would."""
    reach = min((unlimited_ceiling(case) / speed) ** 2, structure_of(case).mass_ratio / LEAST_MASS_RATIO)
    highest = case.air.density * reach

    @cache
    def spectrum_at(density: float) -> Spectrum:
        denser = in_density(case, density)
        return spectrum_of(denser, steady_model(denser, model.name, "flutter"), method, typical=speed)

    def is_undecided(density: float) -> bool:
        spectrum = spectrum_at(density)
        if model.linear and spectrum.structure.is_straight:
            return False
        rest = spectrum.rest(speed)
        return bool(
            rest
            and (
                rest.at_jump
                or abs(rest.pitch + rest.flap_incidence) > DEEPEST_STALL
                or spectrum.is_stalled(speed)
            )
        )

    lowest = LEAST_SHARE * highest
    if is_undecided(lowest):
        raise InputError(
            "The section rests in stall, where its roots do not decide, and --mach goes by the roots. "
            "Run `flutter` or `sweep` with --set air.density=… instead."
        )
    end = _last_before(is_undecided, np.geomspace(lowest, highest, _ByDensity.scan_points).tolist())
    searches = [_ByDensity(case, speed, spectrum_at, method == "p")]
    if method != "p":
        from aeroelastic.solvers.stability.matched import PKRoots, StaticMargin

        def margin_at(density: float) -> Spectrum:
            roots = spectrum_at(density)
            assert isinstance(roots, PKRoots)
            return StaticMargin(roots.system)

        searches.append(_ByDensity(case, speed, margin_at, False))
    onsets = [
        each for search in searches for each in find_crossings(search, lowest, end) if each.destabilising
    ]
    flutter, divergence = (
        next((each for each in onsets if each.kind == kind), None) for kind in ("flutter", "divergence")
    )
    return Densities(flutter, divergence, lowest, end, bool(end < highest))


def _last_before(holds: Callable[[float], bool], densities: list[float]) -> float:
    for low, high in pairwise(densities):
        if holds(high):
            while high > END_RATIO * low:
                middle = sqrt(low * high)
                low, high = (low, middle) if holds(middle) else (middle, high)
            return low
    return densities[-1]
