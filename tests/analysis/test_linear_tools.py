import numpy as np
import pytest

import aeroelastic as ae
from tests.helpers import case, warned

approx = pytest.approx


@pytest.mark.parametrize("name", ["bristol", "wind-tunnel"])
@pytest.mark.long
def test_sensitivities_match_finite_differences(name):
    rows = [row for row in ae.sensitivity(case(name)).parameters if row["value"]]
    assert len(rows) > 10
    for row in rows:
        step = 2e-3 * row["value"]
        above, below = (
            ae.flutter(case(name, {row["key"]: row["value"] + sign * step}), speeds=[1, 5, 30]).speed
            for sign in (1, -1)
        )
        assert row["derivative"] == approx((above - below) / (2 * step), rel=2e-3, abs=1e-7)


def test_sensitivities_obey_dimensional_analysis():
    elasticity = {row["key"]: row["elasticity"] for row in ae.sensitivity(case("hodges-pierce")).parameters}
    assert elasticity["plunge.frequency_rad_s"] + elasticity["pitch.frequency_rad_s"] == approx(1.0, abs=1e-5)
    assert (elasticity["section.semichord"], elasticity["air.density"]) == approx((1.0, 0.0), abs=1e-5)


def test_a_jump_in_the_flutter_speed_is_given_no_slope():
    # Ziegler's paradox: the least damping lowers an undamped coalescence by a finite step.
    result = ae.sensitivity(case("hodges-pierce"), aero="steady")
    assert warned(result, "not smooth in pitch.damping_ratio")


def test_the_linearised_system_is_neutral_at_flutter_and_has_the_static_gains():
    result = ae.linearise(case("hodges-pierce", section__span=2.0), 21.70362)
    assert result.roots[0] == approx(2j * np.pi * 2.05098, abs=1e-4)
    assert result.states[:4] == ("plunge", "pitch", "plunge_rate", "pitch_rate")
    mass = 2.0 * 20.0 * np.pi * 1.225 * 0.25
    twist = 1.0 / (mass * 0.24 * 0.25 * 400.0 * (1.0 - (21.70362 / 28.28427) ** 2))
    gains = result.D - result.C @ np.linalg.solve(result.A, result.B)
    assert (gains[0, 0], gains[1, 1], gains[2, 1]) == approx(
        (1.0 / (mass * 64.0), twist, 2 * np.pi * twist), rel=1e-5
    )


def test_export_to_python_control():
    pytest.importorskip("control")
    result = ae.linearise(case("wind-tunnel"), 12.0)
    system = result.to_control()
    assert tuple(system.state_labels) == result.states and system.output_labels == [
        "plunge",
        "pitch",
        "cl",
        "cm",
    ]
    assert np.sort(system.poles())[::-1][:4] == approx(result.roots[:4])
