"""`flutter` gives no bare number where a lower speed is unsafe."""

import json

import numpy as np
import pytest

import aeroelastic as ae
from tests.helpers import ROOT, case, hard_case, warned

approx = pytest.approx
# bω √(μr²/(1 + 2a)), from k_θ = 2πρV²b·d.
DIVERGENCE = 0.15 * 12.0 * np.pi * np.sqrt(40.0 * 0.3 / 0.8)


@pytest.mark.parametrize(("preset", "hopf", "fold"), [(15.0, 18.87, 9.28), (22.0, 60.0, 10.05)])
@pytest.mark.long
def test_a_rest_in_stall_gives_the_lowest_cycle_in_the_headline(preset, hopf, fold):
    """The folds are those that continuation finds, which shares nothing with this search by simulation."""
    result = ae.flutter(hard_case("stalled-preset", {"section.preset_deg": preset}))
    assert (result.speed, result.lowest_cycle_speed) == approx((hopf, fold), rel=3e-3)
    assert f"limit cycles exist from {result.lowest_cycle_speed:.3g} m/s: run `branch`" in repr(result)
    assert len(result.crossings) <= 4 and set(result.caveats) <= set(result.warnings)


@pytest.mark.parametrize("aero", ["edwards", "theodorsen", "beddoes-leishman-linear", "indicial"])
@pytest.mark.parametrize("preset", [12.0, -15.0])
def test_every_kind_of_model_names_a_rest_in_or_near_stall(aero, preset):
    section = case("wind-tunnel", section__preset_deg=preset, aero__steps_per_period=24)
    headline = repr(ae.flutter(section, aero=aero, speeds=[2.0, 4.0, 6.0]))
    assert "rests near stall" in headline and "run `" in headline


def test_a_section_that_twists_into_stall_is_named_with_the_speed():
    result = ae.flutter(case("hodges-pierce", section__preset_deg=6.0, pitch__cubic=0.0))
    # The incidence is the preset over 1 − (V/V_D)², and passes two thirds of 15.25° here.
    speed = 28.28427 * np.sqrt(1.0 - 6.0 / (15.25 * 2 / 3))
    assert f"by {speed:.3g} m/s" in repr(result)


def test_map_and_sensitivity_carry_the_caveat():
    section = case("wind-tunnel", section__preset_deg=14.0, aero__model="edwards")
    assert warned(ae.map(section, {"section.cg_offset": [0.6]}), "near stall")
    assert warned(ae.sensitivity(section), "near stall")


@pytest.mark.parametrize(("preset", "method"), [(0.1, "p"), (-2.0, "p"), (0.1, "pk"), (0.1, "k"), (0.0, "p")])
def test_a_preset_does_not_hide_divergence(preset, method):
    result = ae.flutter(hard_case("divergence-vanishes", {"section.preset_deg": preset}), method=method)
    assert result.divergence_speed == approx(DIVERGENCE, rel=1e-6)
    assert repr(result).startswith("edwards: divergence at 21.9012 m/s")
    if preset:
        assert result.ceiling < 30.0 and np.abs(result.twist_deg).max() < 32.0 and "runs away" in repr(result)


def test_camber_does_not_hide_divergence():
    cambered = {"section.preset_deg": 0.0, "aero.model": "quasi-steady", "aero.airfoil": "naca2412"}
    result = ae.flutter(hard_case("divergence-vanishes", cambered))
    assert result.divergence_speed == approx(DIVERGENCE, rel=1e-6) and result.twist_deg[-1] != 0.0


@pytest.mark.parametrize("method", ["p", "pk", "k"])
def test_a_soft_spring_with_a_preset_snaps_at_its_fold(method):
    result = ae.flutter(
        hard_case("divergence-vanishes", {"pitch.cubic": -3.0, "section.preset_deg": 1.0}), method=method
    )
    # θ − 3θ³ = q (θ + preset) and its slope both hold where 6θ³ + 9θ²·preset = preset.
    preset = np.radians(1.0)
    twist = np.roots([6.0, 9.0 * preset, 0.0, -preset]).real.max()
    assert result.divergence_speed == approx(DIVERGENCE * np.sqrt(1.0 - 9.0 * twist**2), rel=3e-4)
    assert result.speed is None


def test_flutter_after_divergence_is_that_of_the_buckled_section():
    section = hard_case("flutter-after-divergence")
    result = ae.flutter(section)
    assert result.buckled_flutter_speed == approx(22.2, rel=0.01) and result.speed == approx(25.22, rel=1e-3)
    assert repr(result).startswith("low-speed-stall: divergence") and "already unstable" in repr(result)
    below, above = (
        ae.simulate(section, share * result.buckled_flutter_speed, pitch_deg=10.0, integrator="compiled")
        for share in (0.97, 1.03)
    )
    assert below.motion == "steady" and abs(below.pitch_mean_deg) > 5.0 and above.pitch_amplitude_deg > 20.0


@pytest.mark.parametrize(
    ("name", "changes", "subcritical"),
    [
        ("bristol", {}, True),
        ("bristol", {"pitch.stiffness[2]": 0.0}, False),
        ("hodges-pierce", {}, False),
        ("hodges-pierce", {"pitch.cubic": -3.0}, True),
    ],
)
def test_subcritical_flutter_is_named(name, changes, subcritical):
    """Bristol's rig was measured to be subcritical, through its quadratic term."""
    assert ("subcritical" in repr(ae.flutter(case(name, changes)))) == subcritical


def test_a_sweep_shows_divergence_and_the_mean_twist(command):
    path = ROOT / "tests" / "fixtures" / "cases" / "divergence-vanishes.toml"
    status, output, _ = command("sweep --speeds 18:30:4", path)
    # θ + 3θ³ = (V/V_D)² (θ + preset)
    load = (26.0 / DIVERGENCE) ** 2
    twist = np.degrees(np.roots([3.0, 0.0, 1.0 - load, -load * np.radians(0.1)]).real.max())
    assert status == 0 and f"{twist:.1f}" in output and "divergence at 21.9012" in output
    assert json.loads(command("flutter --json", path)[1])["caveats"]
