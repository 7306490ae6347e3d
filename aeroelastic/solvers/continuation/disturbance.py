"""The smallest pitch disturbance from which the section does not come back to rest."""

from math import degrees, radians

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.solvers.settling.follow import Plan, follow, static_position
from aeroelastic.system.coupled import System
from aeroelastic.system.coupling import PITCH

TRIALS_DEG = np.concatenate([np.geomspace(0.02, 2.0, 9), np.arange(3.0, 61.0, 2.0)])
PRECISION = 1e-3


def smallest_disturbance(system: System) -> dict[str, float | None]:
    """A twist of either sign from the equilibrium, held and let go. None if nothing up to 60° will do."""
    rest = static_position(system)
    twist = _smallest_twist_deg(system, rest)
    if twist is None:
        return {"pitch_deg": None, "release_pitch_deg": None}
    return {"pitch_deg": abs(twist), "release_pitch_deg": degrees(rest[PITCH]) + twist}


def _smallest_twist_deg(system: System, rest: Array) -> float | None:
    def escapes(angle_deg: float) -> bool:
        start = rest.copy()
        start[PITCH] += radians(angle_deg)
        outcome = follow(system, system.released(start), Plan())
        # Just below flutter a small motion may not have died away by the cap.
        return outcome.settled.motion != "steady" and not outcome.fading

    safe = 0.0
    for trial in TRIALS_DEG.tolist():
        if signs := [sign for sign in (1.0, -1.0) if escapes(sign * trial)]:
            while safe and trial - safe > PRECISION * trial:
                middle = (safe + trial) / 2.0
                still = [sign for sign in signs if escapes(sign * middle)]
                safe, trial, signs = (safe, middle, still) if still else (middle, trial, signs)
            return float(signs[0] * trial) if safe else 0.0
        safe = trial
    return None
