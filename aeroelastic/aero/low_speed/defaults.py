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


# Found by studies/stall_defaults.py. A test holds this and its table together.
DEFAULTS = Defaults(
    {
        "onset_offset_deg": Default(1.26, 0.633, 0.737),
        "stall_delay_deg": Default(0.12, 20.1, 1.93),
        "reattachment_delay_deg": Default(0.0, 0.0, 1.41),
        "delay_mach": Default(0.222, 0.222, 0.15),
        "onset_rate": Default(0.0063, 0.0257, 0.335),
        "t_incidence": Default(0.5, 0.5, 0.0319),
        "t_pitch": Default(-1.17, 0.262, 0.906),
        "t_onset": Default(0.5, 0.5, 0.0464),
        "t_attached": Default(7.66, 7.66, 0.176),
        "t_stalled": Default(6.67, 6.67, 0.0861),
        "vortex_lift": Default(0.227, 0.382, 0.268),
        "vortex_moment": Default(0.177, 0.268, 0.13),
        "shedding_period": Default(10.7, 10.7, 0.0608),
        "shedding_lift": Default(0.246, 0.246, 0.227),
        "separated_lead": Default(3.26, 3.26, 0.377),
        "separated_rate_lift": Default(5.72, 5.72, 1.24),
        "overshoot_arm": Default(0.0761, -0.0306, 0.0272),
        "onset_width_deg": Default(3.14, 0.542, 0.267),
        "sonic_advance_deg": Default(2.08, 2.08, 1.0),
        "memory_delay_deg": Default(0.01, 1.69, 0.404),
        "t_memory": Default(10.2, 9.33, 0.161),
        "t_unsteadiness": Default(1.25, 1.25, 0.287),
        "t_reattachment": Default(4.85, 4.85, 0.195),
        "t_growth": Default(2.56, 2.56, 0.12),
        "overdue_shift_deg": Default(0.888, 5.14, 0.665),
        "lingering_shift_deg": Default(16.0, 16.0, 0.227),
        "hysteresis_deg": Default(0.0, 3.1, 0.498),
        "t_moment_attached": Default(0.5, 0.5, 0.0129),
        "t_moment_stalled": Default(3.46, 3.46, 0.487),
        "t_vortex": Default(3.92, 3.92, 0.172),
        "slow_vortex": Default(1.27, 0.954, 0.065),
        "late_vortex": Default(3.0, 3.0, 0.0272),
        "stalled_lead": Default(-1.71, -1.71, 0.185),
        "lead_moment": Default(0.0671, 0.805, 0.11),
        "stalled_lead_moment": Default(-0.289, -0.289, 0.183),
        "stalled_rate_moment": Default(2.06, 1.15, 0.569),
        "pitch_damping_share": Default(0.757, 0.757, 0.14),
        "viscous_lead": Default(2.23, 2.23, 0.118),
    },
    reynolds_power=1.0,
)
