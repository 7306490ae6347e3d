"""The aerodynamic damping of many loops, against their amplitude."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize

from aeroelastic.arrays import Array, IntArray
from aeroelastic.plots.style import BAND, GREY

SAME_FREQUENCY, SAME_MEAN_DEG = 0.12, 0.5
"""Loops are taken together until the logarithm of k, or the mean angle, jumps by this."""


class Damping(NamedTuple):
    reduced_frequency: float
    mean_deg: float
    amplitude_deg: float
    model: float
    measured: float | None
    band: tuple[float, float] | None


def _clusters(values: Array, gap: float, most: int | None = None) -> list[IntArray]:
    """Rows in rising order, split at the widest jumps."""
    order = np.argsort(values)
    jumps = np.diff(values[order])
    widest = np.argsort(-jumps)[: None if most is None else most - 1]
    return np.split(order, np.sort(widest[jumps[widest] > gap]) + 1)


def _by_frequency(dampings: Sequence[Damping], most: int | None = None) -> list[IntArray]:
    return _clusters(np.log([each.reduced_frequency for each in dampings]), SAME_FREQUENCY, most)


def panel_count(dampings: Sequence[Damping]) -> int:
    return len(_by_frequency(dampings)) if dampings else 0


def plot_dampings(panels: Sequence[Axes], dampings: Sequence[Damping]) -> None:
    """A panel for each range of frequency. Lines join the loops that differ only in amplitude."""
    frequency, mean, amplitude, model, measured = np.array([each[:5] for each in dampings], dtype=float).T
    shades = ListedColormap(colormaps["viridis"](np.linspace(0.0, 0.9, 64)))
    colours = ScalarMappable(Normalize(mean.min() - 0.5, mean.max() + 0.5), shades)
    for axes, rows in zip(panels, _by_frequency(dampings, len(panels)), strict=True):
        for alike in _clusters(np.log(frequency[rows]), SAME_FREQUENCY):
            for series in (rows[alike][each] for each in _clusters(mean[rows[alike]], SAME_MEAN_DEG)):
                series = series[np.argsort(amplitude[series])]
                colour, x = colours.to_rgba(mean[series].mean()), amplitude[series]
                if bands := [band for row in series if (band := dampings[row].band)]:
                    axes.vlines(x, *np.transpose(bands), color=colour, alpha=0.25, linewidth=2.5)
                axes.vlines(x, model[series], measured[series], color=colour, linewidth=0.4, linestyle=":")
                axes.plot(x, model[series], ".-", color=colour, linewidth=0.8)
                axes.plot(x, measured[series], "o", color=colour, markerfacecolor="none", markeredgewidth=0.7)
        ends = dict.fromkeys(f"{end(frequency[rows]):.2g}" for end in (np.min, np.max))
        axes.axhline(0.0, color="0.2", linewidth=0.6)
        axes.set(xlabel="Amplitude (°)", title=f"k = {' to '.join(ends)}")
    panels[0].set_ylabel("Pitch damping Ξ")
    panels[0].plot([], [], ".-", color=GREY, linewidth=0.8, label="Ξ, model")
    if not np.isnan(measured).all():
        panels[0].plot([], [], "o", color=GREY, markerfacecolor="none", label="Ξ, measured")
    if dampings[0].band:
        panels[0].plot([], [], color=GREY, alpha=0.4, linewidth=2.5, label=BAND)
    panels[0].figure.colorbar(colours, ax=panels[-1], label="Mean angle (°)")
