"""What strips miss of a lifting surface's unsteady loads, as a linear state space.

The inputs u are the incidence, the pitch rate bθ̇/V and the flap's incidence. With p = ik, each load gains

    (K + B p + Σ A_j p/(p + r_j)) u,

which is Roger's form. It is fitted to the surface less the same strips of flat plate. What a model adds to a
flat plate, such as its airfoil's slope and its stall, thus stays.
"""

from collections.abc import Callable
from typing import Annotated

import numpy as np

from aeroelastic.aero.air_kernel import air_kernel, call_air
from aeroelastic.aero.frequency_response import Response
from aeroelastic.aero.motion import Coefficients, Motion, small_angle_incidence
from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.kernels.linking import Link
from aeroelastic.kernels.record import Record
from aeroelastic.kernels.tuples import setter

LAG_RATES = np.geomspace(0.015, 8.0, 8)
"""In 1/semichords of travel."""
LAGS = LAG_RATES.size
STEADY, RATE, FIRST_LAG = range(3)
INCIDENCE, PITCH_RATE, FLAP = range(3)
LIFT, MOMENT = range(2)
ACOUSTIC_LIMIT = 0.2
"""Of ωb over the speed of sound. Lags cannot follow sound, so above it the fit turns incompressible."""
INCOMPRESSIBLE_WEIGHT, RIDGE = 0.01, 1e-4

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
    inputs = small_angle_incidence(motion), time * motion.pitch_rate, motion.flap_incidence
    turning = motion.pitch_rate + motion.plunge_acceleration / motion.speed
    changes = turning, time * motion.pitch_acceleration, motion.flap_incidence_rate
    cl = cm = circulatory = 0.0
    for load in range(p.loads):
        total = 0.0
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
    return (terms[:, FIRST_LAG:] @ [pitch, 0.0, flap_incidence]).ravel()


def fitted_terms(surface: Callable[[Array, float], ComplexArray], strips: Response, mach: float) -> Array:
    """`Parameters.terms`, by least squares. They are exact in steady flow."""
    k, terms = np.tile(_FITTED, 2), np.zeros((3, FIRST_LAG + LAGS, 3))
    _, held, flap_held = (surface(np.zeros(1), mach) - strips(np.zeros(1)))[0].real.T
    missed = np.concatenate([surface(_FITTED, each) - strips(_FITTED) for each in (mach, 0.0)])
    plunge, pitch, flap = np.moveaxis(missed, -1, 0)
    acoustic, p = (_FITTED * mach / ACOUSTIC_LIMIT) ** 4, 1j * k[:, None]
    weights = np.concatenate([1.0 / (1.0 + acoustic), INCOMPRESSIBLE_WEIGHT * acoustic / (1.0 + acoustic)])
    basis = np.hstack([p**0, p, p / (p + LAG_RATES)])

    terms[:, STEADY, INCIDENCE], terms[:, STEADY, FLAP] = held, flap_held
    terms[:, RATE:, INCIDENCE] = _least_squares(basis[:, RATE:], plunge / p - held, weights, k)
    terms[:, RATE:, FLAP] = _least_squares(basis[:, RATE:], flap - flap_held, weights, k)
    by_rate = pitch - basis @ terms[:, :, INCIDENCE].T
    terms[:, :, PITCH_RATE] = _least_squares(p * basis, by_rate, weights / (1.0 + k), k)
    return terms


def _least_squares(basis: ComplexArray, target: ComplexArray, weights: Array, k: Array) -> Array:
    """Errors count against the damping, which is small at low k."""
    real, imaginary = weights[:, None], (weights * (1.0 + 0.3 / (k + 0.02)))[:, None]
    ridge = RIDGE * np.eye(basis.shape[1])
    rows = np.vstack([real * basis.real, imaginary * basis.imag, ridge])
    values = np.vstack([real * target.real, imaginary * target.imag, np.zeros((len(ridge), 3))])
    return np.asarray(np.linalg.lstsq(rows, values)[0].T)
