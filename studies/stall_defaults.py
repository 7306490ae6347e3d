"""Find the default constants of `low-speed-stall`, and score the model with no help from the scored loops.

The defaults are one calibration on all four wind-tunnel sets, so the scores of `fit` owe something to loops
that it leaves out. Here the defaults are found again without those loops, and again without each whole set.
Each loop goes with the polar nearest in Mach number. This takes a few minutes.
"""

import sys

import numpy as np

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.fitting.row import fit_row
from aeroelastic.aero.low_speed.fitting import LowSpeedRules, delay_share
from aeroelastic.files.measurements import read_measurements
from aeroelastic.files.polars import read_polars
from aeroelastic.solvers.fitting.calibrate import Changes, best_unknowns
from aeroelastic.solvers.fitting.cross_validation import FOLDS, without_fold
from aeroelastic.solvers.fitting.evaluator import evaluator_for
from aeroelastic.solvers.fitting.table import given_polar
from studies.stall_data import POLARS, measured, polar_files

START = {
    "onset_offset_deg": 2.0,
    "stall_delay_deg": 10.0,
    "reattachment_delay_deg": 10.0,
    "delay_mach": 0.25,
    "onset_rate": 0.005,
    "t_incidence": 2.0,
    "t_pitch": 1.0,
    "t_onset": 1.0,
    "t_attached": 7.0,
    "t_stalled": 5.0,
    "vortex_lift": 2.0,
    "vortex_moment": 2.0,
    "shedding_period": 10.0,
    "shedding_lift": 3.0,
    "separated_lead": 1.0,
    "separated_rate_lift": 0.0,
    "overshoot_arm": 0.0,
}
WEIGHTS = {"naca0012-m030": 25.0, "naca0012-low-mach": 10.0, "naca0012-glasgow": 15.0, "s809": 50.0}
"""In loops. The two airfoils count alike, and a set with larger errors counts for less."""


def evaluators_of(name):
    polars = [read_polars(file)[0] for file in polar_files(name)]
    rows = [fit_row(given_polar(polar, polar.mach, symmetric=False)).constants for polar in polars]
    evaluators = []
    for loop in read_measurements(measured(name)):
        nearest = int(np.argmin([abs(polar.mach - loop.mach) for polar in polars]))
        evaluators.append(evaluator_for(Airfoil(model="low-speed-stall", table=[rows[nearest]]), loop))
        evaluators[-1].reynolds = polars[nearest].reynolds
    return evaluators


def set_defaults(evaluators, defaults):
    for evaluator in evaluators:
        delay = defaults["stall_delay_deg"] * delay_share(evaluator.reynolds)
        evaluator.constants = evaluator.constants | defaults | {"stall_delay_deg": delay}


def find_defaults(sets):
    evaluators = [evaluator for each in sets.values() for evaluator in each]
    set_defaults(evaluators, START)
    changes = Changes(LowSpeedRules.calibrated)
    weights = [WEIGHTS[name] / len(each) for name, each in sets.items() for _ in each]
    unknowns = best_unknowns(evaluators, changes, weights)
    found = changes.apply(unknowns, evaluators[0].constants | START, 0.0)
    return {key: found[key] for key in START}


def scores(evaluators, changes=None, unknowns=None):
    rows = []
    for evaluator in evaluators:
        constants = (
            changes.apply(unknowns, evaluator.constants, evaluator.mach) if changes else evaluator.constants
        )
        cycle = evaluator.run(constants)
        rows.append([target.rms(cycle) for target in evaluator.targets])
    return rows


def left_out_scores(sets, defaults_for):
    left_out = {name: [] for name in sets}
    for fold in range(FOLDS):
        defaults = defaults_for(fold)
        for name, evaluators in sets.items():
            set_defaults(evaluators, defaults)
            changes = Changes(
                LowSpeedRules.calibrated, [read_polars(file)[0].mach for file in polar_files(name)]
            )
            unknowns = best_unknowns(without_fold(evaluators, fold), changes)
            left_out[name] += scores(evaluators[fold::FOLDS], changes, unknowns)
    return left_out.values()


def show(label, rows_by_set):
    cells = ("{:.4f} / {:.4f}".format(*np.mean(rows, axis=0)) for rows in rows_by_set)
    print(f"| {label} | {' | '.join(cells)} |", flush=True)


def main():
    sets = {name: evaluators_of(name) for name in POLARS}
    defaults = find_defaults(sets)
    print("\n".join(f"{key} = {value:.3g}" for key, value in defaults.items()))
    print(f"\n| | {' | '.join(sets)} |")
    for evaluators in sets.values():
        set_defaults(evaluators, defaults)
    show("polar alone, defaults from all sets", map(scores, sets.values()))
    if "--defaults-only" in sys.argv:
        return

    blind = []
    for name, evaluators in sets.items():
        set_defaults(evaluators, find_defaults({other: sets[other] for other in sets if other != name}))
        blind.append(scores(evaluators))
    show("polar alone, defaults from the other three sets", blind)

    show("calibrated, left out", left_out_scores(sets, lambda fold: defaults))

    def defaults_without(fold):
        return find_defaults({name: without_fold(evaluators, fold) for name, evaluators in sets.items()})

    show("calibrated, left out of the defaults too", left_out_scores(sets, defaults_without))


if __name__ == "__main__":
    main()
