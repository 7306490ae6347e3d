"""How the section's motion reaches the air, and the air's loads reach the section.

The state vector is plunge, pitch, their rates, and then the air's states. The first two guards are the edges
of the pitch gap.
"""

import numpy as np

from aeroelastic.aero.motion import Coefficients, Motion
from aeroelastic.arrays import Array
from aeroelastic.kernels.jit import jit, jit_inner
from aeroelastic.kernels.record import Record
from aeroelastic.structure.section import Structure
from aeroelastic.structure.spring import SpringParameters, restoring_force

PLUNGE, PITCH, PLUNGE_RATE, PITCH_RATE, FIRST_AIR_STATE = range(5)
ABOVE_GAP, BELOW_GAP, FIRST_AIR_GUARD = range(3)
SECTION_STATES = ("plunge", "pitch", "plunge_rate", "pitch_rate")


class SectionParameters(Record):
    speed: float
    density: float
    semichord: float
    axis_offset: float
    preset: float
    plunge: SpringParameters
    pitch: SpringParameters


def section_parameters(structure: Structure, density: float, speed: float) -> SectionParameters:
    return SectionParameters.pack(
        speed=speed,
        density=density,
        semichord=structure.semichord,
        axis_offset=structure.axis_offset,
        preset=structure.preset,
        plunge=structure.plunge.parameters(),
        pitch=structure.pitch.parameters(),
    )


def section_scales(structure: Structure) -> Array:
    """The sizes of the section's four states in a motion of one radian."""
    frequency = 2.0 * np.pi / structure.periods[0]
    return np.array([structure.semichord, 1.0, structure.semichord * frequency, frequency])


@jit
def quarter_chord_motion(
    p: SectionParameters, time: float, y: Array, plunge_acceleration: float, pitch_acceleration: float
) -> Motion:
    return Motion(
        speed=p.speed,
        pitch=y[PITCH] + p.preset,
        pitch_rate=y[PITCH_RATE],
        pitch_acceleration=pitch_acceleration,
        plunge=y[PLUNGE] - p.axis_offset * y[PITCH],
        plunge_rate=y[PLUNGE_RATE] - p.axis_offset * y[PITCH_RATE],
        plunge_acceleration=plunge_acceleration - p.axis_offset * pitch_acceleration,
        # α̇ holds ḧ, which a switch on α̇ would itself alter, and so chatter.
        incidence_trend=y[PITCH_RATE],
        time=time,
        speed_rate=0.0,
        induced=0.0,
        induced_rate=0.0,
        flap_incidence=0.0,
        flap_incidence_rate=0.0,
    )


@jit
def air_forces(p: SectionParameters, loads: Coefficients) -> tuple[float, float]:
    """The downward force, and the nose-up moment about the elastic axis."""
    unit = p.density * p.speed**2 * p.semichord
    return -unit * loads.cl, unit * (2.0 * p.semichord * loads.cm + p.axis_offset * loads.cn)


@jit
def net_forces(
    p: SectionParameters, y: Array, above_gap: bool, below_gap: bool, loads: Coefficients
) -> tuple[float, float]:
    """What is left to accelerate the section."""
    force, moment = air_forces(p, loads)
    return (
        force - restoring_force(p.plunge, y[PLUNGE], y[PLUNGE_RATE], False, False),
        moment - restoring_force(p.pitch, y[PITCH], y[PITCH_RATE], above_gap, below_gap),
    )


@jit_inner
def gap_guards(p: SectionParameters, pitch: float) -> tuple[float, float]:
    return (pitch - p.pitch.gap_high, p.pitch.gap_low - pitch) if p.pitch.has_gap else (0.0, 0.0)
