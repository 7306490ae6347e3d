"""The description of a settled motion, measured from its located extrema."""

from dataclasses import dataclass, field, fields
from math import degrees
from typing import Any, Literal

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.integrate.run import Run
from aeroelastic.integrate.watch import (
    PEAK,
    PITCH_AREA,
    PLUNGE_HIGH,
    PLUNGE_LOW,
    PLUNGE_PEAKS,
    RING_ROWS,
    TIME,
    TROUGH,
    TROUGH_TIME,
)

FEWEST_REVERSALS = 6
SAMPLES_PER_SWING, PADDING = 16, 16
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
    frequency_hz: float | None = None
    """One over the whole period; for other motions, the mean rate of swings."""
    dominant_frequency_hz: float | None = None
    """Of the highest peak in the spectrum of pitch."""
    period_count: int | None = None
    """How many swings one period holds, or turns of a rotor: 2 after a period doubling."""
    lyapunov_exponent: float | None = None
    """The largest, per second, where it was needed to name the motion."""
    duration: float = 0.0
    solve_seconds: float = 0.0
    turning_points_deg: Array = field(default_factory=lambda: np.empty(0), repr=False)
    """The maxima and minima of pitch."""


SETTLED_KEYS = tuple(each.name for each in fields(Settled) if each.repr)


def settled_keys(settled: Settled) -> dict[str, Any]:
    return {key: getattr(settled, key) for key in SETTLED_KEYS}


def describe(settled: Settled) -> str:
    words = f"{settled.motion} at {settled.speed:g} m/s"
    mean = round(settled.pitch_mean_deg or 0.0, 3) + 0.0
    if settled.motion == "steady":
        return f"{words}, resting at {mean:g}° of pitch"
    if settled.pitch_amplitude_deg is None or settled.frequency_hz is None:
        return f"{words}, stopped after {settled.duration:.3g} s"
    swings = settled.period_count or 1
    period = f" ({swings} swings in {1.0 / settled.frequency_hz:.4g} s)" if swings > 1 else ""
    return (
        f"{words}{period}: pitch {mean:g}° ± {settled.pitch_amplitude_deg:.5g}°, "
        f"plunge ± {settled.plunge_amplitude:.5g} m, {settled.dominant_frequency_hz:.5g} Hz"
    )


def last_rows(run: Run, count: int) -> Array:
    """The latest rows of the watch's ring, oldest first."""
    rows = int(run.watch.rows)
    return run.ring[np.arange(rows - min(count, rows, RING_ROWS), rows) % RING_ROWS]


def is_drifting(rows: Array) -> bool:
    """Whether the peaks of pitch only rise or only fall, as in a slow transient."""
    return bool((np.diff(np.sign(np.diff(rows[:, PEAK]))) != 0.0).sum() < FEWEST_REVERSALS)


def is_fading(rows: Array) -> bool:
    """Whether the largest swing of each quarter of the rows is smaller than that of the one before."""
    if len(rows) < 8:
        return True
    largest = [part.max() for part in np.array_split(rows[:, PEAK] - rows[:, TROUGH], 4)]
    return bool((np.diff(largest) < 0.0).all())


def swings(rows: Array) -> int:
    """Cycles between the first row and the last. Harmonics add maxima to one coordinate, not to both."""
    return max(1, min(len(rows) - 1, int(rows[-1, PLUNGE_PEAKS] - rows[0, PLUNGE_PEAKS]) or len(rows)))


def strongest_harmonic(cycle: Array) -> int:
    """Of even samples over one period."""
    return int(np.abs(np.fft.rfft(cycle)[1:]).argmax()) + 1


def dominant_frequency(rows: Array, periodic: bool) -> float:
    """In Hz. No history is kept, so the spectrum is that of half cosines through the turning points."""
    span = float(rows[-1, TIME] - rows[0, TIME])
    if len(rows) == 2:
        return 1.0 / span
    times, values = rows[:, [TROUGH_TIME, TIME]].ravel()[1:], rows[:, [TROUGH, PEAK]].ravel()[1:]
    even = np.linspace(times[0], times[-1], SAMPLES_PER_SWING * len(rows), endpoint=False)
    share, turn = np.modf(np.interp(even, times, np.arange(times.size)))
    before, after = values[turn.astype(int)], values[turn.astype(int) + 1]
    pitch = before + (after - before) * np.sin(np.pi * share / 2.0) ** 2
    if periodic:
        return strongest_harmonic(pitch) / span
    window = np.hanning(pitch.size)
    tapered = (pitch - np.average(pitch, weights=window)) * window
    return strongest_harmonic(np.pad(tapered, (0, (PADDING - 1) * pitch.size))) / (PADDING * span)


def measure(rows: Array, periodic: bool) -> dict[str, Any]:
    """The fields of `Settled` over the time from the first row to the last."""
    span, cycles = rows[-1, TIME] - rows[0, TIME], rows[1:]
    return {
        "pitch_amplitude_deg": degrees(cycles[:, PEAK].max() - cycles[:, TROUGH].min()) / 2.0,
        "pitch_mean_deg": degrees((rows[-1, PITCH_AREA] - rows[0, PITCH_AREA]) / span),
        "plunge_amplitude": float(cycles[:, PLUNGE_HIGH].max() - cycles[:, PLUNGE_LOW].min()) / 2.0,
        "frequency_hz": float((1 if periodic else swings(rows)) / span),
        "dominant_frequency_hz": dominant_frequency(rows, periodic),
        "period_count": swings(rows) if periodic else None,
        "turning_points_deg": np.degrees(cycles[:, [PEAK, TROUGH]]).ravel(),
    }


def difference(one: Settled, other: Settled) -> float | None:
    """The largest relative difference in amplitude, mean or frequency; None if the motions differ in kind."""
    if one.motion != other.motion:
        return None
    size = max(one.pitch_amplitude_deg or 0.0, 0.0 if one.motion == "periodic" else 1.0)
    gaps = [abs((one.pitch_mean_deg or 0.0) - (other.pitch_mean_deg or 0.0)) / size]
    for name in ("pitch_amplitude_deg", "plunge_amplitude", "frequency_hz"):
        if getattr(one, name) and getattr(other, name):
            gaps.append(abs(getattr(other, name) / getattr(one, name) - 1.0))
    return float(max(gaps))
