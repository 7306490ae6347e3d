"""The free wake: point vortices in the axes of the still air, oldest first."""

from math import pi, sqrt
from typing import NamedTuple

import numpy as np

from aeroelastic.aero.panel.influence import squared
from aeroelastic.arrays import Array
from aeroelastic.kernels.jit import jit

TRAILING_EDGE = 0.75


class Wake(NamedTuple):
    """Positions, velocities and circulations, with spare room at the end."""

    x: Array
    y: Array
    u: Array
    v: Array
    strength: Array


def with_room(wake: Wake | None, capacity: int) -> Wake:
    """A copy of the wake that can hold `capacity` vortices."""
    columns = np.zeros((len(Wake._fields), capacity))
    if wake is not None:
        columns[:, : wake.x.size] = wake
    return Wake(*columns)


@jit
def set_own_velocities(wake: Wake, count: int, core: float) -> None:
    """The velocity that the wake induces on itself. The core stops neighbours being flung apart."""
    x, y, u, v, strength = wake
    for i in range(count):
        u[i] = v[i] = 0.0
    for k in range(count):
        x_k, y_k, scale = x[k], y[k], strength[k] / (2 * pi)
        for i in range(count):  # innermost over the targets, so that it vectorises
            dx, dy = x[i] - x_k, y[i] - y_k
            swirl = scale / (dx * dx + dy * dy + core * core)
            u[i] -= swirl * dy
            v[i] += swirl * dx


@jit
def merge_far_vortices(wake: Wake, count: int, origin: complex, tolerance: float) -> int:
    """Share a vortex between its neighbours once the three span under `tolerance` times their distance.

    This keeps the circulation and its first moment, whatever the signs. The velocity that the vortex induced
    at the body then changes by about tolerance²/4 of itself at most. Returns the new count.
    """
    x, y, strength = wake.x, wake.y, wake.strength
    kept, just_merged = 1, False
    for k in range(1, count):
        if k < count - 1 and not just_merged:
            here = complex(x[k], y[k])
            behind, ahead = here - complex(x[kept - 1], y[kept - 1]), complex(x[k + 1], y[k + 1]) - here
            distance = sqrt(squared(here - origin)) - TRAILING_EDGE
            if sqrt(squared(behind)) + sqrt(squared(ahead)) < tolerance * distance:
                span = behind + ahead
                share = min(max((behind * span.conjugate()).real / (squared(span) + 1e-300), 0.0), 1.0)
                strength[k + 1] += share * strength[k]
                strength[kept - 1] += (1 - share) * strength[k]
                # The neighbours also move sideways to keep the moment, unless they nearly cancel.
                total = strength[kept - 1] + strength[k + 1]
                weight = total * strength[k] / (max(total**2, strength[k] ** 2) + 1e-300)
                shift = weight * (behind - share * span)
                for neighbour in (kept - 1, k + 1):
                    x[neighbour] += shift.real
                    y[neighbour] += shift.imag
                just_merged = True
                continue
        x[kept], y[kept], strength[kept] = x[k], y[k], strength[k]
        kept, just_merged = kept + 1, False
    return kept
