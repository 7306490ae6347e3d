"""Building the structure from a case's tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import pi, radians, sqrt

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.case.section_tables import Absorber, ElementTable, Flap, Mounting, Section, Sprung
from aeroelastic.errors import InputError, suggest
from aeroelastic.structure.coordinate import FLAP, PITCH, Coordinate
from aeroelastic.structure.element import Element
from aeroelastic.structure.friction import Friction
from aeroelastic.structure.mass import section_mass, with_absorber, with_flap
from aeroelastic.structure.modal_damping import ModalDamping, modal_damping_matrix
from aeroelastic.structure.section import Structure
from aeroelastic.structure.spring import Spring
from aeroelastic.structure.spring_table import SpringTable

WIDEST_FREQUENCY_RATIO = 1e4
HISTORY_NAMES = ("time", "alpha_deg", "cl", "cd", "cn", "cc", "cm", "separation")


def assemble(
    density: float,
    section: Section,
    mountings: Mapping[str, Mounting],
    absorbers: Sequence[Absorber],
    further: Sequence[ElementTable],
) -> Structure:
    """`mountings` holds plunge, pitch and any flap, in that order."""
    semichord, span = section.semichord, section.span
    if all(each.locked for each in mountings.values()):
        raise InputError(
            "every coordinate is locked, so nothing can move. Remove locked from one of: "
            f"{', '.join(mountings)}."
        )
    own_mass = mass = _section_mass(density, section, mountings)
    tables: dict[str, Sprung] = dict(mountings)
    for number, absorber in enumerate(absorbers, 1):
        tables[f"absorber_{number}"] = absorber
        mass = with_absorber(mass, absorber.mass / span, absorber.offset * semichord)
    masses = [*own_mass.diagonal(), *(each.mass / span for each in absorbers)]
    springs = [
        _spring(table, Coordinate(name, table.angular, 1.0 if table.angular else semichord), own, span)
        for (name, table), own in zip(tables.items(), masses, strict=True)
    ]
    free = [
        index
        for index, table in enumerate(tables.values())
        if not (isinstance(table, Mounting) and table.locked)
    ]
    coordinates = tuple(springs[index].coordinate for index in free)
    elements: list[Element] = [replace(springs[index], place=place) for place, index in enumerate(free)]
    for place, each in enumerate(coordinates):
        if each.name in mountings and (friction := mountings[each.name].friction):
            elements.append(Friction(place, friction / span))
    if section.modal_damping_ratios:
        elements.append(_modal_damping(section.modal_damping_ratios, own_mass, springs, free))
    elements += _users_elements(further, [each.coordinate for each in springs], coordinates, span)

    flap, pitch = mountings.get(FLAP), list(mountings).index(PITCH)
    structure = Structure(
        semichord=semichord,
        elastic_axis=section.elastic_axis,
        preset=radians(section.preset_deg),
        hinge=flap.hinge if isinstance(flap, Flap) and not flap.locked else None,
        coordinates=coordinates,
        mass_matrix=mass if len(free) == len(mass) else mass[np.ix_(free, free)],
        elements=tuple(elements),
        pitch_frequency=sqrt(max(springs[pitch].slope, 0.0) / masses[pitch]) if pitch in free else None,
        mass_ratio=own_mass[0, 0] / (pi * density * semichord**2),
    )
    shorter, longer = structure.periods
    if not longer < WIDEST_FREQUENCY_RATIO * shorter:
        raise InputError(
            f"the natural frequencies differ more than {WIDEST_FREQUENCY_RATIO:g} times. Check the units of "
            "the springs; a coordinate that should not move takes locked = true, and a free one "
            "stiffness = 0."
        )
    return structure


def _section_mass(density: float, section: Section, mountings: Mapping[str, Mounting]) -> Array:
    mass, plunge_mass, inertia = section.masses(density)
    if plunge_mass < mass * (1.0 - 1e-9):
        raise InputError(
            f"section.plunge_mass is less than the pitching mass, {mass * section.span:g} kg. "
            "It is all that plunges, the pitching mass included; raise it or leave it out."
        )
    static_moment = mass * section.cg_offset * section.semichord
    if static_moment**2 >= plunge_mass * inertia * (1.0 - 1e-9):
        raise InputError(
            "section: the mass matrix is not positive definite: the inertia is too small for this "
            "cg_offset. Give the inertia about the elastic axis, not the centre of gravity, and "
            "cg_offset in semichords."
        )
    matrix, flap = section_mass(plunge_mass, static_moment, inertia), mountings.get(FLAP)
    if isinstance(flap, Flap):
        offset = section.semichord * (flap.hinge - section.elastic_axis)
        matrix = with_flap(matrix, flap.static_moment / section.span, flap.inertia / section.span, offset)
        if np.linalg.det(matrix) <= 1e-9 * matrix.diagonal().prod():
            raise InputError(
                "flap: the mass matrix is not positive definite. Give the flap's own static_moment (kg m) "
                "and inertia (kg m²) about its hinge, and include the flap in the section's mass and inertia."
            )
    return matrix


def _spring(table: Sprung, coordinate: Coordinate, mass: float, span: float) -> Spring:
    """Its place is set once the locked coordinates are left out."""
    terms, curve = table.terms(mass, span), None
    if table.spring_table:
        stretches, forces = np.transpose(sorted(table.spring_table))
        curve = SpringTable(stretches, forces / span)
    damping = table.viscous_damping(mass, curve.slope if curve else terms[0], span)
    spring = Spring(
        0,
        coordinate,
        terms,
        damping,
        table.structural_damping,
        table=curve,
        damping_ratio=table.damping_ratio or 0.0,
    )
    if not isinstance(table, Mounting) or (ends := table.freeplay_ends) is None:
        return spring
    slack, preload = (table.gap_stiffness or 0.0) / span, (table.preload or 0.0) / span
    return replace(spring, gap=ends if any(ends) else None, gap_stiffness=slack, preload=preload)


def _modal_damping(
    ratios: Sequence[float], mass: Array, springs: list[Spring], free: list[int]
) -> ModalDamping:
    """Of the section's own modes, without absorbers; or of those that it had before some were locked."""
    if max(ratios) >= 1.0:
        raise InputError(
            f"section.modal_damping_ratios holds {max(ratios):g}. Give shares of critical: 0.02 for 2 %."
        )
    moving = [index for index in free if index < len(mass)]
    modes = moving if len(ratios) == len(moving) else list(range(len(mass)))
    if len(ratios) != len(modes):
        raise InputError(
            f"section.modal_damping_ratios has {len(ratios)} values, and the section has {len(moving)} "
            "modes. Give one for each, lowest first."
        )
    slopes = np.array([springs[index].slope for index in modes])
    matrix = modal_damping_matrix(mass[np.ix_(modes, modes)], slopes, np.array(ratios))
    kept = [modes.index(index) for index in moving]
    return ModalDamping(matrix[np.ix_(kept, kept)])


def _users_elements(
    tables: Sequence[ElementTable], every: list[Coordinate], free: tuple[Coordinate, ...], span: float
) -> list[Element]:
    if not tables:
        return []
    from aeroelastic.structure.user_element import LOCKED, UserElement

    by_name, elements = {each.name: each for each in every}, list[Element]()
    names = {*HISTORY_NAMES, *(each.key(word) for each in every for word in ("", "rate")), *by_name}
    names |= {f"{name}_rate" for name in by_name}
    for number, table in enumerate(tables, 1):
        definition = table.definition
        for name in set(definition.coordinates) - set(by_name):
            raise InputError(
                f"element[{number}]: {definition} acts on '{name}', which this case lacks. "
                f"{suggest(name, by_name)}"
            )
        own = [by_name[name] for name in definition.coordinates]
        places = [free.index(each) if each in free else LOCKED for each in own]
        suffix = f"_{number}" if names & set(definition.states) else ""
        scales = np.array([each.scale for each in own])
        elements.append(UserElement(definition, table.model_extra or {}, places, scales, span, suffix))
        names |= set(elements[-1].state_names)
    return elements
