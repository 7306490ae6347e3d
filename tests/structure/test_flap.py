import numpy as np
import pytest

import aeroelastic as ae
from aeroelastic.aero.flap import Deflection, flap_loads, flap_shape, with_flap
from aeroelastic.aero.motion import Motion, small_angle_coefficients
from tests.helpers import REFERENCE, case, warned

approx = pytest.approx
DUKE = REFERENCE["duke"]
TIGHT = {"flap.freeplay_deg": None}
FEW = [5.0, 15.0, 30.0]


@pytest.mark.parametrize(("method", "row"), [("p", 0), ("pk", 0), ("pk", 1), ("k", 1)])
def test_reference_flutter_point_and_frequencies(method, row):
    aero, *expected = DUKE["flutter"][row]
    result = ae.flutter(case("duke", TIGHT), aero=aero, method=method, speeds=FEW)
    assert [result.speed, result.flutter_frequency_hz] == approx(expected, rel=1e-5)
    assert result.vacuum_frequencies_hz == approx(DUKE["vacuum_frequencies_hz"], rel=1e-5)
    assert result.reduced_flutter_speed == approx(result.speed / (0.127 * np.sqrt(37.3 / 0.01347)))


@pytest.mark.parametrize(
    ("row", "integrator"), [*((row, "compiled") for row in DUKE["cycles"]), (DUKE["cycles"][1], "solve_ivp")]
)
def test_reference_cycles(row, integrator):
    run = ae.simulate(case("duke"), row[0], integrator=integrator)
    assert [
        run.plunge_amplitude,
        run.pitch_amplitude_deg,
        run.flap_amplitude_deg,
        run.frequency_hz,
    ] == approx(row[1:], rel=1e-3)
    assert np.ptp(run.flap_deg[-400:]) / 2.0 == approx(run.flap_amplitude_deg, rel=0.01)


def test_a_small_release_dies_away_where_a_large_one_does_not():
    assert ae.simulate(case("duke"), 6.5, pitch_deg=1.0, integrator="compiled").motion == "steady"


@pytest.mark.long
def test_branch_follows_both_cycles(few_starts, monkeypatch):
    monkeypatch.setattr("aeroelastic.solvers.continuation.survey.BELOW_RANGE", 0.9)
    rows = DUKE["cycles"][:2]
    for speed, _, _, flap, hertz in rows:
        points = ae.branch(case("duke"), [0.9 * speed, speed, 1.1 * speed]).points
        found = [
            (each.flap_amplitude_deg, each.frequency_hz)
            for each in points
            if each.stable and abs(each.speed - speed) < 1e-9
        ]
        assert approx((flap, hertz), rel=1e-3) in found


@pytest.mark.parametrize("aero", ["edwards", "beddoes-leishman"])
@pytest.mark.parametrize("held", [{"locked": True}, {"frequency_hz": 2000.0}])
def test_a_locked_or_very_stiff_flap_is_no_flap(aero, held):
    flap = {"hinge": 0.5, "static_moment": 0.002, "inertia": 1e-4} | held
    plain, flapped = (
        ae.flutter(each, aero=aero, speeds=FEW)
        for each in (case("wind-tunnel"), case("wind-tunnel", flap=flap))
    )
    assert flapped.speed == approx(plain.speed, rel=1e-5)


def test_a_flap_hinged_at_the_leading_edge_is_a_pitch():
    """Theodorsen's limit c = −1, with the quarter chord half a semichord behind the hinge."""
    shape, flap = flap_shape(1.0, -1.0), Deflection(0.1, 0.3, -0.7)
    motion = with_flap(shape, Motion(2.0), flap)
    lift = 2.0 * np.pi * motion.flap_incidence
    loads, hinge = flap_loads(shape, motion, flap, small_angle_coefficients(lift, 0.0, motion, 0.0))
    assert motion.flap_incidence == approx(0.1 + 1.5 * 0.3 / 2.0)
    assert loads.cl - lift == approx(np.pi * (0.3 / 2.0 - 0.7 / 4.0))
    assert hinge == approx(loads.cm - loads.cl / 4.0)


@pytest.mark.parametrize("aero", ["edwards", "beddoes-leishman", "low-speed-stall"])
def test_the_flap_floats_as_thin_airfoil_theory_says(aero):
    """Glauert's hinge moments of a quarter-chord flap: −0.565 per radian of incidence, and −0.944 of flap."""
    changes = {
        "plunge.locked": True,
        "pitch.locked": True,
        "flap.stiffness": 0.0,
        "flap.damping": 0.01,
        "section.preset_deg": 2.0,
    }
    free = case(
        "duke",
        TIGHT | changes | {"section.modal_damping_ratios": None, "aero.attached_flow": "incompressible"},
    )
    run = ae.simulate(free, 15.0, aero=aero, integrator="compiled")
    assert run.motion == "steady" and run.flap_deg[-1] == approx(-2.0 * 0.565 / 0.944, rel=0.015)


def test_the_mode_s_shape_is_that_of_the_motion_at_flutter():
    section = case("duke", TIGHT)
    result = ae.flutter(section)
    run = ae.simulate(section, result.speed, duration=12.0, integrator="compiled")
    late = run.time > 8.0
    wave = np.exp(-2j * np.pi * result.flutter_frequency_hz * run.time[late]) * np.hanning(late.sum())
    pitch, plunge, flap = (
        each[late] @ wave for each in (np.radians(run.pitch_deg), run.plunge, np.radians(run.flap_deg))
    )
    other = ae.flutter(section, method="pk", speeds=FEW).flutter_mode
    for name, ratio in (("plunge", plunge / pitch), ("flap", flap / pitch)):
        expected = {"amplitude": abs(ratio), "phase_deg": np.angle(ratio, deg=True)}
        assert result.flutter_mode[name] == approx(expected, rel=2e-3) == other[name]


def test_a_stalled_flap_is_warned_of():
    assert warned(
        ae.simulate(case("duke", section__preset_deg=17.0), 8.0, aero="beddoes-leishman", duration=0.5),
        "hinge moment",
    )


@pytest.mark.parametrize("aero", ["peters", "quasi-steady", "miller", "indicial", "panel"])
def test_other_models_refuse_a_flap_and_name_those_that_take_it(aero):
    with pytest.raises(
        ae.InputError, match=r"choose from: edwards, beddoes-leishman, .*low-speed-stall, theodorsen"
    ):
        ae.flutter(case("duke"), aero=aero)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"flap.hinge": 1.0}, "outside the chord"),
        ({"flap.inertia": 0.02}, "not positive definite"),
        ({"flap.locked": True, "pitch.locked": True, "plunge.locked": True}, "every coordinate is locked"),
        ({"section.modal_damping_ratios": [0.01, 0.01]}, "has 2 values, and the section has 3 modes"),
        ({"flap.stiffness": None}, "stiffness is missing"),
    ],
)
def test_bad_flaps_are_refused(changes, message):
    with pytest.raises(ae.InputError, match=message):
        case("duke", changes)
