"""All the branches of one case: from each Hopf point, and from each settled simulation that is on none."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.solvers.continuation.shooting import SPEED, Orbit, Shooter
from aeroelastic.solvers.continuation.tracing import (
    BACK_AT_REST,
    CLOSE_TO_HOPF,
    Limits,
    Trace,
    Tracer,
    past_reach,
)
from aeroelastic.solvers.settling.settled import Settled
from aeroelastic.system.coupled import System
from aeroelastic.system.ode import State

USUAL_LEAST_SIZE = 0.04
FIRST_SIZES = (0.1, 0.02, 0.004)
"""Of the first orbit at a Hopf point, over the least size. They are tried until one lies close to it."""
SAME_ORBIT = 0.01
LEAST_SHARE = 0.01
"""A coordinate that moves less than this share of the most is not told apart any more finely."""
PAST_CORNER = 1.01
CLEAR_DIRECTION = 2e-6
"""A branch must move this far from a Hopf point, relative to its speed, to show which way it leans."""
MOST_BRANCHES = 24
MOST_SWINGS = 4
"""Longer periods, deep in a cascade of doublings, are left to the time sweep."""
JOINED_ORBITS = 8
CLOSED = "it closes on itself"


class Hopf(NamedTuple):
    speed: float
    frequency_hz: float
    rest: State
    destabilising: bool
    artefact: bool = False


@dataclass
class Family:
    """One branch, traced one way from a Hopf point or both ways from a simulation."""

    traces: list[Trace]
    origin: str
    hopfs: list[Hopf]

    @property
    def orbits(self) -> list[Orbit]:
        return [*(self.traces[1].orbits[:0:-1] if len(self.traces) > 1 else ()), *self.traces[0].orbits]

    @property
    def artefact(self) -> bool:
        return bool(self.hopfs) and all(hopf.artefact for hopf in self.hopfs)

    def criticality(self, hopf: Hopf) -> str | None:
        """Supercritical if the cycles lie on the side where the equilibrium's mode is unstable."""
        orbits = self.orbits
        if (
            orbits
            and abs(orbits[-1].speed - hopf.speed) + orbits[-1].size
            < abs(orbits[0].speed - hopf.speed) + orbits[0].size
        ):
            orbits = orbits[::-1]
        lean = next(
            (
                each.speed - hopf.speed
                for each in orbits
                if abs(each.speed / hopf.speed - 1.0) > CLEAR_DIRECTION
            ),
            None,
        )
        return (
            None if lean is None else "supercritical" if (lean > 0.0) == hopf.destabilising else "subcritical"
        )


def _features(orbit: Orbit) -> Array:
    """What tells orbits apart, whatever their phase. Mirror images count as one."""
    return np.array(
        [orbit.speed, orbit.period, *orbit.amplitudes / orbit.structure.position_scales, orbit.is_stable]
    )


def _passes(starts: Array, ends: Array, features: Array) -> bool:
    """Whether an orbit lies on any of the segments between rows of features."""
    units = np.array(
        [0.1 * features[0], features[1], *np.maximum(features[2:-1], LEAST_SHARE * features[2:-1].max()), 1.0]
    )
    along, offset = (ends - starts) / units, (features - starts) / units
    share = np.clip((along * offset).sum(axis=1) / ((along**2).sum(axis=1) + 1e-300), 0.0, 1.0)
    return bool((np.linalg.norm(offset - share[:, None] * along, axis=1) < SAME_ORBIT).any())


