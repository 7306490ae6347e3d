import numpy as np
import pytest

import aeroelastic as ae
from aeroelastic.aero.surroundings.blade_element import element_forces
from aeroelastic.case.schema import model_of
from tests.helpers import HOVER, case

approx = pytest.approx
NO_INFLOW = HOVER | {"rotor.thrust_coefficient": 0.0, "rotor.disk_tilt_deg": 0.0}


def first_harmonic(blade, turning=80.0):
    """The mean lift, and its complex amplitude against sin ψ, over the last of many turns."""
    period = 2 * np.pi / turning
    (loop,) = ae.loads(case=blade, duration=20 * period).loops
    time, cl = loop.time[-101:-1], loop.cl[-101:-1]
    return cl.mean(), 2j * np.mean(cl * np.exp(-1j * turning * time))


def test_lift_in_a_pulsating_stream_is_greenbergs():
    mean, swing = first_harmonic(
        case("rotor-blade", NO_INFLOW | {"rotor.advance_ratio": 0.015, "aero.lags": 6})
    )
    k, pulsation = 0.05 / 0.9, 0.015 * 1.2 / 0.9
    steady = 2 * np.pi * np.radians(8.0)
    assert mean == approx(steady, rel=1e-3)
    assert swing == approx(steady * pulsation * (1.0 + ae.theodorsen(k) + 0.5j * k), rel=1e-3)


def test_cyclic_pitch_is_theodorsens_pitching():
    _, swing = first_harmonic(case("rotor-blade", NO_INFLOW | {"rotor.cyclic_sin_deg": 2.0}))
    assert swing == approx(
        np.radians(2.0) * ae.response(case("hodges-pierce"), reduced_frequencies=[0.05 / 0.9]).loads[0, 0, 1],
        rel=1e-4,
    )


def test_a_varying_inflow_is_theodorsens_plunging():
    blade = case("rotor-blade", HOVER | {"rotor.inflow_sin": 0.5})
    k = 0.05 / 0.9
    per_velocity = ae.response(case("hodges-pierce"), reduced_frequencies=[k]).loads[0, 0, 0] / (1j * k)
    assert first_harmonic(blade)[1] == approx(-0.5 * 1.15 * np.sqrt(0.003) * per_velocity, rel=1e-4)


# Beddoes-Leishman has a kink at rest, which the eigenvalues average and a neighbouring motion does not.
@pytest.mark.parametrize(("aero", "tolerance"), [("edwards", 1e-6), ("beddoes-leishman", 2e-4)])
def test_in_hover_the_floquet_exponents_are_the_eigenvalues(aero, tolerance):
    hovering = case("rotor-blade", HOVER, aero__model=aero)
    (point,), roots = ae.floquet(hovering).points, ae.linearise(hovering).roots
    assert point.exponents.size >= 4
    assert max(np.abs(roots / exponent - 1.0).min() for exponent in point.exponents[:4]) < tolerance
    assert ae.floquet(hovering, [80.0, 110.0]).flutter_speed == approx(ae.flutter(hovering).speed, rel=1e-4)


def test_floquet_agrees_with_simulation_in_forward_flight():
    blade = case("rotor-blade")
    result = ae.floquet(blade, [72.0, 110.0])
    run = ae.simulate(blade)
    assert (run.motion, run.period_count, run.frequency_hz) == (
        "periodic",
        1,
        approx(80.0 / (2 * np.pi), rel=1e-4),
    )
    assert run.pitch_amplitude_deg == approx(result.points[0].pitch_amplitude_deg, rel=1e-3)
    motions = [
        ae.simulate(blade, share * result.flutter_speed, integrator="compiled").motion
        for share in (0.995, 1.005)
    ]
    assert motions == ["periodic", "growing"]


@pytest.mark.parametrize("station", [0.6, 1.1])
def test_quasi_static_thrust_inflow_gives_its_lift_deficiency(station):
    model = model_of(case("rotor-blade", HOVER, rotor__dynamic_inflow=True, rotor__station=station))
    solidity, inflow = 4 * 0.1 / (np.pi * 1.2), 1.15 * np.sqrt(0.003)
    slope = (model.steady_loads(72.0, 0.2).cl - model.steady_loads(72.0, 0.1).cl) / 0.1
    assert slope / (2 * np.pi) == approx(1.0 / (1.0 + 1.15**2 * np.pi * solidity / (8 * inflow)), rel=1e-9)


