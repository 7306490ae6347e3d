import numpy as np
import pytest
from scipy.linalg import expm

import aeroelastic as ae
from aeroelastic.integrate.scipy_run import ScipyRun
from tests.helpers import REFERENCE, case, hard_case, held, system_of, warned

approx = pytest.approx
both = pytest.mark.parametrize("integrator", ["solve_ivp", "compiled"])


@both
@pytest.mark.parametrize(("name", "speed", "pitch", "mean", "plunge", "frequency"), REFERENCE["cycles"])
def test_reference_limit_cycles(name, speed, pitch, mean, plunge, frequency, integrator):
    result = ae.simulate(case(name), speed, integrator=integrator)
    assert (result.motion, result.period_count) == ("periodic", 1)
    assert (result.pitch_amplitude_deg, result.plunge_amplitude, result.frequency_hz) == approx(
        (pitch, plunge, frequency), rel=1e-3
    )
    assert result.pitch_mean_deg == approx(mean, rel=1e-3, abs=1e-3 * (not mean))
    assert result.turning_points_deg.size == (6 if speed == 131.987 else 2)


@both
def test_reference_cycle_with_incompressible_attached_flow(integrator):
    result = ae.simulate(
        case("wind-tunnel", aero__attached_flow="incompressible"), 17.0, integrator=integrator
    )
    assert result.pitch_amplitude_deg == approx(25.4346, rel=1e-3)


@pytest.mark.parametrize(("speed", "amplitude"), [(8.0, 0.49), (12.0, 1.71), (15.0, 6.40)])
def test_reference_relay_cycles_about_a_stalled_equilibrium(speed, amplitude):
    stalled = case("wind-tunnel", section__preset_deg=16.0)
    result = ae.simulate(stalled, speed, integrator="compiled")
    assert result.motion == "periodic" and result.pitch_amplitude_deg == approx(amplitude, rel=0.01)
    airfoil = stalled.to_dict()["aero"]["airfoil"]
    airfoil["table"][0]["delta_alpha1_deg"] = 0.0
    assert (
        ae.simulate(stalled.updated({"aero.airfoil": airfoil}), speed, integrator="compiled").motion
        == "steady"
    )


def test_freeplay_is_not_simply_periodic_where_the_reference_says_so():
    chaotic, doubled = (
        ae.simulate(case("lee-freeplay"), speed, integrator="compiled") for speed in (18.855, 31.4)
    )
    assert chaotic.motion == "chaotic" and chaotic.lyapunov_exponent > 0.1
    assert (doubled.motion, doubled.period_count) == ("periodic", 2)


@both
def test_a_linear_history_is_the_matrix_exponential(integrator):
    section = case("naca-496")
    start = {"pitch_deg": 0.0, "plunge": 0.01, "pitch_rate_deg_s": 50.0, "plunge_rate": -0.2}
    result = ae.simulate(section, 40.0, duration=0.4, integrator=integrator, **start)
    matrix, y = ae.linearise(section, 40.0).A, np.array([0.01, 0.0, -0.2, np.radians(50.0), 0.0, 0.0])
    exact = np.array([expm(matrix * time) @ y for time in result.time[::20]])
    assert result.plunge[::20] == approx(exact[:, 0], abs=1e-7)
    assert np.radians(result.pitch_deg[::20]) == approx(exact[:, 1], abs=1e-6)


@both
def test_energy_is_conserved_in_a_vacuum_with_every_kind_of_spring(integrator):
    section = ae.Case(
        air={"density": 1e-14},
        section={
            "semichord": 0.5,
            "elastic_axis": -0.2,
            "cg_offset": 0.2,
            "mass": 2.0,
            "plunge_mass": 3.0,
            "inertia": 0.2,
        },
        plunge={"stiffness": 100.0, "cubic": 50.0},
        pitch={
            "stiffness": [40.0, 30.0, 400.0],
            "freeplay_deg": [-1.0, 2.0],
            "gap_stiffness": 5.0,
            "preload": 0.3,
        },
        aero={"model": "edwards"},
    )
    run = ae.simulate(section, 1.0, duration=5.0, pitch_deg=12.0, integrator=integrator, tolerance=1e-8)
    theta, rate, h = np.radians(run.pitch_deg), np.radians(run.pitch_rate_deg_s), run.plunge
    inside = np.clip(theta, *np.radians([-1.0, 2.0]))
    outside = theta - inside
    energy = 1.5 * run.plunge_rate**2 + 0.2 * run.plunge_rate * rate + 0.1 * rate**2 + 50 * h**2 + 1250 * h**4
    energy += (
        20 * outside**2
        + 10 * outside**3
        + 100 * outside**4
        + 0.3 * theta
        + 5.0 * inside * (inside / 2 + outside)
    )
    assert np.ptp(energy) < 1e-5 * energy[0]


def test_a_symmetric_section_mirrors_its_start():
    up, down = (
        ae.simulate(case("wind-tunnel"), 17.0, duration=3.0, pitch_deg=angle, integrator="compiled")
        for angle in (20.0, -20.0)
    )
    assert up.separation.min() < 0.4
    assert up.pitch_deg == approx(-down.pitch_deg, abs=1e-6) and up.cm == approx(-down.cm, abs=1e-6)


