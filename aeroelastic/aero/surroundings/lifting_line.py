"""The downwash of a straight wing's trailed wake, by Prandtl's lifting line or Weissinger's method."""

from math import pi, radians
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from aeroelastic.arrays import Array
from aeroelastic.errors import InputError
from aeroelastic.schema import Count, Number, Positive, Table

MOST_STRIPS = 24


class Wing(Table):
    """The [wing] table. The section's chord is the mean chord, and the quarter-chord line is straight."""

    aspect_ratio: Annotated[Positive, Field(ge=0.5, le=1e6)] | None = None
    """By default the section's span over its chord. A half wing on a wall has twice its own."""
    method: Literal["weissinger", "prandtl"] = "weissinger"
    planform: Literal["straight", "elliptic"] = "straight"
    taper_ratio: Annotated[Positive, Field(ge=0.05, le=2)] = 1.0
    """The tip chord over the root chord."""
    tip_twist_deg: Annotated[Number, Field(ge=-20, le=20)] = 0.0
    """Nose up from the root, varying linearly."""
    strips: Annotated[Count, Field(ge=2, le=MOST_STRIPS)] = 6
    """On each half of the span."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.planform == "elliptic" and self.taper_ratio != 1.0:
            raise InputError("an elliptic wing has no taper_ratio. Remove it.")
        return self


class Strips(NamedTuple):
    """One half of the wing, from root to tip."""

    stations: Array
    """In half spans."""
    widths: Array
    chords: Array
    """Over the mean chord."""
    twists: Array
    downwash: Array
    """The induced angle at each strip, for a unit lift coefficient on each strip and its mirror image."""


def wing_strips(wing: Wing, aspect_ratio: float) -> Strips:
    # Edges and stations at even angles round a half circle make a few strips do for many.
    points = np.sin(np.linspace(0.0, pi / 2.0, 2 * wing.strips + 1))
    edges, stations = points[::2], points[1::2]
    widths = np.diff(edges)
    elliptic = wing.planform == "elliptic"
    chords = np.sqrt(1.0 - stations**2) if elliptic else 1.0 + (wing.taper_ratio - 1.0) * stations
    chords /= widths @ chords
    local = (chords * 2.0 / aspect_ratio)[:, None]

    def from_edges(offset: Array) -> Array:
        """The downwash from a unit vortex that ends at an edge, `offset` inboard of the station."""
        if wing.method == "prandtl":
            return np.asarray(1.0 / (4.0 * pi * offset))
        # At three-quarter chord: the trailer, and the bound vortex as far as this edge.
        aft = local / 2.0
        return np.asarray((1.0 + np.hypot(aft, offset) / aft) / (4.0 * pi * offset))

    own, mirrored = (from_edges(stations[:, None] - side * edges) for side in (1.0, -1.0))
    downwash = (np.diff(mirrored) - np.diff(own)) * local.T / 2.0
    if wing.method == "weissinger":
        downwash -= np.eye(wing.strips) / (
            2.0 * pi
        )  # The section's model already holds its own bound vortex.
    return Strips(stations, widths, chords, radians(wing.tip_twist_deg) * stations, downwash)
