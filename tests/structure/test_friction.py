import numpy as np
import pytest

import aeroelastic as ae
from tests.helpers import case, in_vacuum, warned

approx = pytest.approx
both = pytest.mark.parametrize("integrator", ["solve_ivp", "compiled"])


@pytest.mark.parametrize(
    ("aero", "integrator", "error"),
    [("edwards", "solve_ivp", 1e-4), ("edwards", "compiled", 1e-3), ("indicial", "compiled", 5e-3)],
)
def test_each_half_swing_loses_twice_the_friction_and_the_last_sticks(aero, integrator, error):
    # F/k is 0.7°, so the turning points are 10, −8.6, 7.2, … −3.0, 1.6, and −0.2 is within F/k of zero.
    section = in_vacuum(
        plunge={"locked": True}, pitch={"stiffness": 40.0, "friction": 40.0 * np.radians(0.7)}
    )
    run = ae.simulate(section, 1.0, aero=aero, pitch_deg=10.0, duration=4.0, integrator=integrator)
    half_period = np.pi * np.sqrt(0.2 / 40.0)
    turns = np.interp(half_period * np.arange(8), run.time, run.pitch_deg)
    assert turns == approx((10.0 - 1.4 * np.arange(8)) * (-1.0) ** np.arange(8), abs=0.015)
    stuck = run.time > 7.2 * half_period
    assert run.motion == "steady" and run.pitch_mean_deg == approx(-0.2, abs=10.0 * error)
    assert np.ptp(run.pitch_deg[stuck]) < 1e-12 and np.abs(run.pitch_rate_deg_s[stuck]).max() < 1e-12


@both
def test_energy_falls_by_the_work_of_friction_in_two_coupled_coordinates(integrator):
    section = in_vacuum(
        plunge={"stiffness": 300.0, "friction": 2.5}, pitch={"stiffness": 40.0, "friction": 0.1}
    )
    run = ae.simulate(section, 1.0, pitch_deg=12.0, duration=3.0, integrator=integrator, tolerance=1e-9)
    theta, rate = np.radians([run.pitch_deg, run.pitch_rate_deg_s])
    energy = (
        1.5 * run.plunge_rate**2
        + 0.2 * run.plunge_rate * rate
        + 0.1 * rate**2
        + 150.0 * run.plunge**2
        + 20.0 * theta**2
    )
    work = np.cumsum(2.5 * np.abs(np.diff(run.plunge)) + 0.1 * np.abs(np.diff(theta)))
    # Sampling cuts the corners of the path, and so a little of the work.
    assert energy[1:] + work == approx(energy[0], rel=1e-3) and energy[-1] < 0.5 * energy[0]
    assert 0.05 < (run.plunge_rate == 0.0).mean() < 0.95


@both
def test_a_coordinate_that_is_held_does_not_creep_while_another_swings(integrator):
    section = in_vacuum(plunge={"stiffness": 300.0, "friction": 1e3}, pitch={"stiffness": 40.0})
    run = ae.simulate(section, 1.0, pitch_deg=12.0, plunge=0.01, duration=10.0, integrator=integrator)
    assert np.ptp(run.plunge) < 1e-15 and run.frequency_hz == approx(
        np.sqrt(40.0 / 0.2) / (2.0 * np.pi), rel=1e-4
    )


def test_flutter_leaves_friction_out_and_gives_the_threshold_that_simulate_confirms():
    section = case("hodges-pierce", pitch__friction=1.5)
    result = ae.flutter(section)
    assert result.speed == approx(21.70362, rel=1e-5) and "Friction is left out" in repr(result)
    speed = 1.1 * result.speed
    diagram = ae.branch(section, [22.0, speed, 25.0], speed=speed)
    (found,) = diagram.disturbances
    assert f"a twist of {found['pitch_deg']:.3g}°" in repr(result)
    below, above = (
        ae.simulate(section, speed, pitch_deg=share * found["pitch_deg"]) for share in (0.97, 1.03)
    )
    assert (below.motion, above.motion) == ("steady", "periodic")
    cycles = sorted(
        (each for each in diagram.points if abs(each.speed - speed) < 1e-9), key=lambda each: each.stable
    )
    assert cycles[-1].pitch_amplitude_deg == approx(above.pitch_amplitude_deg, rel=1e-3)


def test_the_threshold_of_a_linear_section_is_proportional_to_its_friction():
    one, other = (
        ae.branch(case("naca-496", pitch__friction=friction), (55.0, 60.0), speed=58.0).disturbances[0][
            "pitch_deg"
        ]
        for friction in (0.02, 0.06)
    )
    assert other == approx(3.0 * one, rel=3e-3)


def test_linearise_says_that_friction_is_left_out():
    rough, smooth = (ae.linearise(case("bristol", pitch__friction=friction), 10.0) for friction in (0.1, 0.0))
    assert approx(smooth.A) == rough.A and warned(rough, "Friction") and not warned(smooth, "Friction")
