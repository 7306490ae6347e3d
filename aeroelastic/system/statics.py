"""Where the section rests in a steady stream."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from math import radians
from typing import NamedTuple

import numpy as np

from aeroelastic.aero.motion import Coefficients
from aeroelastic.arrays import Array
from aeroelastic.errors import ComputationError
from aeroelastic.structure.section import Structure
from aeroelastic.system.coupling import PITCH, PLUNGE, SectionParameters, net_forces

FINEST_FEATURE = radians(0.5)
"""The search for a balance looks this closely through the range where stall curves bend."""
FARTHEST = 1e9
_OUTWARD = np.radians(
    np.concatenate([np.geomspace(1e-3, 0.5, 5), np.arange(1.0, 25.0), np.arange(25.0, 61.0, 2.5)])
)
BALANCED = 1e-10
"""A smaller push is rounding, which must not tip a symmetric section past its divergence."""


class Rest(NamedTuple):
    plunge: float
    pitch: float
    above_gap: bool
    below_gap: bool
    opposed: bool = False
    """Whether it lies against the push of the load, so that no section would come to it."""

    @property
    def section_state(self) -> Array:
        return np.array([self.plunge, self.pitch, 0.0, 0.0])


class NoEquilibriumError(ComputationError):
    pass


def find_rest(
    structure: Structure,
    section: SectionParameters,
    steady_loads: Callable[[float], Coefficients],
    in_gap: bool = False,
    tip: float = 0.0,
    stalls: bool = True,
) -> Rest:
    """The balance that the section reaches as the wind rises. `steady_loads` takes the spring's twist.

    With freeplay, the spring is taken as engaged on the side that the air pushes it to; or, if `in_gap`, the
    section is held in the middle of the gap. Past divergence, a small twist `tip` finds the buckled
    balance. A model that `stalls` needs a closer search.
    """
    loads_at = cache(steady_loads)
    low, high = structure.pitch.gap or (0.0, 0.0)
    pitch, above, below = (low + high) / 2.0, False, False

    def forces(plunge: float, twist: float) -> tuple[float, float]:
        return net_forces(section, np.array([plunge, twist, 0.0, 0.0]), above, below, loads_at(twist))

    opposed = False
    if not in_gap:
        if structure.pitch.gap:
            above = forces(0.0, pitch)[PITCH] >= 0.0
            below, pitch = not above, high if above else low
        start = pitch + tip
        pitch = _balance(
            lambda twist: forces(0.0, twist)[PITCH] / structure.pitch.stiffness[0],
            start,
            stalls or not structure.pitch.only_hardens,
        )
        opposed = (pitch - start) * forces(0.0, start)[PITCH] < 0.0
    return _sagged(structure, forces, pitch, above, below)._replace(opposed=opposed)


def find_waiting_rest(
    structure: Structure,
    section: SectionParameters,
    steady_loads: Callable[[float], Coefficients],
    stalls: bool,
) -> Rest:
    """Like `find_rest`, but a section with freeplay stays in its gap unless the air pushes it out."""
    if structure.pitch.gap:
        low, high = structure.pitch.gap
        inside = find_rest(structure, section, steady_loads, in_gap=True)

        def moment(twist: float) -> float:
            return net_forces(section, np.array([0.0, twist, 0.0, 0.0]), False, False, steady_loads(twist))[
                PITCH
            ]

        if abs(moment(inside.pitch)) < BALANCED * structure.pitch.stiffness[0]:
            return inside
        if moment(low) > 0.0 > moment(high):
            from scipy.optimize import brentq

            twist = float(brentq(moment, low, high, xtol=1e-14))
            loads = steady_loads(twist)
            return _sagged(
                structure,
                lambda h, _: net_forces(section, np.array([h, twist, 0.0, 0.0]), False, False, loads),
                twist,
                False,
                False,
            )
    return find_rest(structure, section, steady_loads, stalls=stalls)


def find_all_rests(
    structure: Structure, section: SectionParameters, steady_loads: Callable[[float], Coefficients]
) -> list[Rest]:
    """Every balance within 60° of twist. Where all of a slack gap balances, its middle stands for it."""
    from scipy.optimize import brentq

    low, high = structure.pitch.gap or (0.0, 0.0)
    middle, has_gap = (low + high) / 2.0, structure.pitch.gap is not None

    def forces(plunge: float, twist: float) -> tuple[float, float]:
        return net_forces(
            section, np.array([plunge, twist, 0.0, 0.0]), twist > high, twist < low, steady_loads(twist)
        )

    twists = np.concatenate([low - _OUTWARD[::-1], [middle], high + _OUTWARD])
    moments = np.array([forces(0.0, twist)[PITCH] for twist in twists.tolist()])
    roots = twists[moments == 0.0].tolist()
    for cell in np.flatnonzero(moments[:-1] * moments[1:] < 0.0):
        roots.append(brentq(lambda twist: forces(0.0, twist)[PITCH], *twists[cell : cell + 2], xtol=1e-14))
    rests = []
    for pitch in sorted(roots):
        with suppress(NoEquilibriumError):
            rests.append(_sagged(structure, forces, pitch, has_gap and pitch > high, has_gap and pitch < low))
    return rests


def _sagged(
    structure: Structure,
    forces: Callable[[float, float], tuple[float, float]],
    pitch: float,
    above: bool,
    below: bool,
) -> Rest:
    unit, spring = structure.semichord, structure.plunge

    def push(sag: float) -> float:
        return forces(sag * unit, pitch)[PLUNGE] / (spring.stiffness[0] * unit)

    sag = push(0.0) if spring.is_straight else _balance(push, 0.0, not spring.only_hardens)
    return Rest(sag * unit, pitch, above, below)


def tangent_stiffnesses(section: SectionParameters, rest: Rest, scales: Array) -> Array:
    """The slopes of the two springs at a state of rest."""
    unloaded, slopes = Coefficients(*[0.0] * len(Coefficients._fields)), np.zeros(2)
    for coordinate in (PLUNGE, PITCH):
        step = 1e-6 * scales[coordinate]
        for sign in (-1.0, 1.0):
            y = rest.section_state
            y[coordinate] += sign * step
            force = net_forces(section, y, rest.above_gap, rest.below_gap, unloaded)[coordinate]
            slopes[coordinate] -= sign * force / (2.0 * step)
    return slopes


def _balance(push: Callable[[float], float], start: float, bends: bool) -> float:
    """The first zero of `push` in the direction that it points; failing that, the first one against it.

    Unless it `bends`, it has one zero at most on either side.
    """
    finest = FINEST_FEATURE if bends else np.inf
    first = push(start)
    if abs(first) < BALANCED:
        return start
    from scipy.optimize import brentq

    for direction in (np.sign(first), -np.sign(first)):
        near, far = 0.0, min(finest, max(2.0 * abs(first), 1e-9))
        while far < FARTHEST:
            if push(start + direction * far) * first <= 0.0:
                return float(brentq(push, start + direction * near, start + direction * far, xtol=1e-14))
            near, far = far, far + (min(far, finest) if far < 1.0 else 3.0 * far)
    raise NoEquilibriumError("The springs cannot balance the steady load. Check their nonlinear terms.")
