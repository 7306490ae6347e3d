import numpy as np
import pytest

import aeroelastic as ae
from aeroelastic.aero.motion import Motion
from aeroelastic.case.schema import model_of
from tests.helpers import case, system_of, warned

approx = pytest.approx


@pytest.mark.parametrize("aspect_ratio", [3.0, 6.0, 20.0])
def test_an_elliptic_wing_under_prandtl(aspect_ratio):
    wing = case(
        "wind-tunnel-wing", wing__planform="elliptic", wing__method="prandtl", wing__aspect_ratio=aspect_ratio
    )
    result = ae.spanwise(wing, 17.0, mean_deg=4.0, aero="edwards")
    assert result.lift_slope == approx(2 * np.pi / (1 + 2 / aspect_ratio), rel=1e-6)
    assert (
        result.induced_cd == approx(result.cl**2 / (np.pi * aspect_ratio), rel=1e-6)
        and np.ptp(result.induced_deg) < 1e-9
    )


# From a separate program, with 400 cosine-spaced strips.
@pytest.mark.parametrize(("aspect_ratio", "slope"), [(6.0, 4.181), (15.3, 5.220)])
def test_weissinger_on_a_rectangular_wing(aspect_ratio, slope):
    wing = case("wind-tunnel", {"wing": {"method": "weissinger"}, "section.span": 0.25 * aspect_ratio})
    assert ae.spanwise(wing, 17.0, aero="edwards").lift_slope == approx(slope, rel=1e-3)


def test_a_very_long_wing_is_the_section():
    speeds = [
        ae.flutter(
            case("wind-tunnel-wing", wing__aspect_ratio=each, wing__method="weissinger", wing__strips=3)
        ).speed
        for each in (6.0, 60.0, 1999.0)
    ]
    assert speeds[0] > speeds[1] > speeds[2] == approx(14.47123, rel=2e-3)
    assert ae.flutter(case("wind-tunnel-wing", wing__aspect_ratio=1e5)).speed == approx(14.47123, rel=1e-5)
    cycle = ae.simulate(case("wind-tunnel-wing", wing__aspect_ratio=1e5), 17.0, integrator="compiled")
    assert (cycle.pitch_amplitude_deg, cycle.plunge_amplitude, cycle.frequency_hz) == approx(
        (24.3563, 0.049484, 3.80250), rel=1e-3
    )


def test_slow_pitching_returns_the_steady_polar_iteration():
    wing = case(
        "wind-tunnel-wing",
        wing__taper_ratio=0.6,
        wing__tip_twist_deg=-2.0,
        wing__strips=3,
        aero__model="beddoes-leishman",
    )
    (loop,) = ae.loads(case=wing, speed=17.0, reduced_frequency=2e-3, mean_deg=7.0, amplitude_deg=7.0).loops
    assert loop.cl.max() == approx(ae.spanwise(wing, 17.0, mean_deg=14.0).cl, rel=2e-3)


def test_a_rectangular_wing_stalls_at_its_root_first():
    result = ae.spanwise(case("wind-tunnel-wing"), 17.0, mean_deg=19.0)
    assert (np.diff(result.separation) > 0.0).all() and result.separation[0] < 0.7 < result.separation[-1]


def test_the_integrators_and_the_sweep_agree_on_a_stalling_wing():
    wing = case("wind-tunnel-wing", wing__strips=2)
    point, reference = ae.sweep(wing, [19.0, 20.0]).points[1], ae.simulate(wing, 20.0)
    assert point.motion == "periodic" and point.pitch_amplitude_deg == approx(
        reference.pitch_amplitude_deg, rel=1e-3
    )
    assert reference.separation.min() < 0.7


@pytest.mark.parametrize("airfoil", ["naca0012", "naca0012-fitted"])
def test_the_steady_loading_is_at_rest_at_every_angle_through_stall(airfoil):
    model = model_of(case("wind-tunnel-wing", aero__model=None, aero__airfoil=airfoil))
    air = model.equations(17.0)
    for pitch in np.radians(np.arange(10.0, 30.0, 0.05)):
        rates = air.evaluate(Motion(17.0, pitch), model.settled(17.0, pitch), -np.ones(len(air.resets)))[1]
        induced = ["induced" in name or "surface" in name for name in model.state_names]
        assert np.abs(rates[induced]).max() < 1e-3


def test_a_tapered_wing_rests_on_polars_that_depend_on_the_reynolds_number():
    keys = {"aero.model": None, "aero.airfoil": "naca0012-fitted", "section.preset_deg": 12.0}
    system = system_of(case("wind-tunnel-wing", keys, wing__taper_ratio=0.4, wing__method="prandtl"), 40.0)
    assert system.is_at_rest(system.rest())


@pytest.mark.long
def test_the_search_ends_where_the_steady_load_jumps_past_a_balance():
    held = case("wind-tunnel-wing", section__preset_deg=15.0, plunge__locked=True)
    result = ae.flutter(held, onset_amplitude_deg=40.0, speeds=(1.0, 170.0))
    assert result.flutter_speed is None and warned(result, "steady load jumps")


def test_a_model_that_cannot_go_on_a_wing_is_refused():
    with pytest.raises(ae.InputError, match=r"\[wing\] cannot use 'panel'.*Choose from: edwards"):
        ae.flutter(case("wind-tunnel-wing"), aero="panel")
