"""A case: the section, the air, and the aerodynamic model."""

import os
import re
from collections.abc import Mapping
from functools import cached_property
from math import radians
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.model import Model, Setting
from aeroelastic.aero.registry import check_options, model_name
from aeroelastic.aero.surroundings.assemble import surrounded_model
from aeroelastic.aero.surroundings.gust_shape import Gust
from aeroelastic.aero.surroundings.lifting_line import Wing
from aeroelastic.aero.surroundings.rotor_disk import ROTOR_SPEED, Rotor
from aeroelastic.case.section_tables import SPELLINGS, Air, Pitch, Plunge, Section
from aeroelastic.errors import InputError, suggest
from aeroelastic.files.airfoils import load_airfoil
from aeroelastic.files.keys import read_keys
from aeroelastic.files.output import PathLike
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
    gust: Gust | None = None
    wing: Wing | None = None
    rotor: Rotor | None = None

    @field_validator("gust", mode="before")
    @classmethod
    def _recorded(cls, gust: Any) -> Any:
        return _with_record(gust, Path()) if isinstance(gust, dict) else gust

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.wing and self.rotor:
            raise InputError(
                "[wing] and [rotor] cannot be combined: the rotor's inflow is its trailed wake. Keep one."
            )
        if self.wing and self.section.span < self.section.semichord and not self.wing.aspect_ratio:
            raise InputError(
                "wing: the span is less than half the chord. Give section.span or wing.aspect_ratio."
            )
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

        `pitch.stiffness[3]` is a list's third term. None removes a key or a table.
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
            key, term = _indexed(key)
            if term is not None:
                value = _with_term(dotted, old.get(key), term, value)
            others = next(
                (group for group in (*SPELLINGS, ROTOR_SPEED) if key in group and value is not None), (key,)
            )
            keys[table] = {name: kept for name, kept in old.items() if name not in others}
            if value is not None:
                keys[table][key] = value
        return Case(**{name: table for name, table in keys.items() if table is not None})

    def to_dict(self) -> dict[str, Any]:
        """Every key, with defaults filled in and the airfoil written out. `Case(**keys)` reads it back."""
        return self.model_dump(mode="json", exclude_none=True)


def _indexed(key: str) -> tuple[str, int | None]:
    found = re.fullmatch(r"(\w+)\[([1-9])\]", key)
    return (found[1], int(found[2]) - 1) if found else (key, None)


def _with_term(dotted: str, terms: Any, index: int, value: Any) -> list[Any]:
    if not isinstance(terms, tuple | list):
        raise InputError(f"{dotted}: the case has no such list to change. Give the whole list.")
    changed = [*terms, *[0.0] * (index + 1 - len(terms))]
    changed[index] = value
    return changed


def _with_record(gust: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The [gust] table with a record that is named as a file read in."""
    keys = lower_keys(gust)
    if isinstance(keys.get("record"), str | os.PathLike):
        from aeroelastic.files.gusts import read_gust

        keys["record"] = read_gust(folder / keys["record"])
    return keys


def value_of(case: Case, dotted: str) -> float | None:
    """The number that the case gives a key, if any."""
    table, _, key = dotted.partition(".")
    key, term = _indexed(key)
    value = getattr(getattr(case, table, None), key, None)
    if isinstance(value, tuple):
        value = (
            value[term or 0] if (term or 0) < len(value) and (term is not None or len(value) == 1) else None
        )
    return float(value) if isinstance(value, int | float) else None


def check_case(case: object) -> None:
    if not isinstance(case, Case):
        raise InputError(f"expected a Case, not {case!r:.60}. Open one with load_case().")


def structure_of(case: Case) -> Structure:
    return case._structure


def model_of(case: Case, aero: str | None = None, *, gust: bool = True, rotor: bool = True) -> Model:
    """The case's model, or the one named in its place, in its surroundings unless those are left out."""
    check_case(case)
    structure = structure_of(case)
    return surrounded_model(
        aero or case.aero.model or case.aero.airfoil.model,
        Setting(structure.semichord, case.air.speed_of_sound, case.aero.airfoil, structure.axis_offset),
        case.aero.model_extra or {},
        gust=case.gust if gust else None,
        wing=case.wing,
        aspect_ratio=(case.wing and case.wing.aspect_ratio)
        or case.section.span / (2.0 * structure.semichord),
        rotor=case.rotor if rotor else None,
        collective=structure.preset,
    )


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
    table = "aero"
    try:
        if isinstance(keys.get("aero"), dict):
            aero = keys["aero"] = lower_keys(keys["aero"])
            if isinstance(aero.get("airfoil"), str):
                aero["airfoil"] = load_airfoil(aero["airfoil"], relative_to=path.parent)
        table = "gust"
        if isinstance(keys.get("gust"), dict):
            keys["gust"] = _with_record(keys["gust"], path.parent)
    except InputError as error:
        raise InputError(f"{path}: {table}: {error}") from None
    return Case.from_keys({"name": path.stem} | keys, str(path))
