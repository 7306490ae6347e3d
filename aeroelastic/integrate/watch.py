"""Watching a run as it goes: turning points, and whether the motion has settled. Memory is fixed.

Each maximum of the watched coordinate is one point of a Poincaré section, and one row of a ring buffer.
"""

from typing import Annotated

from aeroelastic.arrays import Array, IntArray
from aeroelastic.integrate.hermite import Quintic, integral, mean, quintic, slope, turning_point, value
from aeroelastic.kernels.jit import jit, jit_inner
from aeroelastic.kernels.record import Record
from aeroelastic.structure.coordinate import MOST_COORDINATES

RING_ROWS = 1024
LONGEST_REPEAT = 48
"""The most maxima that one period may hold."""
SHORTEST_WINDOW, LONGEST_WINDOW = 4, 256

# For each coordinate, a row holds: the section point; running totals; and the extremes since the row before.
TIME, POSITION, RATE, AREA, PEAKS, LOW, HIGH, LOW_TIME = range(8)
COLUMNS = 8

MOVING, AT_REST, REPEATING, UNBOUNDED = range(4)

_Each = Annotated[Array, MOST_COORDINATES]


class Watch(Record):
    coordinates: int
    """With none, only the incidence is watched."""
    watched: int
    stop_when_settled: bool
    earliest_verdict: float
    scales: _Each
    limits: _Each
    tolerance: float
    """How closely, relative to their range, section points must repeat."""
    rest_range: float
    """Motion within this many radians or semichords, for a whole `rest_window`, is rest."""
    rest_window: float

    verdict: int
    period_rows: int
    """The number of rows after which the motion repeats, or 0."""
    rows: int
    area: _Each
    peaks: Annotated[IntArray, MOST_COORDINATES]
    low: _Each
    high: _Each
    low_time: float
    """Of the watched coordinate, whose `low` is its latest minimum."""
    window_start: float
    window_position: _Each
    lowest_incidence: float
    highest_incidence: float


@jit_inner
def _range(watch: Watch, ring: Array, last: int, repeat: int, place: int) -> float:
    """Over the last period, in radians or semichords."""
    most = 0.0
    for back in range(repeat):
        row = (last - back) % RING_ROWS
        most = max(most, ring[row, place, HIGH] - ring[row, place, LOW])
    return float(most / watch.scales[place])


@jit_inner
def _spread(watch: Watch, ring: Array, last: int, window: int, repeat: int) -> tuple[float, float]:
    """How far the section points of a window stray from its last period: at most, and in its first period."""
    # A coordinate that hardly moves is judged against the others.
    own = _range(watch, ring, last, repeat, watch.watched)
    others = 0.0
    for place in range(watch.coordinates):
        others = max(others, _range(watch, ring, last, repeat, place))
    most = farthest = 0.0
    for place in range(watch.coordinates):
        watched = place == watch.watched
        weight = 1.0 / ((max(own, 0.1 * others) if watched else others) * watch.scales[place])
        first, second = (LOW, HIGH) if watched else (POSITION, POSITION)
        phase = 0
        for back in range(repeat, window + 1):
            row, twin = ring[(last - back) % RING_ROWS, place], ring[(last - phase) % RING_ROWS, place]
            distance = weight * max(abs(row[first] - twin[first]), abs(row[second] - twin[second]))
            most, phase = max(most, distance), phase + 1 if phase + 1 < repeat else 0
            if back > window - repeat:
                farthest = max(farthest, distance)
            if most > 100.0 * watch.tolerance:
                return most, most
    return most, farthest


