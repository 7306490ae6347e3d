"""Find the defaults of `low-speed-stall`, and find them again with each airfoil left out.

    python -m studies.stall_defaults [--afresh] [none | AIRFOIL | spreads ...]

The tables are in data/stall-defaults.csv, and studies/stall_blind.py scores them. `none` leaves out nothing,
and its table belongs in aeroelastic/aero/low_speed/defaults.py.

The cost has several minima. Each stored table is the lowest found from a few starts about `START`, without a
sight of the airfoil left out. A run carries on from it, which takes a minute or two. `--afresh` starts from
`START` instead, takes about ten minutes, and keeps the result only if its cost is lower.
"""

import csv
import sys
import warnings
from functools import cache
from math import log
from pathlib import Path

import numpy as np

import aeroelastic as ae
from aeroelastic.aero.fitting.row import table_row
from aeroelastic.aero.low_speed.constants import LowSpeedConstants
from aeroelastic.aero.low_speed.defaults import Default, Defaults, abrupt_share, camber_relief
from aeroelastic.aero.low_speed.fitting import DELAY, LowSpeedRules
from aeroelastic.solvers.ensemble import drawn_ensemble
from aeroelastic.solvers.fitting.calibrate import RowChanges
from aeroelastic.solvers.fitting.evaluator import evaluator_for
from aeroelastic.solvers.fitting.optimum import LoopCost, optimum
from studies.stall_data import AIRFOILS, paired

TABLE = Path(__file__).parents[1] / "data" / "stall-defaults.csv"
FIXED = {"t_incidence": 0.5, "t_onset": 0.5, "t_moment_attached": 0.5, "reattachment_delay_deg": 0.0}
"""Every search took these to the end of their ranges."""
CALIBRATED = LowSpeedRules.calibrated
FREE = [each for each in CALIBRATED if each.key not in FIXED]
SETS = {
    **dict.fromkeys(AIRFOILS, 1.0),
    **{"naca23012": 2.0, "naca4415": 2.0, "s809": 6.0},
    **{"naca0012-m030": 6.0, "naca0012-low-mach": 12.0, "naca0012-glasgow": 2.5},
}
"""The weight of each loop. The small sets are from other tunnels or of thinner sections, and only the
NACA 23012 has small motions about its stall."""
START = {
    **dict.fromkeys(("onset_offset_deg", "sonic_advance_deg", "hysteresis_deg"), 1.0),
    **dict.fromkeys(
        ("memory_delay_deg", "vortex_lift", "vortex_moment", "shedding_lift", "late_vortex"), 1.0
    ),
    **dict.fromkeys(("t_pitch", "separated_lead", "stalled_rate_moment", "pitch_damping_share"), 1.0),
    **dict.fromkeys(("onset_width_deg", "t_unsteadiness", "t_growth", "viscous_lead"), 2.0),
    **dict.fromkeys(("t_attached", "t_stalled", "t_reattachment", "t_moment_stalled", "t_vortex"), 5.0),
    **dict.fromkeys((DELAY, "t_memory", "shedding_period", "lingering_shift_deg"), 10.0),
    **{"overdue_shift_deg": 5.0, "delay_mach": 0.25, "onset_rate": 0.01, "slow_vortex": 0.3},
    "reynolds_power": 0.3,
}
"""Round numbers, the same for every polar and for every airfoil left out. The others start from zero."""
LEFT_OUT = {
    "none": (),
    **{name: (name,) for name in (*AIRFOILS, "s809")},
    "naca0012": tuple(name for name in SETS if name.startswith("naca0012")),
}
FOLLOW_THE_POLAR = (
    *("onset_offset_deg", "onset_width_deg", DELAY, "onset_rate", "t_pitch", "memory_delay_deg", "t_memory"),
    *("overdue_shift_deg", "vortex_lift", "vortex_moment", "slow_vortex", "overshoot_arm", "lead_moment"),
    *("stalled_rate_moment", "hysteresis_deg"),
)
DAMPING_WEIGHT = 2.5
PULL_TO_START, PULL_TOGETHER = 1.0, 5.0
"""On the shares of each range, and on the difference between gentle and abrupt stall."""
ROUGH_ITERATIONS = 5
OWN_LOOPS, OWN_PULL = 20, 3.0
"""Each set is also calibrated alone, on about this many loops, to see how far it strays from the defaults."""
SPREAD_FACTOR = 1.1
"""On those spreads, so that the band holds the damping of about nine loops in ten."""
OWN_SPREADS = {"pitch_damping_share": 0.14, "delay_mach": 0.15, "sonic_advance_deg": 1.0}
"""The first spans the loops in attached flow. The others are guesses: one airfoil alone passed Mach 0.2."""


@cache
def costs_of(name):
    fit, costs = cache(ae.fit), []
    for loop, polar in paired(name):
        evaluator = evaluator_for(fit(polar).airfoil, loop)
        evaluator.polar = fit(polar).table[0]
        costs.append(LoopCost(evaluator, SETS[name], DAMPING_WEIGHT))
    return costs


def constants_for(defaults, polar):
    relief = camber_relief(polar.constants["stall_deg"], polar.constants["zero_lift_deg"])
    rules = LowSpeedRules(LowSpeedConstants, defaults)
    return rules.default_constants(polar.stall_abruptness, relief, polar.reynolds)


def airfoil_with(defaults, polar_file):
    """What `fit` would make of a polar, if these were its defaults."""
    result = ae.fit(polar_file)
    (row,), rules = result.airfoil.table, LowSpeedRules(LowSpeedConstants, defaults)
    row = table_row(row.numbers | constants_for(defaults, result.table[0]), row.polar, row.reynolds)
    return result.airfoil.model_copy(update={"table": (row,), "ensemble": drawn_ensemble(rules)})


