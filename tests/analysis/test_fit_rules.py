"""Models own their constants and fit rules, and an airfoil file may hold a polar alone."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest
import tomli_w

import aeroelastic as ae
from aeroelastic.aero.airfoil import constants_at
from aeroelastic.aero.beddoes_leishman.fitting import DEFAULT_MACHS, DYNAMIC_DEFAULTS
from aeroelastic.aero.constants import ModelConstants
from aeroelastic.aero.fitting.rules import POLAR, CalibratedConstant, Estimate, FitRules
from aeroelastic.aero.low_speed.model import LowSpeedStall
from aeroelastic.aero.registry import MODELS
from aeroelastic.files.measurements import read_measurements
from aeroelastic.schema import Positive
from aeroelastic.solvers.fitting import evaluator
from tests.analysis.test_fit import columns, made_loops, write

ROWS = np.column_stack(list(columns().values())).round(5)


@pytest.fixture
def polar(tmp_path):
    return write(tmp_path / "polar.csv", dict(zip(columns(), ROWS.T, strict=True)), mach=0.1)


def polar_alone(rows=ROWS, **keys):
    return ae.Airfoil(table=[{"mach": 0.1, "polar": rows.tolist()} | keys])


def test_the_default_time_constants_are_those_of_the_shipped_naca0012():
    table = ae.load_airfoil("naca0012").table
    assert tuple(row.mach for row in table) == DEFAULT_MACHS
    assert {key: tuple(row.numbers[key] for row in table) for key in DYNAMIC_DEFAULTS} == DYNAMIC_DEFAULTS


def test_a_polar_alone_gives_the_airfoil_that_fit_does(polar, tmp_path):
    path = tmp_path / "alone.toml"
    path.write_text(tomli_w.dumps({"table": [{"Mach": 0.1, "polar": ROWS.tolist()}]}))
    airfoil, fitted = ae.load_airfoil(path), ae.fit(polar).airfoil
    assert airfoil.table[0].numbers == fitted.table[0].numbers
    assert airfoil.table[0].polar == fitted.table[0].polar
    assert ae.Airfoil(**airfoil.model_dump()) == airfoil


def test_constants_beside_a_polar_replace_only_their_own():
    airfoil = polar_alone(t_f=4.5, low_speed={"t_onset": 2.0})
    assert constants_at(airfoil, 0.1) == constants_at(polar_alone(), 0.1) | {"t_f": 4.5, "t_onset": 2.0}


def test_what_was_assumed_of_a_polar_alone_is_said_with_the_results():
    result = ae.loads(
        airfoil=polar_alone(ROWS[ROWS[:, 0] > -5]), aero="low-speed-stall", mach=0.1, step_deg=1
    )
    assert any("polar at Mach 0.1: it does not reach negative stall" in line for line in result.warnings)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rows": ROWS[np.abs(ROWS[:, 0]) < 6]}, r"table\[1\]: some constants are missing.*never stalls"),
        ({"rows": ROWS[::-1]}, r"table\[1\].polar: the angles .* must increase"),
        ({"mach": 1.5}, r"table\[1\].mach: must be less than 1"),
        ({"polar": None}, r"table\[1\].cn_alpha_per_deg: is missing"),
        ({"t_ff": 3.0}, r"table\[1\].t_ff: unknown key.*t_f"),
        ({"lowspeed": {"t_onset": 2.0}}, r"table\[1\].lowspeed: unknown key.*low_speed"),
        ({"low_speed": {"t_onset": -1.0}}, r"table\[1\].low_speed.t_onset: must be"),
    ],
)
def test_a_bad_row_is_refused_with_its_key(keys, message):
    with pytest.raises(ae.InputError, match=message):
        polar_alone(**keys)


def test_calibration_leaves_the_models_own_parameters_alone(polar, tmp_path, monkeypatch):
    airfoil = ae.fit(polar).airfoil
    loop = read_measurements(made_loops(tmp_path / "loops", airfoil))[0]
    model = evaluator.model_for(airfoil)
    monkeypatch.setattr(evaluator, "model_for", lambda *_: model)
    before, one = evaluator.cycle_of(airfoil, loop).load("cl"), evaluator.evaluator_for(airfoil, loop)
    changed = one.run(one.constants | {"stall_delay_deg": 1.0}).load("cl")
    assert np.abs(changed - one.run(one.constants).load("cl")).max() > 0.05
    assert np.array_equal(evaluator.cycle_of(airfoil, loop).load("cl"), before)


class LaterConstants(ModelConstants):
    section = "later"

    t_f: Positive = 5.0  # Beddoes-Leishman has this key too.
    peak_deg: Positive = 10.0


class LaterRules(FitRules):
    calibrated = (CalibratedConstant("later.t_f", 0.5, 12.0),)

    def from_polar(self, polar, curves):
        return {"later.peak_deg": Estimate(curves.positive.peak, POLAR)}


class Later(LowSpeedStall):
    """Borrows a kernel, and gives it one lag of its own."""

    Constants = LaterConstants

    @classmethod
    def fit_rules(cls):
        return LaterRules(cls.Constants)

    def constants(self, speed):
        constants = super().constants(speed)
        return constants | {"t_stalled": constants["later.t_f"]}


def test_a_further_model_is_fitted_with_one_line_in_the_registry(polar, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "aeroelastic.aero.later", SimpleNamespace(Later=Later))
    monkeypatch.setitem(MODELS, "later", "later:Later")
    truth = polar_alone(later={"t_f": 2.5}).model_copy(update={"model": "later"})
    result = ae.fit(polar, loops=made_loops(tmp_path / "loops", truth) / "1.csv", aero="later")
    (row,) = result.table
    assert row.constants["later.t_f"] == pytest.approx(2.5, rel=0.1)
    assert row.constants["later.peak_deg"] == truth.table[0].later.peak_deg != 10.0
    assert (row.constants["t_f"], row.origins["t_f"], row.origins["later.t_f"]) == (3.0, "default", "loops")

    path = tmp_path / "later.toml"
    result.to_toml(path)
    assert ae.load_airfoil(path) == result.airfoil
    assert "# calibrated" in path.read_text(encoding="utf-8").partition("[table.later]")[2]
    with pytest.raises(ae.InputError, match="later: t_f: must be greater than 0"):
        polar_alone(later={"t_f": -1.0})
    assert np.isfinite(ae.loads(airfoil="naca0012", aero="later", mach=0.1, step_deg=1).loops[0].cl).all()
