"""The section and a linear model in harmonic motion, about the equilibrium."""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from aeroelastic.aero.frequency_response import harmonic_response
from aeroelastic.aero.model import FrequencyModel, StateSpaceModel
from aeroelastic.aero.motion import Coefficients
from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.structure.section import Structure
from aeroelastic.system.coupling import air_forces, quarter_chord_motion, section_parameters, section_scales
from aeroelastic.system.statics import Rest, find_rest, tangent_stiffnesses

VERY_HIGH_K = 1e7


class HarmonicEquations(NamedTuple):
    """(−ω²·mass + iω·damping + stiffness + i·hysteresis) x = air(ω) x, for x = (h, θ)."""

    mass: Array
    damping: Array
    stiffness: Array
    hysteresis: Array
    air: Callable[[Array], ComplexArray]
    apparent_mass: Array
    """The part of air(ω) that grows as ω²."""

    def impedance(self, frequency: float) -> ComplexArray:
        """Singular at a flutter point."""
        springs = self.stiffness + 1j * (self.hysteresis + frequency * self.damping)
        return np.asarray(springs - frequency**2 * self.mass - self.air(np.array([frequency]))[0])


class HarmonicSystem:
    def __init__(
        self,
        structure: Structure,
        density: float,
        model: StateSpaceModel | FrequencyModel,
        in_gap: bool = False,
        tip: float = 0.0,
    ) -> None:
        self.structure, self._density, self._model, self._in_gap = structure, density, model, in_gap
        self._tip, self.rest = tip, cache(self._rest)
        self.at = lru_cache(maxsize=256)(self._at)

    @property
    def is_similar_at_every_speed(self) -> bool:
        """Whether the springs' slopes, and the air's loads at a given k, do not change with speed."""
        straight = self.structure.plunge.is_straight and self.structure.pitch.is_straight
        loads = (
            self._model.steady_loads(1.0, self.structure.preset) if not self._model.depends_on_speed else None
        )
        return loads is not None and (
            straight or not (loads.cl or loads.cm or self._tip or self.structure.pitch.gap)
        )

    def _rest(self, speed: float) -> Rest:
        section, preset = section_parameters(self.structure, self._density, speed), self.structure.preset
        return find_rest(
            self.structure,
            section,
            lambda twist: self._model.steady_loads(speed, twist + preset),
            self._in_gap,
            self._tip,
            stalls=False,
        )

    def _at(self, speed: float) -> HarmonicEquations:
        structure, semichord = self.structure, self.structure.semichord
        section = section_parameters(structure, self._density, speed)
        response = harmonic_response(self._model, speed)
        unit_loads = (
            Coefficients(1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0),
            Coefficients(0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0),
        )
        to_forces = np.transpose([air_forces(section, loads) for loads in unit_loads])
        motions = [quarter_chord_motion(section, 0.0, y, 0.0, 0.0) for y in np.eye(4)[:2]]
        from_section = np.transpose(
            [(each.plunge / semichord, each.pitch - structure.preset) for each in motions]
        )

        def air(frequency: Array) -> ComplexArray:
            return np.asarray(to_forces @ response(frequency * semichord / speed) @ from_section)

        slopes = tangent_stiffnesses(section, self.rest(speed), section_scales(structure))
        very_high = VERY_HIGH_K * speed / semichord
        return HarmonicEquations(
            mass=structure.mass_matrix,
            damping=np.diag(structure.dampings),
            stiffness=np.diag(slopes),
            hysteresis=np.diag(
                slopes * [structure.plunge.structural_damping, structure.pitch.structural_damping]
            ),
            air=air,
            apparent_mass=air(np.array([very_high]))[0].real / very_high**2,
        )
