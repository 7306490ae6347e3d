"""The downwash of a straight wing's trailed wake, by Prandtl's lifting line or Weissinger's method.

Each gives the induced angle at each strip, for a unit lift coefficient on each strip and its mirror image.
"""

from math import pi

import numpy as np

from aeroelastic.aero.wing.planform import Strips, edge_offsets, from_strips
from aeroelastic.arrays import Array


def prandtl_downwash(strips: Strips, aspect_ratio: float) -> Array:
    """On the quarter-chord line. It is half that of the far wake, and so gives the induced drag."""
    return np.asarray(from_strips(1.0 / (4.0 * pi * edge_offsets(strips))) * strips.chords / aspect_ratio)


def weissinger_downwash(strips: Strips, aspect_ratio: float) -> Array:
    """At three-quarter chord, less that of the bound vortex, which the section's model already holds."""
    offsets, aft = edge_offsets(strips), strips.chords[:, None, None] / aspect_ratio
    # The trailer, and the bound vortex as far as this edge.
    whole = from_strips((1.0 + np.hypot(aft, offsets) / aft) / (4.0 * pi * offsets))
    return np.asarray(whole * strips.chords / aspect_ratio - np.eye(strips.chords.size) / (2.0 * pi))
