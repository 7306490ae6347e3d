"""Make the shipped airfoil `naca0012-fitted` from NASA's four steady polars and 44 loops, and Glasgow's 54.

NASA's slow runs all pitch briskly, so only Glasgow's show a slow stall. Its ramps are kept out, as a test.
"""

from dataclasses import replace
from pathlib import Path

import aeroelastic as ae
from studies.stall_data import measured, polar_files

SOURCE = (
    "Fitted to the measurements of McAlister, Pucci, McCroskey and Carr, NASA TM-84245 (1982), "
    "as traced by L. Pancini dos Santos, and to the University of Glasgow's dynamic stall database"
)

result = ae.fit(
    polar_files("naca0012-low-mach"),
    loops=[measured(f"naca0012-{name}") for name in ("low-mach", "m030", "glasgow")],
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
