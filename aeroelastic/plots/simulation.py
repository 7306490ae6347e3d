"""Histories, phase portrait, spectrum and load loops of one run."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aeroelastic.arrays import Array
from aeroelastic.errors import InputError
from aeroelastic.plots.style import FREQUENCY, GREY, line, new_figure

SETTLED_CYCLES = 16


def draw_simulation(history: Mapping[str, Array], frequency_hz: float | None, title: str) -> Figure:
    time = history["time"]
    if time.size < 4:
        raise InputError("There is no history to draw. Simulate for longer, with history=True.")
    figure, axes = new_figure(title, "AAE;BBF;CCG;DDH", (10.0, 8.0))
    since = max(time[-1] / 2.0, time[-1] - SETTLED_CYCLES / frequency_hz) if frequency_hz else time[-1] / 2.0
    late = time >= min(since, time[-4])

    for name, label, series in (
        ("A", "Angle (°)", {"pitch": "pitch_deg", "incidence": "alpha_deg"}),
        ("B", "Plunge, down (m)", {"plunge": "plunge"}),
        ("C", "Coefficient", {"lift": "cl", "quarter-chord moment": "cm"}),
        ("D", "Separation point (chords)", {"separation": "separation"}),
    ):
        for index, (legend, key) in enumerate(series.items()):
            axes[name].plot(time, history[key], label=legend, linewidth=0.8, **line(index))
        axes[name].set(ylabel=label, xlim=(0.0, time[-1]))
        if len(series) > 1:
            axes[name].legend(loc="lower left", bbox_to_anchor=(0.0, 0.97), ncols=2, frameon=False)
    axes["D"].set(xlabel="Time (s)", ylim=(-0.05, 1.05))

    for name, x, y, labels in (
        ("E", "pitch_deg", "pitch_rate_deg_s", ("Pitch (°)", "Pitch rate (°/s)")),
        ("G", "alpha_deg", "cl", ("Incidence (°)", "Lift coefficient")),
        ("H", "alpha_deg", "cm", ("Incidence (°)", "Moment coefficient")),
    ):
        axes[name].plot(history[x], history[y], color=GREY, linewidth=0.3, alpha=0.6, label="whole run")
        axes[name].plot(history[x][late], history[y][late], linewidth=0.9, label="last part", **line(0))
        axes[name].set(xlabel=labels[0], ylabel=labels[1])
    axes["E"].legend(loc="lower left", bbox_to_anchor=(0.0, 0.97), ncols=2, frameon=False)
    _spectrum(axes["F"], time[late], history["pitch_deg"][late], frequency_hz)
    return figure


def _spectrum(axes: Axes, time: Array, pitch: Array, frequency_hz: float | None) -> None:
    window, length = np.blackman(time.size + 2)[1:-1], 4 * time.size
    amplitude = (
        2.0 * np.abs(np.fft.rfft((pitch - np.average(pitch, weights=window)) * window, length)) / window.sum()
    )
    frequency = np.fft.rfftfreq(length, time[1] - time[0])
    shown = frequency <= 8.0 * (frequency_hz or frequency[-1] / 32.0)
    floor = max(1e-5 * amplitude.max(), 1e-12)
    axes.semilogy(frequency[shown], np.maximum(amplitude[shown], floor), **line(0))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    axes.set(xlabel=FREQUENCY, ylabel="Pitch spectrum (°)")
