"""Where the structure rests in a steady stream. Friction plays no part.

Only pitch and flap change the air's load. Pitch is moved until it balances, with the flap balanced at each
trial; the other coordinates then give way under the load that is left.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from math import radians
from typing import NamedTuple

import numpy as np

from aeroelastic.aero.motion import Coefficients
from aeroelastic.arrays import Array
from aeroelastic.differences import DIFFERENCE_STEP, central_differences
from aeroelastic.errors import ComputationError
from aeroelastic.kernels.faults import check_finite
from aeroelastic.structure.coordinate import FLAP, PITCH
from aeroelastic.structure.section import Linearisation
from aeroelastic.structure.spring import ABOVE_GAP, BELOW_GAP, Spring
from aeroelastic.system.coupling import NO_LOADS, Coupling

FINEST_FEATURE = radians(0.5)
"""The search for a balance looks this closely through the range where stall curves bend."""
STEEPENING = 5.0
"""It strides on where a balance would need a slope this many times the steepest so far."""
FARTHEST = 1e9
_OUTWARD = np.radians(
    np.concatenate([np.geomspace(1e-3, 0.5, 5), np.arange(1.0, 25.0), np.arange(25.0, 61.0, 2.5)])
)
BALANCED = 1e-10
"""A smaller push is rounding, which must not tip a symmetric section past its divergence."""
LEAST_JUMP = 1e-7
MOST_ITERATIONS = 30


class Rest(NamedTuple):
    y: Array
    """The structure's states."""
    sides: Array
    pitch: float
    """To the stream."""
    flap_incidence: float
    opposed: bool = False
    """Whether it lies against the push of the load, so that no section would come to it."""
    at_jump: bool = False
    """Whether the load only jumps past a balance here, as when part of a wing stalls."""


class NoEquilibriumError(ComputationError):
    pass


