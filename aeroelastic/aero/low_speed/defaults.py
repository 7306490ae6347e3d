"""The constants of `low-speed-stall` that a polar gets, and how far real airfoils stray from them."""

from collections.abc import Mapping
from typing import NamedTuple

GENTLE, ABRUPT = 0.1, 0.6
"""The abruptness of stall at which each column of the table holds. Beyond them it is held."""
USUAL_REYNOLDS, REYNOLDS_RANGE = 1e6, (5e5, 2.2e6)
"""The stall delay follows a power of the Reynolds number, but only through the range of the measurements."""
IDEAL_INCIDENCE_PER_CAMBER, MOST_CAMBER_RELIEF = 1.7, 1.3
"""By thin-airfoil theory, the nose carries no suction at 1.1 (NACA 24xx) to 2.5 (230xx) times −α₀."""


class Default(NamedTuple):
    gentle: float
    abrupt: float
    spread: float = 0.0
    """A standard deviation; of the logarithm, for a constant that is calibrated by factors."""


class Defaults(NamedTuple):
    constants: Mapping[str, Default]
    reynolds_power: float

    def delay_factor(self, reynolds: float | None) -> float:
        low, high = REYNOLDS_RANGE
        return float(
            (min(max(reynolds or USUAL_REYNOLDS, low), high) / USUAL_REYNOLDS) ** self.reynolds_power
        )


def abrupt_share(abruptness: float) -> float:
    return min(max((abruptness - GENTLE) / (ABRUPT - GENTLE), 0.0), 1.0)


def camber_relief(stall_deg: float, zero_lift_deg: float) -> float:
    """How much faster the stream must be than for a symmetric section, to turn sonic round the nose."""
    loaded = 1.0 - IDEAL_INCIDENCE_PER_CAMBER * abs(zero_lift_deg) / stall_deg
    return 1.0 / max(loaded, 1.0 / MOST_CAMBER_RELIEF)


# As printed by studies/stall_defaults.py.
DEFAULTS = Defaults(
    {
        "onset_offset_deg": Default(1.02, 0.892, 0.815),
        "stall_delay_deg": Default(0.484, 20.9, 2.52),
        "reattachment_delay_deg": Default(0.0, 0.0, 1.2),
        "delay_mach": Default(0.232, 0.232, 0.15),
        "onset_rate": Default(0.0059, 0.0269, 0.289),
        "t_incidence": Default(0.5, 0.5, 0.0337),
        "t_pitch": Default(-0.9, 0.548, 0.803),
        "t_onset": Default(0.5, 0.5, 0.0231),
        "t_attached": Default(8.5, 8.5, 0.218),
        "t_stalled": Default(5.79, 5.79, 0.106),
        "vortex_lift": Default(0.554, 0.584, 0.444),
        "vortex_moment": Default(0.307, 0.5, 0.221),
        "shedding_period": Default(9.97, 9.97, 0.0692),
        "shedding_lift": Default(0.432, 0.432, 0.301),
        "separated_lead": Default(3.04, 3.04, 0.386),
        "separated_rate_lift": Default(4.49, 4.49, 1.3),
        "overshoot_arm": Default(0.0823, -0.0484, 0.0294),
        "onset_width_deg": Default(4.06, 0.549, 0.253),
        "sonic_advance_deg": Default(2.17, 2.17, 1.0),
        "memory_delay_deg": Default(0.01, 1.5, 0.477),
        "t_memory": Default(13.4, 7.53, 0.125),
        "t_unsteadiness": Default(1.17, 1.17, 0.197),
        "t_reattachment": Default(5.01, 5.01, 0.146),
        "t_growth": Default(1.91, 1.91, 0.166),
        "overdue_shift_deg": Default(0.625, 8.77, 0.875),
        "lingering_shift_deg": Default(15.1, 15.1, 0.457),
        "hysteresis_deg": Default(0.0, 2.55, 0.497),
        "t_moment_attached": Default(0.5, 0.5, 0.0365),
        "t_moment_stalled": Default(2.13, 2.13, 0.535),
        "t_vortex": Default(4.36, 4.36, 0.172),
        "slow_vortex": Default(0.976, 0.721, 0.131),
        "late_vortex": Default(3.0, 3.0, 0.0183),
        "stalled_lead": Default(-1.61, -1.61, 0.169),
        "lead_moment": Default(0.0763, 0.763, 0.0975),
        "stalled_lead_moment": Default(-0.291, -0.291, 0.156),
        "stalled_rate_moment": Default(1.44, 1.45, 0.572),
        "pitch_damping_share": Default(0.77, 0.77, 0.15),
        "viscous_lead": Default(2.21, 2.21, 0.123),
    },
    reynolds_power=0.999,
)
