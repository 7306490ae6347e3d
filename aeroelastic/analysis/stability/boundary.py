"""The flutter and divergence speeds of a case, with the cases that need care."""

from dataclasses import dataclass, replace
from math import pi, sqrt
from typing import Literal, get_args

from aeroelastic.aero.harmonic import linear_model
from aeroelastic.aero.limits import Condition, range_warnings
from aeroelastic.aero.model import FrequencyModel, Model, StateSpaceModel, SteppedModel
from aeroelastic.aero.registry import refusal
from aeroelastic.analysis.inputs import check_viscous, state_space_system
from aeroelastic.analysis.stability.artefact import mark_artefacts
from aeroelastic.analysis.stability.crossings import Crossing, find_crossings, scan_speeds
from aeroelastic.analysis.stability.eigenvalues import Eigenvalues
from aeroelastic.analysis.stability.spectrum import Spectrum
from aeroelastic.errors import InputError, suggest
from aeroelastic.files.case import Case, structure_of

Method = Literal["p", "pk", "k"]

HIGHEST_MACH = 0.9
CEILING = 5.0
"""The default ceiling, in units of b·ω·√μ with the higher natural frequency and the plunging mass."""
FLOOR = 0.02
"""The lowest speed searched, in units of b·ω with the lower natural frequency."""
ONSET_AMPLITUDE_DEG = 1.0


@dataclass(frozen=True)
class Boundary:
    method: str
    lowest: float
    highest: float
    crossings: list[Crossing]
    spectrum: Spectrum
    warnings: list[str]

    @property
    def flutter(self) -> Crossing | None:
        """The headline."""
        real = (each for each in self.crossings if not each.artefact and (each.simulated or not each.stalled))
        return next((each for each in real if each.kind == "flutter" and each.destabilising), None)

    @property
    def flutter_speed(self) -> float | None:
        return self.flutter.speed if self.flutter else None

    @property
    def divergence_speed(self) -> float | None:
        return next((each.speed for each in self.crossings if each.kind == "divergence"), None)

    @property
    def condition(self) -> Condition:
        """What the model meets at the headline, or at the ceiling."""
        speed = min(self.flutter_speed or self.highest, 0.99 * (self.divergence_speed or 2.0 * self.highest))
        incidence = (self.spectrum.twist(speed) or 0.0) + self.spectrum.structure.preset
        frequency = self.flutter.frequency_hz if self.flutter else None
        return Condition(self.flutter_speed or speed, incidence, incidence, frequency)


def search_range(case: Case) -> tuple[float, float]:
    structure = structure_of(case)
    shorter, longer = structure.periods
    circle = 2.0 * pi * structure.semichord
    mass_ratio = structure.plunge_mass / (pi * case.air.density * structure.semichord**2)
    highest = min(
        CEILING * circle / shorter * sqrt(max(mass_ratio, 4.0)), HIGHEST_MACH * case.air.speed_of_sound
    )
    return min(FLOOR * circle / longer, 0.01 * highest), float(f"{highest:.3g}")


def choose_method(case: Case, model: Model, method: str | None) -> str:
    """Refuses a method that the model cannot serve."""
    if method is not None and method not in get_args(Method):
        raise InputError(f"there is no method '{method}'. {suggest(str(method), get_args(Method))}")
    if method == "p" and not isinstance(model, StateSpaceModel):
        raise refusal(model, "flutter's p method", StateSpaceModel)
    if method in ("pk", "k"):
        linear_model(model, f"flutter's {method} method")
    hysteretic = case.plunge.structural_damping or case.pitch.structural_damping
    if method is None and (isinstance(model, FrequencyModel) or (hysteretic and model.linear)):
        return "pk"
    return method or ("simulation" if isinstance(model, SteppedModel) else "p")


def find_boundary(
    case: Case,
    model: Model,
    method: str | None = None,
    highest: float | None = None,
    onset_amplitude_deg: float = ONSET_AMPLITUDE_DEG,
    in_gap: bool = False,
) -> Boundary:
    """Search from nearly still air to `highest`. With freeplay the spring is engaged, unless `in_gap`."""
    method = choose_method(case, model, method)
    lowest, ceiling = search_range(case)
    highest = highest or ceiling
    lowest, ceiling = min(lowest, highest / 2.0), max(ceiling, highest)
    if method == "simulation":
        assert isinstance(model, SteppedModel)
        return _with_caveats(_by_simulation(case, model, highest))

    # An instability is judged by its whole band, so the search always goes to the ceiling.
    spectrum, crossings = _search(case, model, method, lowest, ceiling, in_gap)
    warnings: list[str] = []
    twin = model.incompressible_twin() if isinstance(model, StateSpaceModel) else None
    if twin is not None:
        other = spectrum_of(case, twin, "p" if method == "p" else "pk", in_gap)
        crossings, warnings = mark_artefacts(
            crossings, other, lowest, ceiling, case.air.speed_of_sound, highest
        )
    boundary = Boundary(
        method, lowest, highest, [each for each in crossings if each.speed <= highest], spectrum, warnings
    )
    if model.has_stall and isinstance(spectrum, Eigenvalues) and not in_gap:
        boundary = _with_stall_onset(boundary, spectrum, ceiling, onset_amplitude_deg)
    return _with_caveats(boundary)


