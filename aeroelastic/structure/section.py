"""The pitch-plunge section, per unit span. Coordinates are ordered plunge, pitch."""

from dataclasses import dataclass
from functools import cached_property
from math import pi

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.structure.spring import Suspension


@dataclass(frozen=True)
class Structure:
    semichord: float
    elastic_axis: float
    plunge_mass: float
    static_moment: float
    inertia: float
    preset: float
    plunge: Suspension
    pitch: Suspension

    @property
    def axis_offset(self) -> float:
        """How far the elastic axis lies aft of the quarter chord."""
        return self.semichord * (self.elastic_axis + 0.5)

    @property
    def linear(self) -> bool:
        return self.plunge.linear and self.pitch.linear

    @property
    def mass_matrix(self) -> Array:
        return np.array([[self.plunge_mass, self.static_moment], [self.static_moment, self.inertia]])

    @property
    def stiffnesses(self) -> Array:
        """For small motion, with the springs engaged."""
        return np.array([self.plunge.stiffness[0], self.pitch.stiffness[0]])

    @property
    def dampings(self) -> Array:
        return np.array([self.plunge.damping, self.pitch.damping])

    @property
    def linear_springs(self) -> Array:
        """The deceleration in vacuum for each unit position and rate, with the springs engaged."""
        forces = np.hstack([np.diag(self.stiffnesses), np.diag(self.dampings)])
        return np.asarray(np.linalg.solve(self.mass_matrix, forces))

    def natural_frequencies(self, added_mass: Array | float = 0.0) -> Array:
        """The two coupled, undamped frequencies in rad/s, lower first."""
        root = np.sqrt(self.stiffnesses)
        flexibility = (self.mass_matrix + added_mass) / np.outer(root, root)
        return np.asarray(np.linalg.eigvalsh(flexibility)[::-1] ** -0.5)

    @cached_property
    def periods(self) -> tuple[float, float]:
        """The shorter and the longer natural period in vacuum: the time scales of any run."""
        low, high = self.natural_frequencies()
        return 2.0 * pi / float(high), 2.0 * pi / float(low)
