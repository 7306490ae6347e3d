"""Putting a model in its surroundings."""

from collections.abc import Mapping
from typing import Any

from aeroelastic.aero.model import FrequencyModel, Model, Setting, StateSpaceModel
from aeroelastic.aero.registry import build_model, refusal
from aeroelastic.aero.surroundings.gust_shape import Gust
from aeroelastic.aero.surroundings.lifting_line import Wing
from aeroelastic.aero.surroundings.rotor_disk import Rotor
from aeroelastic.errors import InputError


def surrounded_model(
    name: str,
    setting: Setting,
    options: Mapping[str, Any],
    *,
    gust: Gust | None,
    wing: Wing | None,
    aspect_ratio: float,
    rotor: Rotor | None,
    collective: float,
) -> Model:
    """With none of the three tables, this is the bare model."""
    if rotor and rotor.thrust_coefficient:
        options = {
            "wake_spacing": rotor.wake_spacing(setting.semichord),
            "station": rotor.station,
            "blades": rotor.blades,
        } | dict(options)
    model = build_model(name, setting, options)
    if rotor and isinstance(model, FrequencyModel) and not (rotor.is_periodic or rotor.dynamic_inflow):
        model.inflow_angle = rotor.induced_inflow * rotor.radius / rotor.station
        rotor = None
    if not (gust or wing or rotor):
        return model
    if not isinstance(model, StateSpaceModel):
        raise refusal(
            model,
            "A case with " + ("[wing]" if wing else "this [rotor]" if rotor else "[gust]"),
            StateSpaceModel,
        )
    if gust and not model.takes_gust:
        raise InputError(
            f"'{name}' would not feel the [gust]. Add motion.induced to its effective incidence."
        )
    if wing:
        from aeroelastic.aero.surroundings.wing import OnWing

        model = OnWing(model, wing, aspect_ratio)
    if rotor:
        from aeroelastic.aero.surroundings.rotor import OnRotor

        model = OnRotor(model, rotor, collective)
    if gust:
        from aeroelastic.aero.surroundings.gust import InGust

        model = InGust(model, gust)
    return model
