"""The pressure distribution and the wake, still or animated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.files.output import PathLike, replacing
from aeroelastic.plots.style import line, new_figure, paper_style, points
from aeroelastic.progress import progress

FARTHEST_CHORDS = 12.0
DEEPEST_SUCTION = -12.0
"""The axis ends here, so that the peak at a thin nose does not flatten the rest."""
FRAMES_PER_SECOND = 12
GIF_DPI = 90


@dataclass(frozen=True, eq=False)
class FlowPicture:
    """All but `title` and `station` have one entry for each frame."""

    title: str
    captions: Sequence[str]
    station: Array
    cp: Array
    outline: ComplexArray
    wake: Sequence[ComplexArray]
    circulation: Sequence[Array]

    def still(self) -> Figure:
        """The last frame."""
        return self._draw(slice(-1, None))[0]

    def animate(self, path: PathLike) -> None:
        with paper_style(), plt.ioff():
            figure, show = self._draw(slice(None))
            try:
                figure.draw_without_rendering()
                figure.set_layout_engine("none")  # or the axes would jitter with the caption
                writer = PillowWriter(fps=FRAMES_PER_SECOND)
                with (
                    replacing(path) as scratch,
                    writer.saving(figure, scratch, GIF_DPI),
                    progress("Animating", len(self.cp)) as report,
                ):
                    for frame in range(len(self.cp)):
                        show(frame)
                        writer.grab_frame()
                        report.advance()
            finally:
                plt.close(figure)

    def _draw(self, frames: slice) -> tuple[Figure, Callable[[int], None]]:
        """A figure whose axes hold these frames, and the function that puts one of them in it."""
        figure, axes = new_figure(self.title, "A;B", (7.5, 6.0))
        draw_wake = wake_axes(axes["A"], np.concatenate([self.outline[frames].ravel(), *self.wake[frames]]))
        nose, pressure = int(self.station.argmin()), axes["B"]
        sides = {"upper surface": slice(nose + 1), "lower surface": slice(nose, None)}
        curves = [pressure.plot([], [], label=name, **line(index))[0] for index, name in enumerate(sides)]
        low, high = max(self.cp[frames].min(), DEEPEST_SUCTION), self.cp[frames].max()
        margin = 0.05 * (high - low)
        pressure.set(xlabel="Fraction of the chord", ylabel="Pressure coefficient")
        pressure.set(xlim=(-0.02, 1.02), ylim=(high + margin, low - margin))
        figure.legend(handles=curves, loc="outside lower center", ncols=2)

        def show(frame: int) -> None:
            draw_wake(self.outline[frame], self.wake[frame], self.circulation[frame])
            for curve, side in zip(curves, sides.values(), strict=True):
                curve.set_data(self.station[side], self.cp[frame, side])
            pressure.set_title(self.captions[frame])

        show(-1)
        return figure, show


def wake_axes(axes: Axes, extent: ComplexArray) -> Callable[[ComplexArray, ComplexArray, Array], None]:
    """Set up axes that hold the points `extent`. Returns the function that draws an outline and its wake."""
    seen = extent[extent.real <= FARTHEST_CHORDS]
    axes.update_datalim(np.column_stack([seen.real, seen.imag]))
    body = axes.fill([0.0], [0.0], facecolor="0.75", edgecolor="0.1", linewidth=0.8)[0]
    clockwise = axes.plot([], [], label="clockwise vortex", markersize=2.2, **points(0))[0]
    anticlockwise = axes.plot([], [], label="anticlockwise", markersize=2.8, mew=0.5, **points(1, False))[0]
    axes.set(xlabel="Behind the quarter chord (chords)", ylabel="Height (chords)")
    axes.set_aspect("equal", adjustable="datalim")
    if np.ptp(seen.real) > 1.01:
        axes.legend(loc="lower right", bbox_to_anchor=(1.0, 0.97), ncols=2, frameon=False, markerscale=1.5)

    def draw(outline: ComplexArray, wake: ComplexArray, circulation: Array) -> None:
        body.set_xy(np.column_stack([outline.real, outline.imag]))
        for marks, chosen in ((clockwise, circulation > 0), (anticlockwise, circulation <= 0)):
            near = wake[chosen & (wake.real <= FARTHEST_CHORDS)]
            marks.set_data(near.real, near.imag)

    return draw