class Diagram:
    def __init__(
        self, system: System, lowest: float, highest: float, wanted: Array, on_step: Callable[[], None]
    ) -> None:
        least_size = min(USUAL_LEAST_SIZE, system.structure.finest_motion)
        speed_scale = max(wanted[-1] - wanted[0], 0.2 * wanted[-1]) / 8.0
        piecewise_linear = system.model.linear and system.structure.is_straight
        self.system, self._shooter = system, Shooter(system)
        self._tracer = Tracer(
            self._shooter, Limits(lowest, highest, speed_scale, least_size, wanted, piecewise_linear), on_step
        )
        self.families: list[Family] = []
        self.hopfs: list[Hopf] = []
        self._tables: list[Array] = []
        self.notes: list[str] = []

    def _holder(self, features: Array) -> int | None:
        """The number of a finished branch that passes through this orbit."""
        holders = (
            number for number, rows in enumerate(self._tables, 1) if _passes(rows[:-1], rows[1:], features)
        )
        return next(holders, None)

    def _meeting(self, trace: Trace, one: Orbit, other: Orbit) -> str | None:
        if len(trace.orbits) <= JOINED_ORBITS:
            return None
        start, recent = (
            _features(trace.orbits[0])[None],
            [_features(each) for each in trace.orbits[-JOINED_ORBITS:]],
        )
        if not _passes(start, start, recent[0]) and _passes(
            _features(one)[None], _features(other)[None], start[0]
        ):
            return CLOSED
        # Small orbits from mirrored equilibria are alike from the start, and are both wanted.
        holder = self._holder(recent[-1])
        if holder and not self._holder(start[0]) and all(self._holder(each) == holder for each in recent):
            return f"it joins branch {holder}"
        return None

    def _follow(self, first: Orbit, headings: list[Array], family: Family) -> None:
        self.families.append(family)
        for heading in headings:
            trace = Trace()
            family.traces.append(trace)
            self._tracer.trace(first, heading, trace, partial(self._meeting, trace))
            last = trace.orbits[-1]
            if trace.ending == BACK_AT_REST:
                near = (each for each in self.hopfs if abs(each.frequency_hz * last.period - 1.0) < 0.02)
                family.hopfs += [each for each in near if abs(each.speed / last.speed - 1.0) < 0.03][:1]
            if trace.ending == CLOSED:
                break
        self._tables.append(np.array([_features(each) for each in family.orbits]))
        if skipped := self._tracer.skipped:
            listed = ", ".join(f"{speed:.5g}" for speed in sorted(set(skipped)))
            self.notes.append(f"No orbit was found at {listed} m/s on branch {len(self.families)}.")
            skipped.clear()

    def from_hopf(self, hopf: Hopf) -> None:
        """A system that is linear up to a corner starts just past it, since smaller orbits are neutral."""
        if any(hopf is each for family in self.families for each in family.hopfs):
            return
        system = self.system.at(hopf.speed)
        roots, vectors = np.linalg.eig(system.ode.jacobian(hopf.rest))
        mode = vectors[:, np.argmin(np.abs(roots - 2j * np.pi * hopf.frequency_hz))] / system.ode.scales
        mode /= np.sqrt((np.abs(mode[self._shooter.moving]) ** 2).sum() / 2.0)
        reach, place = system.structure.linear_reach(hopf.rest.y, np.abs(mode) * system.ode.scales)
        reach *= system.model.linear
        # Start where that coordinate passes its mean, which is away from any corner.
        mode *= -1j * np.exp(-1j * np.angle(mode[place]))
        heading = np.append(mode.real, [0.0, 0.0])
        at_rest = np.append(hopf.rest.y / system.ode.scales, [-np.log(hopf.frequency_hz), hopf.speed])
        along = np.where(np.arange(heading.size) < system.ode.motion_states, heading, 0.0)
        sizes = [share * self._tracer.limits.least_size for share in FIRST_SIZES]
        for size in [PAST_CORNER * reach] if reach else sizes:
            first = self._shooter.solve(at_rest + size * heading, along, size)
            close = first and (abs(first.speed / hopf.speed - 1.0) < CLOSE_TO_HOPF or size == sizes[-1])
            if first and (close or reach):
                self._follow(first, [heading], Family([], f"the Hopf point at {hopf.speed:.5g} m/s", [hopf]))
                return

    def from_simulation(self, settled: Settled, state: State) -> None:
        if settled.motion != "periodic" or not settled.frequency_hz:
            return
        structure = self.system.structure
        amplitudes = np.array(
            [settled.amplitudes[each.key("amplitude")] / each.reported(1.0) for each in structure.coordinates]
        )
        features = np.array(
            [settled.speed, 1.0 / settled.frequency_hz, *amplitudes / structure.position_scales, True]
        )
        if (
            past_reach(structure, amplitudes)
            or (settled.period_count or 1) > MOST_SWINGS
            or self._holder(features)
        ):
            return
        if len(self.families) >= MOST_BRANCHES:
            self.notes.append(
                f"The diagram is not complete: it holds the most branches allowed, {MOST_BRANCHES}."
            )
            return
        size = float(features[2:-1].sum())
        guess = np.append(state.y / self._shooter.scales, [-np.log(settled.frequency_hz), settled.speed])
        along_speed = np.eye(guess.size)[SPEED]
        rough = self._shooter.clear_of_switches(self._shooter.linearise(guess, size), along_speed)[0]
        first = self._shooter.solve(rough.unknowns, along_speed, rough.size, rough)
        if first is None:
            self.notes.append(f"The cycle simulated at {settled.speed:.5g} m/s could not be continued.")
        elif not self._holder(_features(first)):
            self._follow(
                first, [along_speed, -along_speed], Family([], f"a simulation at {settled.speed:.5g} m/s", [])
            )
