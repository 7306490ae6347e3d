"""The wind-tunnel sets that the stall studies share. AEROELASTIC_TEST_DATA names the folder above them."""

import os
import sys
from pathlib import Path

NASA_POLARS = ("naca0012-m0036", "naca0012-m007", "naca0012-m011", "naca0012-m030")
POLARS = {
    "naca0012-m030": NASA_POLARS[-1:],
    "naca0012-low-mach": NASA_POLARS,
    "naca0012-glasgow": ("naca0012-glasgow",),
    "s809": ("s809",),
}


def measured(name):
    if "AEROELASTIC_TEST_DATA" not in os.environ:
        sys.exit("Set AEROELASTIC_TEST_DATA to the folder that holds measured/. See docs/validation.md.")
    return Path(os.environ["AEROELASTIC_TEST_DATA"]) / "measured" / name


def polar_files(name):
    """The steady polars that go with a set."""
    return [measured("static") / f"{polar}.csv" for polar in POLARS[name]]
