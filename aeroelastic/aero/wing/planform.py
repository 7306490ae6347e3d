"""The [wing] table, and the strips into which it cuts a wing."""

from math import pi, radians
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from aeroelastic.arrays import Array
from aeroelastic.errors import InputError
from aeroelastic.schema import Count, Number, Positive, Table

MOST_STRIPS = 24
LIFTING_SURFACE = "lifting-surface"
ENDLESS_ASPECT_RATIO = 2000.0
"""Beyond this the tips take about a thousandth of the lift, and the wing is taken as its section."""


class Wing(Table):
    """The [wing] table. The section's chord is the mean chord, and the quarter-chord line is straight."""

    aspect_ratio: Annotated[Positive, Field(ge=0.5, le=1e6)] | None = None
    """Its own span over its chord, without any image in a wall. By default that of the section's `span`."""
    mount: Literal["free", "wall", "end-plates"] | None = None
    """Two free tips unless given."""
    method: Literal["lifting-surface", "weissinger", "prandtl"] = "lifting-surface"
    planform: Literal["straight", "elliptic"] = "straight"
    taper_ratio: Annotated[Positive, Field(ge=0.05, le=2)] = 1.0
    """The tip chord over the root chord."""
    tip_twist_deg: Annotated[Number, Field(ge=-20, le=20)] = 0.0
    """Nose up from the root, varying linearly."""
    strips: Annotated[Count, Field(ge=2, le=MOST_STRIPS)] = 6
    """From the root to a tip."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.planform == "elliptic" and self.taper_ratio != 1.0:
            raise InputError("an elliptic wing has no taper_ratio. Remove it.")
        if self.mount == "end-plates" and not self.is_uniform:
            raise InputError(
                "between end plates the flow is taken as two-dimensional, which needs one chord and no "
                "twist. Remove planform, taper_ratio and tip_twist_deg, or choose another mount."
            )
        return self

    @property
    def is_uniform(self) -> bool:
        return self.planform == "straight" and self.taper_ratio == 1.0 and not self.tip_twist_deg


class Planform(NamedTuple):
    """The shape that the air sees."""

    aspect_ratio: float
    """With any image in a wall."""
    elliptic: bool
    taper_ratio: float


class Strips(NamedTuple):
    """One half of the wing, from root to tip."""

    edges: Array
    """In half spans."""
    stations: Array
    chords: Array
    """Over the mean chord."""

    @property
    def areas(self) -> Array:
        """As shares of the whole."""
        return np.diff(self.edges) * self.chords


class MountedWing(NamedTuple):
    """The table, with what the section adds to it."""

    table: Wing
    slenderness: float
    """The section's span over its chord."""
    hinge: float | None = None
    """Of a flap along the whole span, in local semichords aft of mid-chord."""

    @property
    def aspect_ratio(self) -> float:
        """With any image in a wall."""
        return (self.table.aspect_ratio or self.slenderness) * (2.0 if self.table.mount == "wall" else 1.0)

    @property
    def is_two_dimensional(self) -> bool:
        endless = self.aspect_ratio > ENDLESS_ASPECT_RATIO and self.table.is_uniform
        return endless or self.table.mount == "end-plates"

    @property
    def is_surface(self) -> bool:
        return self.table.method == LIFTING_SURFACE and not self.is_two_dimensional

    @property
    def planform(self) -> Planform:
        return Planform(self.aspect_ratio, self.table.planform == "elliptic", self.table.taper_ratio)

    @property
    def strips(self) -> Strips:
        return strips_of(self.planform, self.table.strips)

    @property
    def twists(self) -> Array:
        return radians(self.table.tip_twist_deg) * self.strips.stations

    def describe(self) -> str:
        if self.is_two_dimensional:
            return "two-dimensional flow, as between end plates"
        mount = "with its image in the wall" if self.table.mount == "wall" else "with two free tips"
        return f"aspect ratio {self.aspect_ratio:.4g} {mount}, by the {self.table.method} method"

    def warnings(self) -> list[str]:
        table, lines = self.table, []
        if table.mount is None and table.aspect_ratio is None:
            lines.append(
                f"The wing is taken to have two free tips, and an aspect ratio of {self.aspect_ratio:.3g}. "
                'Set wing.mount to "free", "wall" or "end-plates".'
            )
        if table.mount == "wall" and abs(self.aspect_ratio / self.slenderness - 4.0) < 0.04:
            lines.append(
                'wing.aspect_ratio is twice that of section.span, and mount = "wall" doubles it again. '
                "Give the half wing's own."
            )
        if not (self.is_surface or self.is_two_dimensional):
            lines.append(
                f"The {table.method} method gets the lift but not the moment: it has too much pitch damping, "
                "and its flutter speeds can be 10 to 30 % too high. Remove wing.method."
            )
        return lines


def strips_of(planform: Planform, count: int) -> Strips:
    # Edges and stations at even angles round a half circle make a few strips do for many.
    points = np.sin(np.linspace(0.0, pi / 2.0, 2 * count + 1))
    edges, stations = points[::2], points[1::2]
    tapered = 1.0 + (planform.taper_ratio - 1.0) * stations
    chords = np.sqrt(1.0 - stations**2) if planform.elliptic else tapered
    return Strips(edges, stations, chords / (np.diff(edges) @ chords))


def from_strips(from_edges: NDArray[Any]) -> NDArray[Any]:
    """The effect at each station of each strip with its mirror image, from that of each edge.

    The last two axes of `from_edges` are those of `edge_offsets`.
    """
    own, mirrored = np.diff(from_edges[..., 0, :]), np.diff(from_edges[..., 1, :])
    return np.asarray(mirrored - own)


def edge_offsets(strips: Strips) -> Array:
    """For each station, how far outboard it lies of each edge and of its mirror image, in half spans."""
    return np.asarray(strips.stations[:, None, None] - np.outer([1.0, -1.0], strips.edges))
