"""The mass matrix, per unit span, with rows for plunge, pitch and whatever is added."""

import numpy as np

from aeroelastic.arrays import Array


def section_mass(plunge_mass: float, static_moment: float, inertia: float) -> Array:
    return np.array([[plunge_mass, static_moment], [static_moment, inertia]])


def with_flap(mass: Array, static_moment: float, inertia: float, hinge_offset: float) -> Array:
    """The flap's moments are about its hinge, `hinge_offset` aft of the axis. `mass` includes the flap."""
    grown = np.pad(mass, (0, 1))
    grown[-1] = grown[:, -1] = static_moment, inertia + hinge_offset * static_moment, inertia
    return grown


def with_absorber(mass: Array, own: float, offset: float) -> Array:
    """A further mass, hung `offset` aft of the elastic axis. Its coordinate is the stretch of its spring."""
    moves = np.zeros(len(mass) + 1)
    moves[[0, 1, -1]] = 1.0, offset, 1.0
    return np.pad(mass, (0, 1)) + own * np.outer(moves, moves)