def test_the_inflow_lags_by_its_time_constant():
    blade = case("rotor-blade", HOVER, rotor__dynamic_inflow=True, aero__model="quasi-steady")
    solidity, inflow = 4 * 0.1 / (np.pi * 1.2), 1.15 * np.sqrt(0.003)
    rate = 4 * inflow * 80.0 / 0.85 * (1.0 + 1.15**2 * np.pi * solidity / (8 * inflow))
    assert ae.linearise(blade).A[-1, -1] == approx(-rate, rel=1e-6)


def test_momentum_inflow_in_forward_flight():
    result = ae.trim(case("rotor-blade", rotor__induced_factor=1.0))
    induced = result.inflow_ratio - 0.2 * np.tan(np.radians(4.0))
    assert (
        induced
        == approx(result.induced_inflow_ratio)
        == approx(0.006 / (2 * np.hypot(0.2, result.inflow_ratio)))
    )
    azimuth = np.radians(result.azimuth_deg)
    assert result.flow[:, 0] == approx(72.0 + 96.0 * 0.2 * np.sin(azimuth))
    assert result.flow[:, 1] == approx(96.0 * (result.inflow_ratio + induced * 0.75 * np.cos(azimuth)))


def test_trim_forces_tend_to_the_small_angle_ones():
    result = ae.trim(case("rotor-blade", section__elastic_axis=-0.3))
    tangential, normal, _, pitch = result.flow.T
    lift = 1.225 * 0.05 * 2 * np.pi * (tangential**2 * pitch - normal * tangential)
    assert result.forces[:, [0, 1, 3]] == approx(
        np.transpose([lift, lift * normal / tangential, 0.01 * lift]), rel=6e-3
    )


def test_perturbation_derivatives_match_finite_differences():
    def polar(alpha, speed):
        return np.array(
            [
                np.sin(5 * alpha) * (1 + speed / 300),
                0.01 + alpha**2 + speed**2 * 1e-7,
                -0.02 - alpha * speed / 900,
            ]
        )

    flow = np.array([90.0, 14.0, -25.0, 0.3])
    derivatives = element_forces(polar, 1.2, 0.2, 0.03, flow)[1]
    for column, step in enumerate(np.diag(1e-5 * flow)):
        ahead, behind = (element_forces(polar, 1.2, 0.2, 0.03, flow + sign * step)[0] for sign in (1, -1))
        assert derivatives[:, column] == approx((ahead - behind) / (2 * step.sum()), rel=1e-6, abs=1e-9)


def test_loewy_takes_its_wake_from_a_hovering_rotor():
    k, spacing = 0.13, 4 * 1.15 * np.sqrt(0.003) / (4 * 0.1 / (np.pi * 1.2))
    plunge = ae.response(case("rotor-blade", HOVER), aero="loewy", reduced_frequencies=[k]).loads[0, 0, 0]
    assert plunge == approx(np.pi * (2j * k * ae.loewy(k, spacing, k * 18.0, blades=4) - k**2))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: case("rotor-blade", rotor__advance_ratio=0.8), "reverse flow.*below 0.71"),
        (lambda: case("rotor-blade", rotor__dynamic_inflow=True), "for hover"),
        (lambda: case("rotor-blade", wing__aspect_ratio=6.0), "cannot be combined"),
        (lambda: ae.flutter(case("rotor-blade")), "Use floquet"),
        (lambda: ae.branch(case("rotor-blade"), (50, 90)), "Use floquet"),
        (lambda: ae.floquet(case("bristol")), "use flutter"),
        (lambda: ae.simulate(case("rotor-blade"), 300.0), "advancing side"),
    ],
)
def test_what_does_not_apply_says_what_does(attempt, message):
    with pytest.raises(ae.InputError, match=message):
        attempt()
