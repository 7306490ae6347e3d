"""The names under which polars and measurements give their columns and keys."""

from aeroelastic.files.table import DEGREES, Quantity

ALPHA = Quantity("alpha", ("α", "alfa", "aoa", "angle", "angle of attack", "incidence", "pitch"), DEGREES)
LOADS = (
    Quantity("cl", ("lift", "lift coefficient")),
    Quantity("cd", ("drag", "drag coefficient")),
    Quantity("cm", ("moment", "moment coefficient", "cm25", "cm0.25", "cm c/4", "cm1/4")),
    Quantity("cn", ("normal force coefficient",)),
    Quantity("cc", ("chord force coefficient",)),
)
AIRFOIL = Quantity("airfoil", ("aerofoil",), None)
MACH = Quantity("mach", ("mach number", "ma"))
REYNOLDS = Quantity("reynolds", ("reynolds number", "re"))
