"""Several aerodynamic models on one case."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from aeroelastic.arrays import Array
from aeroelastic.plots.bifurcation import SweepCurve, plot_leg
from aeroelastic.plots.style import PITCH_AMPLITUDE, SPEED, line, new_figure

Histories = Mapping[str, tuple[float, Array, Array, Array]]
"""By model: the speed, the time, the pitch in degrees and the plunge."""

MOST_CYCLES = 25


def draw_comparison(
    at_flutter: Histories,
    above: Histories,
    sweeps: Mapping[str, SweepCurve],
    least_damping: Mapping[str, tuple[Array, Array]],
    title: str,
) -> Figure:
    rows = [row for row, runs in (("AB", at_flutter), ("CD", above)) if runs] + ["EF" if sweeps else "EE"]
    figure, axes = new_figure(title, ";".join(rows), (10.0, 1.0 + 2.4 * len(rows)))
    order = {name: index for index, name in enumerate(least_damping)}

    for (left, right), runs, words in (("AB", at_flutter, "At the flutter speed,"), ("CD", above, "At")):
        for name, (speed, time, pitch, plunge) in runs.items():
            axes[left].plot(time, pitch, linewidth=0.9, **line(order[name]))
            axes[right].plot(time, 1e3 * plunge, linewidth=0.9, **line(order[name]))
            axes[left].set_title(f"{words} {speed:.4g} m/s", loc="left")
        if runs:
            end = max(_end_of_interest(time, pitch) for _, time, pitch, _ in runs.values())
            axes[left].set(xlabel="Time (s)", ylabel="Pitch (°)", xlim=(0.0, end))
            axes[right].set(xlabel="Time (s)", ylabel="Plunge, down (mm)", xlim=(0.0, end))

    for name, (speeds, damping) in least_damping.items():
        axes["E"].plot(speeds, 100.0 * damping, label=name, **line(order[name]))
    axes["E"].axhline(0.0, color="0.2", linewidth=0.6)
    axes["E"].set(xlabel=SPEED, ylabel="Least damping ratio (%)")
    figure.legend(
        *axes["E"].get_legend_handles_labels(), loc="outside lower center", ncols=min(len(order), 4)
    )
    if sweeps:
        for name, curve in sweeps.items():
            plot_leg(axes["F"], curve, curve.pitch_deg, order[name], joined=True)
        top = np.nanmax([1.0, *np.concatenate([curve.pitch_deg for curve in sweeps.values()])])
        axes["F"].set(xlabel=SPEED, ylabel=PITCH_AMPLITUDE, ylim=(-0.04 * top, 1.25 * top))
        axes["F"].legend(loc="lower right", fontsize=7)
    return figure


def _end_of_interest(time: Array, pitch: Array) -> float:
    """The time up to which single cycles can still be told apart."""
    peaks = np.flatnonzero(np.diff(np.sign(np.diff(pitch))) < 0)
    return float(time[peaks[MOST_CYCLES]] if peaks.size > MOST_CYCLES else time[-1]) or 1.0
