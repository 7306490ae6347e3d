"""How a real airfoil's attached flow departs from a flat plate's."""

from collections.abc import Mapping
from math import degrees, pi

from aeroelastic.aero.air_kernel import AirEquations, air_kernel
from aeroelastic.aero.beddoes_leishman import linear
from aeroelastic.aero.beddoes_leishman.attached import attached_flow
from aeroelastic.aero.low_speed.constants import LowSpeedConstants
from aeroelastic.aero.motion import Coefficients, Motion, small_angle_incidence
from aeroelastic.aero.thin_airfoil import pitch_rate_loads
from aeroelastic.arrays import Array
from aeroelastic.kernels.jit import jit_inner
from aeroelastic.kernels.record import Record


def departures(constants: Mapping[str, float]) -> dict[str, float]:
    """The share of the pitch damping that is lost, and the slope of the lift that escapes the wake's lag."""
    lost_slope = max(2.0 * pi - degrees(constants["cn_alpha_per_deg"]), 0.0)
    return {
        "lost_damping": 1.0 - constants["pitch_damping_share"],
        "viscous_slope": constants["viscous_lead"] * lost_slope,
    }


@jit_inner
def departure_loads(
    lost_damping: float, viscous_slope: float, semichord: float, motion: Motion, wake_lag: float
) -> tuple[float, float]:
    """C_N and C_M. `wake_lag` is the incidence less the effective one."""
    return viscous_slope * wake_lag, -lost_damping * pitch_rate_loads(semichord, motion)[1]


class Parameters(Record):
    plate: linear.Parameters
    lost_damping: float
    viscous_slope: float


@air_kernel
def kernel(
    p: Parameters, motion: Motion, x: Array, sides: Array, rates: Array, guards: Array
) -> Coefficients:
    attached, alpha = p.plate.attached, small_angle_incidence(motion)
    flow = attached_flow(attached, motion, alpha, x, rates)
    wake_lag = alpha + motion.induced + motion.flap_incidence - attached.zero_lift - flow.effective
    cn, cm = departure_loads(p.lost_damping, p.viscous_slope, attached.semichord, motion, wake_lag)
    return linear.linear_loads(p.plate, motion, flow, cn, cm)


class LowSpeedLinear(linear.BeddoesLeishmanLinear):
    """What `low-speed-stall` becomes in attached flow."""

    Constants = LowSpeedConstants

    def equations(self, speed: float) -> AirEquations:
        plate = super().equations(speed).parameters
        return AirEquations(kernel, Parameters.pack(plate=plate, **departures(self.constants(speed))))