class Statics:
    """`steady_loads` takes the pitch and the flap's incidence. `nonlinear` air needs a closer search."""

    def __init__(
        self, coupling: Coupling, steady_loads: Callable[[float, float], Coefficients], nonlinear: bool
    ) -> None:
        self._coupling, self._structure = coupling, coupling.structure
        self._loads, self._nonlinear = cache(steady_loads), nonlinear
        places = self._structure.places
        self._felt = [places[name] for name in (PITCH, FLAP) if name in places]

    def rest(self, way: Linearisation | None = Linearisation.ENGAGED, tip: float = 0.0) -> Rest:
        """The balance that the structure reaches as the wind rises.

        With freeplay, a spring is engaged on the side that the air pushes it to, or its coordinate is held in
        the middle of the gap; with no `way`, it does as it would. If the air pushes an engaged spring back
        into its gap, the positions are those that it truly takes. Past divergence, a small twist `tip` finds
        the buckled balance.
        """
        search = _Search(self, way, tip)
        search.settle(self._felt)
        rest = search.finish()
        if way is Linearisation.ENGAGED and not rest.opposed and self._falls_short(rest):
            with suppress(NoEquilibriumError):
                return self._engaged(self.rest(None, tip), rest.sides)
        return rest

    def _gaps(self) -> list[tuple[Spring, slice]]:
        pairs = zip(self._structure.springs, self._structure.first_guards, strict=False)
        return [(spring, slice(guard, guard + 2)) for spring, guard in pairs if spring.gap]

    def _falls_short(self, rest: Rest) -> bool:
        """Whether a spring that is taken as engaged does not reach its edge of the gap."""
        for spring, guards in self._gaps():
            (low, high), position = spring.gap or (0.0, 0.0), rest.y[spring.place]
            if position < high if rest.sides[guards][ABOVE_GAP] > 0.0 else position > low:
                return True
        return False

    def _engaged(self, rest: Rest, sides: Array) -> Rest:
        """With each slack spring on the side given."""
        for _, guards in self._gaps():
            if rest.sides[guards].max() < 0.0:
                rest.sides[guards] = sides[guards]
        return rest

    def undeflected(self, way: Linearisation = Linearisation.ENGAGED) -> Rest:
        """No balance; but a linear system has the same slopes here, without a large twist's rounding."""
        structure, y = self._structure, np.zeros(self._structure.scales.size)
        sides = np.full(structure.first_guards[-1], -1.0)
        for spring, guard in zip(structure.springs, structure.first_guards, strict=False):
            if spring.gap and way is Linearisation.ENGAGED:
                sides[guard + ABOVE_GAP] = 1.0
        return Rest(y, sides, structure.preset, 0.0)

    def all_rests(self) -> list[Rest]:
        """Every balance within 60° of twist. Where all of a slack gap balances, its middle stands for it."""
        from scipy.optimize import brentq

        if not self._felt:
            with suppress(NoEquilibriumError):
                return [self.rest(None)]
            return []
        place, *inner = self._felt
        search = _Search(self, None, 0.0)
        push = partial(search.push, place, inner)
        low, high = self._structure.springs[place].gap or (0.0, 0.0)
        twists = np.concatenate([low - _OUTWARD[::-1], [(low + high) / 2.0], high + _OUTWARD])
        moments = np.full(twists.size, np.nan)
        for index, twist in enumerate(twists.tolist()):
            with suppress(NoEquilibriumError):
                moments[index] = push(twist)
        roots = twists[moments == 0.0].tolist()
        if np.abs(np.nan_to_num(moments)).max() < BALANCED:
            roots = [(low + high) / 2.0]  # A free coordinate that nothing loads.
        for cell in np.flatnonzero(moments[:-1] * moments[1:] < 0.0):
            roots.append(brentq(push, *twists[cell : cell + 2], xtol=1e-14))
        rests = []
        for twist in sorted(roots):
            with suppress(NoEquilibriumError):
                if abs(push(twist)) < LEAST_JUMP or not self._nonlinear:
                    rests.append(search.finish())
        return rests

    def loads(self, y: Array) -> Coefficients:
        return self._loads(*self._coupling.held_angles(y))

    def element_slopes(self, rest: Rest) -> Array:
        """Of the elements' forces and then their states' rates, by each state of the structure."""
        coupling, held = self._coupling, np.zeros(rest.sides.size)

        def forces(y: Array) -> Array:
            net = coupling.net_forces(y, NO_LOADS, rest.sides, held)
            if self._structure.hinge is not None:
                net[: coupling.count] -= coupling.air_forces(NO_LOADS, y)
            return net

        return central_differences(forces, rest.y, DIFFERENCE_STEP * self._structure.scales)

    def lost_stiffness(self, y: Array, springs: Array) -> float:
        """Positive once the slopes of the air's loads about `y` outweigh the matrix of `springs`."""
        # A free coordinate that the air does not feel may rest anywhere.
        resisting = self._structure.sprung | np.isin(np.arange(len(springs)), self._felt)
        count, kept = self._coupling.count, np.ix_(resisting, resisting)

        def air(position: Array) -> Array:
            moved = np.concatenate([position, y[count:]])
            return self._coupling.air_forces(self.loads(moved), moved)

        slopes = central_differences(air, y[:count], DIFFERENCE_STEP * self._structure.position_scales)
        return float(-np.linalg.det(((springs - slopes) / self._structure.stiffnesses)[kept]))


