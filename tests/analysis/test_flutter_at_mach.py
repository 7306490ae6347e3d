import numpy as np
import pytest

import aeroelastic as ae
from tests.helpers import ROOT, case, warned

approx = pytest.approx
NASA, DUKE = (ROOT / "data" / name for name in ("nasa-benchmark-flutter.csv", "duke-damping-measured.csv"))


def drawn(result, panel=0):
    return [each.get_xydata() for each in result.plot().axes[panel].lines if each.get_label() == "measured"]


@pytest.mark.parametrize("method", ["p", "pk"])
def test_at_the_mach_number_of_flutter_the_density_is_the_case_s(method):
    """The speeds are those of data/reference.toml. The case gives its mass as a ratio."""
    (point,) = ae.flutter_at_mach(case("hodges-pierce"), 21.70362 / 340.3, method=method).points
    assert (point.density, point.mass_ratio, point.frequency_hz) == approx((1.225, 20.0, 2.05098), rel=1e-5)
    assert point.equivalent_airspeed == approx(21.70362, rel=1e-5)
    assert point.divergence_dynamic_pressure == approx(1.225 * 28.28427**2 / 2.0, rel=1e-5)


def test_flutter_in_the_air_that_was_found_is_at_that_mach_number():
    (point,) = ae.flutter_at_mach(case("nasa-benchmark"), 0.6).points
    result = ae.flutter(case("nasa-benchmark", air__density=point.density))
    assert result.flutter_mach == approx(0.6, rel=1e-5)
    assert result.flutter_dynamic_pressure == approx(point.dynamic_pressure, rel=1e-5)
    assert result.equivalent_flutter_speed == approx(result.speed * np.sqrt(point.density / 1.225))


def test_the_artefact_is_not_taken_for_flutter():
    result = ae.flutter_at_mach(case("lightly-damped"), 0.015, aero="beddoes-leishman")
    assert warned(result, "artefact") and result.points[0].equivalent_airspeed > 12.0


def test_measured_points_give_the_mach_numbers(tmp_path):
    (tmp_path / "tests.csv").write_text("Mach;Flutter speed (ft/s);rho [slug/ft3]\n0,1;100;0,002\n")
    result = ae.flutter_at_mach(case("bristol"), measured=tmp_path / "tests.csv")
    (point,) = result.points
    assert (point.speed, point.measured_dynamic_pressure) == approx((30.48, 10 * 47.8803), rel=1e-5)
    assert drawn(result)[0] == approx(np.array([[0.1, 478.803]]), rel=1e-5)
    saved = ae.load_summary(result.save(tmp_path)[2])
    assert ae.flutter_at_mach(saved["case"], **saved["settings"]).points == result.points


def test_flutter_and_sweep_draw_measurements(tmp_path):
    assert drawn(ae.flutter(case("duke"), measured=DUKE))[0][1] == approx([4.8, 2.32])
    (tmp_path / "percent.csv").write_text("speed,damping (%)\n5,0.5\n")
    assert drawn(ae.flutter(case("bristol"), measured=tmp_path / "percent.csv"))[0][0] == approx([5.0, 0.5])
    other_air = ae.flutter(case("nasa-benchmark", wing=None), measured=NASA)
    assert warned(other_air, "9 of the 10") and drawn(other_air)[0] == approx(np.array([[103.08, 0.0]]))
    swept = ae.sweep(case("bristol"), [15.0, 16.0], measured=ROOT / "data" / "bristol-amplitudes.csv")
    assert drawn(swept, 2)[0][0] == approx([14.9, 19.6])


@pytest.mark.parametrize(
    ("text", "mach", "words"),
    [
        ("speed,damping_ratio\n5,2.5\n", False, r"line 2: damping_ratio is 2.5.*\(%\)"),
        ("speed,mach\n5,0.1\n", False, "nothing to draw"),
        ("mach,q\n0.5,100\n", False, "no speeds"),
        ("speed,frequency\n5,2\n", True, "needs mach"),
        ("mach,q\n1.2,100\n", True, "line 2: mach is 1.2"),
    ],
)
def test_a_file_that_cannot_be_drawn_is_refused(tmp_path, text, mach, words):
    (tmp_path / "tests.csv").write_text(text)
    with pytest.raises(ae.InputError, match=words):
        (ae.flutter_at_mach if mach else ae.flutter)(case("bristol"), measured=tmp_path / "tests.csv")


@pytest.mark.parametrize("mach", [None, [], 1.0, "fast", [[0.3]]])
def test_bad_mach_numbers_are_refused(mach):
    with pytest.raises(ae.InputError, match="mach"):
        ae.flutter_at_mach(case("bristol"), mach)


def test_the_caveats_and_the_ends_of_the_search_are_told():
    assert warned(ae.flutter_at_mach(case("bristol"), 0.06), "subcritical")
    twisting = case("wind-tunnel", section__preset_deg=8.0, section__elastic_axis=-0.2, plunge__locked=True)
    assert "twists into stall" in repr(ae.flutter_at_mach(twisting, 0.1))
    with pytest.raises(ae.InputError, match="rests in stall"):
        ae.flutter_at_mach(case("wind-tunnel", section__preset_deg=16.0), 0.05)


def test_amplitudes_of_nothing_that_moves_are_refused(tmp_path):
    (tmp_path / "flap.csv").write_text("speed,flap_amplitude_deg\n5,2\n")
    with pytest.raises(ae.InputError, match="plunge_amplitude, pitch_amplitude_deg"):
        ae.sweep(case("bristol"), [15.0], measured=tmp_path / "flap.csv")
