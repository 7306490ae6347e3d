"""Measured loops and ramps, and recorded histories of motion."""

from dataclasses import dataclass
from functools import cached_property
from math import degrees, hypot, pi, radians
from pathlib import Path

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.errors import InputError
from aeroelastic.files.output import PathLike
from aeroelastic.files.quantities import AIRFOIL, ALPHA, LOADS, MACH, REYNOLDS, whole_reynolds
from aeroelastic.files.table import DEGREES, METRES, SECONDS, NumberTable, Quantity, read_table

MOST_FILES = 5000
FEWEST_SAMPLES = 4
SUFFIXES = (".csv", ".tsv", ".txt", ".dat")
WIDEST_GAP = radians(120)
LARGEST_COEFFICIENT = 100.0

_COLUMNS = (
    Quantity("phase", ("phase angle",), DEGREES),
    Quantity("time", ("t",), SECONDS),
    ALPHA,
    Quantity("plunge", ("heave",), METRES),
    *LOADS,
)
_REDUCED_FREQUENCY = Quantity("reduced_frequency", ("k",))
_MEAN, _AMPLITUDE = Quantity("mean", (), DEGREES), Quantity("amplitude", (), DEGREES)
_PIVOT, _CHORD = Quantity("pivot"), Quantity("chord", (), METRES)


@dataclass(frozen=True, eq=False)
class Measurement:
    """One file: a loop against phase, or a history against time. Units are SI and radians."""

    path: Path
    airfoil: str | None
    mach: float | None
    reynolds: float | None
    chord: float | None
    pivot: float | None
    """As a fraction of the chord."""
    at: Array
    """The phase of each row of a loop, or the time of each row of a history."""
    alpha: Array
    """The angle of the chord to the stream."""
    loads: dict[str, Array]
    """Those of cl, cd, cm, cn and cc that were measured; NaN where one was not sampled."""
    plunge: Array | None = None
    reduced_frequency: float | None = None
    """None for a history. A loop's motion is mean + amplitude·sin(phase)."""
    mean: float = 0.0
    amplitude: float = 0.0

    @property
    def is_loop(self) -> bool:
        return self.reduced_frequency is not None

    @property
    def lift_name(self) -> str:
        """The load that is scored as lift."""
        return "cn" if "cn" in self.loads and "cl" not in self.loads else "cl"

    @cached_property
    def samples(self) -> dict[str, tuple[Array, Array]]:
        """For each load, the phases or times at which it was sampled, and its values there."""
        return {
            name: (self.at[~np.isnan(values)], values[~np.isnan(values)])
            for name, values in self.loads.items()
        }


def read_measurements(path: PathLike) -> list[Measurement]:
    """A file, or every table in a folder in order of name."""
    place = Path(path)
    if not place.is_dir():
        return [read_measurement(place)]
    try:
        files = sorted(
            file
            for file in place.iterdir()
            if file.suffix.lower() in SUFFIXES and not file.name.lower().startswith((".", "~$", "readme"))
        )
    except OSError as error:
        raise InputError(f"{place}: cannot be read ({error.strerror}). Check its permissions.") from None
    if not 0 < len(files) <= MOST_FILES:
        raise InputError(
            f"{place}: holds {len(files)} files that end in {', '.join(SUFFIXES)}. "
            f"Name a folder that holds from 1 to {MOST_FILES} measurements itself."
        )
    return [read_measurement(file) for file in files]


def read_measurement(path: PathLike) -> Measurement:
    """A loop if the file has a column of phase, or else a history."""
    table = read_table(Path(path), _COLUMNS)
    if not {"phase", "time"} & table.columns.keys():
        raise InputError(
            f"{path}: has no column phase_deg or time_s. Add one; a steady polar belongs to `fit`."
        )
    loads = {load.name: table.columns[load.name] for load in LOADS if load.name in table.columns}
    for name, values in loads.items():
        if (large := np.abs(values) > LARGEST_COEFFICIENT).any():
            raise InputError(
                f"{path}, line {table.lines[large][0]}: {name} is {values[large][0]:g}, too large for a "
                "coefficient. Leave a cell empty where nothing was measured."
            )
    if table.lines.size < FEWEST_SAMPLES:
        raise InputError(f"{path}: has only {table.lines.size} rows. Give at least {FEWEST_SAMPLES}.")
    conditions = (
        table.text(AIRFOIL),
        _within(table, MACH, 0, 1),
        whole_reynolds(table.number(REYNOLDS)),
        _within(table, _CHORD, 0, 1000),
        _within(table, _PIVOT, -10, 10),
    )
    if "phase" not in table.columns:
        time, alpha, plunge = _history(table)
        return Measurement(table.path, *conditions, time, alpha, loads, plunge)
    phase, alpha, *sinusoid = _loop(table, loads)
    return Measurement(table.path, *conditions, phase, alpha, loads, None, *sinusoid)


