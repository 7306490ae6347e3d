"""What does the section do at one speed?"""

from dataclasses import dataclass
from math import radians
from typing import TYPE_CHECKING, Any

import numpy as np

from aeroelastic.aero.limits import range_warnings
from aeroelastic.analysis.result import Result, announce
from aeroelastic.arrays import Array
from aeroelastic.case.inputs import check_number, check_speed, time_domain_system, usual_speed
from aeroelastic.case.schema import Case, check_case, model_of, structure_of
from aeroelastic.integrate.integrators import Integrator, check_integrator
from aeroelastic.progress import progress
from aeroelastic.solvers.settling.follow import (
    PLUNGE_LIMIT_SEMICHORDS,
    Plan,
    follow,
    release,
    static_position,
)
from aeroelastic.solvers.settling.settled import Settled, describe, settled_keys
from aeroelastic.solvers.stability.falsely_unstable import check_artefact, sounder_model
from aeroelastic.system.coupled import System
from aeroelastic.system.coupling import PITCH, PITCH_RATE, PLUNGE, PLUNGE_RATE
from aeroelastic.system.ode import State
from aeroelastic.system.stepped import SteppedSystem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

START_PITCH_DEG = 3.0
FEWEST_SAMPLES = 8
MOST_PERIODS = 1e6
"""The longest run, in shorter natural periods."""

_HISTORIES = (
    *("time", "pitch_deg", "plunge", "pitch_rate_deg_s", "plunge_rate"),
    *("alpha_deg", "cl", "cd", "cn", "cc", "cm", "separation"),
)


class _LeftOut(float):
    """The released default of `plunge` is 0.0. This one can be told from a 0.0 that the caller gave."""


_STATIC_DEFLECTION = _LeftOut(0.0)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SimulateResult(Result, Settled):
    """The settled motion, and histories at even steps of `time`. `cm` is about the quarter chord."""

    _analysis = "simulate"

    aero: str
    time: Array
    pitch_deg: Array
    plunge: Array
    pitch_rate_deg_s: Array
    plunge_rate: Array
    alpha_deg: Array
    cl: Array
    cd: Array
    cn: Array
    cc: Array
    cm: Array
    separation: Array

    def _summary(self) -> dict[str, Any]:
        return {"aero": self.aero} | settled_keys(self)

    def _columns(self) -> dict[str, Array]:
        return {name: getattr(self, name) for name in _HISTORIES}

    def _headline(self) -> str:
        return f"{self.aero}: {describe(self)}"

    def _figure(self) -> "Figure":
        from aeroelastic.plots.simulation import draw_simulation

        title = f"{self._title}\n{self._headline()}"
        return draw_simulation(self._columns(), self.dominant_frequency_hz, title)


def make_plan(
    case: Case, integrator: str, duration: float | None, tolerance: float | None, history: bool = False
) -> Plan:
    check_integrator(integrator, tolerance)
    if duration is not None:
        period = structure_of(case).periods[0]
        duration = check_number("duration", duration, 1e-3 * period, MOST_PERIODS * period, " s")
    return Plan(integrator, duration, tolerance, history)


def check_start(
    case: Case,
    pitch_deg: float | None,
    plunge: float | None = None,
    pitch_rate_deg_s: float = 0.0,
    plunge_rate: float = 0.0,
) -> Array:
    """The section's four states."""
    pitch_deg = START_PITCH_DEG if pitch_deg is None else pitch_deg
    farthest, sound = PLUNGE_LIMIT_SEMICHORDS * case.section.semichord, case.air.speed_of_sound
    fastest = float(np.degrees(sound / case.section.semichord))
    return np.array(
        [
            check_number("plunge", 0.0 if plunge is None else plunge, -farthest, farthest, " m"),
            radians(check_number("pitch_deg", pitch_deg, -89.0, 89.0, "°")),
            check_number("plunge_rate", plunge_rate, -sound, sound, " m/s"),
            radians(check_number("pitch_rate_deg_s", pitch_rate_deg_s, -fastest, fastest, "°/s")),
        ]
    )


