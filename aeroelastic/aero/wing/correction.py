"""What strips miss of a lifting surface's unsteady loads, as a linear state space.

The inputs u are the incidence from plunge, the pitch and the flap's incidence. With p = ik, each load gains

    (K + B p + Σ A_j p/(p + r_j)) u  +  M p² θ,

which is Roger's form. It is fitted to the surface less the same strips of flat plate. What a model adds to a
flat plate, such as its airfoil's slope and its stall, thus stays.
"""

from collections.abc import Callable
from typing import Annotated

import numpy as np

from aeroelastic.aero.air_kernel import air_kernel, call_air
from aeroelastic.aero.frequency_response import Response
from aeroelastic.aero.motion import Coefficients, Motion
from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.kernels.linking import Link
from aeroelastic.kernels.record import Record
from aeroelastic.kernels.tuples import setter

LAG_RATES = np.geomspace(0.015, 8.0, 8)
"""In 1/semichords of travel."""
LAGS = LAG_RATES.size
STEADY, RATE, ACCELERATION, FIRST_LAG = range(4)
PLUNGE, PITCH, FLAP = range(3)
LIFT, MOMENT = range(2)
ACOUSTIC_LIMIT = 0.2
"""Of ωb over the speed of sound. Lags cannot follow sound, so above it the fit turns incompressible."""
INCOMPRESSIBLE_WEIGHT, RIDGE = 0.01, 1e-3

_FITTED = np.concatenate([np.geomspace(0.005, 20.0, 36), [50.0, 200.0, 1000.0]])
_with_loads = setter(Coefficients, "cl", "cn", "cm", "impulsive", "circulatory")


class Parameters(Record):
    inner: Link
    inner_states: int
    loads: int
    """C_L and C_M, and with a flap the circulatory lift."""
    semichord: float
    lag_rates: Annotated[Array, LAGS]
    terms: Annotated[Array, 3, FIRST_LAG + LAGS, 3]
    """By load, term and input."""


@air_kernel
def kernel(
    p: Parameters, motion: Motion, x: Array, sides: Array, rates: Array, guards: Array
) -> Coefficients:
    first, time = p.inner_states, p.semichord / motion.speed
    strips = call_air(p.inner, motion, x[:first], sides, rates[:first], guards)
    inputs = motion.plunge_rate / motion.speed, motion.pitch, motion.flap_incidence
    changes = motion.plunge_acceleration / motion.speed, motion.pitch_rate, motion.flap_incidence_rate
    cl = cm = circulatory = 0.0
    for load in range(p.loads):
        total = p.terms[load, ACCELERATION, PITCH] * time**2 * motion.pitch_acceleration
        for each in range(3):
            total += (
                p.terms[load, STEADY, each] * inputs[each] + p.terms[load, RATE, each] * time * changes[each]
            )
        for lag in range(LAGS):
            state = first + load * LAGS + lag
            lead = -x[state]
            for each in range(3):
                lead += p.terms[load, FIRST_LAG + lag, each] * inputs[each]
            rates[state] = p.lag_rates[lag] * lead / time
            total += lead
        if load == LIFT:
            cl = total
        elif load == MOMENT:
            cm = total
        else:
            circulatory = total
    whole: Coefficients = _with_loads(
        strips,
        (
            strips.cl + cl,
            strips.cn + cl,
            strips.cm + cm,
            strips.impulsive + cl,
            strips.circulatory + circulatory,
        ),
    )
    return whole


def settled_lags(terms: Array, pitch: float, flap_incidence: float) -> Array:
    return (terms[:, FIRST_LAG:] @ [0.0, pitch, flap_incidence]).ravel()


def _per_incidence(loads: ComplexArray, k: Array) -> ComplexArray:
    """With the plunge as the incidence that it makes."""
    return np.concatenate([loads[..., :1] / (1j * k[:, None, None]), loads[..., 1:]], axis=-1)


def fitted_terms(surface: Callable[[Array, float], ComplexArray], strips: Response, mach: float) -> Array:
    """`Parameters.terms`, by least squares. They are exact in steady flow."""
    k, rest = _FITTED, np.zeros(1)
    steady = (surface(rest, mach) - strips(rest))[0].real
    steady[:, PLUNGE] = steady[:, PITCH]
    wanted = (
        np.concatenate([_per_incidence(surface(k, each) - strips(k), k) for each in (mach, 0.0)]) - steady
    )
    acoustic = (k * mach / ACOUSTIC_LIMIT) ** 4
    weights = np.concatenate([1.0 / (1.0 + acoustic), INCOMPRESSIBLE_WEIGHT * acoustic / (1.0 + acoustic)])
    k = np.tile(k, 2)
    p = 1j * k[:, None]
    terms = np.zeros((3, FIRST_LAG + LAGS, 3))
    terms[:, STEADY] = steady
    for each in (PLUNGE, PITCH, FLAP):
        basis = np.hstack([p, p**2 * (each == PITCH), p / (p + LAG_RATES)])
        # Errors count against the damping, which is small at low k, and at high k far below the inertia.
        real = (weights / (1.0 + k * (each == PITCH)))[:, None]
        imaginary = real * (1.0 + 0.3 / (k[:, None] + 0.02))
        rows = np.vstack([real * basis.real, imaginary * basis.imag, RIDGE * np.eye(basis.shape[1])])
        target = wanted[..., each]
        values = np.vstack([real * target.real, imaginary * target.imag, np.zeros((basis.shape[1], 3))])
        terms[:, RATE:, each] = np.linalg.lstsq(rows, values)[0].T
    return terms
