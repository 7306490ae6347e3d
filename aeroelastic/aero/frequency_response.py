"""A linear model's loads in harmonic motion, found by probing the equations that it already has."""

from collections.abc import Callable
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from aeroelastic.aero.model import FrequencyModel, Model, StateSpaceModel
from aeroelastic.aero.motion import Motion
from aeroelastic.aero.registry import build_model, refusal
from aeroelastic.aero.surroundings.wrapper import Wrapper
from aeroelastic.arrays import Array, ComplexArray

Response = Callable[[Array], ComplexArray]
"""From k to rows C_L and C_M, and columns for unit h/b and unit pitch, all at the quarter chord."""


def harmonic_form(function: Callable[[Motion], ArrayLike], semichord: float, speed: float) -> Response:
    """The complex amplitudes, against k, of any linear function of the motion.

    Its columns are for unit h/b, unit pitch and unit flap incidence.
    """
    rate, still = speed / semichord, np.asarray(function(Motion(speed)))

    def term(**unit: float) -> Array:
        return np.asarray(function(Motion(speed, **unit)) - still)

    none = 0.0 * still
    constant = np.stack([none, term(pitch=1.0), term(flap_incidence=1.0)], axis=-1)
    first = np.stack(
        [term(plunge_rate=speed), term(pitch_rate=rate), term(flap_incidence_rate=rate)], axis=-1
    )
    second = np.stack(
        [term(plunge_acceleration=speed * rate), term(pitch_acceleration=rate**2), none], axis=-1
    )

    def amplitudes(k: Array) -> ComplexArray:
        ik = 1j * np.asarray(k)[..., None, None]
        return np.asarray(constant + ik * (first + ik * second))

    return amplitudes


def linear_model(model: Model, what: str, attached_part: bool = False) -> StateSpaceModel | FrequencyModel:
    """The model if it is linear; or, if `attached_part` allows it, what it becomes in attached flow."""
    if attached_part and isinstance(model, Wrapper) and not model.linear:
        model = model.around(cast(StateSpaceModel, linear_model(model.inner, what, attached_part)))
    elif attached_part and model.linear_part:
        model = model.own_linear_part() or build_model(model.linear_part, model.setting, dict(model.options))
    if isinstance(model, StateSpaceModel | FrequencyModel) and model.linear:
        return model
    raise refusal(model, what, StateSpaceModel, FrequencyModel, linear=True, or_linear_part=attached_part)


def harmonic_response(model: StateSpaceModel | FrequencyModel, speed: float) -> Response:
    if isinstance(model, FrequencyModel):
        return partial(model.response, speed=speed)
    whole = flap_response(model, speed)
    return lambda k: whole(k)[..., :2, :2]


def flap_response(model: StateSpaceModel | FrequencyModel, speed: float) -> Response:
    """With a third row for the circulatory lift, and a third column for unit flap incidence."""
    if isinstance(model, FrequencyModel):
        return partial(model.flap_response, speed=speed)
    air, semichord, count = model.equations(speed), model.setting.semichord, len(model.state_names)
    sides = np.full(len(air.resets), -1.0)

    def outputs(motion: Motion, x: Array) -> Array:
        loads, rates, _ = air.evaluate(motion, x, sides)
        return np.concatenate([[loads.cl, loads.cm, loads.circulatory], rates * semichord / speed])

    direct = harmonic_form(lambda motion: outputs(motion, np.zeros(count)), semichord, speed)
    still = outputs(Motion(speed), np.zeros(count))
    by_state = (
        np.array([outputs(Motion(speed), x) - still for x in np.eye(count)]).reshape(count, count + 3).T
    )

    def response(k: Array) -> ComplexArray:
        driven = direct(k)
        states = np.linalg.solve(
            1j * np.asarray(k)[..., None, None] * np.eye(count) - by_state[3:], driven[..., 3:, :]
        )
        return np.asarray(driven[..., :3, :] + by_state[:3] @ states)

    return response
