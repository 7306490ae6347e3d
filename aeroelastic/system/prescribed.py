"""Prescribed motions: pitch about a pivot, and plunge of that pivot, positive down. SI and radians."""

from dataclasses import dataclass, field
from math import pi
from typing import Any

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.kernels.piecewise import piecewise_rows, piecewise_values

NO_PLUNGE: Array = np.empty((0, 5))
RAMP_CORNER = 0.05
"""The share of a ramp's length over which each of its corners is rounded."""
SPARSE_ROWS, SPARSE_POINTS = 50, 1000
"""A record with fewer rows gets its loads at about this many times."""
WIDEST_SMOOTHING = 21
NOISE_ALLOWANCE = 1.5
"""Real noise is not quite white, so its finest part understates it."""
LARGEST_RINGING = 0.05
"""How far a spline may stray between samples, as a share of their range."""


@dataclass(frozen=True)
class Sinusoid:
    """Pitch is mean + amplitude·sin(ωt), and plunge is plunge_amplitude·sin(ωt + plunge_phase)."""

    frequency_rad_s: float
    mean: float = 0.0
    amplitude: float = 0.0
    plunge_amplitude: float = 0.0
    plunge_phase: float = 0.0
    axis_offset: float = 0.0
    """How far the pivot lies aft of the quarter chord."""

    @property
    def period(self) -> float:
        return 2.0 * pi / self.frequency_rad_s

    def position(self, times: Array) -> tuple[Array, Array]:
        """The pitch and the plunge."""
        phase = self.frequency_rad_s * times
        return self.mean + self.amplitude * np.sin(phase), self.plunge_amplitude * np.sin(
            phase + self.plunge_phase
        )


@dataclass(frozen=True, eq=False)
class History:
    """A motion that starts at time zero, in air that has settled about `held_pitch`."""

    times: Array
    """When the loads are wanted."""
    held_pitch: float
    period: float
    """That of a sinusoid which is about as hard to follow."""
    pitch: Array
    """Rows as from `piecewise_rows`; so too for plunge."""
    plunge: Array = field(default_factory=NO_PLUNGE.copy)
    axis_offset: float = 0.0
    longest_step: float = np.inf
    """A longer step might pass over a part of the motion unseen."""
    jumps: bool = False

    def position(self, times: Array) -> tuple[Array, Array]:
        """The pitch and the plunge."""
        return piecewise_values(self.pitch, times), piecewise_values(self.plunge, times)


def step_motion(start: float, size: float, times: Array, period: float, axis_offset: float) -> History:
    """The indicial step: the angle jumps at time zero, with no impulse of pitch rate."""
    rows = np.array([[0.0, 0.0, 0.0, 0.0, start + size]])
    return History(times, start, period, rows, axis_offset=axis_offset, jumps=True)


def ramp_motion(start: float, size: float, length: float, times: Array, axis_offset: float) -> History:
    """Pitch at the rate size/length, then hold. Rounded corners keep the apparent-mass loads finite."""
    from scipy.interpolate import PPoly

    # The acceleration is a triangular pulse at each corner. A jump in it would be one in the models' rates.
    half = RAMP_CORNER * length / 2.0
    peak = size / length / half
    breaks = [0.0, half, 2.0 * half, length, length + half, length + 2.0 * half, 2.0 * length]
    slopes, values = peak / half * np.array([1, -1, 0, -1, 1, 0]), peak * np.array([0, 1, 0, 0, -1, 0])
    pitch = PPoly([slopes, values], breaks).antiderivative(2)
    pitch.c[-1] += start
    return History(times, start, length, piecewise_rows(pitch), axis_offset=axis_offset)


def recorded_motion(time: Array, pitch: Array, plunge: Array | None, axis_offset: float) -> History:
    """A smooth motion through the samples, whose first is taken as time zero."""
    times = time - time[0]
    records = [pitch] if plunge is None else [pitch, plunge]
    if np.ptp(np.diff(times)) < 0.05 * times[1]:
        records = [_without_noise(each) for each in records]
    periods = [
        pi * np.ptp(each) / np.abs(np.diff(each) / np.diff(times)).max() for each in records if np.ptp(each)
    ]
    rows = [piecewise_rows(_through(times, each)) for each in records]
    period, longest_step = float(min([times[-1], *periods])), 2.0 * float(np.median(np.diff(times)))
    plunge_rows = NO_PLUNGE if plunge is None else rows[1]
    if times.size < SPARSE_ROWS:
        times = _subdivided(times, SPARSE_POINTS // times.size)
    return History(times, float(records[0][0]), period, rows[0], plunge_rows, axis_offset, longest_step)


def _without_noise(values: Array) -> Array:
    """Even samples, smoothed by about as much as their own noise, which rates would magnify."""
    from scipy.signal import savgol_filter

    if values.size < 2 * WIDEST_SMOOTHING:
        return values
    # A smooth motion has no sixth differences. In white noise their median size is 20.5 deviations.
    noise = np.median(np.abs(np.diff(values, 6))) / 20.5
    best = values
    for window in range(5, WIDEST_SMOOTHING + 1, 2):
        smooth = savgol_filter(savgol_filter(values, window, 3), window, 3)
        if np.std(smooth - values) >= NOISE_ALLOWANCE * noise:
            break
        best = smooth
    return best


def _through(times: Array, values: Array) -> Any:
    """A cubic spline through the samples; or, where that would ring, through a monotone curve of them."""
    from scipy.interpolate import CubicSpline, PchipInterpolator

    spline, monotone = CubicSpline(times, values), PchipInterpolator(times, values)
    between = (times[1:] + times[:-1]) / 2.0
    if np.abs(spline(between) - monotone(between)).max() <= LARGEST_RINGING * np.ptp(values):
        return spline
    # Its acceleration jumps at each sample, so it is splined in turn, on a fine mesh with no abrupt changes.
    finer = _subdivided(times, 4)
    while True:
        gaps = np.pad(np.diff(finer), 1, mode="edge")
        long = np.flatnonzero(gaps[1:-1] > 2.5 * np.minimum(gaps[:-2], gaps[2:]))
        if not long.size:
            return CubicSpline(finer, monotone(finer))
        finer = np.insert(finer, long + 1, (finer[long] + finer[long + 1]) / 2.0)


def _subdivided(times: Array, parts: int) -> Array:
    rows = np.arange(times.size, dtype=np.float64)
    return np.asarray(np.interp(np.arange(parts * (times.size - 1) + 1) / parts, rows, times))
