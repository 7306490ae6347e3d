"""How the strips of a wing load one another in steady flow."""

from math import pi, sqrt
from typing import NamedTuple

import numpy as np

from aeroelastic.aero.wing.lifting_line import prandtl_downwash, weissinger_downwash
from aeroelastic.aero.wing.planform import MountedWing
from aeroelastic.arrays import Array


class Loading(NamedTuple):
    """Each is for a unit of circulatory lift coefficient on each strip."""

    downwash: Array
    """The induced angle at each strip."""
    moments: Array
    """The wing's C_M. The downwash changes along the chord, which acts as a camber."""
    hinge_lifts: Array
    """The wing's `circulatory`, which gives a flap's hinge moment."""


def prandtl_glauert(mach: float) -> float:
    return 1.0 / sqrt(1.0 - mach**2)


def line_loading(wing: MountedWing) -> Loading:
    strips = wing.strips
    method = prandtl_downwash if wing.table.method == "prandtl" else weissinger_downwash
    downwash = method(strips, wing.aspect_ratio) * (not wing.is_two_dimensional)
    return Loading(downwash, 0.0 * strips.areas, strips.areas)


def surface_loading(wing: MountedWing, mach: float) -> Loading:
    """With this, strips of flat plate have the lifting surface's steady loads."""
    from aeroelastic.aero.wing.lattice import steady_loading
    from aeroelastic.aero.wing.surface import flap_form, surface_of

    areas, loads = wing.strips.areas, steady_loading(wing.strips, wing.aspect_ratio, wing.hinge, mach)
    # However few the strips, their totals are made those of the table.
    lift, moment, circulatory = surface_of(wing.planform, wing.hinge).response(np.array(0.0), mach)[:, 1].real
    loads *= lift / (areas @ loads[0]).sum()
    angles = np.linalg.inv(loads[0])

    def shares(by_angle: Array, total: float) -> Array:
        return np.asarray(areas @ by_angle @ angles + areas * (total - (areas @ by_angle).sum()) / lift)

    hinge_lifts = areas
    if wing.hinge is not None:
        hinge_lifts = shares(flap_form(wing.hinge).circulatory_by_hinge * loads[2], circulatory)
    section = np.eye(areas.size) / (2.0 * pi * prandtl_glauert(mach))
    return Loading(angles - section, shares(loads[1], moment), hinge_lifts)
