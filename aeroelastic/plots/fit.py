"""A fitted airfoil against its polars, and against loops that were left out."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aeroelastic.arrays import Array
from aeroelastic.plots.style import GREY, line, new_figure, points

_INCIDENCE = "Angle of attack (°)"
_LABELS = {
    "cl": "Lift coefficient",
    "cn": "Normal-force coefficient",
    "cm": "Moment coefficient",
    "cd": "Drag coefficient",
    "separation": "Separation point (chords)",
}
_LONGEST_TITLE = 48


class PolarDrawing(NamedTuple):
    """`given` and `model` hold `alpha_deg` and loads by name."""

    label: str
    given: Mapping[str, Array]
    model: Mapping[str, Array]


class LoopDrawing(NamedTuple):
    label: str
    lift: str
    given: Mapping[str, Array]
    model: Mapping[str, Array]


def draw_fit(title: str, polars: Sequence[PolarDrawing], loops: Sequence[LoopDrawing], note: str) -> Figure:
    layout = ";".join(("AB", "CD", "EF", "GH")[: 2 + len(loops)])
    figure, axes = new_figure(title, layout, (8.0, 5.8 + 2.3 * len(loops)))
    for panel, name in zip("ABCD", ("cl", "cm", "cd", "separation"), strict=True):
        for index, polar in enumerate(polars):
            _draw_polar(axes[panel], name, polar, index)
        axes[panel].set(xlabel=_INCIDENCE, ylabel=_LABELS[name])
    axes["A"].legend(loc="lower right", fontsize=7)
    for panels, loop in zip(("EF", "GH"), loops, strict=False):
        for panel, name in zip(panels, (loop.lift, "cm"), strict=True):
            if name in loop.given:
                axes[panel].plot(loop.given["alpha_deg"], loop.given[name], ".", color=GREY, label="measured")
            axes[panel].plot(loop.model["alpha_deg"], loop.model[name], label="model", **line(0))
            axes[panel].set(xlabel=_INCIDENCE, ylabel=_LABELS[name])
        axes[panels[0]].set_title(loop.label[:_LONGEST_TITLE], loc="left")
        axes[panels[0]].legend()
    figure.supxlabel(note, fontsize=7.5, x=0.01, ha="left")
    return figure


def _draw_polar(axes: Axes, name: str, polar: PolarDrawing, index: int) -> None:
    if name in polar.given:
        shown = np.abs(polar.given["alpha_deg"]) <= polar.model["alpha_deg"].max()
        style = points(index, filled=False)
        style.update(markersize=2.8, markeredgewidth=0.5)
        axes.plot(
            polar.given["alpha_deg"][shown],
            polar.given[name][shown],
            label=None if index else "given",
            **style,
        )
    axes.plot(polar.model["alpha_deg"], polar.model[name], label=polar.label, **line(index))
