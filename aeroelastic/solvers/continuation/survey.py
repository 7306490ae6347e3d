"""Finding where the branches of a case start, and following them all."""

from collections.abc import Callable, Iterator
from math import degrees
from typing import Any

import numpy as np

from aeroelastic.aero.limits import Condition
from aeroelastic.analysis.result import Interrupted
from aeroelastic.analysis.sweep import run_sweep
from aeroelastic.arrays import Array
from aeroelastic.case.schema import Case
from aeroelastic.errors import ComputationError
from aeroelastic.solvers.continuation.diagram import Diagram, Hopf
from aeroelastic.solvers.continuation.equilibria import hopf_points, trace_equilibria
from aeroelastic.solvers.continuation.points import Bifurcation, Cycle, Equilibrium, cycle_of, orbit_keys
from aeroelastic.solvers.continuation.shooting import Orbit
from aeroelastic.solvers.settling.follow import Plan, follow, static_position
from aeroelastic.solvers.settling.settled import Settled
from aeroelastic.solvers.stability.artefact import MARGIN
from aeroelastic.solvers.stability.boundary import find_boundary
from aeroelastic.solvers.stability.search import search_range
from aeroelastic.system.coupled import System
from aeroelastic.system.coupling import PITCH, PLUNGE
from aeroelastic.system.ode import State

BELOW_RANGE, ABOVE_RANGE = 0.5, 1.02
"""Branches are followed this far outside the range, since they may fold back into it."""
FARTHEST_HOPF = 1.6
SWEEP_POINTS = 33
EQUILIBRIUM_SPEEDS = 31
LARGE_START_SPEEDS, LARGE_START = 7, np.radians(25.0)
PAST_GAP_EDGE = 1.01


def _same(one: Bifurcation, other: Bifurcation) -> bool:
    """Whether two branches met the same bifurcation."""
    size = 0.01 * one.pitch_amplitude_deg
    alike = (
        one.kind == other.kind and one.branch != other.branch and abs(one.speed / other.speed - 1.0) < 3e-4
    )
    return alike and abs(one.pitch_amplitude_deg - other.pitch_amplitude_deg) < size


