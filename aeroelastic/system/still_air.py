"""The structure's modes with the wind off."""

import numpy as np

from aeroelastic.aero.model import Model
from aeroelastic.aero.motion import Coefficients, Motion, small_angle_coefficients
from aeroelastic.aero.thin_airfoil import apparent_mass_loads
from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.structure.section import Structure
from aeroelastic.system.coupling import Coupling, section_parameters


def wind_off_frequencies(structure: Structure, density: float, model: Model) -> Array:
    """Coupled and undamped, in rad/s, with the apparent mass of still air."""
    if (own := model.still_air()) is not None:
        from aeroelastic.system.harmonic import HarmonicSystem

        slow = 1e-6 * model.setting.speed_of_sound
        return structure.natural_frequencies(HarmonicSystem(structure, density, own).apparent_mass(slow))

    def loads(motion: Motion) -> Coefficients:
        cn, cm = apparent_mass_loads(structure.semichord, motion)
        return small_angle_coefficients(cn, cm, motion, cn)

    coupling = Coupling(structure, section_parameters(structure, density, 1.0))
    return structure.natural_frequencies(coupling.apparent_mass(loads, 1.0))


def wind_off_roots(structure: Structure) -> ComplexArray:
    """A damped root in vacuum for each coordinate, in order of size. Of an overdamped pair, the slower."""
    count = len(structure.coordinates)
    matrix = np.vstack([np.eye(count, 2 * count, k=count), -structure.linear_springs])
    roots = np.linalg.eigvals(matrix).astype(complex)
    chosen = np.array([*roots[roots.imag > 0.0], *np.sort(roots[roots.imag == 0.0])[::-1]][:count])
    return np.asarray(chosen[np.argsort(np.abs(chosen))])
