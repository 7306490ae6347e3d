"""The attached-flow part of Beddoes-Leishman, on its own."""

from typing import Any, Literal, Self

from aeroelastic.aero.air_kernel import AirEquations, air_kernel
from aeroelastic.aero.beddoes_leishman.attached import (
    AttachedFlow,
    AttachedParameters,
    attached_flow,
    attached_parameters,
    settled_lags,
    state_names,
)
from aeroelastic.aero.model import Model, Setting, StateSpaceModel
from aeroelastic.aero.motion import Coefficients, Motion, small_angle_coefficients, small_angle_incidence
from aeroelastic.arrays import Array
from aeroelastic.kernels.jit import jit_inner
from aeroelastic.kernels.record import Record
from aeroelastic.schema import Table


class AttachedFlowOptions(Table):
    attached_flow: Literal["compressible", "incompressible"] = "compressible"


class WithAttachedFlow(Model):
    """A model that lets its user choose between the two attached flows."""

    Options = AttachedFlowOptions
    uses_constants = True

    def __init__(self, name: str, setting: Setting, options: Any) -> None:
        super().__init__(name, setting, options)
        self.compressible = options.attached_flow == "compressible"

    def incompressible_twin(self) -> Self | None:
        if not self.compressible:
            return None
        options = self.options.model_copy(update={"attached_flow": "incompressible"})
        return type(self)(self.name, self.setting, options)


class AttachedFlowModel(WithAttachedFlow, StateSpaceModel):
    """A model whose first states are the attached-flow lags."""

    takes_flap = True
    further_states: tuple[str, ...] = ()

    def __init__(self, name: str, setting: Setting, options: Any) -> None:
        super().__init__(name, setting, options)
        self.state_names = state_names(self.compressible) + self.further_states

    def attached(self, speed: float, constants: dict[str, float]) -> AttachedParameters:
        semichord, speed_of_sound = self.setting.semichord, self.setting.speed_of_sound
        return attached_parameters(semichord, speed_of_sound, speed, constants, self.compressible)


class Parameters(Record):
    attached: AttachedParameters
    k0: float
    cm0: float


@jit_inner
def linear_loads(p: Parameters, motion: Motion, flow: AttachedFlow, cn: float, cm: float) -> Coefficients:
    """`cn` and `cm` are further loads."""
    circulatory = p.attached.cn_alpha * flow.effective
    cn += circulatory + flow.cn_impulsive + flow.cn_apparent_mass
    return small_angle_coefficients(cn, cm + p.cm0 + flow.cm + p.k0 * circulatory, motion, cn - circulatory)


@air_kernel
def kernel(
    p: Parameters, motion: Motion, x: Array, sides: Array, rates: Array, guards: Array
) -> Coefficients:
    flow = attached_flow(p.attached, motion, small_angle_incidence(motion), x, rates)
    return linear_loads(p, motion, flow, 0.0, 0.0)


class BeddoesLeishmanLinear(AttachedFlowModel):
    """The eight attached-flow states of Beddoes-Leishman alone. Linear, compressible, no stall."""

    linear = True

    def equations(self, speed: float) -> AirEquations:
        constants = self.constants(speed)
        attached = self.attached(speed, constants)
        return AirEquations(
            kernel, Parameters.pack(attached=attached, k0=constants["k0"], cm0=constants["cm0"])
        )

    def settled(self, speed: float, pitch: float, flap_incidence: float = 0.0) -> Array:
        return settled_lags(pitch, self.compressible, flap_incidence)
