"""One way in which the structure can move."""

from dataclasses import dataclass
from math import degrees

PLUNGE, PITCH, FLAP = "plunge", "pitch", "flap"
"""The coordinates that the air feels. A structure need not have them all, and may have others."""
MOST_COORDINATES = 8


@dataclass(frozen=True)
class Coordinate:
    name: str
    angular: bool
    scale: float = 1.0
    """Its size in a motion of one radian: for a length, the semichord."""

    def key(self, quantity: str = "") -> str:
        """The name of a result: `plunge_amplitude`, `flap_deg`."""
        return "_".join(filter(None, (self.name, quantity, "deg" * self.angular)))

    def reported(self, value: float) -> float:
        """In the unit of its keys."""
        return degrees(value) if self.angular else float(value)
