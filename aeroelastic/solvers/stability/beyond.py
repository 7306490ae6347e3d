"""Motion that the roots of the equilibrium do not show: of a buckled section, and at large amplitude."""

from math import inf, pi, radians
from typing import NamedTuple

import numpy as np

from aeroelastic.aero.model import StateSpaceModel
from aeroelastic.arrays import ComplexArray
from aeroelastic.case.inputs import state_space_system
from aeroelastic.case.schema import Case, structure_of
from aeroelastic.errors import ComputationError
from aeroelastic.progress import progress
from aeroelastic.solvers.settling.disturbance import Disturbance, smallest_disturbance
from aeroelastic.solvers.settling.follow import Outcome, follow
from aeroelastic.solvers.settling.plan import Plan
from aeroelastic.solvers.settling.settled import swing_deg
from aeroelastic.solvers.stability.boundary import Boundary
from aeroelastic.solvers.stability.crossings import Crossing
from aeroelastic.solvers.stability.eigenvalues import Eigenvalues
from aeroelastic.solvers.stability.equilibrium import EquilibriumPath
from aeroelastic.solvers.stability.search import crossings_of, spectrum_of
from aeroelastic.system.coupled import System
from aeroelastic.system.ode import State

TIP = radians(0.01)
PAST_DIVERGENCE, PAST_FLUTTER = 1.001, 1.1
RELEASES = (radians(15.0), radians(-5.0))
"""Twists from the equilibrium, positive towards stall."""
SPEED_RATIO, FIRST_STEP, PRECISION = 1.25, 0.08, 5e-4
SLOWEST_STREAM = 0.5
"""In units of b·ω with the lower natural frequency. Stall has no time to form in quicker motion."""
SMALL_SWING, PHASES = 0.005, 16


class Beyond(NamedTuple):
    """None where nothing was found, or nothing called for the search."""

    buckled_flutter: Crossing | None = None
    lowest_cycle_speed: float | None = None
    cycles_sought: bool = False
    subcritical: bool = False
    friction_threshold: Disturbance | None = None


def look_beyond(case: Case, boundary: Boundary, threshold_deg: float) -> Beyond:
    """`threshold_deg` is the pitch amplitude that counts as a cycle."""
    found, speed = (
        _without_friction(case, boundary, threshold_deg),
        PAST_FLUTTER * (boundary.flutter_speed or inf),
    )
    if structure_of(case).grips and boundary.method == "p" and speed < boundary.highest:
        threshold = smallest_disturbance(state_space_system(case, boundary.model, speed, "flutter"))
        return found._replace(friction_threshold=threshold)
    return found


def _without_friction(case: Case, boundary: Boundary, threshold_deg: float) -> Beyond:
    model, flutter, spectrum = boundary.model, boundary.flutter, boundary.spectrum
    if boundary.path.is_linear or boundary.method == "simulation":
        return Beyond()
    if boundary.has_artefact:
        model = model.incompressible_twin() or model
    buckled = _buckled_flutter(case, boundary) if boundary.diverges_first else None
    if not (isinstance(model, StateSpaceModel) and isinstance(spectrum, Eigenvalues)):
        return Beyond(buckled)

    end = min(boundary.flutter_speed or boundary.highest, buckled.speed if buckled else inf)
    near = boundary.path.nears_stall_at(end) or (boundary.diverges_first and boundary.divergence_speed)
    if model.has_stall and near and near <= end:
        system = state_space_system(case, model, end, "flutter")
        slowest = SLOWEST_STREAM * system.structure.semichord * system.structure.lower_frequency
        return Beyond(buckled, _lowest_cycle(system, max(near / 2.0, slowest), end, threshold_deg), True)
    structure = spectrum.structure
    curved = not (structure.is_straight or structure.can_go_slack or structure_of(case).grips)
    if flutter and curved and not (boundary.diverges_first or flutter.simulated or boundary.has_artefact):
        system = spectrum.system.at(flutter.speed)
        return Beyond(subcritical=flutter.speed > boundary.lowest and _is_subcritical(system, flutter))
    return Beyond(buckled)


