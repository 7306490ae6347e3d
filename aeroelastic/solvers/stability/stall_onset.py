"""The onset of oscillation about a stalled equilibrium, where eigenvalues do not decide.

There the shift in the stall angle acts as a relay. It sustains a small cycle although the roots are stable,
so the onset is taken where the settled pitch amplitude passes a threshold.
"""

from math import radians

from aeroelastic.solvers.settling.follow import follow
from aeroelastic.solvers.settling.plan import Plan
from aeroelastic.solvers.settling.settled import Settled, swing_deg
from aeroelastic.solvers.stability.crossings import Crossing
from aeroelastic.system.coupled import System

PRECISION = 3e-4
DISTURBANCE_SHARE = 0.1
"""Of the threshold."""


def find_stall_onset(
    system: System, speeds: list[float], below: float, threshold_deg: float
) -> Crossing | None:
    """The onset among rising `speeds`, given that the section is quiet at the speed `below` them."""

    def oscillation(speed: float) -> Settled | None:
        moved = system.at(speed)
        structure = moved.structure
        start = moved.statics.rest().y + structure.twisted(radians(DISTURBANCE_SHARE * threshold_deg))
        settled = follow(moved, moved.released(start), Plan()).settled
        return (
            settled if settled.motion == "growing" or swing_deg(structure, settled) >= threshold_deg else None
        )

    for speed in speeds:
        if found := oscillation(speed):
            while speed - below > PRECISION * speed:
                middle = (below + speed) / 2.0
                nearer = oscillation(middle)
                below, speed, found = (below, middle, nearer) if nearer else (middle, speed, found)
            return Crossing(
                speed,
                "flutter" if found.frequency_hz else "divergence",
                found.dominant_frequency_hz or 0.0,
                True,
                stalled=True,
                simulated=True,
            )
        below = speed
    return None
