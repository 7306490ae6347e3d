"""The section's modes with the wind off."""

import numpy as np

from aeroelastic.aero.motion import Coefficients
from aeroelastic.aero.thin_airfoil import apparent_mass_loads
from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.structure.section import Structure
from aeroelastic.system.coupling import air_forces, quarter_chord_motion, section_parameters


def wind_off_frequencies(structure: Structure, density: float) -> Array:
    """Coupled and undamped, in rad/s, with the apparent mass of still air."""
    section, columns = section_parameters(structure, density, 1.0), []
    for acceleration in ((1.0, 0.0), (0.0, 1.0)):
        cn, cm = apparent_mass_loads(
            structure.semichord, quarter_chord_motion(section, 0.0, np.zeros(4), *acceleration)
        )
        columns.append(air_forces(section, Coefficients(cn, 0.0, cn, 0.0, cm, 0.0, 1.0)))
    return structure.natural_frequencies(-np.transpose(columns))


def wind_off_roots(structure: Structure) -> ComplexArray:
    """The two damped roots in vacuum, in order of size. Of an overdamped pair, the slower."""
    matrix = np.vstack([np.eye(2, 4, k=2), -structure.linear_springs])
    roots = np.linalg.eigvals(matrix).astype(complex)
    chosen = np.array([*roots[roots.imag > 0.0], *np.sort(roots[roots.imag == 0.0])[::-1]][:2])
    return np.asarray(chosen[np.argsort(np.abs(chosen))])
