"""The steady curves of Beddoes-Leishman separation, on either side of zero lift."""

from collections.abc import Mapping
from math import exp, pi, radians, sin, sqrt

from aeroelastic.kernels.jit import jit
from aeroelastic.kernels.record import Record

BREAK_POINT = 0.7
"""The separation point at the angle α1."""
LEAST_SEPARATION_POINT = 1e-9


class StallSide(Record):
    """The constants that differ between the two signs of lift on a cambered section."""

    alpha1: float
    s1: float
    s2: float
    k1: float
    k2: float
    cn1: float


def stall_side(constants: Mapping[str, float], prefix: str = "") -> StallSide:
    """`prefix` is empty for positive lift, and `negative_` for the other side."""
    angles = {name: radians(constants[f"{prefix}{name}_deg"]) for name in ("alpha1", "s1", "s2")}
    return StallSide.pack(**angles, **{name: constants[prefix + name] for name in ("k1", "k2", "cn1")})


@jit
def separation_point(side: StallSide, alpha: float, shift: float) -> float:
    """f at an incidence from zero lift, with α1 lowered by `shift`."""
    excess = abs(alpha) - (side.alpha1 - shift)
    return 1.0 - 0.3 * exp(excess / side.s1) if excess <= 0.0 else 0.04 + 0.66 * exp(-excess / side.s2)


@jit
def separation_root(point: float) -> float:
    """√f, safe at a solver's trial states."""
    return sqrt(min(max(point, LEAST_SEPARATION_POINT), 1.0))


@jit
def kirchhoff_factor(root: float) -> float:
    """K_N, the share of the attached normal force that is left, from √f."""
    return ((1.0 + root) / 2.0) ** 2


@jit
def pressure_centre(side: StallSide, k0: float, point: float) -> float:
    """C_M over the separated normal force."""
    return k0 + side.k1 * (1.0 - point) + side.k2 * sin(pi * point**2)
