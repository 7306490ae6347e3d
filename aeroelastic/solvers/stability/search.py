"""Which speeds are searched, by which method, and the crossings that it finds."""

from math import pi, sqrt
from typing import Literal, get_args

from aeroelastic.aero.frequency_response import linear_model
from aeroelastic.aero.model import FrequencyModel, Model, StateSpaceModel, SteppedModel
from aeroelastic.aero.registry import refusal
from aeroelastic.arrays import Array
from aeroelastic.case.inputs import state_space_system
from aeroelastic.case.schema import Case, structure_of
from aeroelastic.errors import InputError, suggest
from aeroelastic.solvers.stability.crossings import Crossing, find_crossings, unstable_from_the_start
from aeroelastic.solvers.stability.eigenvalues import Eigenvalues
from aeroelastic.solvers.stability.spectrum import Spectrum
from aeroelastic.structure.section import Linearisation

Method = Literal["p", "pk", "k"]

HIGHEST_MACH = 0.9
CEILING = 5.0
"""The default ceiling, in units of b·ω·√μ with the higher natural frequency and the plunging mass."""
FLOOR = 0.02
"""The lowest speed searched, in units of b·ω with the lower natural frequency."""


def unlimited_ceiling(case: Case) -> float:
    """Whatever its Mach number."""
    structure = structure_of(case)
    return (
        CEILING * 2.0 * pi * structure.semichord / structure.periods[0] * sqrt(max(structure.mass_ratio, 4.0))
    )


def search_range(case: Case) -> tuple[float, float]:
    structure = structure_of(case)
    highest = min(unlimited_ceiling(case), HIGHEST_MACH * case.air.speed_of_sound)
    lowest = FLOOR * (2.0 * pi * structure.semichord) / structure.periods[1]
    return min(lowest, 0.01 * highest), float(f"{highest:.3g}")


def choose_method(case: Case, model: Model, method: str | None) -> str:
    """Refuses a method that the model cannot serve."""
    if method is not None and method not in get_args(Method):
        raise InputError(f"there is no method '{method}'. {suggest(str(method), get_args(Method))}")
    if method == "p" and not isinstance(model, StateSpaceModel):
        raise refusal(model, "flutter's p method", StateSpaceModel)
    if method in ("pk", "k"):
        linear_model(model, f"flutter's {method} method")
    hysteretic = bool(structure_of(case).hysteresis.any())
    if method is None and (isinstance(model, FrequencyModel) or (hysteretic and model.linear)):
        return "pk"
    return method or ("simulation" if isinstance(model, SteppedModel) else "p")


def spectrum_of(
    case: Case,
    model: Model,
    method: str,
    way: Linearisation = Linearisation.ENGAGED,
    tip: float = 0.0,
    typical: float | None = None,
) -> Spectrum:
    """About the equilibrium that `Statics.rest` gives with `way` and `tip`, set up at a `typical` speed."""
    typical = typical or search_range(case)[1] / 10.0
    if method == "p":
        return Eigenvalues(state_space_system(case, model, typical, "flutter's p method"), way, tip)
    from aeroelastic.solvers.stability.matched import KRoots, PKRoots
    from aeroelastic.system.harmonic import HarmonicSystem

    linear = linear_model(model, f"flutter's {method} method")
    system = HarmonicSystem(structure_of(case), case.air.density, linear, way, tip)
    return PKRoots(system) if method == "pk" else KRoots(system, typical)


def crossings_of(
    spectrum: Spectrum, lowest: float, highest: float, also: Array | None = None
) -> list[Crossing]:
    """In order of speed. `also` holds further speeds to look at."""
    if isinstance(spectrum, Eigenvalues):
        return find_crossings(spectrum, lowest, highest, also)
    from aeroelastic.solvers.stability.matched import KRoots, MatchedRoots, PKRoots, StaticMargin
    from aeroelastic.solvers.stability.neutral import neutral_points

    assert isinstance(spectrum, MatchedRoots)
    if isinstance(spectrum, KRoots):
        crossings = unstable_from_the_start(PKRoots(spectrum.system), lowest)
        crossings += neutral_points(spectrum, lowest, highest)
    else:
        crossings = find_crossings(spectrum, lowest, highest, also)
    crossings += find_crossings(StaticMargin(spectrum.system), lowest, highest)
    return sorted(crossings, key=lambda each: each.speed)
