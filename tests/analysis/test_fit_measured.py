"""`fit` on other people's files."""

import numpy as np
import pytest

import aeroelastic as ae
from aeroelastic.aero.low_speed.defaults import DEFAULTS
from aeroelastic.solvers.prescribed.damping import damping_score
from studies.stall_blind import blind_airfoil, blind_scores, damping_bands
from studies.stall_data import AIRFOILS, loop_folder, paired, polar_files
from studies.stall_defaults import read_table

OPENFAST = (0.109, 0.026, 0.079)
"""Its errors in lift, moment and damping on the seven airfoils; see docs/validation.md."""


def test_the_shipped_defaults_are_those_of_the_study():
    assert read_table()["none"] == DEFAULTS


@pytest.mark.long
def test_airfoils_left_out_of_the_defaults_beat_openfast(test_data):
    # Every eleventh loop. studies/stall_blind.py runs them all.
    rows = np.vstack([blind_scores(name, 11) for name in AIRFOILS])
    score = damping_score(rows[:, 2:])
    assert (np.array([*rows[:, :2].mean(axis=0), score.error]) < 0.75 * np.array(OPENFAST)).all()
    assert score.found > 0.7 * score.unstable > 0
    assert score.false_alarms < 0.05 * score.stable


def test_a_thick_section_that_stalls_gently_is_not_given_stall_flutter(test_data):
    # Glasgow measured Ξ = +0.25. Release 1.0 gave −0.11.
    airfoil = blind_airfoil("naca0021", polar_files("naca0021")[2])
    (loop,) = ae.loads(airfoil=airfoil, measured=loop_folder("naca0021") / "07014161.csv").loops
    assert loop.measured_pitch_damping == pytest.approx(0.25, abs=0.005)
    assert loop.pitch_damping == pytest.approx(0.25, abs=0.1)


@pytest.mark.long
def test_the_band_of_an_airfoil_left_out_holds_most_of_its_loops(test_data):
    rows = [
        damping_bands(blind_airfoil(name, polar), [loop])[0]
        for name in AIRFOILS
        for loop, polar in paired(name, 13)
    ]
    low, high, truth = np.transpose(rows)
    assert 0.78 < np.mean((low <= truth) & (truth <= high)) < 0.97


@pytest.mark.long
def test_calibration_reaches_its_goal_at_low_mach_numbers(test_data):
    # The smallest set, and the hardest. studies/stall_validation.py runs all four.
    name = "naca0012-low-mach"
    errors = ae.fit(polar_files(name), loops=test_data / "measured" / name).errors
    assert (np.array([errors.left_out_lift_rms, errors.left_out_moment_rms]) <= (0.15, 0.045)).all()


def test_the_shipped_airfoil_beats_the_published_one_on_ramps_that_neither_has_seen(test_data):
    ramps = test_data / "measured" / "naca0012-ramps"
    published, fitted = (ae.loads(airfoil=name, measured=ramps) for name in ("naca0012", "naca0012-fitted"))
    assert fitted.lift_rms < 0.85 * published.lift_rms
    assert fitted.moment_rms < 0.75 * published.moment_rms


@pytest.mark.parametrize(
    "name",
    [
        *("DU21_A17.dat", "FASTIn_AD14_arf.dat", "S809_AD15.dat", "NACA23012.C81", "sample1.C81"),
        *("NACA0012_1000000_polar.dat", "NACA63A012_XFOIL_polars.dat", "testPolar.txt"),
        *("xf-clarky-il-500000.csv", "xf-n0012-il-1000000.csv", "xf-naca0018-il-50000.txt"),
    ],
)
def test_real_polars_are_followed(test_data, name):
    for row in ae.fit(test_data / "formats" / "polars" / name).table:
        assert row.lift_rms < 0.03
        assert (row.moment_rms or 0.0) < 0.01


def test_aerodyn_constants_are_kept(test_data):
    (row,) = ae.fit(test_data / "formats" / "polars" / "DU21_A17.dat", aero="beddoes-leishman").table
    # As the file states them. Its zero-lift angle, −4.2°, is a check on the fit.
    assert [row.constants[key] for key in ("t_f", "t_v", "t_p", "t_vl", "cn1")] == [3, 6, 1.7, 11, 1.4144]
    assert row.origins["t_vl"] == "file"
    assert row.constants["zero_lift_deg"] == pytest.approx(-4.2, abs=0.15)


def test_several_tables_are_listed_and_chosen(test_data):
    path = test_data / "formats" / "polars" / "NREL_5MW_pc.txt"
    with pytest.raises(ae.InputError, match=r"(?s)--table N.*8: "):
        ae.fit(path)
    assert ae.fit(path, table=2).table[0].constants["zero_lift_deg"] == pytest.approx(-4.2, abs=0.15)
    with pytest.raises(ae.InputError, match="no lift"):
        ae.fit(path, table=8)


def test_no_coordinate_file_is_taken_for_a_polar(test_data):
    for path in sorted((test_data / "formats" / "coordinates").iterdir()):
        with pytest.raises(ae.InputError, match="is a shape"):
            ae.fit(path)


@pytest.mark.long
def test_loops_that_spoil_the_damping_leave_the_band_wide(test_data):
    # With the narrowed band, these six held the damping of only 20 of 35 other loops.
    runs = ("01013171", "01013291", "01013591", "01013771", "01014241", "01014421")
    result = ae.fit(polar_files("naca23012"), loops=[loop_folder("naca23012") / f"{run}.csv" for run in runs])
    assert result.airfoil.ensemble is None
    assert any("stays wide" in line for line in result.warnings)
