"""Calibrating the dynamic constants on measured loops."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.fitting.row import table_row
from aeroelastic.aero.fitting.rules import CalibratedConstant, rules_of
from aeroelastic.arrays import Array
from aeroelastic.errors import ComputationError
from aeroelastic.files.measurements import Measurement
from aeroelastic.parallel import check_interrupted
from aeroelastic.solvers.fitting.evaluator import LoopEvaluator, evaluator_for

LOAD_WEIGHTS = (1.0, 4.0)
"""Of the lift's and the moment's RMS errors. The moment's are typically a quarter of the lift's."""
PULL = 0.3
"""Moving a constant across its whole range must gain this much in the sum of the loops' weighted errors."""
MOST_ITERATIONS = 25
LEAST_GAIN = 1e-3


class Changes:
    """Turns the optimiser's unknowns, each a share of a constant's range, into constants."""

    def __init__(self, free: Sequence[CalibratedConstant], machs: Sequence[float] = ()) -> None:
        self.free, self._machs = free, machs if len(machs) > 1 else ()
        self._by_row = [index for index, each in enumerate(free) if each.by_row]
        self.count = len(free) + len(self._by_row) * len(self._machs)

    def apply(self, unknowns: Array, constants: dict[str, float], mach: float) -> dict[str, float]:
        shares = unknowns[: len(self.free)].tolist()
        if self._machs:
            own = unknowns[len(self.free) :].reshape(len(self._by_row), -1)
            for index, values in zip(self._by_row, own, strict=True):
                shares[index] += float(np.interp(mach, self._machs, values))
        changed = dict(constants)
        for (key, low, high, _, twin), share in zip(self.free, shares, strict=True):
            start = constants[key]
            changed[key] = min(max(start + share * (high - low), min(low, start)), max(high, start))
            if twin:
                changed[twin] *= changed[key] / start
        return changed

    def bounds(self, starts: Sequence[dict[str, float]]) -> tuple[Array, Array]:
        lower, upper = np.full(self.count, -1.0), np.full(self.count, 1.0)
        for index, (key, low, high, *_) in enumerate(self.free):
            values = [start[key] for start in starts]
            lower[index] = min((low - max(values)) / (high - low), -1e-6)
            upper[index] = max((high - min(values)) / (high - low), 1e-6)
        return lower, upper


def best_unknowns(
    evaluators: Sequence[LoopEvaluator], changes: Changes, weights: Sequence[float] | None = None
) -> Array:
    """Minimise the sum of the loops' RMS errors, with a pull towards the starting constants."""

    def residuals(unknowns: Array) -> Array:
        check_interrupted()
        parts = [np.sqrt(PULL) * unknowns]
        for evaluator, loop_weight in zip(evaluators, weights or [1.0] * len(evaluators), strict=True):
            cycle = evaluator.run(changes.apply(unknowns, evaluator.constants, evaluator.mach))
            for target, weight in zip(evaluator.targets, LOAD_WEIGHTS, strict=True):
                if target:
                    # Scaled so that the squares sum to the RMS itself: one bad loop then cannot take over.
                    misses = target.misses(cycle)
                    rms = np.sqrt(misses @ misses / misses.size + 1e-8)
                    parts.append(misses * np.sqrt(loop_weight * weight / (rms * misses.size)))
        joined = np.concatenate(parts)
        if not np.isfinite(joined).all():
            raise ComputationError("The model broke down on one of the loops. Check their motions.")
        return joined

    def jacobian(unknowns: Array) -> Array:
        base, steps = residuals(unknowns), np.where(unknowns > 0.0, -1.0, 1.0) * evaluators[0].difference_step
        return np.column_stack([residuals(unknowns + step) - base for step in np.diag(steps)]) / steps

    found = least_squares(
        residuals,
        np.zeros(changes.count),
        jacobian,
        bounds=changes.bounds([evaluator.constants for evaluator in evaluators]),
        x_scale=0.3,
        ftol=LEAST_GAIN,
        max_nfev=MOST_ITERATIONS,
    )
    return np.asarray(found.x)


def calibrated(airfoil: Airfoil, loops: Sequence[Measurement]) -> Airfoil:
    """The airfoil with the dynamic constants of its model fitted to these loops."""
    rules = rules_of(airfoil.model)
    changes = Changes(rules.calibrated, [row.mach for row in airfoil.table])
    unknowns = best_unknowns([evaluator_for(airfoil, loop) for loop in loops], changes)
    rows = [
        table_row(changes.apply(unknowns, row.numbers_for(rules.table), row.mach), row.polar)
        for row in airfoil.table
    ]
    return airfoil.model_copy(update={"table": tuple(rows)})