class _Search:
    def __init__(self, statics: Statics, way: Linearisation | None, tip: float) -> None:
        self._statics, self._way, self._tip = statics, way, tip
        self._structure = structure = statics._structure
        self._units = (structure.stiffnesses * structure.position_scales).tolist()
        self.y, self.opposed, self.at_jump = np.zeros(structure.scales.size), False, False
        self.sides, self._follow = (
            np.full(structure.first_guards[-1], -1.0),
            np.ones(structure.first_guards[-1]),
        )
        self._starts: dict[int, float] = {}
        for guard in structure.holds[:, 0]:
            self._follow[guard : guard + 2] = 0.0
        for spring, guard in zip(structure.springs, structure.first_guards, strict=False):
            if spring.gap:
                self.y[spring.place], self._follow[guard : guard + 2] = sum(spring.gap) / 2.0, way is None

    def _net(self) -> Array:
        return self._statics._coupling.net_forces(
            self.y, self._statics.loads(self.y), self.sides, self._follow
        )

    def push(self, place: int, inner: list[int], position: float) -> float:
        """On one coordinate, with the `inner` ones balanced. Both are in radians or semichords."""
        self.y[place] = position * self._structure.coordinates[place].scale
        self.settle(inner)
        push = float(self._net()[place] / self._units[place])
        if push != push:
            check_finite(push)
        return push

    def _start(self, place: int, inner: list[int]) -> float:
        """The middle of any gap, or the edge at which the spring is taken to be engaged."""
        if place not in self._starts:
            spring = self._structure.springs[place]
            start = sum(spring.gap or (0.0,)) / 2.0 / spring.coordinate.scale
            if spring.gap and self._way is Linearisation.ENGAGED:
                above = self.push(place, inner, start) >= 0.0
                self.sides[self._structure.first_guards[place] + (ABOVE_GAP if above else BELOW_GAP)] = 1.0
                start = spring.gap[above] / spring.coordinate.scale
            self._starts[place] = start + self._tip * (place == self._structure.principal)
        return self._starts[place]

    def settle(self, places: list[int]) -> None:
        """Balance the first of these coordinates, and the others at each trial of it."""
        if not places:
            return
        place, *inner = places
        spring, felt = self._structure.springs[place], place in self._statics._felt
        if spring.gap and self._way is Linearisation.SLACK:
            self.settle(inner)
            return
        push, start = partial(self.push, place, inner), self._start(place, inner)
        first, separable = push(start), self._structure.is_separable
        if abs(first) < BALANCED:
            return
        # A flap's hinge moment is that of attached flow, so only pitch meets the bends of a stall curve.
        name = spring.coordinate.name
        linear_air = not (name == PITCH and self._statics._nonlinear)
        straight = all(
            self._structure.springs[each].is_straight
            and not (self._way is None and self._structure.springs[each].gap)
            for each in places
        )
        slope = push(start + 1.0) - first if linear_air and separable and straight else 0.0
        found = start - first / slope if slope else start
        # A user's model may bend its hinge moment all the same.
        if not slope or (abs(push(found)) > BALANCED and felt and self._statics._nonlinear):
            found = _zero(push, start, first, not (linear_air and spring.only_hardens and separable), name)
            left = abs(push(found))
            self.at_jump = (
                self.at_jump if linear_air else left > LEAST_JUMP * max(abs(found), abs(first), 1.0)
            )
        self.opposed = (found - start) * first < 0.0 or (self.opposed and not felt)

    def finish(self) -> Rest:
        for place in range(len(self._units)):
            if place not in self._statics._felt:
                self.settle([place])
        if not self._structure.is_separable:
            self._converge()
        return Rest(
            self.y.copy(),
            self.sides.copy(),
            *self._statics._coupling.held_angles(self.y),
            self.opposed,
            self.at_jump,
        )

    def _converge(self) -> None:
        """Newton's method on all positions and elements' states together."""
        structure, count = self._structure, len(self._units)
        held = [each.place for each in structure.springs if each.gap and self._way is Linearisation.SLACK]
        unknown = np.setdiff1d(np.r_[:count, 2 * count : self.y.size], held)
        scales = structure.scales
        units = np.concatenate([self._units, scales[2 * count :] * structure.lower_frequency])

        def residual(scaled: Array) -> Array:
            self.y[unknown] = scaled * scales[unknown]
            return np.delete(self._net() / units, held)

        scaled = self.y[unknown] / scales[unknown]
        for _ in range(MOST_ITERATIONS):
            miss = residual(scaled)
            check_finite(miss)
            if np.abs(miss).max(initial=0.0) < BALANCED:
                return
            slopes = central_differences(residual, scaled, np.full(scaled.size, DIFFERENCE_STEP))
            check_finite(slopes)
            scaled = scaled - np.linalg.lstsq(slopes, miss)[0]
        raise NoEquilibriumError(
            "No state of rest was found for the force elements. Check that they have one."
        )


def _zero(push: Callable[[float], float], start: float, first: float, bends: bool, name: str) -> float:
    """The first zero of `push` in the direction that it points; failing that, the first one against it.

    Unless it `bends`, it has one zero at most on either side.
    """
    from scipy.optimize import brentq

    finest = FINEST_FEATURE if bends else np.inf
    for direction in (np.sign(first), -np.sign(first)):
        near, far = 0.0, min(finest, max(2.0 * abs(first), 1e-9))
        before, steepest = first, 1.0
        while far < FARTHEST:
            if (now := push(start + direction * far)) * first <= 0.0:
                return float(brentq(push, start + direction * near, start + direction * far, xtol=1e-14))
            before, steepest = now, max(steepest, abs(now - before) / (far - near))
            stride = min(far, max(finest, abs(now) / (STEEPENING * steepest)))
            near, far = far, far + (stride if far < 1.0 else 3.0 * far)
    raise NoEquilibriumError(
        f"Nothing in [{name}] can balance the steady load. Check its spring, "
        "or take off the preset or camber."
    )
