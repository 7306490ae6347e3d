"""The flutter boundary against Mach number."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from aeroelastic.arrays import Array
from aeroelastic.plots.style import curve, new_figure, plot_measured


def draw_mach_boundary(
    columns: Mapping[str, Array], measured: tuple[Array, Array, Array] | None, title: str
) -> Figure:
    """`measured` holds Mach numbers, dynamic pressures and frequencies."""
    figure, axes = new_figure(title, "AB", (9.0, 3.8))
    order = np.argsort(columns["mach"])
    mach, flutter, divergence, frequency = (
        columns[key][order]
        for key in ("mach", "dynamic_pressure", "divergence_dynamic_pressure", "frequency_hz")
    )
    axes["A"].plot(mach, flutter, label="flutter", **curve(0, mach.size))
    axes["B"].plot(mach, frequency, **curve(0, mach.size))
    # Far above flutter it would only flatten that curve.
    if (~(divergence > 2.0 * flutter) & np.isfinite(divergence)).any():
        axes["A"].plot(mach, divergence, label="divergence", **curve(1, mach.size))
    if measured:
        for panel, values in zip(axes.values(), measured[1:], strict=True):
            plot_measured(panel, measured[0], values)
    for panel, label in zip(axes.values(), ("Dynamic pressure (Pa)", "Flutter frequency (Hz)"), strict=True):
        panel.set(xlabel="Mach number", ylabel=label, ylim=(0.0, 1.1 * panel.get_ylim()[1]))
    axes["A"].legend(loc="lower right")
    return figure