def boundary_warnings(boundary: Boundary, model: Model) -> list[str]:
    return boundary.warnings + range_warnings(model, [boundary.condition])


def spectrum_of(case: Case, model: Model, method: str, in_gap: bool = False) -> Spectrum:
    typical = search_range(case)[1] / 10.0
    if method == "p":
        return Eigenvalues(state_space_system(case, model, typical, "flutter's p method"), in_gap)
    from aeroelastic.analysis.stability.matched import KRoots, PKRoots
    from aeroelastic.system.harmonic import HarmonicSystem

    linear = linear_model(model, f"flutter's {method} method")
    system = HarmonicSystem(structure_of(case), case.air.density, linear, in_gap)
    return PKRoots(system) if method == "pk" else KRoots(system, typical)


def _search(
    case: Case, model: Model, method: str, lowest: float, highest: float, in_gap: bool
) -> tuple[Spectrum, list[Crossing]]:
    spectrum = spectrum_of(case, model, method, in_gap)
    crossings = find_crossings(spectrum, lowest, highest)
    if method == "p":
        return spectrum, crossings
    from aeroelastic.analysis.stability.matched import MatchedRoots, PKRoots, StaticMargin

    assert isinstance(spectrum, MatchedRoots)
    if method == "k":
        # A V-g curve can bend back through its crossing, so the true damping gives the direction.
        true = PKRoots(spectrum.system)
        crossings = [
            replace(each, destabilising=true.grows_past(each.speed, 2.0 * pi * each.frequency_hz))
            for each in crossings
        ]
    crossings += find_crossings(StaticMargin(spectrum.system), lowest, highest)
    return spectrum, sorted(crossings, key=lambda each: each.speed)


def _by_simulation(case: Case, model: SteppedModel, highest: float) -> Boundary:
    from aeroelastic.analysis.stability.identified import IdentifiedRoots
    from aeroelastic.system.stepped import SteppedSystem

    check_viscous(case, f"flutter with '{model.name}'")
    structure = structure_of(case)
    engaged = replace(structure, pitch=replace(structure.pitch, gap=None))
    spectrum = IdentifiedRoots(SteppedSystem(engaged, case.air.density, model, highest))
    lowest = min(search_range(case)[1] / 40.0, highest / 2.0)
    while not spectrum.resolves(lowest):
        lowest *= 1.05
        if lowest >= highest:
            raise InputError(
                f"The step of '{model.name}' is too long for this section's modes below {highest:.4g} m/s. "
                "Search to a higher speed, or choose another model."
            )
    crossings = spectrum.first_crossing(lowest, highest)
    note = (
        f"'{model.name}' is time-stepped: growth rates come from short simulations, "
        f"from {lowest:.4g} m/s up to the first instability."
    )
    return Boundary("simulation", lowest, highest, crossings, spectrum, [note])


def _with_stall_onset(
    boundary: Boundary, spectrum: Eigenvalues, ceiling: float, threshold_deg: float
) -> Boundary:
    end = min(boundary.flutter_speed or boundary.highest, boundary.highest)
    first = next((each for each in spectrum.known_speeds().tolist() if spectrum.is_stalled(each)), end)
    speeds = sorted(
        each for each in {*scan_speeds(boundary.lowest, ceiling).tolist(), first, end} if each <= end
    )
    stalled = [each for each in speeds if spectrum.is_stalled(each)]
    if not stalled:
        return boundary
    from aeroelastic.analysis.stability.stall_onset import find_stall_onset

    below = speeds[max(speeds.index(stalled[0]) - 1, 0)]
    onset = find_stall_onset(spectrum.system, stalled, below, threshold_deg)
    outcome = (
        f"passes {threshold_deg:g}° at {onset.speed:.4g} m/s"
        if onset
        else f"stays below {threshold_deg:g}° up to {end:.4g} m/s"
    )
    start = "" if stalled[0] == boundary.lowest else f" from about {stalled[0]:.3g} m/s"
    warning = (
        f"The section rests in stall{start}, where eigenvalues do not decide stability. "
        f"By simulation, its pitch amplitude {outcome}; smaller cycles may exist below that."
    )
    crossings = sorted(boundary.crossings + ([onset] if onset else []), key=lambda each: each.speed)
    return replace(boundary, crossings=crossings, warnings=[*boundary.warnings, warning])


def _with_caveats(boundary: Boundary) -> Boundary:
    flutter, divergence = boundary.flutter_speed, boundary.divergence_speed
    if boundary.lowest in (flutter, divergence):
        boundary.warnings.append(
            f"The section is already unstable at the lowest speed searched, {boundary.lowest:.3g} m/s, "
            "so that speed is only an upper bound."
        )
    if flutter and divergence and divergence < flutter:
        boundary.warnings.append(f"The section diverges at {divergence:.5g} m/s, before it flutters.")
    return boundary
