"""The wind-tunnel sets that the stall studies share. AEROELASTIC_TEST_DATA names the folder above them."""

import os
import sys
from pathlib import Path

from aeroelastic.files.measurements import read_measurements
from aeroelastic.files.polars import read_polars

NASA_POLARS = ("naca0012-m0036", "naca0012-m007", "naca0012-m011", "naca0012-m030")
POLARS = {
    "naca0012-m030": NASA_POLARS[-1:],
    "naca0012-low-mach": NASA_POLARS,
    "naca0012-glasgow": ("naca0012-glasgow",),
    "s809": ("s809",),
}
"""The four sets that have their polars apart from them."""
AIRFOILS = ("naca0015", "naca0021", "naca0030", "naca23012", "naca23012b", "ahavaw", "naca4415")
CYCLES = (
    (0.05, 12, 6.1),
    (0.05, 13, 6.8),
    (0.05, 14, 5.6),
    (0.05, 15, 4.6),
    (0.05, 16, 4.2),
    (0.10, 12, 10.1),
    (0.10, 14, 9.4),
    (0.10, 15, 6.6),
    (0.10, 16, 5.3),
)
"""Of Glasgow's NACA 23012: k, the nominal mean angle, and the amplitude at which Ξ last turns positive."""


def measured(name):
    if "AEROELASTIC_TEST_DATA" not in os.environ:
        sys.exit("Set AEROELASTIC_TEST_DATA to the folder that holds measured/. See docs/validation.md.")
    return Path(os.environ["AEROELASTIC_TEST_DATA"]) / "measured" / name


def polar_files(name):
    """The steady polars that go with a set."""
    if name in AIRFOILS:
        return sorted(measured(f"airfoils/{name}/polars").iterdir())
    return [measured("static") / f"{polar}.csv" for polar in POLARS[name]]


def loop_folder(name):
    return measured(f"airfoils/{name}/loops" if name in AIRFOILS else name)


def paired(name, every=1):
    """Each loop with its polar's file: the nearest in Reynolds number, or in Mach for the four sets."""
    polars = {file: read_polars(file)[0] for file in polar_files(name)}
    key = "reynolds" if name in AIRFOILS else "mach"
    return [
        (loop, min(polars, key=lambda file: abs(getattr(polars[file], key) - getattr(loop, key))))
        for file in sorted(loop_folder(name).iterdir())[::every]
        for loop in read_measurements(file)
    ]


def in_words(scores):
    """Lift, moment and, where there is one, damping."""
    return " / ".join(f"{each:.{digits}f}" for each, digits in zip(scores, (3, 4, 3), strict=False) if each)