def starting_state(
    case: Case, system: System | SteppedSystem, pitch_deg: float | None, **others: Any
) -> State:
    """Plunge starts at the equilibrium unless it is given, and so does pitch before a gust."""
    start, rest = check_start(case, pitch_deg, **others), static_position(system)
    if pitch_deg is None and isinstance(system, System) and system.model.forcing_end(system.speed):
        return release(system, rest + check_start(case, 0.0, **others))
    if others.get("plunge") is None:
        start[PLUNGE] = rest[PLUNGE]
    return release(system, start)


def simulate(
    case: Case,
    speed: float | None = None,
    *,
    aero: str | None = None,
    duration: float | None = None,
    pitch_deg: float | None = None,
    plunge: float | None = _STATIC_DEFLECTION,
    pitch_rate_deg_s: float = 0.0,
    plunge_rate: float = 0.0,
    integrator: Integrator = "solve_ivp",
    tolerance: float | None = None,
    history: bool = True,
) -> SimulateResult:
    """Release the section from a displaced position, with the air settled about it.

    `pitch_deg` is 3° by default; a case with a gust starts at rest. Left out, `plunge` (m) is the static
    deflection at this speed. A case with a rotor needs no `speed`.
    Without `duration` (s), it runs until the motion has settled, within a cap. `tolerance` is the
    integrator's own. With `history=False` only the settled motion is kept, in constant memory.
    """
    start = {
        "pitch_deg": pitch_deg,
        "plunge": None if plunge is _STATIC_DEFLECTION else plunge,
        "pitch_rate_deg_s": pitch_rate_deg_s,
        "plunge_rate": plunge_rate,
    }
    check_case(case)
    speed = usual_speed(case, speed)
    return announce(
        run_simulation(case, speed, aero, start, make_plan(case, integrator, duration, tolerance, history))
    )


def run_simulation(
    case: Case, speed: float, aero: str | None, start: dict[str, Any], plan: Plan
) -> SimulateResult:
    model, speed = model_of(case, aero), check_speed(case, speed)
    check_start(case, **start)
    system = time_domain_system(case, model, speed, "simulate")
    sounder, warnings = sounder_model(case, model, check_artefact(case, model, speed))
    if sounder is not model:
        model, system = sounder, time_domain_system(case, sounder, speed, "simulate")
    with progress("Simulating", 1.0) as report:
        settled, _, condition, samples, fading = follow(
            system, starting_state(case, system, **start), plan, report.advance
        )
    forced = settled.motion == "periodic" and case.rotor and case.rotor.is_periodic
    if not (warnings or settled.motion == "steady" or fading or forced):
        warnings += check_artefact(case, model, speed, moving=True).warnings
    warnings += range_warnings(model, [condition])
    if settled.motion == "unsettled":
        remedy = (
            "Give a longer duration"
            if settled.pitch_amplitude_deg
            else "Start from a larger disturbance, or run longer"
        )
        warnings.append(
            f"The motion had not settled after {settled.duration:.4g} s, so these figures are not final. "
            f"{remedy}."
        )
    histories: dict[str, Any] = dict.fromkeys(_HISTORIES, np.empty(0))
    if samples is not None:
        if samples.time.size > 1 and FEWEST_SAMPLES * samples.time[1] > system.structure.periods[0]:
            warnings.append("The run is so long that its histories are too coarse to show single cycles.")
        histories = {name: samples.load(name) for name in ("cl", "cd", "cn", "cc", "cm", "separation")} | {
            "time": samples.time,
            "pitch_deg": np.degrees(samples.states[:, PITCH]),
            "plunge": samples.states[:, PLUNGE],
            "pitch_rate_deg_s": np.degrees(samples.states[:, PITCH_RATE]),
            "plunge_rate": samples.states[:, PLUNGE_RATE],
            "alpha_deg": np.degrees(samples.load("incidence")),
        }
    return SimulateResult(
        warnings=tuple(warnings),
        case=case,
        settings={"speed": speed, "aero": model.name} | start | plan.settings,
        aero=model.name,
        **vars(settled),
        **histories,
    )
