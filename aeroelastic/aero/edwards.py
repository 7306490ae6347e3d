"""Edwards's state-space form of Theodorsen's theory."""

from functools import cache, cached_property
from math import pi
from typing import Annotated

import numpy as np
from pydantic import Field

from aeroelastic.aero.finite_state import FiniteStateModel, Wake
from aeroelastic.aero.thin_airfoil import JONES_RATES, JONES_WEIGHTS
from aeroelastic.arrays import Array
from aeroelastic.schema import Count, Positive, Table


class EdwardsOptions(Table):
    lift_slope: Annotated[Positive, Field(ge=0.5, le=20)] = 2.0 * pi
    """Per radian."""
    lags: Annotated[Count, Field(ge=2, le=8)] = 2
    """Two are Jones's; more are fitted to C(k)."""


@cache
def fitted_lags(count: int) -> tuple[Array, Array]:
    """Weights and rates of C(k) ≈ ½ + Σ weight·rate/(ik + rate), exact at k = 0 and at infinity."""
    from scipy.optimize import least_squares

    from aeroelastic.aero.functions import theodorsen

    k = np.geomspace(0.005, 10.0, 80)
    target = theodorsen(k) - 0.5

    def solve(log_rates: Array) -> tuple[Array, Array]:
        terms = 1.0 / (1.0 + 1j * k[:, None] * np.exp(-log_rates))
        # The last weight is what the others leave of ½.
        basis, wanted = terms[:, :-1] - terms[:, -1:], target - 0.5 * terms[:, -1]
        basis, wanted = np.vstack([basis.real, basis.imag]), np.concatenate([wanted.real, wanted.imag])
        weights = np.linalg.lstsq(basis, wanted)[0]
        return np.append(weights, 0.5 - weights.sum()), basis @ weights - wanted

    start = np.log(np.geomspace(0.05 / count, 0.2 * count, count))
    best = least_squares(lambda log_rates: solve(log_rates)[1], start, method="lm").x
    return solve(best)[0], np.exp(best)


class Edwards(FiniteStateModel):
    """Theodorsen's theory with Jones's two lags, or more, in place of C(k). Linear, incompressible."""

    Options = EdwardsOptions
    takes_flap = True

    @property
    def lift_slope(self) -> float:
        return float(self.options.lift_slope)

    @cached_property
    def wake(self) -> Wake:
        jones = np.array(JONES_WEIGHTS), np.array(JONES_RATES)
        weights, rates = jones if self.options.lags == 2 else fitted_lags(self.options.lags)
        return Wake(np.diag(-rates), rates, weights, 1.0 - weights.sum())