def _within(table: NumberTable, key: Quantity, low: float, high: float) -> float | None:
    value = table.number(key)
    if value is not None and not low < value < high:
        raise InputError(f"{table.path}: {key.name} is {value:g}. It must lie between {low:g} and {high:g}.")
    return value


def _history(table: NumberTable) -> tuple[Array, Array, Array | None]:
    (time,) = table.require("time")
    if (stuck := np.diff(time) <= 1e-12 * np.abs(time).max()).any():
        raise InputError(
            f"{table.path}, line {table.lines[1:][stuck][0]}: time does not increase. "
            "Sort the rows, and write the times with enough digits to tell them apart."
        )
    plunge = table.require("plunge")[0] if "plunge" in table.columns else None
    if plunge is not None and "alpha" not in table.columns:
        return time, np.zeros_like(time), plunge
    (alpha,) = table.require("alpha")
    if (large := np.abs(alpha) > pi).any():
        raise InputError(
            f"{table.path}, line {table.lines[large][0]}: alpha is beyond ±180°. Check its unit."
        )
    return time, alpha, plunge


def _loop(table: NumberTable, loads: dict[str, Array]) -> tuple[Array, Array, float, float, float]:
    path, (phase,) = table.path, table.require("phase")
    if "plunge" in table.columns:
        raise InputError(f"{path}: a loop against phase is in pitch alone. Give plunge against time_s.")
    reduced_frequency = _within(table, _REDUCED_FREQUENCY, 0, 100)
    if reduced_frequency is None:
        raise InputError(f"{path}: reduced_frequency is missing. Add a line like '# reduced_frequency: 0.1'.")
    for name, sampled in {"phase": phase, **loads}.items():
        around = np.sort(phase[~np.isnan(sampled)] % (2 * pi))
        if (gap := np.diff(around, append=around[0] + 2 * pi).max()) > WIDEST_GAP:
            raise InputError(
                f"{path}: {name} has no samples over {degrees(gap):.0f}° of the cycle. "
                "Give a whole cycle; if the phase is in radians, name its column phase_rad."
            )
    mean, amplitude = table.number(_MEAN), table.number(_AMPLITUDE)
    alpha = table.columns.get("alpha", np.full_like(phase, np.nan))
    known = ~np.isnan(alpha)
    if known.sum() >= FEWEST_SAMPLES:
        basis = np.column_stack([np.ones_like(phase), np.sin(phase), np.cos(phase)])
        level, sine, cosine = map(float, np.linalg.lstsq(basis[known], alpha[known])[0])
        mean, amplitude = level if mean is None else mean, sine if amplitude is None else amplitude
        # Rigs miss their nominal motion by a little; another unit or phase origin misses it by a lot.
        if hypot(level - mean, sine - amplitude, cosine) > 0.25 * abs(amplitude) + radians(0.25):
            raise InputError(
                f"{path}: alpha follows {degrees(level):.3g}° {degrees(sine):+.3g}° sin(phase) "
                f"{degrees(cosine):+.3g}° cos(phase), not {degrees(mean):.3g}° {degrees(amplitude):+.3g}° "
                "sin(phase). Check mean_deg, amplitude_deg and the units; phase 0 is at the mean angle."
            )
    if mean is None or amplitude is None:
        raise InputError(
            f"{path}: the motion is missing. Add a column alpha_deg, or mean_deg and amplitude_deg."
        )
    return phase, np.where(known, alpha, mean + amplitude * np.sin(phase)), reduced_frequency, mean, amplitude
