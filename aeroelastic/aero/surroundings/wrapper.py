"""A model that changes what another one sees."""

from abc import abstractmethod
from typing import Self

from aeroelastic.aero.model import StateSpaceModel
from aeroelastic.arrays import Array


class Wrapper(StateSpaceModel):
    """Its states and guards come after those of the model inside, whose name and limits it keeps."""

    def __init__(self, inner: StateSpaceModel, own_states: tuple[str, ...]) -> None:
        super().__init__(inner.name, inner.setting, inner.options)
        self.inner, self.state_names = inner, inner.state_names + own_states
        self.has_stall, self.compressible = inner.has_stall, inner.compressible
        self.uses_constants, self.linear = inner.uses_constants, inner.linear
        self.depends_on_speed, self.inflow_angle = inner.depends_on_speed, inner.inflow_angle
        self.shortest_period, self.leniency = inner.shortest_period, inner.leniency

    @abstractmethod
    def around(self, inner: StateSpaceModel) -> Self:
        """The same surroundings about another model."""

    def incompressible_twin(self) -> Self | None:
        twin = self.inner.incompressible_twin()
        return self.around(twin) if twin else None

    def is_stalled(self, sides: Array) -> bool:
        return self.inner.is_stalled(sides)

    def forcing_period(self, speed: float) -> float | None:
        return self.inner.forcing_period(speed)

    def further_warnings(self, speed: float, reduced_frequency: float) -> list[str]:
        return self.inner.further_warnings(speed, reduced_frequency)