class DefaultChanges:
    """The unknowns are shares of each range: gentle stall, then abrupt where it differs; then the power."""

    free = FREE

    def __init__(self):
        self._gentle = np.arange(len(FREE))
        follows = np.array([each.key in FOLLOW_THE_POLAR for each in FREE])
        self._abrupt = np.where(follows, len(FREE) + np.cumsum(follows) - 1, self._gentle)
        self.count = len(FREE) + len(FOLLOW_THE_POLAR) + 1
        self._delay = [each.key for each in FREE].index(DELAY)
        start = {each.key: Default(*[START.get(each.key, 0.0)] * 2) for each in FREE}
        self.origin = self.shares(Defaults(start, START["reynolds_power"]))

    def shares(self, defaults):
        shares = np.full(self.count, defaults.reynolds_power)
        for each, *places in zip(FREE, self._gentle, self._abrupt, strict=True):
            shares[places] = [
                each.change(each.low, end) / each.width for end in defaults.constants[each.key][:2]
            ]
        return shares.clip(0.0, 1.0)

    def defaults(self, unknowns):
        reached = self.origin + unknowns
        ends = zip(FREE, reached[self._gentle].tolist(), reached[self._abrupt].tolist(), strict=True)
        table = {
            each.key: Default(*(each.moved(each.low, share * each.width) for share in shares))
            for each, *shares in ends
        }
        table |= {key: Default(value, value) for key, value in FIXED.items()}
        return Defaults({each.key: table[each.key] for each in CALIBRATED}, float(reached[-1]))

    def constants(self, unknowns, loop):
        return loop.constants | constants_for(self.defaults(unknowns), loop.polar)

    def slopes(self, unknowns, loop):
        share, rows = abrupt_share(loop.polar.stall_abruptness), np.eye(self.count)
        slopes, defaults = (
            (1.0 - share) * rows[self._gentle] + share * rows[self._abrupt],
            self.defaults(unknowns),
        )
        per_power = log(defaults._replace(reynolds_power=1.0).delay_factor(loop.polar.reynolds))
        slopes[self._delay] *= defaults.delay_factor(loop.polar.reynolds)
        slopes[self._delay, -1] = per_power * self.constants(unknowns, loop)[DELAY] / FREE[self._delay].width
        return slopes

    def pull(self):
        rows = np.eye(self.count)
        apart = rows[self._abrupt] - rows[self._gentle]
        return PULL_TO_START * rows + PULL_TOGETHER * apart.T @ apart


def find_defaults(names, stored, afresh):
    changes, costs = DefaultChanges(), [cost for name in names for cost in costs_of(name)]
    bounds, pull = (-changes.origin, 1.0 - changes.origin), changes.pull()
    starts = [changes.shares(stored) - changes.origin] if stored else []
    if afresh or not stored:
        # A smoother cost leads the search towards a good minimum.
        rough = [LoopCost(cost.loop, cost.weight, 1.0, even=True) for cost in costs]
        starts.append(
            optimum(rough, changes, bounds, pull, np.zeros(changes.count), ROUGH_ITERATIONS).unknowns
        )
    found = [optimum(costs, changes, bounds, pull, start) for start in starts]
    return changes.defaults(min(found, key=lambda each: each.cost).unknowns)


@cache
def strays(name):
    """How far a set's own calibration moves each constant from the shipped defaults."""
    costs = [LoopCost(cost.loop, 1.0, DAMPING_WEIGHT) for cost in costs_of(name)]
    shares = RowChanges(CALIBRATED).optimum(costs[:: max(len(costs) // OWN_LOOPS, 1)], OWN_PULL).unknowns
    return shares * [each.width for each in CALIBRATED]


def fitted_sets(left_out):
    return [name for name in SETS if name not in LEFT_OUT[left_out]]


def with_spreads(left_out, defaults):
    spreads = SPREAD_FACTOR * np.sqrt(np.mean([strays(name) ** 2 for name in fitted_sets(left_out)], axis=0))
    pairs = zip(defaults.constants.items(), spreads, strict=True)
    return defaults._replace(
        constants={key: each._replace(spread=OWN_SPREADS.get(key, spread)) for (key, each), spread in pairs}
    )


def read_table():
    """The defaults, by the airfoil that was left out."""
    rows = {}
    with TABLE.open(encoding="utf-8", newline="") as file:
        for left_out, key, *values in list(csv.reader(file))[1:]:
            rows.setdefault(left_out, {})[key] = Default(*map(float, values))
    return {name: Defaults(table, table.pop("reynolds_power").gentle) for name, table in rows.items()}


def write_table(tables):
    with TABLE.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["left_out", "constant", *Default._fields])
        for name, (table, power) in tables.items():
            for key, values in {**table, "reynolds_power": Default(power, power)}.items():
                writer.writerow([name, key, *(f"{round(value, 4) + 0.0:.3g}" for value in values)])


def main(chosen, afresh):
    """The spreads are about the shipped defaults, so they are found once those are in place."""
    for left_out in chosen or (*LEFT_OUT, "spreads"):
        if left_out == "spreads":
            found = {name: with_spreads(name, each) for name, each in read_table().items()}
        else:
            found = {left_out: find_defaults(fitted_sets(left_out), read_table().get(left_out), afresh)}
        write_table(read_table() | found)
        print(f"{left_out}: done", flush=True)
    print(read_table().get("none"))


if __name__ == "__main__":
    warnings.simplefilter("ignore", ae.AeroelasticWarning)
    main([each for each in sys.argv[1:] if each != "--afresh"], "--afresh" in sys.argv)
