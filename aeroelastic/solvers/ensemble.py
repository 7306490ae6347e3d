"""Airfoils whose constants the data cannot tell apart."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from aeroelastic.aero.airfoil import Airfoil, Ensemble
from aeroelastic.aero.fitting.rules import FitRules, fitted_models, rules_of
from aeroelastic.aero.registry import model_class
from aeroelastic.arrays import Array
from aeroelastic.case.schema import Case
from aeroelastic.errors import InputError
from aeroelastic.parallel import run_together
from aeroelastic.progress import progress

MEMBERS = 19
"""A twentieth draw falls between the lowest and the highest of these nine times in ten."""

Value = TypeVar("Value")


def has_band(model: str) -> bool:
    rules = model_class(model).fit_rules()
    return bool(rules and rules.spreads)


def check_band(*models: str) -> None:
    if not any(map(has_band, models)):
        usable = " or ".join(filter(has_band, fitted_models()))
        raise InputError(
            f"band: the error of {', '.join(map(repr, models))} has not been measured, so there is no band. "
            f"Choose --aero {usable}, with the airfoil naca0012-fitted or one from `aeroelastic fit`."
        )


def drawn_ensemble(rules: FitRules, information: Array | None = None) -> Ensemble:
    """`information` is what loops add to the inverse covariance of the calibrated constants' changes."""
    # Every analysis imports this module, and few runs want a band. Fitting is slow to import.
    from scipy.special import ndtri

    from aeroelastic.aero.fitting.row import rounded

    spreads = np.array([rules.spreads[each.key] for each in rules.calibrated])
    # A Latin hypercube, so that each constant's few values cover its distribution.
    order = np.random.RandomState(0).random_sample((MEMBERS, spreads.size)).argsort(axis=0)
    draws = ndtri((order + 0.5) / MEMBERS)
    if information is not None:
        values, vectors = np.linalg.eigh(information * np.outer(spreads, spreads))
        draws = draws @ (vectors / np.sqrt(1.0 + values.clip(0.0))) @ vectors.T
    lists: dict[bool, dict[str, tuple[float, ...]]] = {True: {}, False: {}}
    for each, changes in zip(rules.calibrated, (draws * spreads).T, strict=True):
        lists[each.by_factors][each.key] = tuple(
            map(rounded, np.exp(changes) if each.by_factors else changes)
        )
    return Ensemble(factors=lists[True], offsets=lists[False])


def members_of(airfoil: Airfoil, model: str) -> list[Airfoil]:
    """Those of the airfoil's own calibration; without one, as widely spread as real airfoils are."""
    from aeroelastic.aero.fitting.row import changed_constants, table_row

    check_band(model)
    rules = rules_of(model)
    ensemble = airfoil.ensemble or drawn_ensemble(rules)
    free = {each.key: each for each in rules.calibrated}
    changes = {key: np.log(values) for key, values in ensemble.factors.items()} | {
        key: np.array(values) for key, values in ensemble.offsets.items()
    }
    for key in changes:
        if key not in free or free[key].by_factors != (key in ensemble.factors):
            raise InputError(
                f"{airfoil.name}: ensemble: '{key}' does not belong in this one of factors and offsets. "
                "Run `fit` again, or remove the table."
            )
    members = []
    for own in np.transpose(list(changes.values())).tolist():
        moves = dict(zip(map(free.__getitem__, changes), own, strict=True))
        rows = tuple(
            table_row(changed_constants(row.numbers_for(rules.table), moves), row.polar, row.reynolds)
            for row in airfoil.table
        )
        members.append(airfoil.model_copy(update={"table": rows, "ensemble": None}))
    return members


def band_warnings(airfoil: Airfoil, model: str) -> list[str]:
    return rules_of(model).band_warnings(airfoil)


def over_members(case: Case, model: str, work: Callable[[Case], Value], jobs: int) -> list[Value]:
    """`work` on the case with each member's airfoil."""
    members = members_of(case.aero.airfoil, model)
    with progress("Finding the band", len(members)) as report:

        def run(airfoil: Airfoil) -> Value:
            value = work(case.updated({"aero.airfoil": airfoil}))
            report.advance()
            return value

        return run_together([partial(run, each) for each in members], jobs)
