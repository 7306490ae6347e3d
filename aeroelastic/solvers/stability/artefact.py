"""Telling real instabilities from those of compressible attached flow at low Mach number.

That flow has too much apparent mass as M → 0, and its pitch damping lags, so it can destabilise a lightly
damped section far below flutter. An instability is this artefact only if it vanishes in incompressible flow.
"""

from dataclasses import replace

from aeroelastic.aero.limits import INCOMPRESSIBLE_MACH, INCOMPRESSIBLE_OPTION
from aeroelastic.solvers.stability.crossings import Crossing, bands_of, find_crossings
from aeroelastic.solvers.stability.spectrum import Spectrum
from aeroelastic.system.coupled import NEUTRAL_GROWTH

MARGIN = 1.1
"""The two flows put the same crossing within this ratio of each other."""
UNRELATED = 1.5
"""An onset this far below its incompressible twin is the artefact's."""


def _apart(one: Crossing, other: Crossing) -> float:
    return max(one.speed / other.speed, other.speed / one.speed)


def unstable_modes(spectrum: Spectrum, speed: float) -> int:
    roots = spectrum.at(speed)
    return int(((roots.real > NEUTRAL_GROWTH * spectrum.scale) & (roots.imag > 0.0)).sum())


def mark_artefacts(
    crossings: list[Crossing],
    incompressible: Spectrum,
    lowest: float,
    highest: float,
    speed_of_sound: float,
    asked: float,
) -> tuple[list[Crossing], list[str]]:
    """The crossings with `artefact` set, and warnings. The search runs past the speed `asked` for."""
    bands = bands_of(crossings)
    doubtful = [
        band
        for band in bands
        if band.onset.speed < min(INCOMPRESSIBLE_MACH * speed_of_sound, asked)
        and unstable_modes(incompressible, band.onset.speed * MARGIN)
        <= unstable_modes(incompressible, band.onset.speed / MARGIN)
    ]
    if not doubtful:
        return crossings, []

    twins = bands_of(find_crossings(incompressible, lowest, highest))
    false, borrowed, warnings = set(), [], []
    for band in doubtful:
        start = band.onset.speed
        overlapping = [
            each.onset for each in twins if start < each.end * MARGIN and each.onset.speed < band.end
        ]
        twin = min(overlapping, key=lambda each: _apart(each, band.onset), default=None)
        if twin is None or twin.speed > UNRELATED * start:
            false |= {band.onset, band.recovery}
            reach = f" to {band.end:.5g}" if band.recovery else ""
            warning = (
                f"The instability from {start:.5g}{reach} m/s is an artefact of compressible attached flow "
                f"at low Mach number: it vanishes with {INCOMPRESSIBLE_OPTION}."
            )
            if twin is not None and all(_apart(twin, other.onset) > MARGIN for other in bands):
                borrowed.append(twin)
                warning += (
                    f" It hides the real crossing, so that option gave the one at {twin.speed:.5g} m/s."
                )
            warnings.append(warning)
        elif _apart(twin, band.onset) > MARGIN:
            warnings.append(
                f"The instability from {start:.5g} m/s is real, but starts at {twin.speed:.5g} m/s with "
                f"{INCOMPRESSIBLE_OPTION}, the sounder attached flow at this Mach number."
            )
    marked = [replace(each, artefact=True) if each in false else each for each in crossings]
    return sorted({*marked, *borrowed}, key=lambda each: each.speed), warnings
