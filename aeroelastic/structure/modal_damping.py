"""Viscous damping given for the coupled modes."""

from functools import cached_property
from typing import Annotated

import numpy as np

from aeroelastic.arrays import Array
from aeroelastic.kernels.linking import Link
from aeroelastic.kernels.record import Record
from aeroelastic.structure.coordinate import MOST_COORDINATES
from aeroelastic.structure.element import LinkedElement, element_kernel


class Parameters(Record):
    count: int
    matrix: Annotated[Array, MOST_COORDINATES, MOST_COORDINATES]


@element_kernel
def kernel(
    p: Parameters,
    position: Array,
    rate: Array,
    x: Array,
    sides: Array,
    forces: Array,
    rates: Array,
    guards: Array,
) -> float:
    for row in range(p.count):
        for column in range(p.count):
            forces[row] -= p.matrix[row, column] * rate[column]
    return 0.0


def modal_damping_matrix(mass: Array, stiffnesses: Array, ratios: Array) -> Array:
    """MΦ diag(2ζω) ΦᵀM, with Φ the mass-normalised modes in vacuum, lowest first."""
    root = np.linalg.cholesky(mass)
    inverse = np.linalg.inv(root)
    squares, shapes = np.linalg.eigh(inverse * stiffnesses @ inverse.T)
    loads = root @ shapes
    return np.asarray(loads * (2.0 * ratios * np.sqrt(np.maximum(squares, 0.0))) @ loads.T)


class ModalDamping(LinkedElement):
    """It acts on the first coordinates, as many as its matrix has rows."""

    holds_load = False

    def __init__(self, matrix: Array) -> None:
        self._matrix, self._parameters = matrix, Parameters.pack(count=len(matrix), matrix=matrix)

    @cached_property
    def link(self) -> Link:
        return kernel.link(self._parameters)

    def add_slopes(self, stiffness: Array, damping: Array) -> None:
        damping[: len(self._matrix), : len(self._matrix)] += self._matrix
