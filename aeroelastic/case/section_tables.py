"""The structural tables of a case, and the ways in which each quantity may be given."""

from math import pi, radians, sqrt
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from aeroelastic.errors import InputError
from aeroelastic.schema import NonNegative, Number, Positive, Table
from aeroelastic.structure.spring import MOST_TERMS, Suspension

MASS = ("mass", "mass_ratio")
INERTIA = ("inertia", "gyration_radius", "gyration_radius_squared")
STIFFNESS = ("stiffness", "frequency_rad_s", "frequency_hz")
DAMPING = ("damping", "damping_ratio")
SPELLINGS = (MASS, INERTIA, STIFFNESS, DAMPING)

Semichords = Annotated[Number, Field(ge=-100, le=100)]


class Air(Table):
    """The [air] table."""

    density: Positive = 1.225
    speed_of_sound: Positive = 340.3


class Section(Table):
    """The [section] table. Masses are totals over `span`."""

    semichord: Positive
    span: Positive = 1.0
    elastic_axis: Semichords
    cg_offset: Semichords
    mass: Positive | None = None
    mass_ratio: Positive | None = None
    plunge_mass: Positive | None = None
    inertia: Positive | None = None
    gyration_radius: Positive | None = None
    gyration_radius_squared: Positive | None = None
    preset_deg: Annotated[Number, Field(ge=-60, le=60)] = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of(*MASS)
        self.one_of(*INERTIA)
        return self

    def masses(self, density: float) -> tuple[float, float, float]:
        """Per unit span: the pitching mass, all that plunges, and the inertia about the elastic axis."""
        area = self.semichord**2
        mass = self.mass / self.span if self.mass else (self.mass_ratio or 0.0) * pi * density * area
        radius_squared = self.gyration_radius_squared or (self.gyration_radius or 0.0) ** 2
        inertia = self.inertia / self.span if self.inertia else mass * radius_squared * area
        return mass, self.plunge_mass / self.span if self.plunge_mass else mass, inertia


class Plunge(Table):
    """The [plunge] table. Springs and dampers are totals over the section's `span`."""

    stiffness: Annotated[tuple[Number, ...], Field(min_length=1, max_length=MOST_TERMS)] | None = None
    frequency_rad_s: Positive | None = None
    frequency_hz: Positive | None = None
    cubic: Number = 0.0
    damping: NonNegative | None = None
    damping_ratio: NonNegative | None = None
    structural_damping: Annotated[NonNegative, Field(le=1)] = 0.0

    @field_validator("stiffness", mode="before")
    @classmethod
    def _listed(cls, stiffness: Any) -> Any:
        return (stiffness,) if isinstance(stiffness, int | float) else stiffness

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of(*STIFFNESS)
        self.one_of(*DAMPING, required=False)
        if self.stiffness and self.stiffness[0] <= 0.0:
            raise InputError(
                f"stiffness must start with a positive number, but starts with {self.stiffness[0]:g}."
            )
        if self.stiffness and self.cubic and len(self.stiffness) > 2:
            raise InputError(
                "cubic and the third term of stiffness give the same quantity. Keep one of them."
            )
        return self

    def suspension(self, mass: float, span: float) -> Suspension:
        """Per unit span. `mass` is this coordinate's own mass or inertia."""
        frequency = self.frequency_rad_s or 2.0 * pi * (self.frequency_hz or 0.0)
        terms = [term / span for term in self.stiffness] if self.stiffness else [mass * frequency**2]
        if self.cubic:
            terms = [*[*terms, 0.0][:2], self.cubic * terms[0]]
        damping = (self.damping or 0.0) / span + 2.0 * (self.damping_ratio or 0.0) * sqrt(mass * terms[0])
        return Suspension(tuple(terms), damping, self.structural_damping, **self._gap(span))

    def _gap(self, span: float) -> dict[str, Any]:
        return {}


class Pitch(Plunge):
    """The [pitch] table: the keys of [plunge], and freeplay."""

    freeplay_deg: tuple[Number, Number] | None = None
    gap_stiffness: NonNegative = 0.0
    preload: Number = 0.0

    @model_validator(mode="after")
    def _check_gap(self) -> Self:
        if self.freeplay_deg is None:
            if self.gap_stiffness or self.preload:
                raise InputError("gap_stiffness and preload belong to a gap. Add freeplay_deg = [low, high].")
        elif not -60.0 <= self.freeplay_deg[0] <= self.freeplay_deg[1] <= 60.0:
            raise InputError(f"freeplay_deg is {list(self.freeplay_deg)}. Give [low, high], within ±60°.")
        return self

    def _gap(self, span: float) -> dict[str, Any]:
        if self.freeplay_deg is None:
            return {}
        low, high = map(radians, self.freeplay_deg)
        gap = (low, high) if low < high or low else None
        return {"gap": gap, "gap_stiffness": self.gap_stiffness / span, "preload": self.preload / span}
