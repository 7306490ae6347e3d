"""Watching a run as it goes: turning points, and whether the motion has settled. Memory is fixed.

Each maximum of pitch is one point of a Poincaré section, and one row of a ring buffer.
"""

from aeroelastic.arrays import Array
from aeroelastic.integrate.hermite import integral, quintic, slope, turning_point, value
from aeroelastic.kernels.jit import jit, jit_inner
from aeroelastic.kernels.record import Record
from aeroelastic.system.coupling import PITCH, PITCH_RATE, PLUNGE, PLUNGE_RATE

RING_ROWS = 1024
LONGEST_REPEAT = 48
"""The most pitch maxima that one period may hold."""
SHORTEST_WINDOW, LONGEST_WINDOW = 4, 256

# A row: the section point; running totals; and the extremes since the row before.
TIME, PEAK, PLUNGE_THEN, PLUNGE_RATE_THEN, PITCH_AREA, PLUNGE_PEAKS = range(6)
TROUGH, TROUGH_TIME, PLUNGE_LOW, PLUNGE_HIGH = range(6, 10)
COLUMNS = 10

MOVING, AT_REST, REPEATING, UNBOUNDED = range(4)


class Watch(Record):
    active: bool
    stop_when_settled: bool
    earliest_verdict: float
    semichord: float
    pitch_limit: float
    plunge_limit: float
    tolerance: float
    """How closely, relative to their range, section points must repeat."""
    rest_range: float
    """Motion within this many radians or semichords, for a whole `rest_window`, is rest."""
    rest_window: float

    verdict: int
    period_rows: int
    """The number of rows after which the motion repeats, or 0."""
    rows: int
    pitch_area: float
    plunge_peaks: int
    trough: float
    trough_time: float
    plunge_low: float
    plunge_high: float
    window_start: float
    window_pitch: float
    window_plunge: float
    lowest_incidence: float
    highest_incidence: float


@jit_inner
def _spread(watch: Watch, ring: Array, last: int, window: int, repeat: int) -> tuple[float, float]:
    """How far the section points of a window stray from its last period: at most, and in its first period."""
    pitch_range = plunge_range = 0.0
    for back in range(repeat):
        row = ring[(last - back) % RING_ROWS]
        pitch_range = max(pitch_range, row[PEAK] - row[TROUGH])
        plunge_range = max(plunge_range, row[PLUNGE_HIGH] - row[PLUNGE_LOW])
    # A coordinate that hardly moves is judged against the other.
    pitch_size = max(pitch_range, 0.1 * plunge_range / watch.semichord)
    plunge_size = max(plunge_range, pitch_range * watch.semichord)
    most = farthest = 0.0
    for back in range(repeat, window + 1):
        row, twin = ring[(last - back) % RING_ROWS], ring[(last - back % repeat) % RING_ROWS]
        distance = max(
            max(abs(row[PEAK] - twin[PEAK]), abs(row[TROUGH] - twin[TROUGH])) / pitch_size,
            abs(row[PLUNGE_THEN] - twin[PLUNGE_THEN]) / plunge_size,
        )
        most = max(most, distance)
        farthest = max(farthest, distance) if back > window - repeat else 0.0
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
    step = end - start
    if not watch.active or step <= 0.0:
        return False
    pitch = quintic(step, (y0[PITCH], f0[PITCH], f0[PITCH_RATE]), (y1[PITCH], f1[PITCH], f1[PITCH_RATE]))
    plunge = quintic(
        step, (y0[PLUNGE], f0[PLUNGE], f0[PLUNGE_RATE]), (y1[PLUNGE], f1[PLUNGE], f1[PLUNGE_RATE])
    )
    extreme = y1[PLUNGE]
    if f0[PLUNGE] != 0.0 and f0[PLUNGE] * f1[PLUNGE] <= 0.0:
        extreme = value(plunge, turning_point(plunge))
        watch.plunge_peaks += f0[PLUNGE] > 0.0
    watch.plunge_low, watch.plunge_high = min(watch.plunge_low, extreme), max(watch.plunge_high, extreme)
    may_judge = end >= watch.earliest_verdict

    if f0[PITCH] != 0.0 and f0[PITCH] * f1[PITCH] <= 0.0:
        s = turning_point(pitch)
        if f0[PITCH] < 0.0:
            watch.trough, watch.trough_time = value(pitch, s), start + s * step
        else:
            row = ring[watch.rows % RING_ROWS]
            row[TIME], row[PEAK], row[TROUGH] = start + s * step, value(pitch, s), watch.trough
            row[TROUGH_TIME] = watch.trough_time
            row[PLUNGE_THEN], row[PLUNGE_RATE_THEN] = value(plunge, s), slope(plunge, s) / step
            row[PITCH_AREA], row[PLUNGE_PEAKS] = (
                watch.pitch_area + step * integral(pitch, s),
                watch.plunge_peaks,
            )
            row[PLUNGE_LOW], row[PLUNGE_HIGH] = watch.plunge_low, watch.plunge_high
            watch.plunge_low = watch.plunge_high = y1[PLUNGE]
            watch.rows += 1
            watch.period_rows = find_repeat(watch, ring) if may_judge else 0
            if watch.verdict != AT_REST:
                watch.verdict = REPEATING if watch.period_rows else MOVING
    watch.pitch_area += step * integral(pitch, 1.0)

    moved = max(abs(y1[PITCH] - watch.window_pitch), abs(y1[PLUNGE] - watch.window_plunge) / watch.semichord)
    if moved >= watch.rest_range or not may_judge:
        watch.window_start, watch.window_pitch, watch.window_plunge = end, y1[PITCH], y1[PLUNGE]
        if watch.verdict == AT_REST:
            watch.verdict = MOVING
    elif end - watch.window_start >= watch.rest_window:
        watch.verdict = AT_REST

    if abs(y1[PITCH]) > watch.pitch_limit or abs(y1[PLUNGE]) > watch.plunge_limit:
        watch.verdict = UNBOUNDED
        return True
    return watch.stop_when_settled and watch.verdict != MOVING
