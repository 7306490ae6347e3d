"""One row of an airfoil's table, from one polar."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from aeroelastic.aero.airfoil import LowSpeedConstants, StallConstants, constants_at
from aeroelastic.aero.beddoes_leishman.separation import stall_side
from aeroelastic.aero.low_speed.curves import CHORD, MOMENT, NORMAL, classic_ratios
from aeroelastic.arrays import Array
from aeroelastic.files.airfoils import load_airfoil
from aeroelastic.files.polars import Polar
from aeroelastic.solvers.fitting import steady
from aeroelastic.solvers.fitting.attached import SEARCHED
from aeroelastic.solvers.fitting.bench import LOW_SPEED
from aeroelastic.solvers.fitting.steady import ALPHA_DEG, Side, SteadyCurves, forces, steady_curves

POLAR, FILE, LOOPS, DEFAULT = "polar", "file", "loops", "default"
"""Where a constant came from."""

TIME_CONSTANTS = ("t_p", "t_f", "t_v", "t_vl")
STATED = (*TIME_CONSTANTS, "cn1", "negative_cn1", "eta")
"""Taken from an AeroDyn file that gives them. Its other constants describe the table, which is fitted."""
FULL_DELAY_REYNOLDS, LEAST_DELAY_SHARE = 1e6, 0.5
"""Below this Reynolds number the default stall delay falls in proportion, down to this share."""
FITTED_PAST_STALL_DEG = 10.0
DIGITS = 5


@dataclass(frozen=True, eq=False)
class FittedRow:
    constants: StallConstants
    origins: dict[str, str]
    polar: Polar
    curves: SteadyCurves


def keys_used_by(aero: str) -> list[str]:
    """The constants that matter to a model, in the order of an airfoil file."""
    if aero == LOW_SPEED:
        return ["cn_alpha_per_deg", "zero_lift_deg", "k0", "cm0", "cd0", *LowSpeedConstants.model_fields]
    return [key for key in StallConstants.model_fields if key not in ("mach", "polar", "low_speed")]


def rounded(value: float) -> float:
    return float(f"{round(value, 9):.{DIGITS}g}") + 0.0


def delay_share(reynolds: float | None) -> float:
    return min(max((reynolds or FULL_DELAY_REYNOLDS) / FULL_DELAY_REYNOLDS, LEAST_DELAY_SHARE), 1.0)


def default_stall_delay(reynolds: float | None) -> float:
    return LowSpeedConstants().stall_delay_deg * delay_share(reynolds)


def fit_row(polar: Polar, mach: float, symmetric: bool) -> FittedRow:
    curves = steady_curves(polar, symmetric)
    line = curves.line
    keys = {"cn_alpha_per_deg": line.slope, "zero_lift_deg": line.zero_lift, "cm0": line.cm0, "k0": line.k0}
    keys["cd0"] = line.cd0
    origins = dict.fromkeys(keys, POLAR)
    for prefix, sign, side in (("", 1.0, curves.positive), ("negative_", -1.0, curves.negative)):
        fitted = _classic_side(curves, sign, side if side.measured else side._replace(end=SEARCHED))
        eta = fitted.pop("eta")
        if side.measured:
            keys.setdefault("eta", eta)
        keys |= {prefix + key: value for key, value in fitted.items()}
        origins |= dict.fromkeys((prefix + key for key in fitted), POLAR if side.measured else DEFAULT)
    origins["eta"] = POLAR
    if polar.cd is None:
        origins |= dict.fromkeys(("cd0", "eta"), DEFAULT)
    if polar.cm is None:
        defaults = {"k1": steady.DEFAULT_K1, "k2": steady.DEFAULT_K2}
        defaults |= {f"negative_{key}": value for key, value in defaults.items()} | {"cm0": 0.0, "k0": 0.0}
        keys, origins = keys | defaults, origins | dict.fromkeys(defaults, DEFAULT)

    published = constants_at(load_airfoil("naca0012"), mach)
    dynamic = {key: published[key] for key in ("delta_alpha1_deg", *TIME_CONSTANTS)}
    dynamic |= {key: value for key, value in LowSpeedConstants() if value is not None}
    dynamic["stall_delay_deg"] = default_stall_delay(polar.reynolds)
    stated = {key: polar.constants[key] for key in STATED if key in polar.constants}
    if symmetric and "cn1" in stated:
        stated["negative_cn1"] = stated["cn1"]
    origins |= dict.fromkeys(dynamic, DEFAULT) | dict.fromkeys(stated, FILE)
    rows = np.column_stack([ALPHA_DEG, curves.loads]).round(DIGITS) + 0.0
    row = table_row({"mach": mach} | keys | dynamic | stated, tuple(map(tuple, rows.tolist())))
    return FittedRow(row, origins, polar, curves)


def table_row(numbers: dict[str, float], polar: Any) -> StallConstants:
    """The row whose `numbers` these are, rounded as a file will hold them."""
    keys: dict[str, Any] = {key: rounded(value) for key, value in numbers.items()}
    low_speed = {key: keys.pop(key) for key in LowSpeedConstants.model_fields}
    return StallConstants(**keys, polar=polar, low_speed=LowSpeedConstants(**low_speed))


def _classic_side(curves: SteadyCurves, sign: float, side: Side) -> dict[str, float]:
    """The Beddoes-Leishman curves, fitted to the loads themselves.

    Inverting Kirchhoff's formula instead would fail at zero lift, and below a quarter of the attached force.
    """
    line = curves.line
    incidence = sign * (ALPHA_DEG - line.zero_lift)
    rows = (incidence > 0.0) & (incidence <= min(side.end + 0.5, side.stall + FITTED_PAST_STALL_DEG))
    cn, cc = (each[rows] for each in forces(curves.loads, line))
    cm, incidence = sign * (curves.loads[rows, steady.MOMENT] - line.cm0), incidence[rows]
    angles, attached = np.radians(incidence), line.slope * incidence

    def ratios(shape: Array, k1: float = 0.0, k2: float = 0.0) -> Array:
        keys = dict(
            zip(("alpha1_deg", "s1_deg", "s2_deg"), (shape[0], shape[0] * shape[1], shape[2]), strict=True)
        )
        return classic_ratios(stall_side(keys | {"k1": k1, "k2": k2, "cn1": 1.0}), line.k0, 1.0, angles)

    # S1 is a share of α1, which keeps the flow attached at zero lift.
    bounds = ([0.5, 0.01, 0.1], [1.5 * SEARCHED, 0.3, 20.0])
    fits = [
        least_squares(
            lambda shape: ratios(shape)[:, NORMAL] * attached - sign * cn,
            [share * side.peak, 0.15, 2.0],
            bounds=bounds,
            loss="soft_l1",
            f_scale=0.05,
        )
        for share in (0.6, 1.0)
    ]
    shape = min(fits, key=lambda each: each.cost).x
    plain = ratios(shape)
    basis = np.column_stack([ratios(shape, *unit)[:, MOMENT] - plain[:, MOMENT] for unit in np.eye(2)])
    # A slight pull to the defaults settles them where the polar barely separates.
    pull, defaults = 0.02, np.array([steady.DEFAULT_K1, steady.DEFAULT_K2])
    k1, k2 = np.linalg.lstsq(
        np.vstack([basis * attached[:, None], pull * np.eye(2)]),
        np.append(cm - plain[:, MOMENT] * attached, pull * defaults),
    )[0]
    suction = np.where(incidence <= side.peak, plain[:, CHORD] * attached * angles, 0.0)
    eta = suction @ (cc - cn * np.tan(np.radians(line.zero_lift))) / max(suction @ suction, 1e-12)
    return {
        "alpha1_deg": shape[0],
        "s1_deg": shape[0] * shape[1],
        "s2_deg": shape[2],
        "k1": k1,
        "k2": k2,
        "cn1": line.slope * side.peak,
        "stall_deg": side.stall,
        "eta": float(np.clip(eta, 0.0, 1.2)),
    }
