"""Named values as horizontal bars."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aeroelastic.plots.style import line, new_figure


def plot_bars(axes: Axes, values: Mapping[str, float], label: str) -> None:
    bars = axes.barh(list(values), list(values.values()), color=line(0)["color"], height=0.6)
    axes.bar_label(bars, [f"{round(value, 4) + 0.0:.3g}" for value in values.values()], padding=3, fontsize=8)
    axes.axvline(0.0, color="0.2", linewidth=0.6)
    axes.invert_yaxis()
    axes.use_sticky_edges = False
    axes.margins(x=0.15)
    axes.set_xlabel(label)


def draw_bars(values: Mapping[str, float], label: str, title: str) -> Figure:
    figure, axes = new_figure(title, "A", (7.0, 1.5 + 0.27 * len(values)))
    plot_bars(axes["A"], values, label)
    return figure
