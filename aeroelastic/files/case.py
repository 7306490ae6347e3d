"""A case: the section, the air, and the aerodynamic model."""

import os
from collections.abc import Mapping
from functools import cached_property
from math import radians
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.model import Model, Setting
from aeroelastic.aero.registry import build_model, check_options, model_name
from aeroelastic.errors import InputError, suggest
from aeroelastic.files.airfoils import load_airfoil
from aeroelastic.files.keys import read_keys
from aeroelastic.files.output import PathLike
from aeroelastic.files.section_tables import SPELLINGS, Air, Pitch, Plunge, Section
from aeroelastic.files.shipped import shipped
from aeroelastic.files.text import is_file
from aeroelastic.schema import Table, lower_keys
from aeroelastic.structure.section import Structure

WIDEST_FREQUENCY_RATIO = 1e4


class Aero(Table):
    """The [aero] table. Further keys are options of the models."""

    model_config = ConfigDict(extra="allow")

    model: str | None = None
    airfoil: Airfoil = Field(default_factory=lambda: load_airfoil("naca0012"))

    @field_validator("model")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        return name if name is None else model_name(name)

    @field_validator("airfoil", mode="before")
    @classmethod
    def _loaded(cls, airfoil: Any) -> Any:
        return load_airfoil(airfoil) if isinstance(airfoil, str | os.PathLike) else airfoil

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_options(self.model_extra or {}, ("model", "airfoil"))
        model_name(self.model or self.airfoil.model)
        return self


class Case(Table):
    """Everything that an analysis needs. Each table may be given as a dict with the keys of the case file."""

    format_version: Literal[1] = 1
    name: str = "case"
    air: Air = Field(default_factory=Air)
    section: Section
    plunge: Plunge
    pitch: Pitch
    aero: Aero = Field(default_factory=Aero)

    @model_validator(mode="after")
    def _check(self) -> Self:
        mass, plunge_mass, inertia = self.section.masses(self.air.density)
        if plunge_mass < mass * (1.0 - 1e-9):
            raise InputError(
                f"section.plunge_mass is less than the pitching mass, {mass * self.section.span:g} kg. "
                "It is all that plunges, the pitching mass included; raise it or leave it out."
            )
        if self._structure.static_moment**2 >= plunge_mass * inertia * (1.0 - 1e-9):
            raise InputError(
                "section: the mass matrix is not positive definite: the inertia is too small for this "
                "cg_offset. Give the inertia about the elastic axis, not the centre of gravity, and "
                "cg_offset in semichords."
            )
        shorter, longer = self._structure.periods
        if not longer < WIDEST_FREQUENCY_RATIO * shorter:
            raise InputError(
                f"the two natural frequencies differ more than {WIDEST_FREQUENCY_RATIO:g} times. "
                "Check the units under [plunge] and [pitch]."
            )
        return self

    @cached_property
    def _structure(self) -> Structure:
        section = self.section
        mass, plunge_mass, inertia = section.masses(self.air.density)
        return Structure(
            semichord=section.semichord,
            elastic_axis=section.elastic_axis,
            plunge_mass=plunge_mass,
            static_moment=mass * section.cg_offset * section.semichord,
            inertia=inertia,
            preset=radians(section.preset_deg),
            plunge=self.plunge.suspension(plunge_mass, section.span),
            pitch=self.pitch.suspension(inertia, section.span),
        )

    def updated(self, values: Mapping[str, Any]) -> "Case":
        """A copy with keys replaced: `{"section.cg_offset": 0.5}`. A quantity's other spellings are dropped.

        None removes a key or a table.
        """
        keys: dict[str, Any] = {name: getattr(self, name) for name in type(self).model_fields}
        for dotted, value in values.items():
            table, _, key = dotted.lower().partition(".")
            if not key:
                keys[table] = value
                continue
            if isinstance(keys.get(table), str | int):
                raise InputError(f"{dotted}: {table} is not a table. Write {table}=VALUE.")
            old = keys.get(table) or {}
            if isinstance(old, Table):
                old = {name: getattr(old, name) for name in old.model_fields_set}
            others = next((group for group in SPELLINGS if key in group and value is not None), (key,))
            keys[table] = {name: kept for name, kept in old.items() if name not in others}
            if value is not None:
                keys[table][key] = value
        return Case(**{name: table for name, table in keys.items() if table is not None})

    def to_dict(self) -> dict[str, Any]:
        """Every key, with defaults filled in and the airfoil written out. `Case(**keys)` reads it back."""
        return self.model_dump(mode="json", exclude_none=True)


def structure_of(case: Case) -> Structure:
    return case._structure


def model_of(case: Case, aero: str | None = None) -> Model:
    """The case's aerodynamic model, or the one named in its place."""
    if not isinstance(case, Case):
        raise InputError(f"expected a Case, not {case!r:.60}. Open one with load_case().")
    structure = structure_of(case)
    setting = Setting(structure.semichord, case.air.speed_of_sound, case.aero.airfoil, structure.axis_offset)
    return build_model(aero or case.aero.model or case.aero.airfoil.model, setting, case.aero.model_extra)


def case_path(source: PathLike) -> Path:
    """The file of a shipped name or a path."""
    cases = shipped("cases")
    if isinstance(source, str) and source.lower() in cases:
        return cases[source.lower()]
    if is_file(Path(source)):
        return Path(source)
    if is_file(Path(f"{source}.toml")):
        return Path(f"{source}.toml")
    raise InputError(f"{source}: there is no such case file or shipped case. {suggest(str(source), cases)}")


def load_case(source: PathLike) -> Case:
    """Open a shipped case by name, a case file, or the case inside a saved JSON summary."""
    path = case_path(source)
    keys = read_keys(path)
    if isinstance(keys.get("case"), dict):
        keys = keys["case"]
    try:
        if isinstance(keys.get("aero"), dict):
            aero = keys["aero"] = lower_keys(keys["aero"])
            if isinstance(aero.get("airfoil"), str):
                aero["airfoil"] = load_airfoil(aero["airfoil"], relative_to=path.parent)
    except InputError as error:
        raise InputError(f"{path}: aero: {error}") from None
    return Case.from_keys({"name": path.stem} | keys, str(path))
