"""Telling real instabilities from those of compressible attached flow at low Mach number.

That flow has too much apparent mass as M → 0, and its pitch damping lags, so it can destabilise a lightly
damped section far below flutter. An instability is this artefact only if it vanishes in incompressible flow.
"""

from dataclasses import replace
from typing import NamedTuple

from aeroelastic.aero.limits import INCOMPRESSIBLE_MACH
from aeroelastic.analysis.stability.crossings import Crossing, find_crossings
from aeroelastic.analysis.stability.spectrum import Spectrum
from aeroelastic.system.state_space import NEUTRAL_GROWTH

MARGIN = 1.1
"""The two flows put the same crossing within this ratio of each other."""
UNRELATED = 1.5
"""An onset this far below its incompressible twin is the artefact's."""
OPTION = 'aero.attached_flow = "incompressible"'


class Band(NamedTuple):
    onset: Crossing
    recovery: Crossing | None

    @property
    def end(self) -> float:
        return self.recovery.speed if self.recovery else float("inf")


def _bands(crossings: list[Crossing]) -> list[Band]:
    bands: list[Band] = []
    for crossing in (each for each in crossings if each.kind == "flutter"):
        unclosed = [band for band in bands if band.recovery is None]
        if crossing.destabilising:
            bands.append(Band(crossing, None))
        elif unclosed:
            band = min(unclosed, key=lambda band: abs(band.onset.frequency_hz - crossing.frequency_hz))
            bands[bands.index(band)] = Band(band.onset, crossing)
    return bands


def _apart(one: Crossing, other: Crossing) -> float:
    return max(one.speed / other.speed, other.speed / one.speed)


def _unstable_modes(spectrum: Spectrum, speed: float) -> int:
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
    bands = _bands(crossings)
    doubtful = [
        band
        for band in bands
        if band.onset.speed < min(INCOMPRESSIBLE_MACH * speed_of_sound, asked)
        and _unstable_modes(incompressible, band.onset.speed * MARGIN)
        <= _unstable_modes(incompressible, band.onset.speed / MARGIN)
    ]
    if not doubtful:
        return crossings, []

    twins = _bands(find_crossings(incompressible, lowest, highest))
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
                f"at low Mach number: it vanishes with {OPTION}."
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
                f"{OPTION}, the sounder attached flow at this Mach number."
            )
    marked = [replace(each, artefact=True) if each in false else each for each in crossings]
    return sorted({*marked, *borrowed}, key=lambda each: each.speed), warnings
