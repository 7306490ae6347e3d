"""The structural tables of a case, and the ways in which each quantity may be given."""

from itertools import pairwise
from math import pi, radians, sqrt
from typing import Annotated, Any, ClassVar, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from aeroelastic.errors import InputError, suggest
from aeroelastic.plugins import Definition, definitions, loaded
from aeroelastic.schema import LARGEST, NonNegative, Number, Positive, Table
from aeroelastic.structure.spring import MOST_TERMS

MASS = ("mass", "mass_ratio")
INERTIA = ("inertia", "gyration_radius", "gyration_radius_squared")
STIFFNESS = ("stiffness", "frequency_rad_s", "frequency_hz", "spring_table")
DAMPING = ("damping", "damping_ratio")
SPELLINGS = (MASS, INERTIA, STIFFNESS, DAMPING)
MOST_TABLE_ROWS = 10_000
AIR_VISCOSITY, WATER_VISCOSITY = 1.789e-5, 1.0e-3
SEA_LEVEL_DENSITY, LEAST_LIQUID_DENSITY = 1.225, 300.0

Semichords = Annotated[Number, Field(ge=-100, le=100)]


def dynamic_pressure(density: float, speed: float) -> float:
    return density * speed**2 / 2.0


def equivalent_airspeed(density: float, speed: float) -> float:
    """That which has the same dynamic pressure at sea level."""
    return speed * sqrt(density / SEA_LEVEL_DENSITY)


class Air(Table):
    """The [air] table."""

    density: Positive = SEA_LEVEL_DENSITY
    speed_of_sound: Positive = 340.3
    viscosity: Positive | None = None
    """Dynamic, in Pa s."""

    @property
    def kinematic_viscosity(self) -> float:
        usual = WATER_VISCOSITY if self.density > LEAST_LIQUID_DENSITY else AIR_VISCOSITY
        return (self.viscosity or usual) / self.density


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
    modal_damping_ratios: Annotated[tuple[NonNegative, ...], Field(min_length=1, max_length=3)] | None = None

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


Rows = Annotated[tuple[tuple[Number, Number], ...], Field(max_length=MOST_TABLE_ROWS)]


class Sprung(Table):
    """A spring and a damper, as totals over the section's `span`."""

    stiffness: Annotated[tuple[Number, ...], Field(min_length=1, max_length=MOST_TERMS)] | None = None
    frequency_rad_s: Positive | None = None
    frequency_hz: Positive | None = None
    spring_table: Rows | None = Field(None, repr=False)
    cubic: Number = 0.0
    damping: NonNegative | None = None
    damping_ratio: NonNegative | None = None
    structural_damping: Annotated[NonNegative, Field(le=1)] = 0.0

    angular: ClassVar[bool] = False

    @field_validator("stiffness", mode="before")
    @classmethod
    def _listed(cls, stiffness: Any) -> Any:
        return (stiffness,) if isinstance(stiffness, int | float) else stiffness

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of(*STIFFNESS, required=not getattr(self, "locked", False))
        self.one_of(*DAMPING, required=False)
        if self.stiffness and self.stiffness[0] < 0.0:
            raise InputError(
                f"stiffness must start with a positive number or 0, but starts with {self.stiffness[0]:g}."
            )
        if self.stiffness and self.cubic and len(self.stiffness) > 2:
            raise InputError(
                "cubic and the third term of stiffness give the same quantity. Keep one of them."
            )
        if self.cubic and self.spring_table:
            raise InputError("spring_table gives the whole spring, so cubic cannot be added. Remove one.")
        if self.cubic and self.stiffness and not self.stiffness[0]:
            raise InputError(
                "cubic multiplies the linear stiffness, and there is none. Remove it; "
                "stiffness = [0, 0, k3] is a cubic spring."
            )
        if self.damping_ratio and self.stiffness and not self.stiffness[0]:
            raise InputError("damping_ratio needs a linear stiffness to refer to. Give damping instead.")
        if self.spring_table is not None:
            self._check_table(self.spring_table)
        return self

    def _check_table(self, rows: tuple[tuple[float, float], ...]) -> None:
        if len(rows) < 2:
            raise InputError("spring_table needs two rows or more, each [displacement, force].")
        first_step = rows[1][0] - rows[0][0]
        for number, (one, other) in enumerate(pairwise(rows), 2):
            if (other[0] - one[0]) * first_step <= 0.0:
                raise InputError(
                    f"spring_table doubles back at row {number}, or repeats a displacement. Give one force "
                    "for each: of a loop, the mean of loading and unloading."
                )
        (low, at_low), (high, at_high) = sorted((rows[0], rows[-1]))
        if not low < 0.0 < high:
            raise InputError(
                "spring_table must cover both sides of zero. For a symmetric spring, repeat each row with "
                "both signs changed."
            )
        if at_high < at_low:
            raise InputError(
                "spring_table falls from end to end. Give the force that it takes to hold each displacement."
            )
        if self.angular and max(-low, high) > pi / 2.0:
            raise InputError(
                f"spring_table reaches {max(-low, high):g}. Give its angles in radians, or name a file in "
                "degrees."
            )

    def terms(self, mass: float, span: float) -> tuple[float, ...]:
        """The spring's polynomial per unit span. `mass` is this coordinate's own mass or inertia."""
        frequency = self.frequency_rad_s or 2.0 * pi * (self.frequency_hz or 0.0)
        terms = [term / span for term in self.stiffness] if self.stiffness else [mass * frequency**2]
        return (*[*terms, 0.0][:2], self.cubic * terms[0]) if self.cubic else tuple(terms)

    def viscous_damping(self, mass: float, slope: float, span: float) -> float:
        return (self.damping or 0.0) / span + 2.0 * (self.damping_ratio or 0.0) * sqrt(mass * max(slope, 0.0))


