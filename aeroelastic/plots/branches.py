"""The whole bifurcation diagram: branches, bifurcations, the time sweep and measurements."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aeroelastic.arrays import Array
from aeroelastic.plots.bifurcation import PLUNGE_AMPLITUDE, SweepCurve
from aeroelastic.plots.style import (
    DOMINANT_FREQUENCY,
    GREY,
    PITCH_AMPLITUDE,
    SPEED,
    line,
    mark_speed,
    new_figure,
)

Rows = Sequence[Mapping[str, Any]]

_MARKERS = {
    "hopf": "o",
    "fold": "s",
    "period-doubling": "D",
    "symmetry-breaking": "P",
    "torus": "*",
    "divergence": "X",
}
# Each panel's label, key and factor.
_PANELS = {
    "A": (PITCH_AMPLITUDE, "pitch_amplitude_deg", 1.0),
    "B": (PLUNGE_AMPLITUDE, "plunge_amplitude", 1e3),
    "C": ("Mean pitch (°)", "pitch_mean_deg", 1.0),
    "D": (DOMINANT_FREQUENCY, "dominant_frequency_hz", 1.0),
}


def _stretches(axes: Axes, rows: Rows, key: str, factor: float, colour: str, name: str) -> None:
    """Solid where stable and dashed where not. Neighbouring stretches share a point."""
    start = 0
    for stable, group in groupby(row["stable"] for row in rows):
        end = start + len(list(group))
        part = rows[max(start - 1, 0) : end]
        speeds, values = [row["speed"] for row in part], [factor * row.get(key, 0.0) for row in part]
        axes.plot(
            speeds,
            values,
            "-" if stable else "--",
            color=colour,
            label=f"{'' if stable else 'un'}stable {name}",
        )
        start = end


def draw_branches(
    cycles: Rows,
    equilibria: Rows,
    bifurcations: Rows,
    legs: Sequence[SweepCurve],
    measured: tuple[Array, Array, Array, Any] | None,
    marks: Mapping[str, float | None],
    title: str,
) -> Figure:
    figure, axes = new_figure(title, "AB;AB;CD", (10.0, 7.2))
    low, high = legs[0].speed.min(), legs[0].speed.max()
    for name, (label, key, factor) in _PANELS.items():
        panel = axes[name]
        for _, curve in groupby(equilibria if name != "D" else (), lambda row: row["curve"]):
            _stretches(
                panel,
                [{**row, "pitch_mean_deg": row["twist_deg"]} for row in curve],
                key,
                factor,
                GREY,
                "rest",
            )
        for (_, artefact), group in groupby(cycles, lambda row: (row["branch"], row["artefact"])):
            rows = list(group)
            # A branch that leaves the range comes back at the same end.
            cuts = [
                index
                for index in range(1, len(rows))
                if rows[index]["speed"] == rows[index - 1]["speed"] in (low, high)
            ]
            for start, end in zip([0, *cuts], [*cuts, len(rows)], strict=True):
                colour = line(3 if artefact else 0)["color"]
                _stretches(panel, rows[start:end], key, factor, colour, "artefact" if artefact else "cycle")
        for leg, marker in zip(legs, "+x", strict=True):
            values = {"A": leg.pitch_deg, "B": leg.plunge, "D": leg.frequency_hz}.get(name)
            if values is not None:
                settled = np.where(leg.motion == "unsettled", np.nan, factor * values)
                panel.plot(
                    leg.speed,
                    settled,
                    marker,
                    color=line(1)["color"],
                    markersize=4,
                    markeredgewidth=0.7,
                    label=f"sweep {leg.label}",
                )
        for row in bifurcations:
            if low <= row["speed"] <= high and (name != "D" or row["frequency_hz"]):
                words = " ".join(filter(None, (row["criticality"], row["kind"].replace("hopf", "Hopf"))))
                face = "black" if row["criticality"] == "supercritical" else "white"
                panel.plot(
                    row["speed"],
                    factor * row[key],
                    _MARKERS.get(row["kind"], "h"),
                    color="black",
                    markerfacecolor=face,
                    markersize=6,
                    label=words,
                )
        for (words, speed), dashes in zip(marks.items(), (":", "-."), strict=True):
            mark_speed(panel, speed if speed and low <= speed <= high else None, words, dashes)
        panel.set(xlabel=SPEED, ylabel=label)
    if measured:
        speeds, pitch, plunge, stable = measured
        for panel, values in ((axes["A"], pitch), (axes["B"], 1e3 * plunge)):
            for chosen, words, face in (
                (stable, "measured", line(2)["color"]),
                (~stable, "measured, unstable", "white"),
            ):
                if np.isfinite(values[chosen]).any():
                    panel.plot(
                        speeds[chosen],
                        values[chosen],
                        "^",
                        color=line(2)["color"],
                        markerfacecolor=face,
                        markersize=6,
                        label=words,
                    )
    # A mean that is zero but for rounding must not fill the panel.
    bottom, top = axes["C"].get_ylim()
    axes["C"].set_ylim(bottom - 0.05, top + 0.05)
    for panel in (axes["B"], axes["C"], axes["D"]):
        panel.sharex(axes["A"])
    entries = {
        text: handle
        for panel in axes.values()
        for handle, text in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=5)
    return figure
