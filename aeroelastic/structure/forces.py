"""The forces of all the elements together.

The structure's states are its positions, its rates, and then the states of its elements in their order. Its
guards are those of its elements, in the same order.
"""

from typing import Annotated

from aeroelastic.arrays import Array, IntArray
from aeroelastic.kernels.jit import jit_inner
from aeroelastic.kernels.record import Record
from aeroelastic.structure.element import call_element
from aeroelastic.structure.friction import FrictionParameters
from aeroelastic.structure.spring import SpringParameters, restoring_force

MOST_LINKED = 9

_EachLinked = Annotated[IntArray, MOST_LINKED]


class ForceParameters(Record):
    coordinates: int
    states: int
    guards: int
    springs: SpringParameters
    friction: FrictionParameters
    linked: int
    functions: _EachLinked
    addresses: _EachLinked
    first_state: _EachLinked
    state_count: _EachLinked
    first_guard: _EachLinked
    guard_count: _EachLinked


@jit_inner
def element_forces(
    p: ForceParameters, count: int, linked: int, y: Array, sides: Array, out: Array, guards: Array
) -> None:
    """Of all but friction. In `out`, each force takes its position's place, and each rate its own state's."""
    for place in range(count):
        out[place] = -restoring_force(p.springs, place, y[place], y[count + place], sides, guards)
    for each in range(linked):
        own = slice(p.first_state[each], p.first_state[each] + p.state_count[each])
        switches = slice(p.first_guard[each], p.first_guard[each] + p.guard_count[each])
        call_element(
            p.functions[each],
            p.addresses[each],
            (
                y[:count],
                y[count : 2 * count],
                y[own],
                sides[switches],
                out[:count],
                out[own],
                guards[switches],
            ),
        )
