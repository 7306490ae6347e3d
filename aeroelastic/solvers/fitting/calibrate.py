"""Calibrating the dynamic constants on measured loops."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.arrays import Array
from aeroelastic.errors import ComputationError
from aeroelastic.files.measurements import Measurement
from aeroelastic.parallel import check_interrupted
from aeroelastic.solvers.fitting.bench import CLASSIC, LOW_SPEED, Bench, SmoothBench
from aeroelastic.solvers.fitting.row import table_row

FOLDS = 5
LOAD_WEIGHTS = (1.0, 4.0)
"""Of the lift's and the moment's RMS errors. The moment's are typically a quarter of the lift's."""
PULL = 0.3
"""Moving a constant across its whole range must gain this much in the sum of the loops' weighted errors."""
MOST_ITERATIONS = 25
LEAST_GAIN = 1e-3


class Knob(NamedTuple):
    """A constant that is calibrated, and the range in which it makes sense."""

    key: str
    low: float
    high: float
    by_row: bool = False
    """Whether each Mach number also gets a change of its own."""


KNOBS = {
    LOW_SPEED: (
        Knob("onset_offset_deg", -4.0, 7.0),
        Knob("stall_delay_deg", 0.0, 16.0, by_row=True),
        Knob("reattachment_delay_deg", 0.0, 16.0),
        Knob("delay_mach", 0.15, 0.5),
        Knob("onset_rate", 0.0015, 0.03),
        Knob("t_incidence", 0.5, 8.0),
        Knob("t_pitch", -2.0, 6.0),
        Knob("t_onset", 0.5, 4.0),
        Knob("t_attached", 0.5, 15.0),
        Knob("t_stalled", 0.5, 12.0),
        Knob("vortex_lift", 0.0, 8.0),
        Knob("vortex_moment", 0.0, 5.0),
        Knob("shedding_period", 6.0, 16.0),
        Knob("shedding_lift", 0.0, 8.0),
        Knob("separated_lead", -1.0, 3.0, by_row=True),
        Knob("separated_rate_lift", -12.0, 12.0),
        Knob("overshoot_arm", -0.1, 0.3),
    ),
    CLASSIC: (
        Knob("cn1", 0.2, 3.5, by_row=True),
        Knob("delta_alpha1_deg", 0.0, 12.0),
        Knob("t_p", 0.3, 12.0),
        Knob("t_f", 0.5, 15.0),
        Knob("t_v", 0.5, 15.0),
        Knob("t_vl", 2.0, 20.0),
    ),
}
_BENCHES = {LOW_SPEED: SmoothBench, CLASSIC: Bench}


class Changes:
    """Turns the optimiser's unknowns, each a share of a knob's range, into constants."""

    def __init__(self, knobs: Sequence[Knob], machs: Sequence[float] = ()) -> None:
        self.knobs, self._machs = knobs, machs if len(machs) > 1 else ()
        self._by_row = [index for index, knob in enumerate(knobs) if knob.by_row]
        self.count = len(knobs) + len(self._by_row) * len(self._machs)

    def apply(self, unknowns: Array, constants: dict[str, float], mach: float) -> dict[str, float]:
        shares = unknowns[: len(self.knobs)].tolist()
        if self._machs:
            own = unknowns[len(self.knobs) :].reshape(len(self._by_row), -1)
            for index, values in zip(self._by_row, own, strict=True):
                shares[index] += float(np.interp(mach, self._machs, values))
        changed = dict(constants)
        for (key, low, high, _), share in zip(self.knobs, shares, strict=True):
            start = constants[key]
            changed[key] = min(max(start + share * (high - low), min(low, start)), max(high, start))
        changed["negative_cn1"] *= changed["cn1"] / constants["cn1"]
        return changed

    def bounds(self, starts: Sequence[dict[str, float]]) -> tuple[Array, Array]:
        lower, upper = np.full(self.count, -1.0), np.full(self.count, 1.0)
        for index, (key, low, high, _) in enumerate(self.knobs):
            values = [start[key] for start in starts]
            lower[index] = min((low - max(values)) / (high - low), -1e-6)
            upper[index] = max((high - min(values)) / (high - low), 1e-6)
        return lower, upper


def best_unknowns(
    benches: Sequence[Bench], changes: Changes, weights: Sequence[float] | None = None
) -> Array:
    """Minimise the sum of the loops' RMS errors, with a pull towards the starting constants."""

    def residuals(unknowns: Array) -> Array:
        check_interrupted()
        parts = [np.sqrt(PULL) * unknowns]
        for bench, loop_weight in zip(benches, weights or [1.0] * len(benches), strict=True):
            cycle = bench.run(changes.apply(unknowns, bench.constants, bench.mach))
            for target, weight in zip(bench.targets, LOAD_WEIGHTS, strict=True):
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
        base, steps = residuals(unknowns), np.where(unknowns > 0.0, -1.0, 1.0) * benches[0].difference_step
        return np.column_stack([residuals(unknowns + step) - base for step in np.diag(steps)]) / steps

    found = least_squares(
        residuals,
        np.zeros(changes.count),
        jacobian,
        bounds=changes.bounds([bench.constants for bench in benches]),
        x_scale=0.3,
        ftol=LEAST_GAIN,
        max_nfev=MOST_ITERATIONS,
    )
    return np.asarray(found.x)


def calibrated(airfoil: Airfoil, loops: Sequence[Measurement]) -> Airfoil:
    """The airfoil with the dynamic constants of its model fitted to these loops."""
    changes = Changes(KNOBS[airfoil.model], [row.mach for row in airfoil.table])
    unknowns = best_unknowns([_BENCHES[airfoil.model](airfoil, loop) for loop in loops], changes)
    rows = [table_row(changes.apply(unknowns, row.numbers, row.mach), row.polar) for row in airfoil.table]
    return airfoil.model_copy(update={"table": tuple(rows)})


def without_fold(loops: Sequence[Measurement], fold: int) -> list[Measurement]:
    """All but every fifth loop."""
    return [loop for index, loop in enumerate(loops) if index % FOLDS != fold]
