"""The smallest pitch disturbance from which the section does not come back to rest."""

from math import radians

import numpy as np

from aeroelastic.analysis.motion.follow import Plan, follow
from aeroelastic.system.coupling import FIRST_AIR_STATE, PITCH
from aeroelastic.system.state_space import System

TRIALS_DEG = np.concatenate([np.geomspace(0.02, 2.0, 9), np.arange(3.0, 61.0, 2.0)])
PRECISION = 1e-3


def smallest_disturbance_deg(system: System) -> float | None:
    """A twist of either sign from the equilibrium, held and let go. None if nothing up to 60° will do."""
    rest = system.rest(in_gap=system.structure.pitch.gap is not None).y[:FIRST_AIR_STATE]

    def escapes(angle_deg: float) -> bool:
        start = rest.copy()
        start[PITCH] += radians(angle_deg)
        settled = follow(system, system.released(start), Plan()).settled
        # Just below flutter a small motion may not have died away by the cap.
        fading = settled.motion == "unsettled" and (settled.pitch_amplitude_deg or 0.0) < 0.1 * abs(angle_deg)
        return settled.motion != "steady" and not fading

    safe = 0.0
    for trial in TRIALS_DEG.tolist():
        if signs := [sign for sign in (1.0, -1.0) if escapes(sign * trial)]:
            while safe and trial - safe > PRECISION * trial:
                middle = (safe + trial) / 2.0
                still = [sign for sign in signs if escapes(sign * middle)]
                safe, trial, signs = (safe, middle, still) if still else (middle, trial, signs)
            return float(trial) if safe else 0.0
        safe = trial
    return None
