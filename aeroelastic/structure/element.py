"""A force element sees positions, rates and its own states, and returns forces, rates and guards.

    @element_kernel
    def kernel(p: Parameters, position: Array, rate: Array, x: Array, sides: Array,
               forces: Array, rates: Array, guards: Array) -> float

adds its forces per unit span to `forces`, and writes the derivatives of its states `x` to `rates`. Guards and
sides are as in `aero.air_kernel`. Springs and friction are so common, and so small, that `structure.forces`
has them inline instead.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

from numba import types

from aeroelastic.arrays import Array
from aeroelastic.kernels.linking import VECTOR, Kernel, Link, caller

_SIGNATURE = types.float64, (VECTOR,) * 7
call_element = caller(*_SIGNATURE)


def element_kernel(function: Callable[..., float], allocating: bool = False) -> Kernel:
    """Declare an element's kernel. What it returns is not used."""
    return Kernel(function, *_SIGNATURE, allocating)


class Element(ABC):
    """What acts on the coordinates, which it knows by their places in the structure."""

    linear: bool = True
    state_names: tuple[str, ...] = ()
    guard_count: int = 0

    @abstractmethod
    def add_slopes(self, stiffness: Array, damping: Array) -> None:
        """Add to the structure's matrices for small motion, with any states of its own held."""

    def range_warnings(self, lowest: Array, highest: Array) -> list[str]:
        """For a motion between these positions."""
        return []


class LinkedElement(Element):
    """An element with a kernel of its own."""

    holds_load: bool = True
    """Whether it can give a force at rest."""

    @property
    @abstractmethod
    def link(self) -> Link:
        """The element keeps the parameters alive."""

    def state_scales(self, scales: Array, frequency: float) -> list[float]:
        """The sizes of its states while the coordinates swing by `scales` at `frequency`, in rad/s."""
        return [1.0] * len(self.state_names)
