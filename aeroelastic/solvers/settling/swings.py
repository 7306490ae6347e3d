"""The latest cycles of a run, as the watch recorded them."""

from typing import Self

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.integrate.run import Run
from aeroelastic.integrate.watch import AREA, HIGH, LOW, LOW_TIME, PEAKS, POSITION, RATE, RING_ROWS, TIME

FEWEST_REVERSALS = 6
SAMPLES_PER_SWING, PADDING = 16, 16


def strongest_harmonic(cycle: Array) -> int:
    """Of even samples over one period."""
    return int(np.abs(np.fft.rfft(cycle)[1:]).argmax()) + 1


class Swings:
    """Rows from one maximum of the watched coordinate to the next. The first only marks the start."""

    def __init__(self, rows: Array, watched: int) -> None:
        self._rows, self._watched = rows, watched
        self.peaks, self.troughs = rows[:, watched, HIGH], rows[:, watched, LOW]

    @classmethod
    def latest(cls, run: Run, count: int) -> Self:
        rows = int(run.watch.rows)
        return cls(
            run.ring[np.arange(rows - min(count, rows, RING_ROWS), rows) % RING_ROWS], int(run.watch.watched)
        )

    def __len__(self) -> int:
        return len(self._rows)

    def last(self, count: int) -> "Swings":
        return Swings(self._rows[-count:], self._watched)

    @property
    def is_drifting(self) -> bool:
        """Whether the peaks only rise or only fall, as in a slow transient."""
        return bool((np.diff(np.sign(np.diff(self.peaks))) != 0.0).sum() < FEWEST_REVERSALS)

    @property
    def is_fading(self) -> bool:
        """Whether the largest swing of each quarter of the rows is smaller than that of the one before."""
        if len(self) < 8:
            return True
        return bool(
            (np.diff([part.max() for part in np.array_split(self.peaks - self.troughs, 4)]) < 0.0).all()
        )

    @property
    def duration(self) -> float:
        return float(self._rows[-1, 0, TIME] - self._rows[0, 0, TIME])

    @property
    def count(self) -> int:
        """Of cycles. Harmonics add maxima to some coordinates, not to all."""
        return int(min(filter(None, self._rows[-1, :, PEAKS] - self._rows[0, :, PEAKS]), default=1))

    @property
    def extremes(self) -> tuple[Array, Array]:
        return self._rows[1:, :, LOW].min(axis=0), self._rows[1:, :, HIGH].max(axis=0)

    @property
    def amplitudes(self) -> Array:
        lowest, highest = self.extremes
        return (highest - lowest) / 2.0

    @property
    def means(self) -> Array:
        return np.asarray(self._rows[-1, :, AREA] - self._rows[0, :, AREA]) / self.duration

    def turning_points(self, place: int) -> Array:
        return np.asarray(self._rows[1:, place][:, [HIGH, LOW]].ravel())

    @property
    def section_points(self) -> Array:
        """The positions and then the rates at each maximum."""
        return np.hstack([self._rows[:, :, POSITION], self._rows[:, :, RATE]])

    def dominant_frequency(self, periodic: bool) -> float:
        """In Hz. No history is kept, so the spectrum is that of half cosines through the turning points."""
        if len(self) == 2:
            return 1.0 / self.duration
        own = self._rows[:, self._watched]
        times, values = (
            np.maximum.accumulate(own[:, [LOW_TIME, TIME]].ravel()[1:]),
            own[:, [LOW, HIGH]].ravel()[1:],
        )
        even = np.linspace(times[0], times[-1], SAMPLES_PER_SWING * len(self), endpoint=False)
        share, turn = np.modf(np.interp(even, times, np.arange(times.size)))
        before, after = values[turn.astype(int)], values[turn.astype(int) + 1]
        path = before + (after - before) * np.sin(np.pi * share / 2.0) ** 2
        if periodic:
            return strongest_harmonic(path) / self.duration
        window = np.hanning(path.size)
        tapered = (path - np.average(path, weights=window)) * window
        return strongest_harmonic(np.pad(tapered, (0, (PADDING - 1) * path.size))) / (PADDING * self.duration)
