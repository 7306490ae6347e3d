"""Theodorsen's trailing-edge flap, with pitch and plunge at the quarter chord.

A flap's downwash joins that of the section in whichever model carries the wake. The rest of its loads need no
wake, and are the same for every model.
"""

from math import acos, pi, sqrt
from typing import NamedTuple

from aeroelastic.aero.motion import Coefficients, Motion
from aeroelastic.kernels.jit import jit
from aeroelastic.kernels.record import Record
from aeroelastic.kernels.tuples import setter

AXIS = -0.5
"""Theodorsen's a, for the quarter chord."""

_with_flap = setter(Motion, "flap_incidence", "flap_incidence_rate")
_with_loads = setter(Coefficients, "cl", "cn", "cm", "impulsive", "incidence")


class Deflection(NamedTuple):
    """Positive trailing edge down."""

    angle: float = 0.0
    rate: float = 0.0
    acceleration: float = 0.0


class FlapShape(Record):
    """The hinge in semichords aft of mid-chord, and Theodorsen's functions of it."""

    semichord: float
    hinge: float
    t1: float
    t3: float
    t4: float
    t5: float
    t8: float
    t9: float
    t10: float
    t11: float
    t12: float
    t13: float


def flap_shape(semichord: float, hinge: float) -> FlapShape:
    c, r, p = hinge, sqrt(1.0 - hinge**2), acos(hinge)
    t1, t4 = c * p - r * (2.0 + c**2) / 3.0, c * r - p
    t7 = c * r * (7.0 + 2.0 * c**2) / 8.0 - (0.125 + c**2) * p
    return FlapShape.pack(
        semichord=semichord,
        hinge=hinge,
        t1=t1,
        t3=c * r * p * (7.0 + 2.0 * c**2) / 4.0 - (0.125 + c**2) * p**2 - r**2 * (5.0 * c**2 + 4.0) / 8.0,
        t4=t4,
        t5=2.0 * c * r * p - r**2 - p**2,
        t8=c * p - r * (2.0 * c**2 + 1.0) / 3.0,
        t9=(r**3 / 3.0 + AXIS * t4) / 2.0,
        t10=r + p,
        t11=p * (1.0 - 2.0 * c) + r * (2.0 - c),
        t12=r * (2.0 + c) - p * (2.0 * c + 1.0),
        t13=-(t7 + (c - AXIS) * t1) / 2.0,
    )


@jit
def with_flap(shape: FlapShape, motion: Motion, flap: Deflection) -> Motion:
    """The motion, with the flap's downwash as an angle."""
    lead = shape.t11 * shape.semichord / (2.0 * motion.speed)
    angle, rate = shape.t10 * flap.angle + lead * flap.rate, shape.t10 * flap.rate + lead * flap.acceleration
    felt: Motion = _with_flap(motion, (angle / pi, rate / pi))
    return felt


@jit
def flap_loads(
    shape: FlapShape, motion: Motion, flap: Deflection, loads: Coefficients
) -> tuple[Coefficients, float]:
    """The model's loads with the flap's added, and the hinge moment over ½ρV²c², as in attached flow."""
    s, time = shape, shape.semichord / motion.speed
    rate, acceleration = time * flap.rate, time**2 * flap.acceleration
    lift = -(s.t4 * rate + s.t1 * acceleration)
    damping = s.t1 - s.t8 - (s.hinge - AXIS) * s.t4 + s.t11 / 2.0
    moment = -((s.t4 + s.t10) * flap.angle + damping * rate + 2.0 * s.t13 * acceleration) / 2.0
    by_section = (
        (s.t4 * (AXIS - 0.5) - 2.0 * s.t9 - s.t1) * time * motion.pitch_rate
        + 2.0 * s.t13 * time**2 * motion.pitch_acceleration
        - s.t1 * time * motion.plunge_acceleration / motion.speed
    )
    by_flap = (s.t5 - s.t4 * s.t10) * flap.angle - s.t4 * s.t11 * rate / 2.0 - s.t3 * acceleration
    hinge = -(s.t12 * loads.circulatory / (2.0 * pi) + by_section + by_flap / pi) / 2.0
    incidence = loads.incidence + motion.flap_incidence
    total: Coefficients = _with_loads(
        loads, (loads.cl + lift, loads.cn + lift, loads.cm + moment, loads.impulsive + lift, incidence)
    )
    return total, hinge
