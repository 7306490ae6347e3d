"""The names under which polars and measurements give their columns and keys."""

from aeroelastic.files.table import DEGREES, METRES_PER_SECOND, PURE, Quantity

_QUARTER_CHORD = PURE | dict.fromkeys(("c/4", "1/4", "0.25", "0.25c", "25%"), 1.0)

ALPHA = Quantity("alpha", ("α", "alfa", "aoa", "angle", "angle of attack", "incidence", "pitch"), DEGREES)
LOADS = (
    Quantity("cl", ("lift", "lift coefficient")),
    Quantity("cd", ("drag", "drag coefficient")),
    Quantity("cm", ("moment", "moment coefficient", "cm25", "cm0.25", "cm c/4", "cm1/4"), _QUARTER_CHORD),
    Quantity("cn", ("normal force coefficient",)),
    Quantity("cc", ("chord force coefficient",)),
)
AIRFOIL = Quantity("airfoil", ("aerofoil",), None)
SPEED = Quantity("speed", ("airspeed", "velocity", "wind speed", "v", "u"), METRES_PER_SECOND)
MACH = Quantity("mach", ("mach number", "ma"))
REYNOLDS = Quantity("reynolds", ("reynolds number", "re"))


def whole_reynolds(stated: float | None) -> float | None:
    """Tables often give it in millions, and no airfoil is tested below a hundred."""
    return (stated * 1e6 if stated < 100.0 else stated) if stated and stated > 0.0 else None