class Mounting(Sprung):
    """What holds one of the section's own coordinates."""

    gap_stiffness: NonNegative | None = None
    preload: Number | None = None
    friction: NonNegative | None = None
    locked: Annotated[bool, Field(strict=True)] | None = None

    @property
    def freeplay_ends(self) -> tuple[float, float] | None:
        """In SI and radians."""
        raise NotImplementedError

    @model_validator(mode="after")
    def _check_gap(self) -> Self:
        if self.freeplay_ends is None and (self.gap_stiffness or self.preload):
            key = "freeplay_deg" if self.angular else "freeplay"
            raise InputError(f"gap_stiffness and preload belong to a gap. Add {key} = [low, high].")
        return self


class Plunge(Mounting):
    """The [plunge] table."""

    freeplay: tuple[Number, Number] | None = None

    @property
    def freeplay_ends(self) -> tuple[float, float] | None:
        if self.freeplay and self.freeplay[0] > self.freeplay[1]:
            raise InputError(f"freeplay is {list(self.freeplay)}. Give [low, high], in metres.")
        return self.freeplay


class Pitch(Mounting):
    """The [pitch] table."""

    freeplay_deg: tuple[Number, Number] | None = None
    gap_stiffness: NonNegative = 0.0
    preload: Number = 0.0

    angular = True

    @property
    def freeplay_ends(self) -> tuple[float, float] | None:
        if self.freeplay_deg is None:
            return None
        if not -60.0 <= self.freeplay_deg[0] <= self.freeplay_deg[1] <= 60.0:
            raise InputError(f"freeplay_deg is {list(self.freeplay_deg)}. Give [low, high], within ±60°.")
        return radians(self.freeplay_deg[0]), radians(self.freeplay_deg[1])


class Flap(Pitch):
    """The [flap] table. Its moments are its own, about the hinge; the section's include it."""

    hinge: Number
    static_moment: Number
    inertia: Positive

    @model_validator(mode="after")
    def _check_hinge(self) -> Self:
        if not -1.0 < self.hinge < 1.0:
            raise InputError(
                f"hinge is {self.hinge:g}, outside the chord. Give semichords aft of mid-chord, between −1 "
                "and 1: a flap of a quarter of the chord has 0.5."
            )
        return self


class Absorber(Sprung):
    """An [[absorber]] table: a further mass on a spring, `offset` semichords aft of the elastic axis."""

    mass: Positive
    offset: Semichords


class ElementTable(Table):
    """An [[element]] table. Further keys are the parameters of a user's force element."""

    model_config = ConfigDict(extra="allow")

    kind: str

    @property
    def definition(self) -> Definition:
        name = self.kind.lower()
        if found := loaded("force element", name) or definitions("force element").get(name):
            return found
        known = definitions("force element")
        raise InputError(
            f"there is no force element '{self.kind}'. Define it with aeroelastic.force_element before the "
            f"case is opened, or install its package. {suggest(name, known) if known else ''}".strip()
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        known = self.definition.parameters
        for key, value in (self.model_extra or {}).items():
            if key not in known:
                raise InputError(f"{key}: unknown key. {suggest(key, ['kind', *known])}")
            if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) <= LARGEST:
                raise InputError(f"{key}: must be a finite number, but is {value!r:.60}.")
        return self
