"""The band: the spread of a result over stall constants that the data cannot tell apart."""

import json

import numpy as np
import pytest

import aeroelastic as ae
from aeroelastic.aero.fitting.rules import rules_of
from aeroelastic.solvers.band import band_of
from aeroelastic.solvers.ensemble import MEMBERS, drawn_ensemble, members_of
from studies.net.sections import gentle
from tests.analysis.test_fit import columns, made_loops, write
from tests.helpers import ROOT, case, warned

AERO = "low-speed-stall"
MOTION = {"mach": 0.1, "reduced_frequency": 0.1, "mean_deg": 12.0, "amplitude_deg": 8.0}


def rig(airfoil="naca0012-fitted", **changes):
    return case("wind-tunnel", {"aero.airfoil": airfoil, "aero.model": AERO}, **changes)


def with_shares(*shares):
    """An ensemble that differs only in the damping of attached flow, about a flat plate."""
    row = ae.load_airfoil("naca0012").table[0].model_dump(exclude_none=True)
    row |= {"cn_alpha_per_deg": np.radians(2 * np.pi), "k0": 0.0, "s1_deg": 0.5}
    ensemble = {"offsets": {"pitch_damping_share": [share - 1.0 for share in shares]}}
    return ae.Airfoil(model=AERO, table=[row], ensemble=ensemble)


def test_a_further_draw_falls_within_the_members_nine_times_in_ten():
    draws = np.random.default_rng(0).normal(size=(4000, MEMBERS + 1))
    held = [low < row[0] < high for row in draws for low, high in [band_of(row[1:])]]
    assert np.mean(held) == pytest.approx(0.9, abs=0.015)


def test_the_members_have_the_spread_of_real_airfoils_and_loops_narrow_it():
    rules = rules_of(AERO)
    spread, place = rules.spreads["t_pitch"], [each.key for each in rules.calibrated].index("t_pitch")
    wide = np.array(drawn_ensemble(rules).offsets["t_pitch"])
    assert (wide.mean(), wide.std()) == pytest.approx((0.0, spread), abs=0.05 * spread)
    # A measurement with three times the prior's information halves a standard deviation.
    information = np.diag(np.eye(len(rules.calibrated))[place] * 3.0 / spread**2)
    assert drawn_ensemble(rules, information).offsets["t_pitch"] == pytest.approx(wide / 2.0, abs=1e-4)


def test_the_band_of_the_damping_is_that_of_the_members():
    # Ξ is the share of πk/2.
    keys = {"mach": 0.1, "reduced_frequency": 0.2, "amplitude_deg": 1.0, "band": True}
    result = ae.loads(airfoil=with_shares(0.6, 0.9, 1.2), **keys)
    (loop,) = result.loops
    assert loop.pitch_damping_band == pytest.approx(np.pi * 0.1 * np.array([0.6, 1.2]), rel=1e-3)
    assert result.to_dict()["loops"][0]["pitch_damping_band"] == list(loop.pitch_damping_band)
    assert (loop.cm_band[0] <= loop.cm).all() and (loop.cm <= loop.cm_band[1]).all()
    assert {"cm_low", "cl_high"} <= set(result.to_pandas())


def test_the_band_leaves_the_result_itself_alone():
    plain, banded = (ae.loads(airfoil=gentle(), band=band, **MOTION).loops[0] for band in (False, True))
    assert np.array_equal(plain.cl, banded.cl)
    assert plain.pitch_damping_band is None
    assert banded.pitch_damping_band[0] < plain.pitch_damping < banded.pitch_damping_band[1]


def test_every_member_keeps_the_polar():
    (loop,) = ae.loads(airfoil=gentle(), band=True, mach=0.1, mean_deg=18.0, step_deg=0.0).loops
    assert np.ptp(loop.cl_band) < 1e-6


def test_the_band_of_the_flutter_speed_spans_the_members(tmp_path):
    airfoil = with_shares(0.5, 0.8)
    section = case("hodges-pierce", {"aero.airfoil": airfoil, "aero.model": AERO})
    result = ae.flutter(section, band=True)
    least = ae.flutter(section.updated({"aero.airfoil": members_of(airfoil, AERO)[0]})).flutter_speed
    # With the whole of the damping it is a flat plate, as in `edwards`.
    plate = ae.flutter(section, aero="edwards").flutter_speed
    assert result.flutter_speed_band == pytest.approx((least, plate), rel=1e-4)
    assert least < 0.95 * plate
    assert "90 % band of the flutter speed" in str(result)
    result.save(tmp_path)


