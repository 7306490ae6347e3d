"""Steady polars, in any of the usual formats."""

from pathlib import Path

from aeroelastic.files.output import PathLike
from aeroelastic.files.polars.aerodyn import is_aerodyn_14, is_aerodyn_15, read_aerodyn_14, read_aerodyn_15
from aeroelastic.files.polars.c81 import is_c81, read_c81
from aeroelastic.files.polars.delimited import is_xfoil, read_delimited, read_xfoil
from aeroelastic.files.polars.hawc2 import is_hawc2, read_hawc2
from aeroelastic.files.polars.polar import Polar
from aeroelastic.files.table import MOST_LINES_ABOVE_HEADER, read_lines

__all__ = ["Polar", "read_polars"]

_FORMATS = (
    (is_xfoil, read_xfoil),
    (is_aerodyn_15, read_aerodyn_15),
    (is_aerodyn_14, read_aerodyn_14),
    (is_hawc2, read_hawc2),
    (is_c81, read_c81),
)


def read_polars(path: PathLike) -> list[Polar]:
    """Every table in a file, in its order. The format is recognised by content, never by name."""
    file = Path(path)
    lines = read_lines(file)
    opening = lines[: 5 * MOST_LINES_ABOVE_HEADER]
    read = next((read for recognises, read in _FORMATS if recognises(opening)), read_delimited)
    return read(file, lines)
