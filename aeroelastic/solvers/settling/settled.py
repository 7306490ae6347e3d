"""The description of a settled motion, measured from its located extrema."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from math import degrees
from typing import Any, Literal

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.solvers.band import Band, band_of
from aeroelastic.solvers.settling.swings import Swings
from aeroelastic.structure.coordinate import PITCH
from aeroelastic.structure.section import Structure

MotionKind = Literal["steady", "periodic", "quasi-periodic", "chaotic", "growing", "unsettled"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Settled:
    """What the section does at one speed. An amplitude is half the peak-to-peak range."""

    speed: float
    motion: MotionKind | None
    """None if the computation failed."""
    pitch_amplitude_deg: float | None = None
    pitch_mean_deg: float | None = None
    plunge_amplitude: float | None = None
    flap_amplitude_deg: float | None = None
    frequency_hz: float | None = None
    """One over the whole period; for other motions, the mean rate of swings."""
    dominant_frequency_hz: float | None = None
    """Of the highest peak in the spectrum of pitch."""
    period_count: int | None = None
    """How many swings one period holds, or turns of a rotor: 2 after a period doubling."""
    lyapunov_exponent: float | None = None
    """The largest, per second, where it was needed to name the motion."""
    reduced_speed: float | None = None
    """V/bω_θ."""
    duration: float = 0.0
    solve_seconds: float = 0.0
    amplitudes: Mapping[str, float] = field(default_factory=dict, repr=False)
    """Of every coordinate that can move, under keys such as `absorber_1_amplitude`."""
    turning_points_deg: Array = field(default_factory=lambda: np.empty(0), repr=False)
    """The maxima and minima of pitch; if that is locked, of the flap."""


SETTLED_KEYS = tuple(each.name for each in fields(Settled) if each.repr)


def settled_keys(settled: Settled) -> dict[str, Any]:
    return {key: getattr(settled, key) for key in SETTLED_KEYS} | dict(settled.amplitudes)


def amplitude_bands(structure: Structure, alike: Sequence[Settled]) -> dict[str, Band]:
    """Of each coordinate, under keys such as `pitch_amplitude_band_deg`. A failed run is passed over."""
    bands = {}
    for each in structure.coordinates:
        values = (
            None if run.motion == "growing" else run.amplitudes[each.key("amplitude")]
            for run in alike
            if run.motion == "growing" or run.amplitudes
        )
        if band := band_of(values):
            bands[each.key("amplitude_band")] = band
    return bands


def amplitude_fields(structure: Structure, amplitudes: Array) -> dict[str, Any]:
    """Those that every kind of motion has. A locked plunge or pitch has an amplitude of zero."""
    pairs = zip(structure.coordinates, amplitudes.tolist(), strict=True)
    own = {each.key("amplitude"): each.reported(value) for each, value in pairs}
    named = {"pitch_amplitude_deg": 0.0, "plunge_amplitude": 0.0, "flap_amplitude_deg": None}
    return {key: own.get(key, absent) for key, absent in named.items()} | {"amplitudes": own}


def swing_deg(structure: Structure, settled: Settled) -> float:
    """The watched coordinate's amplitude. A length of one semichord counts as one radian."""
    watched = structure.coordinates[structure.watched]
    amplitude = settled.amplitudes.get(watched.key("amplitude"), 0.0)
    return amplitude if watched.angular else degrees(amplitude / watched.scale)


def _turning_points_deg(structure: Structure, values: Array) -> Array:
    return np.degrees(values) if structure.coordinates[structure.principal].angular else np.empty(0)


def resting(structure: Structure, speed: float, positions: Array) -> Settled:
    return Settled(
        speed=speed,
        motion="steady",
        pitch_mean_deg=degrees(structure.of(PITCH, positions)),
        turning_points_deg=_turning_points_deg(structure, positions[[structure.principal]]),
        **amplitude_fields(structure, np.zeros(len(structure.coordinates))),
    )


def swinging(structure: Structure, speed: float, motion: MotionKind, swings: Swings) -> Settled:
    periodic = motion == "periodic"
    return Settled(
        speed=speed,
        motion=motion,
        pitch_mean_deg=degrees(structure.of(PITCH, swings.means)),
        frequency_hz=(1 if periodic else swings.count) / swings.duration,
        dominant_frequency_hz=swings.dominant_frequency(periodic),
        period_count=swings.count if periodic else None,
        turning_points_deg=_turning_points_deg(structure, swings.turning_points(structure.principal)),
        **amplitude_fields(structure, swings.amplitudes),
    )


def describe(settled: Settled) -> str:
    words = f"{settled.motion} at {settled.speed:g} m/s"
    mean = round(settled.pitch_mean_deg or 0.0, 3) + 0.0
    if settled.motion == "steady":
        return (
            f"{words}, resting at {mean:g}° of pitch"
            if "pitch_amplitude_deg" in settled.amplitudes
            else words
        )
    if not settled.amplitudes or settled.frequency_hz is None:
        return f"{words}, stopped after {settled.duration:.3g} s"
    swings = settled.period_count or 1
    period = f" ({swings} swings in {1.0 / settled.frequency_hz:.4g} s)" if swings > 1 else ""
    parts = []
    for key, amplitude in sorted(settled.amplitudes.items(), key=lambda pair: not pair[0].startswith(PITCH)):
        name, _, unit = key.partition("_amplitude")
        about = f" {mean:g}°" if name == PITCH else ""
        parts.append(f"{name.replace('_', ' ')}{about} ± {amplitude:.5g}{'°' if unit else ' m'}")
    return f"{words}{period}: {', '.join(parts)}, {settled.dominant_frequency_hz:.5g} Hz"


def difference(one: Settled, other: Settled) -> float | None:
    """The largest relative difference in amplitude, mean or frequency; None if the motions differ in kind."""
    if one.motion != other.motion:
        return None
    size = max(one.pitch_amplitude_deg or 0.0, 0.0 if one.motion == "periodic" else 1.0) or 1.0
    pairs = [
        (one.frequency_hz, other.frequency_hz),
        *((value, other.amplitudes.get(key)) for key, value in one.amplitudes.items()),
    ]
    changes = (abs(after / before - 1.0) for before, after in pairs if before and after)
    return float(max([abs((one.pitch_mean_deg or 0.0) - (other.pitch_mean_deg or 0.0)) / size, *changes]))
