"""A user's measured limit-cycle amplitudes."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.errors import InputError
from aeroelastic.files.output import PathLike
from aeroelastic.files.table import DEGREES, METRES, METRES_PER_SECOND, Quantity, read_table

_COLUMNS = (
    Quantity("speed", ("airspeed", "velocity", "wind speed", "v", "u"), METRES_PER_SECOND),
    Quantity("pitch_amplitude", ("pitch",), DEGREES),
    Quantity("plunge_amplitude", ("plunge", "heave", "heave amplitude"), METRES),
    Quantity("stable", ("stability",), None),
)
_STABLE = (
    {"": True}
    | dict.fromkeys(("yes", "true", "stable", "1"), True)
    | dict.fromkeys(("no", "false", "unstable", "0"), False)
)


class Amplitudes(NamedTuple):
    """NaN marks what was not measured."""

    speed: Array
    pitch_deg: Array
    plunge: Array
    stable: "np.ndarray[tuple[int], np.dtype[np.bool_]]"


def read_amplitudes(path: PathLike) -> Amplitudes:
    table = read_table(Path(path), _COLUMNS)
    (speed,) = table.require("speed")
    if len(table.columns) < 2:
        raise InputError(f"{path}: has no amplitudes. Add a column pitch_amplitude_deg or plunge_amplitude.")
    for name, values in table.columns.items():
        if (values < 0.0).any():
            raise InputError(
                f"{path}, line {table.lines[values < 0.0][0]}: {name} is negative. Give its magnitude."
            )
    words = [word.strip().lower() for word in table.words.get("stable", [""] * speed.size)]
    for line, word in zip(table.lines, words, strict=True):
        if word not in _STABLE:
            raise InputError(f"{path}, line {line}: stable is '{word}'. Write yes or no.")
    missing = np.full(speed.size, np.nan)
    pitch, plunge = (table.columns.get(name, missing) for name in ("pitch_amplitude", "plunge_amplitude"))
    return Amplitudes(speed, np.degrees(pitch), plunge, np.array([_STABLE[word] for word in words]))
