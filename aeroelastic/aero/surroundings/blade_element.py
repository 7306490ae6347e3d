"""Quasi-steady blade-element forces and their perturbation derivatives, per unit span."""

from collections.abc import Callable
from math import atan2, hypot

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.differences import central_differences

FORCES = ("normal_force", "inplane_force", "radial_force", "moment")
"""Up through the disk; against the rotation; outward; and nose up about the elastic axis."""
PERTURBATIONS = ("tangential_speed", "normal_speed", "radial_speed", "pitch")
"""u_T; u_P, down through the disk; u_R, outward; and θ."""
STEP = 1e-6

Polar = Callable[[float, float], Array]
"""C_L, C_D and the quarter-chord C_M at an incidence and a speed."""


def element_forces(
    polar: Polar, density: float, semichord: float, axis_offset: float, flow: Array
) -> tuple[Array, Array]:
    """`FORCES` in a flow given as `PERTURBATIONS`, and their derivatives with one row for each force."""
    tangential, normal, radial, pitch = flow
    speed, alpha = hypot(tangential, normal), pitch - atan2(normal, tangential)
    d_speed = np.array([tangential, normal, 0.0, 0.0]) / speed
    d_alpha = np.array([normal / speed**2, -tangential / speed**2, 0.0, 1.0])
    by_alpha, by_speed = central_differences(
        lambda flow: polar(*flow), np.array([alpha, speed]), STEP * np.array([1.0, speed])
    ).T
    coefficients = polar(alpha, speed)
    d_coefficients = np.outer(by_alpha, d_alpha) + np.outer(by_speed, d_speed)

    def levers(tangential: float, normal: float, radial: float, speed: float) -> Array:
        """Each force is ρb·v times a row of this times the coefficients. It is linear in its arguments."""
        return np.array(
            [
                [tangential, -normal, 0.0],
                [normal, tangential, 0.0],
                [0.0, radial, 0.0],
                [speed * axis_offset, 0.0, speed * 2.0 * semichord],
            ]
        )

    lever = levers(tangential, normal, radial, speed)
    d_lever = np.transpose(
        [
            levers(unit[0], unit[1], unit[2], change) @ coefficients
            for unit, change in zip(np.eye(4), d_speed, strict=True)
        ]
    )
    derivatives = np.outer(lever @ coefficients, d_speed) + speed * (d_lever + lever @ d_coefficients)
    return density * semichord * speed * lever @ coefficients, density * semichord * derivatives
