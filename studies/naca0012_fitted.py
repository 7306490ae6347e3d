"""Make the shipped airfoil `naca0012-fitted` from NASA's four steady polars and 44 loops.

The Glasgow loops and ramps are kept out, so that they can test it.
"""

from dataclasses import replace
from pathlib import Path

import aeroelastic as ae
from studies.stall_data import measured, polar_files

SOURCE = (
    "Fitted to the measurements of McAlister, Pucci, McCroskey and Carr, NASA TM-84245 (1982), "
    "as traced by L. Pancini dos Santos"
)

result = ae.fit(
    polar_files("naca0012-low-mach"),
    loops=[measured("naca0012-low-mach"), measured("naca0012-m030")],
    symmetric=True,
    name="naca0012-fitted",
)
# The slowest loops ran at Mach 0.035, and the polar that goes with them at 0.036.
keys = result.airfoil.model_dump() | {"source": SOURCE, "naca": "0012"}
keys["table"][0]["mach"] = 0.035
replace(result, airfoil=ae.Airfoil(**keys)).to_toml(
    Path(__file__).parents[1] / "models" / "airfoils" / "naca0012-fitted.toml"
)
print(result)
