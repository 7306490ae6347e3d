"""Edwards's state-space form of Theodorsen's theory."""

from functools import cached_property

import numpy as np

from aeroelastic.aero.finite_state import FiniteStateModel, Wake
from aeroelastic.aero.thin_airfoil import JONES_RATES, JONES_WEIGHTS


class Edwards(FiniteStateModel):
    """Theodorsen's theory with Jones's two lags in place of C(k). Linear, incompressible, no stall."""

    state_names = ("lag_1", "lag_2")

    @cached_property
    def wake(self) -> Wake:
        weights, rates = np.array(JONES_WEIGHTS), np.array(JONES_RATES)
        return Wake(np.diag(-rates), rates, weights, 1.0 - weights.sum())