def _buckled_flutter(case: Case, boundary: Boundary) -> Crossing | None:
    """Of the balances on either side that a diverged section falls to."""
    if boundary.smoothed_divergence:
        return None  # The search has followed the twisted section already.
    model = (boundary.has_artefact and boundary.model.incompressible_twin()) or boundary.model
    lowest, found = PAST_DIVERGENCE * (boundary.divergence_speed or inf), []
    for tip in (TIP, -TIP) if lowest < boundary.highest else ():
        spectrum = spectrum_of(case, model, "p" if boundary.method == "p" else "pk", tip=tip)
        path = EquilibriumPath(spectrum, model, lowest, boundary.highest)
        highest = path.end().speed
        for each in crossings_of(spectrum, lowest, highest) if highest > lowest else ():
            moved = abs((path.incidence(each.speed) or 0.0) - (boundary.path.incidence(each.speed) or 0.0))
            if each.kind == "divergence":
                break  # A softening spring has no balance to fall to.
            if each.destabilising and moved > TIP / 2.0:
                found.append(each)
    return min(found, key=lambda each: each.speed, default=None)


def _lowest_cycle(system: System, lowest: float, highest: float, threshold_deg: float) -> float | None:
    """Release the section at rising speeds until it keeps moving, then carry that motion down."""

    def sustained(moved: System, start: State) -> Outcome | None:
        report.advance()
        try:
            outcome = follow(moved, start, Plan(stages=2))
        except ComputationError:
            return None
        settled = outcome.settled
        large = settled.motion == "growing" or swing_deg(moved.structure, settled) >= threshold_deg
        return outcome if large and not outcome.fading else None

    def released(speed: float) -> Outcome | None:
        moved = system.at(speed)
        rest = moved.rest_position()
        towards_stall = moved.structure.twisted(np.copysign(1.0, sum(moved.coupling.held_angles(rest))))
        outcomes = (sustained(moved, moved.released(rest + twist * towards_stall)) for twist in RELEASES)
        return next(filter(None, outcomes), None)

    count = max(int(np.log(highest / lowest) / np.log(SPEED_RATIO)), 0) + 2
    with progress("Looking for limit cycles", len(RELEASES) * count + 20) as report:
        speeds = np.geomspace(min(lowest, 0.9 * highest), 0.99 * highest, count).tolist()
        found, step = next(filter(None, map(released, speeds)), None), FIRST_STEP
        while found and step > PRECISION and found.settled.speed > 0.1 * lowest:
            moved = system.at(found.settled.speed * (1.0 - step))
            bounded = found.settled.motion != "growing"
            lower = sustained(moved, moved.carried(found.state)) if bounded else released(moved.speed)
            found, step = (lower, step) if lower else (found, step / 2.0)
    return found.settled.speed if found else None


def _is_subcritical(system: System, flutter: Crossing) -> bool:
    """Whether a small swing at the flutter speed feeds itself, by the balance of its first two harmonics."""
    ode, rest = system.ode, system.rest()
    matrix = ode.jacobian(rest)
    roots, vectors = np.linalg.eig(matrix)
    index = int(np.argmin(np.abs(roots - 2j * pi * flutter.frequency_hz)))
    mode = vectors[:, index] * SMALL_SWING / np.abs(vectors[:, index] / ode.scales)[: ode.motion_states].max()
    turns = np.exp(2j * pi * np.arange(PHASES) / PHASES)[:, None]

    def nonlinear_harmonics(swing: ComplexArray) -> ComplexArray:
        rates = [ode.evaluate(State(rest.y + each, rest.sides))[1] - matrix @ each for each in swing.real]
        return np.asarray(np.fft.fft(rates, axis=0) / PHASES)

    first = 2.0 * mode * turns
    forcing = nonlinear_harmonics(first)
    shift = -np.linalg.solve(matrix, forcing[0])
    second = 2.0 * np.linalg.solve(2.0 * roots[index] * np.eye(mode.size) - matrix, forcing[2]) * turns**2
    left = np.linalg.inv(vectors)[index]
    return bool((left @ nonlinear_harmonics(first + shift + second)[1] / (left @ mode)).real > 0.0)
