"""A few panels of curves against one abscissa."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from aeroelastic.arrays import Array
from aeroelastic.plots.style import curve, mark_speed, new_figure


def draw_panels(
    x_label: str, x: Array, panels: Mapping[str, Mapping[str, Any]], title: str, onset: float | None = None
) -> Figure:
    """`panels` maps each panel's label to its named curves. `onset` marks a speed."""
    figure, axes = new_figure(
        title, "AB;CD" if len(panels) > 2 else "AB", (9.0, 6.4 if len(panels) > 2 else 3.8)
    )
    for panel, (label, curves) in zip(axes.values(), panels.items(), strict=True):
        for index, (name, values) in enumerate(curves.items()):
            panel.plot(x, values, label=name, **curve(index, x.size))
        mark_speed(panel, onset, "unstable")
        panel.set(xlabel=x_label, ylabel=label)
        if len(curves) > 1 or onset:
            panel.legend()
    return figure