@jit
def find_repeat(watch: Watch, ring: Array) -> int:
    """After how many rows the motion repeats, or 0.

    Small change is not enough, since slow growth has it too. Over the last quarter of the run the change must
    also have shrunk fast enough to bound what is left, or have no trend.
    """
    last, window = watch.rows - 1, min(watch.rows // 4, LONGEST_WINDOW)
    if window < SHORTEST_WINDOW:
        return 0
    found = shortest = 0
    for repeat in range(1, min(window // SHORTEST_WINDOW, LONGEST_REPEAT) + 1):
        spread, drift = _spread(watch, ring, last, window, repeat)
        # A transient that alternates as it dies away repeats first at a multiple of the true period.
        if shortest == 0 and spread <= 10.0 * watch.tolerance:
            shortest = repeat
        if spread <= watch.tolerance:
            earlier = _spread(watch, ring, last - window, window, repeat)[0]
            negligible = spread <= 1e-6 or repeat == watch.period_rows
            if negligible or drift <= 0.5 * spread or spread <= 0.4 * earlier:
                found = shortest if repeat % shortest == 0 else repeat
            break
    return found


@jit_inner
def _end(count: int, place: int, y: Array, f: Array) -> tuple[float, float, float]:
    return y[place], f[place], f[count + place]


@jit_inner
def _path(count: int, place: int, step: float, y0: Array, f0: Array, y1: Array, f1: Array) -> Quintic:
    return quintic(step, _end(count, place, y0, f0), _end(count, place, y1, f1))


@jit_inner
def _turns(before: float, after: float) -> bool:
    return before != 0.0 and before * after <= 0.0


@jit
def observe(
    watch: Watch,
    ring: Array,
    start: float,
    y0: Array,
    f0: Array,
    end: float,
    y1: Array,
    f1: Array,
    incidence: float,
) -> bool:
    """Take in one step, from the states and rates at its ends. True if the run should stop."""
    watch.lowest_incidence = min(watch.lowest_incidence, incidence)
    watch.highest_incidence = max(watch.highest_incidence, incidence)
    step, count, watched = end - start, watch.coordinates, watch.watched
    if count == 0 or step <= 0.0:
        return False
    row, s = -1, 0.0
    if _turns(f0[watched], f1[watched]):
        own = _path(count, watched, step, y0, f0, y1, f1)
        s = turning_point(own)
        if f0[watched] < 0.0:
            watch.low[watched], watch.low_time = value(own, s), start + s * step
        else:
            row, watch.high[watched] = watch.rows % RING_ROWS, value(own, s)
            watch.peaks[watched] += 1

    moved, unbounded = False, False
    for place in range(count):
        if place != watched:
            extreme = y1[place]
            if _turns(f0[place], f1[place]):
                path = _path(count, place, step, y0, f0, y1, f1)
                extreme = value(path, turning_point(path))
                watch.peaks[place] += f0[place] > 0.0
            watch.low[place], watch.high[place] = (
                min(watch.low[place], extreme),
                max(watch.high[place], extreme),
            )
        if row >= 0:
            cells, path = ring[row, place], _path(count, place, step, y0, f0, y1, f1)
            cells[TIME], cells[POSITION], cells[RATE] = (
                start + s * step,
                value(path, s),
                slope(path, s) / step,
            )
            cells[AREA], cells[PEAKS] = watch.area[place] + step * integral(path, s), watch.peaks[place]
            cells[LOW], cells[HIGH], cells[LOW_TIME] = watch.low[place], watch.high[place], watch.low_time
            if place != watched:
                watch.low[place] = watch.high[place] = y1[place]
        watch.area[place] += step * mean(step, _end(count, place, y0, f0), _end(count, place, y1, f1))
        moved |= abs(y1[place] - watch.window_position[place]) >= watch.rest_range * watch.scales[place]
        unbounded |= abs(y1[place]) > watch.limits[place]

    may_judge = end >= watch.earliest_verdict
    if row >= 0:
        watch.rows += 1
        watch.period_rows = find_repeat(watch, ring) if may_judge else 0
        if watch.verdict != AT_REST:
            watch.verdict = REPEATING if watch.period_rows else MOVING
    if moved or not may_judge:
        watch.window_start = end
        for place in range(count):
            watch.window_position[place] = y1[place]
        if watch.verdict == AT_REST:
            watch.verdict = MOVING
    elif end - watch.window_start >= watch.rest_window:
        watch.verdict = AT_REST
    if unbounded:
        watch.verdict = UNBOUNDED
    return unbounded or (watch.stop_when_settled and watch.verdict != MOVING)
