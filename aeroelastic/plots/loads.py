"""Loads under a prescribed motion, over the model's steady curve and the measurement."""

from collections.abc import Mapping, Sequence
from math import ceil
from string import ascii_letters
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aeroelastic.arrays import Array, IntArray
from aeroelastic.plots.damping import Damping, panel_count, plot_dampings
from aeroelastic.plots.style import GREY, line, new_figure, points, shade

INCIDENCE = "Incidence (°)"
MOST_PAIRS_IN_A_ROW = 3

_LABELS = {
    "cl": "Lift coefficient",
    "cn": "Normal force coefficient",
    "cm": "Moment coefficient (¼ chord)",
    "cd": "Drag coefficient",
    "cc": "Chord force coefficient",
}


class Drawing(NamedTuple):
    """One motion. Each mapping holds loads and `alpha_deg`; `at` is the phase in degrees, or the time."""

    label: str
    periodic: bool
    model: Mapping[str, Array]
    steady: Mapping[str, Array]
    measured: Mapping[str, Array]
    lift: str
    scores: tuple[float | None, float | None]
    bands: Mapping[str, Array]
    """The lowest and the highest of some loads."""


def draw_loop(drawing: Drawing, title: str) -> Figure:
    """Each load against incidence, and against phase or time."""
    names = [drawing.lift, "cm"]
    if drawing.model["cd"].any():
        names.append("cc" if "cc" in drawing.measured else "cd")
    top, bottom = "ABC"[: len(names)], "DEF"[: len(names)]
    # After a step the incidence is constant, and there is no loop to show.
    has_loop = np.ptp(drawing.model["alpha_deg"]) > 1e-9
    layout, height = (f"{top};{bottom}", 6.4) if has_loop else (bottom, 3.6)
    figure, axes = new_figure(title, layout, (10.0, height))
    for name, upper, lower in zip(names, top, bottom, strict=True):
        if has_loop:
            _against_incidence(axes[upper], drawing, name)
            axes[upper].set(xlabel=INCIDENCE, ylabel=_LABELS[name])
        _in_time(axes[lower], drawing, name)
    _legend(figure)
    return figure


def draw_loops(drawings: Sequence[Drawing], title: str, dampings: Sequence[Damping]) -> Figure:
    """The damping of every loop; then lift and moment side by side for each motion drawn."""
    rows = ceil(len(drawings) / MOST_PAIRS_IN_A_ROW)
    width = 2 * ceil(len(drawings) / rows)
    cells = ascii_letters[: 2 * len(drawings)].ljust(rows * width, ".")
    layout = ";".join(cells[row * width : (row + 1) * width] for row in range(rows))
    count = min(width, panel_count(dampings))
    layout = f"{'0' * width};{layout}" if count else layout
    figure, axes = new_figure(title, layout, (2.3 * width, 1.0 + 2.2 * rows + 2.6 * bool(count)))
    if count and (row := axes["0"].get_subplotspec()):
        axes["0"].remove()
        row.get_gridspec().set_height_ratios([1.7] + [1.0] * rows)
        places = row.subgridspec(1, count)
        plot_dampings([figure.add_subplot(places[column]) for column in range(count)], dampings)
    for index, drawing in enumerate(drawings):
        file, _, conditions = drawing.label.rpartition(": ")
        for side, (name, heading) in enumerate(((drawing.lift, file), ("cm", conditions))):
            panel, score = axes[cells[2 * index + side]], drawing.scores[side]
            _against_incidence(panel, drawing, name)
            error = "" if score is None else f"RMS error {score:.3f}"
            panel.set_title(f"{heading:.30}\n{error}", fontsize=8)
            panel.set(xlabel=INCIDENCE, ylabel=_LABELS[name].replace(" coefficient", ""))
    _legend(figure)
    return figure


def _against_incidence(axes: Axes, drawing: Drawing, name: str) -> None:
    axes.plot(drawing.steady["alpha_deg"], drawing.steady[name], ":", color=GREY, label="model, steady")
    _measured(axes, drawing, "alpha_deg", name)
    order = np.arange(drawing.model["at"].size)
    _model(axes, drawing, "alpha_deg", name, np.append(order, 0) if drawing.periodic else order)


def _in_time(axes: Axes, drawing: Drawing, name: str) -> None:
    at = drawing.model["at"]
    steady = np.interp(drawing.model["alpha_deg"], drawing.steady["alpha_deg"], drawing.steady[name])
    axes.plot(at, steady, ":", color=GREY, label="model, steady")
    if name in drawing.bands:
        low, high = drawing.bands[name]
        shade(axes, at, low, high, label="spread over the ensemble")
    _measured(axes, drawing, "at", name)
    _model(axes, drawing, "at", name, np.arange(at.size))
    axes.set(xlabel="Phase (°)" if drawing.periodic else "Time (s)", ylabel=_LABELS[name])
    if drawing.periodic:
        axes.set(xlim=(0, 360), xticks=range(0, 361, 90))


def _model(axes: Axes, drawing: Drawing, against: str, name: str, rows: IntArray) -> None:
    x, y, alpha = (drawing.model[key][rows] for key in (against, name, "alpha_deg"))
    if not drawing.periodic:
        axes.plot(x, y, label="model", **line(0))
        return
    falling = np.diff(alpha) < 0.0
    for steps, dashes, word in ((~falling, "-", "rising"), (falling, "--", "falling")):
        shown = np.where(np.append(steps, False) | np.insert(steps, 0, False), y, np.nan)
        axes.plot(x, shown, dashes, label=f"model, incidence {word}", color=line(0)["color"])


def _measured(axes: Axes, drawing: Drawing, against: str, name: str) -> None:
    if name in drawing.measured:
        x, y = drawing.measured[against], drawing.measured[name]
        axes.plot(x, y, label="measured", markersize=2.5, markeredgewidth=0.6, **points(1, filled=False))


def _legend(figure: Figure) -> None:
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        entries.values(),
        entries.keys(),
        loc="outside lower center",
        ncols=min(len(entries), int(figure.get_figwidth() / 1.9)),
    )