@both
def test_growth_without_bound_stops_cleanly(integrator):
    for section, speed in (
        (case("wind-tunnel", aero__model="edwards"), 17.0),
        (case("hodges-pierce", pitch__cubic=-3.0), 30.0),
    ):
        result = ae.simulate(section, speed, integrator=integrator)
        assert result.motion == "growing" and result.pitch_amplitude_deg is None
        assert np.isfinite(result.pitch_deg).all() and warned(result, "no stall")


def test_rest_on_an_unstable_equilibrium_is_not_steady():
    assert ae.simulate(case("wind-tunnel"), 17.0, pitch_deg=0.0, integrator="compiled").motion == "unsettled"
    assert ae.simulate(case("wind-tunnel"), 17.0, pitch_deg=1e-9, integrator="compiled").motion == "periodic"


@pytest.mark.parametrize("excess", [1e-4, 1e-3])
def test_slow_growth_is_neither_steady_nor_periodic(excess):
    speed = 21.70362 * (1.0 + excess)
    options = {"pitch_deg": 0.01, "duration": 20.0, "integrator": "compiled"}
    assert ae.simulate(case("hodges-pierce"), speed, **options).motion == "unsettled"
    assert ae.simulate(case("hodges-pierce", pitch__cubic=0.0), speed, **options).motion == "growing"


@both
def test_below_flutter_it_rests_at_the_static_twist(integrator):
    result = ae.simulate(case("naca-496", section__preset_deg=2.0), 40.0, integrator=integrator)
    share = (40.0 / REFERENCE["divergence"]["naca-496"]) ** 2
    assert result.motion == "steady" and result.pitch_mean_deg == approx(
        2.0 * share / (1.0 - share), abs=1e-3
    )


def test_limits_of_the_stall_model_are_warned_of_once():
    result = ae.simulate(
        case("wind-tunnel", section__preset_deg=32.0), 4.0, duration=3.0, integrator="compiled"
    )
    for words in ("holds up to 30°", "reduced frequency", "outside the table"):
        assert sum(words in line for line in result.warnings) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"speed": 0.0}, "above zero"),
        ({"speed": 400.0}, "speed of sound"),
        ({"speed": float("nan")}, "above zero"),
        ({}, "speed is missing"),
        ({"speed": 17.0, "duration": 1e9}, "duration"),
        ({"speed": 17.0, "pitch_deg": float("inf")}, "pitch_deg"),
        ({"speed": 17.0, "integrator": "compile"}, "Did you mean 'compiled'"),
        ({"speed": 17.0, "aero": "theodorsen"}, "Choose from: edwards"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ae.InputError, match=message):
        ae.simulate(case("wind-tunnel"), **arguments)


@pytest.mark.parametrize("time", [0.0, 90.0, 1e5])
def test_solve_ivp_goes_on_over_an_interval_of_rounding_size(time):
    system = system_of(case("wind-tunnel"), 14.5)
    run = ScipyRun(system.ode, held(system, 0.05))
    run.time = time
    for until in (np.nextafter(time, np.inf), time + 0.01):
        run.advance(until)
        assert run.time == until
    fresh = ScipyRun(system.ode, held(system, 0.05))
    fresh.advance(0.01)
    assert run.state.y == approx(fresh.state.y, abs=1e-6)


def test_a_release_starts_at_the_static_plunge_and_so_has_the_threshold_of_branch():
    section = hard_case("stalled-preset")
    sag = ae.linearise(section, 17.0).equilibrium[0]
    # The equilibrium's twist is 0.108°, and the smallest disturbance from it 0.306°.
    near, far = (ae.simulate(section, 17.0, pitch_deg=angle, integrator="compiled") for angle in (0.11, 0.6))
    assert near.plunge[0] == approx(sag) and sag == approx(-0.0144, abs=1e-4)
    assert near.motion == "steady" and far.pitch_amplitude_deg == approx(27.4, abs=0.1)
    for given in (0.0, 0.01):
        assert ae.simulate(section, 17.0, plunge=given, duration=0.1).plunge[0] == approx(given)


@pytest.mark.parametrize(
    ("name", "speed"), [("lee-freeplay", 31.4), ("lee-freeplay", 18.855), ("lee-cubic", 131.987)]
)
def test_the_dominant_frequency_is_the_peak_of_the_history_s_spectrum(name, speed):
    run = ae.simulate(case(name), speed, integrator="compiled")
    pitch = run.pitch_deg[run.time.size // 2 :]
    spectrum = np.abs(np.fft.rfft((pitch - pitch.mean()) * np.hanning(pitch.size), 8 * pitch.size))
    peak = np.fft.rfftfreq(8 * pitch.size, run.time[1])[spectrum.argmax()]
    assert run.dominant_frequency_hz == approx(peak, rel=0.05 if run.motion == "chaotic" else 5e-3)
    assert f"{run.dominant_frequency_hz:.5g} Hz" in repr(run)
