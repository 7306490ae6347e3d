"""`fit` on other people's files."""

import numpy as np
import pytest

import aeroelastic as ae
from aeroelastic.files.measurements import read_measurements

NASA = ["naca0012-m0036", "naca0012-m007", "naca0012-m011", "naca0012-m030"]
# The polars, OpenFAST's scores from them, and the calibrated scores to reach; see docs/validation.md.
SETS = {
    "naca0012-m030": (NASA[-1:], (0.123, 0.025), (0.085, 0.019)),
    "naca0012-low-mach": (NASA, (0.243, 0.068), (0.15, 0.045)),
    "naca0012-glasgow": (["naca0012-glasgow"], (0.211, 0.033), (0.12, 0.024)),
    "s809": (["s809"], (0.118, 0.031), (0.09, 0.022)),
}


def polars(test_data, name):
    return [test_data / "measured" / "static" / f"{polar}.csv" for polar in SETS[name][0]]


@pytest.mark.parametrize("name", SETS)
def test_the_polar_alone_beats_openfast(test_data, name):
    airfoils, scores = [ae.fit(file).airfoil for file in polars(test_data, name)], []
    for loop in read_measurements(test_data / "measured" / name):
        nearest = min(airfoils, key=lambda airfoil: abs(airfoil.table[0].mach - loop.mach))
        result = ae.loads(airfoil=nearest, measured=loop.path)
        scores.append((result.lift_rms, result.moment_rms))
    assert (np.mean(scores, axis=0) < SETS[name][1]).all()


@pytest.mark.long
def test_calibration_reaches_its_goal_at_low_mach_numbers(test_data):
    # The smallest set, and the hardest. studies/stall_validation.py runs all four.
    name = "naca0012-low-mach"
    errors = ae.fit(polars(test_data, name), loops=test_data / "measured" / name).errors
    assert (np.array([errors.left_out_lift_rms, errors.left_out_moment_rms]) <= SETS[name][2]).all()


def test_the_shipped_airfoil_beats_the_published_one_in_another_tunnel(test_data):
    loops = test_data / "measured" / "naca0012-glasgow"
    published, fitted = (ae.loads(airfoil=name, measured=loops) for name in ("naca0012", "naca0012-fitted"))
    assert fitted.lift_rms < 0.75 * published.lift_rms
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
