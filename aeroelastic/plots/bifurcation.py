"""Settled motion against speed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aeroelastic.arrays import Array
from aeroelastic.plots.style import (
    DOMINANT_FREQUENCY,
    GREY,
    PITCH_AMPLITUDE,
    SPEED,
    line,
    mark_speed,
    new_figure,
    points,
)

MOST_TURNING_POINTS = 240
PLUNGE_AMPLITUDE = "Plunge amplitude (mm)"


class SweepCurve(NamedTuple):
    """One leg of a sweep. NaN marks what a point does not have."""

    label: str
    speed: Array
    motion: "np.ndarray[tuple[int], np.dtype[np.str_]]"
    pitch_deg: Array
    plunge: Array
    frequency_hz: Array
    turning_points_deg: Sequence[Array]


def plot_leg(axes: Axes, curve: SweepCurve, values: Array, index: int, joined: bool = False) -> None:
    """Settled points; unsettled ones as grey crosses; unbounded growth as arrowheads along the top."""
    unsettled, growing = curve.motion == "unsettled", curve.motion == "growing"
    style = points(index, filled=index == 0) | (line(index) if joined else {})
    size = 2.5 if index == 0 else 4.5
    axes.plot(
        curve.speed,
        np.where(unsettled, np.nan, values),
        label=curve.label,
        markersize=size,
        markeredgewidth=0.6,
        **style,
    )
    labelled = axes.get_legend_handles_labels()[1]
    if unsettled.any():
        label = None if "unsettled" in labelled else "unsettled"
        axes.plot(curve.speed[unsettled], values[unsettled], "x", color=GREY, label=label)
    if growing.any() and np.isnan(values[growing]).all():
        height = np.full(growing.sum(), 0.98 - 0.035 * index)
        style = points(index, filled=index == 0) | {"marker": "^", "transform": axes.get_xaxis_transform()}
        axes.plot(curve.speed[growing], height, label=f"{curve.label}: grows without bound", **style)


def draw_sweep(curves: Sequence[SweepCurve], flutter_speed: float | None, title: str) -> Figure:
    figure, axes = new_figure(title, "AAB;AAC;AAD", (10.0, 6.0))
    for index, curve in enumerate(curves):
        turning = [each[-MOST_TURNING_POINTS:] for each in curve.turning_points_deg]
        counts = [each.size for each in turning]
        speed, motion = np.repeat(curve.speed, counts), np.repeat(curve.motion, counts)
        values = np.concatenate([np.empty(0), *turning])
        dense = np.isin(motion, ("chaotic", "quasi-periodic"))
        if dense.any():
            label = f"{curve.label}: not periodic"
            axes["A"].plot(
                speed[dense], values[dense], ".", color=line(index)["color"], markersize=0.8, label=label
            )
        growing = curve.motion == "growing"
        sparse = curve._replace(
            speed=np.append(speed[~dense], curve.speed[growing]),
            motion=np.append(motion[~dense], curve.motion[growing]),
        )
        plot_leg(axes["A"], sparse, np.append(values[~dense], np.full(growing.sum(), np.nan)), index)
        for name, series in (("B", curve.pitch_deg), ("C", 1e3 * curve.plunge), ("D", curve.frequency_hz)):
            plot_leg(axes[name], curve, series, index)

    speeds = np.concatenate([curve.speed for curve in curves])
    shown = flutter_speed and speeds.size and 0.8 * speeds.min() <= flutter_speed <= 1.2 * speeds.max()
    for name, label in zip(
        "ABCD",
        ("Turning points of pitch (°)", PITCH_AMPLITUDE, PLUNGE_AMPLITUDE, DOMINANT_FREQUENCY),
        strict=True,
    ):
        mark_speed(axes[name], flutter_speed if shown else None)
        axes[name].set(ylabel=label, xlabel=SPEED if name in "AD" else "")
        if name != "A":
            axes[name].sharex(axes["A"])
    axes["A"].legend()
    return figure
