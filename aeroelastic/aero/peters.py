"""Peters's finite-state inflow.

The inflow states obey A λ̇ + u λ = c ẇ, and the circulation follows w − ½ bᵀλ. The states kept here are
x = (λ − A⁻¹c w)/V, which frees the equations of ẇ.
"""

from functools import cached_property
from math import factorial
from typing import Annotated

import numpy as np
from pydantic import Field

from aeroelastic.aero.finite_state import FiniteStateModel, Wake
from aeroelastic.schema import Count, Table


class PetersOptions(Table):
    inflow_states: Annotated[Count, Field(le=8)] = 6
    """Beyond eight the equations are ill conditioned, and come no nearer to Theodorsen's."""


class Peters(FiniteStateModel):
    """Peters's finite-state inflow, with six states unless given. Linear, incompressible."""

    Options = PetersOptions

    @cached_property
    def wake(self) -> Wake:
        count = self.options.inflow_states
        n = np.arange(1, count + 1)
        sizes = [
            factorial(count + m - 1) / (factorial(count - m - 1) * factorial(m) ** 2) for m in range(1, count)
        ]
        b, c, d = (-1.0) ** (n - 1) * [*sizes, 1.0], 2.0 / n, 0.5 * (n == 1)
        neighbours = (np.eye(count, k=-1) - np.eye(count, k=1)) / (2.0 * n[:, None])
        inverse = np.linalg.inv(neighbours + np.outer(d, b) + np.outer(c, d) + 0.5 * np.outer(c, b))
        return Wake(-inverse, -inverse @ inverse @ c, -0.5 * b, 1.0 - 0.5 * b @ inverse @ c)
