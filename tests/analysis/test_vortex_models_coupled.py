"""The panel and axiomatic models, coupled to the section."""

import numpy as np
import pytest

import aeroelastic as ae

THIN = ae.load_case("hodges-pierce").updated({"aero.airfoil": "naca0001"})


@pytest.mark.long
def test_panel_finds_theodorsens_flutter():
    # 21.83915 m/s and 2.06578 Hz are the exact solution, from a separate program.
    result = ae.flutter(THIN.updated({"aero.panels": 40, "aero.steps_per_period": 40}), aero="panel")
    assert (result.speed, result.flutter_frequency_hz) == pytest.approx((21.83915, 2.06578), rel=0.02)


def test_panel_stays_stable_on_a_section_lighter_than_its_air():
    # Here the apparent mass is five times the section's. Peters's states are close to exact.
    light = THIN.updated({"section.mass_ratio": 0.2})
    panel, linear = (
        ae.simulate(light, 2.0, aero=aero, duration=2, pitch_deg=0.2) for aero in ("panel", "peters")
    )
    assert panel.pitch_deg == pytest.approx(np.interp(panel.time, linear.time, linear.pitch_deg), abs=0.01)


def test_axiomatic_stays_stable_on_a_light_section():
    run = ae.simulate(THIN.updated({"section.mass_ratio": 1.0}), 3.0, aero="axiomatic", duration=10)
    assert np.abs(run.pitch_deg[run.time > 8]).max() < 0.03


def test_axiomatic_stall_bounds_the_flutter():
    run = ae.simulate(ae.load_case("wind-tunnel"), 17, aero="axiomatic", duration=15)
    assert 12 < run.pitch_amplitude_deg < 45
    assert run.separation.min() == 0
    assert any("such steps" in line for line in run.warnings)


@pytest.mark.parametrize("aero", ["panel", "axiomatic"])
@pytest.mark.long
def test_divergence_of_a_light_section(aero):
    # V = bω r √(μ/(1 + 2a)) for a flat plate; a NACA 0001 has 0.8 % more lift.
    case = THIN.updated({"section.mass_ratio": 3.0, "aero.panels": 40, "aero.steps_per_period": 30})
    assert ae.flutter(case, aero=aero).divergence_speed == pytest.approx(10 * np.sqrt(1.2), rel=0.01)