class Survey:
    """Keeps what it has found, so that an interrupted run still has a result."""

    def __init__(
        self,
        case: Case,
        system: System,
        wanted: Array,
        pitch_deg: float | None,
        jobs: int,
        on_step: Callable[[], None],
    ) -> None:
        self._system, self.low, self.high = system, float(wanted[0]), float(wanted[-1])
        self.least_real_speed = 0.0
        model, fastest = system.model, 0.99 * case.air.speed_of_sound
        ceiling = max(search_range(case)[1], min(FARTHEST_HOPF * self.high, fastest))
        self.boundary = boundary = find_boundary(case, model, highest=ceiling)
        in_gap = (
            find_boundary(case, model, highest=ceiling, in_gap=True) if system.structure.pitch.gap else None
        )
        grid = np.linspace(self.low, self.high, SWEEP_POINTS)
        try:
            self.sweep = run_sweep(case, model, grid, Plan(), pitch_deg, jobs=jobs, with_flutter=False)
        except Interrupted:
            raise KeyboardInterrupt from None
        # With freeplay the section rests in the gap, so that is where its cycles are born.
        hopfs = [
            Hopf(
                each.speed,
                each.frequency_hz,
                system.at(each.speed).rest(bool(in_gap)),
                each.destabilising,
                each.artefact,
            )
            for each in (in_gap or boundary).crossings
            if each.kind == "flutter"
            and not each.stalled
            and max(boundary.lowest, BELOW_RANGE * self.low) < each.speed < FARTHEST_HOPF * self.high
        ]
        self._curves, self._folds = trace_equilibria(
            system, np.linspace(self.low, self.high, EQUILIBRIUM_SPEEDS)
        )
        if in_gap:
            hopfs = [each for each in hopfs if system.at(each.speed).is_at_rest(each.rest)]
        for balance in (point for curve in self._curves for point in hopf_points(system, curve)):
            if all(
                abs(each.speed / balance.speed - 1.0) > 1e-4 or abs(each.rest.y[PITCH] - balance.pitch) > 1e-3
                for each in hopfs
            ):
                pairs = balance.roots[balance.roots.imag > 0.0]
                root = pairs[np.argmin(np.abs(pairs.real))]
                hertz = float(root.imag / system.structure.periods[1])
                hopfs.append(Hopf(balance.speed, hertz, balance.state, bool(root.real > 1e-8)))
        top = min(
            ABOVE_RANGE * max([self.high, *(each.speed for each in hopfs)]),
            fastest,
        )
        self.floor = BELOW_RANGE * self.low
        self.diagram = Diagram(system, self.floor, top, wanted, on_step)
        self.diagram.hopfs = hopfs

    def follow_all(self) -> None:
        """From the Hopf points, from the sweep, and from some large disturbances."""
        if self._system.linear:
            self.diagram.notes.append(
                "Both the springs and the aerodynamics are linear, so there is no limit cycle."
            )
            return
        gap = self._system.structure.pitch.gap
        for hopf in self.diagram.hopfs:
            pitch = hopf.rest.y[PITCH]
            clearance = min(abs(pitch - edge) for edge in gap) if gap else 0.0
            slack = gap is not None and (gap[0] < pitch < gap[1] or self._system.structure.pitch.is_straight)
            self.diagram.from_hopf(
                hopf, PAST_GAP_EDGE * clearance if slack and self._system.model.linear else 0.0
            )
        simulated = [
            (point, end) for point, end in zip(self.sweep.points, self.sweep._ends, strict=True) if end
        ]
        for settled, state in (*simulated, *self._large_starts()):
            self.diagram.from_simulation(settled, state)

    def _large_starts(self) -> Iterator[tuple[Settled, State]]:
        for speed in np.linspace(self.low, self.high, LARGE_START_SPEEDS).tolist():
            system = self._system.at(speed)
            try:
                outcome = follow(system, system.held(LARGE_START, static_position(system)[PLUNGE]), Plan())
            except ComputationError:
                continue
            yield outcome.settled, outcome.state

    def discount_below(self, speed: float | None) -> None:
        """Take as artefacts the cycles well below `speed`, the lowest in incompressible attached flow."""
        self.least_real_speed = speed or np.inf

    def _is_artefact(self, orbit: Orbit) -> bool:
        return orbit.speed * MARGIN < self.least_real_speed

    def lowest_speed(self) -> float | None:
        """Where the two attached flows disagree over a case with an artefact, the incompressible one's."""
        families = [each for each in self.diagram.families if not each.artefact]
        speeds = [orbit.speed for each in families for orbit in each.orbits]
        speeds += [hopf.speed for each in families for hopf in each.hopfs if not hopf.artefact]
        lowest, other = min(speeds, default=np.inf), self.least_real_speed
        if other and not other / MARGIN <= lowest <= other * MARGIN:
            lowest = other
        return float(lowest) if lowest < np.inf else None

    def cycles(self) -> list[Cycle]:
        """Inside the range or not."""
        return [
            cycle_of(orbit, number, self._is_artefact(orbit))
            for number, family in enumerate(self.diagram.families, 1)
            for orbit in family.orbits
        ]

    def conditions(self) -> list[Condition]:
        orbits = (
            each
            for family in self.diagram.families
            for each in family.orbits
            if self.low <= each.speed <= self.high
        )
        return [
            Condition(orbit.speed, angles.min(), angles.max(), orbit.dominant_frequency_hz)
            for orbit in orbits
            for angles in [orbit.flow.samples.load("incidence")]
        ]

    def equilibria(self) -> list[Equilibrium]:
        return [
            Equilibrium(
                curve=number,
                speed=each.speed,
                twist_deg=degrees(each.pitch),
                plunge=float(each.state.y[PLUNGE]),
                stable=each.is_stable,
                stalled=each.stalled,
            )
            for number, curve in enumerate(self._curves, 1)
            for each in curve
        ]

    def bifurcations(self) -> list[Bifurcation]:
        families = list(enumerate(self.diagram.families, 1))
        found = [
            Bifurcation(kind=kind, branch=number, artefact=self._is_artefact(orbit), **orbit_keys(orbit))
            for number, family in families
            for trace in family.traces
            for kind, orbit in trace.events
        ]
        for hopf in self.diagram.hopfs:
            owner = next((pair for pair in families if any(hopf is each for each in pair[1].hopfs)), None)
            found.append(
                Bifurcation(
                    kind="hopf",
                    speed=hopf.speed,
                    criticality=owner[1].criticality(hopf) if owner else None,
                    branch=owner[0] if owner else None,
                    pitch_mean_deg=degrees(hopf.rest.y[PITCH]),
                    frequency_hz=hopf.frequency_hz,
                    dominant_frequency_hz=hopf.frequency_hz,
                    artefact=hopf.artefact,
                )
            )
        folds = [
            Bifurcation(kind="equilibrium-fold", speed=each.speed, pitch_mean_deg=degrees(each.pitch))
            for each in self._folds
        ]
        for each in self.boundary.crossings:
            if (
                each.kind == "divergence"
                and each.speed <= self.high
                and all(abs(fold.speed / each.speed - 1.0) > 1e-4 for fold in folds)
            ):
                twist = self.boundary.spectrum.twist(each.speed * (1.0 - 1e-6)) or 0.0
                found.append(Bifurcation(kind="divergence", speed=each.speed, pitch_mean_deg=degrees(twist)))
        distinct: list[Bifurcation] = []
        for one in sorted(found + folds, key=lambda each: each.speed):
            if not any(_same(one, other) for other in distinct):
                distinct.append(one)
        return distinct

    def branches(self) -> list[dict[str, Any]]:
        return [
            {
                "branch": number,
                "origin": family.origin,
                "endings": [
                    f"at {trace.orbits[-1].speed:.5g} m/s {trace.ending or 'it was interrupted'}"
                    for trace in family.traces
                    if trace.orbits
                ],
                "complete": all(trace.complete for trace in family.traces),
                "artefact": family.artefact,
            }
            for number, family in enumerate(self.diagram.families, 1)
        ]