def test_each_point_of_a_sweep_has_the_band_of_its_members(command, tmp_path):
    keys = ae.load_airfoil("naca0012-fitted").model_dump(exclude_none=True)
    airfoil = ae.Airfoil(**keys | {"ensemble": {"offsets": {"stall_delay_deg": [-2.0, 2.0]}}})
    speeds, airfoils = [12.0, 17.0], [airfoil, *members_of(airfoil, AERO)]
    result = ae.sweep(rig(airfoil), speeds, band=True)
    own = [ae.sweep(rig(each), speeds).points[1].pitch_amplitude_deg for each in airfoils]
    assert result.points[1].pitch_amplitude_band_deg == (min(own), max(own))
    assert min(own) < max(own) - 0.1
    assert result.to_dict()["points"][0]["pitch_amplitude_band_deg"] == (0.0, 0.0)
    assert result.to_pandas()["pitch_amplitude_high_deg"][1] == max(own)

    # The saved summary holds the ensemble, and so repeats the run.
    summary = result.save(tmp_path)[2]
    status, output, _ = command(f"sweep {summary} --speeds 12:17:5 --band --json")
    assert status == 0
    assert json.loads(output)["points"][1]["pitch_amplitude_band_deg"] == pytest.approx([min(own), max(own)])


def test_a_member_that_grows_without_bound_leaves_the_band_open():
    assert band_of([2.0, None, 1.0]) == (1.0, None)
    assert band_of([None, None]) is None


@pytest.mark.long
def test_compare_gives_a_band_to_the_model_that_has_one(tmp_path):
    keys = ae.load_airfoil("naca0012-fitted").model_dump(exclude_none=True)
    airfoil = ae.Airfoil(**keys | {"ensemble": {"offsets": {"stall_delay_deg": [-2.0, 2.0]}}})
    result = ae.compare(rig(airfoil), 17.0, aero=["edwards", AERO], integrator="compiled", band=True)
    linear, stalling = result.to_dict()["models"].values()
    low, high = stalling["pitch_amplitude_band_deg"]
    assert low < stalling["pitch_amplitude_deg"] < high
    assert stalling["flutter_speed_band"] and not linear["flutter_speed_band"]
    result.save(tmp_path)


@pytest.mark.long
def test_loops_narrow_the_band_and_the_file_keeps_it(tmp_path):
    polar = write(tmp_path / "polar.csv", columns(), mach=0.1)
    before = ae.fit(polar).airfoil
    loops = made_loops(tmp_path / "loops", members_of(before, AERO)[3])
    after = ae.fit(polar, loops=loops)
    after.to_toml(tmp_path / "mine.toml")
    assert ae.load_airfoil(tmp_path / "mine.toml") == after.airfoil
    wide, narrow = (
        [np.ptp(loop.pitch_damping_band) for loop in ae.loads(airfoil=each, measured=loops, band=True).loops]
        for each in (before, after.airfoil)
    )
    assert np.sum(narrow) < 0.8 * np.sum(wide)


@pytest.mark.parametrize(
    "line",
    [
        "flutter wind-tunnel",
        "sweep wind-tunnel --speeds 12:13:1",
        "compare wind-tunnel",
        "loads --mach 0.1 --step-deg 1",
    ],
)
def test_a_model_without_a_band_names_the_one_that_has(command, line):
    status, _, messages = command(f"{line} --band")
    assert status == 2
    assert "--aero low-speed-stall" in messages


def test_the_band_of_an_old_file_comes_with_a_warning():
    assert warned(
        ae.loads(airfoil=ROOT / "tests/fixtures/v1/airfoil.toml", band=True, **MOTION), "release 1.0"
    )


@pytest.mark.parametrize(
    ("ensemble", "message"),
    [
        ({"offsets": {"t_pitch": [1.0], "vortex_lift": [1.0, 2.0]}}, "equally long"),
        ({}, "equally long"),
        ({"factors": {"t_onset": [-1.0]}}, "greater than 0"),
        ({"offsets": {"t_pich": [1.0]}}, "'t_pich' does not belong"),
        ({"offsets": {"t_onset": [1.0]}}, "'t_onset' does not belong"),
    ],
)
def test_a_bad_ensemble_is_refused(ensemble, message):
    with pytest.raises(ae.InputError, match=message):
        ae.loads(airfoil=gentle().model_copy(update={"ensemble": ensemble}), band=True, **MOTION)
