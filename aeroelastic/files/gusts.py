"""A recorded gust."""

from pathlib import Path

import numpy as np

from aeroelastic.errors import InputError
from aeroelastic.files.table import METRES_PER_SECOND, SECONDS, Quantity, read_table

_COLUMNS = (
    Quantity("time", ("t",), SECONDS),
    Quantity("velocity", ("w", "gust", "gust velocity", "vertical velocity"), METRES_PER_SECOND),
)


def read_gust(path: Path) -> list[list[float]]:
    """Pairs of time and upward velocity."""
    table = read_table(path, _COLUMNS, unnamed=2)
    times, velocities = table.require("time", "velocity")
    if (back := np.diff(times) <= 0.0).any():
        raise InputError(
            f"{path}, line {table.lines[1:][back][0]}: the time does not increase. Sort the rows."
        )
    pairs: list[list[float]] = np.column_stack([times, velocities]).tolist()
    return pairs
