import numpy as np
import pytest
from hypothesis import given, strategies as st

import aeroelastic as ae
from aeroelastic.aero.model import Setting
from aeroelastic.aero.motion import Motion
from aeroelastic.aero.registry import build_model
from aeroelastic.solvers.prescribed.response import steady_loads
from studies.net.sections import gentle
from tests.helpers import ROOT

AERO = "low-speed-stall"


def model(airfoil="naca0012-fitted", aero=AERO, **options):
    return build_model(aero, Setting(0.5, 340.3, ae.load_airfoil(airfoil)), options)


def wind_tunnel(airfoil="naca0012-fitted", **changes):
    return ae.load_case("wind-tunnel").updated({"aero.airfoil": airfoil, "aero.model": AERO} | changes)


def with_rows(*changes):
    first = ae.load_airfoil("naca0012").table[0].model_dump(exclude_none=True)
    return ae.Airfoil(table=[first | each for each in changes])


@given(st.floats(-179, 179), st.floats(0.01, 0.35), st.sampled_from(["compressible", "incompressible"]))
def test_the_settled_air_is_at_rest_and_stable_at_any_incidence(pitch_deg, mach, attached_flow):
    air, speed, pitch = model(attached_flow=attached_flow), 340.3 * mach, np.radians(pitch_deg)
    equations, settled = air.equations(speed), air.settled(speed, pitch)

    def rates(x):
        return equations.evaluate(Motion(speed, pitch), x, np.ones(1))[1]

    assert rates(settled) == pytest.approx(0, abs=1e-9)
    jacobian = np.array([rates(settled + step) / 1e-7 for step in 1e-7 * np.eye(settled.size)])
    assert np.linalg.eigvals(jacobian).real.max() < 0


@given(st.floats(0, 20), st.floats(1, 20), st.floats(0.02, 0.3))
def test_a_symmetric_airfoil_gives_mirrored_loads(mean, amplitude, frequency):
    keys = {"airfoil": "naca0012-fitted", "mach": 0.06, "reduced_frequency": frequency, "tolerance": 1e-6}
    up, down = (ae.loads(mean_deg=sign * mean, amplitude_deg=amplitude, **keys).loops[0] for sign in (1, -1))
    for name, sign in (("cl", -1), ("cm", -1), ("cd", 1)):
        mirrored = sign * np.roll(getattr(down, name), down.cl.size // 2)
        assert getattr(up, name) == pytest.approx(mirrored, abs=1e-3)


def test_a_flat_plate_flutters_where_edwards_does():
    # 14.48997 m/s is the reference value of `edwards` on this case.
    plate = with_rows({"cn_alpha_per_deg": np.radians(2 * np.pi), "k0": 0.0, "s1_deg": 0.5})
    assert ae.flutter(wind_tunnel(plate)).speed == pytest.approx(14.48997, rel=1e-5)


def test_with_a_plate_s_damping_flutter_follows_from_the_fitted_slopes_alone():
    keys = ae.load_airfoil("naca0012-fitted").model_dump()
    for row in keys["table"]:
        row["low_speed"] |= {"pitch_damping_share": 1.0, "viscous_lead": 0.0}
    case = wind_tunnel(ae.Airfoil(**keys))
    linear = case.updated({"aero.model": "beddoes-leishman-linear", "aero.attached_flow": "incompressible"})
    assert ae.flutter(case).speed == pytest.approx(ae.flutter(linear).speed, rel=1e-3)


def test_without_a_polar_the_steady_loads_are_the_classic_ones():
    angles = np.radians(np.arange(-29.5, 30))
    new, classic = (
        steady_loads(model("naca0012", aero), 100.0, angles) for aero in (AERO, "beddoes-leishman")
    )
    assert new.loads == pytest.approx(classic.loads, abs=0.01)


def test_between_two_mach_numbers_the_airfoil_stalls_once():
    sharp = {"s1_deg": 0.2, "s2_deg": 0.2}
    low = sharp | {"mach": 0.1, "alpha1_deg": 16.0, "low_speed": {"stall_deg": 16.0}}
    high = sharp | {"mach": 0.3, "alpha1_deg": 10.0, "low_speed": {"stall_deg": 10.0}}
    points = steady_loads(model(with_rows(low, high)), 0.2 * 340.3, np.radians([11.5, 14.5])).load(
        "separation"
    )
    assert points == pytest.approx([1.0, 0.04], abs=0.02)


def test_faster_ramps_stall_later_and_overshoot_more():
    keys = {"airfoil": "naca0012-fitted", "mach": 0.1, "ramp_deg": 30}
    ramps = [ae.loads(reduced_pitch_rate=rate, **keys).loops[0] for rate in (1e-4, 3e-3, 1e-2, 2e-2)]
    before_hold = [ramp.cn[ramp.alpha_deg < 29.9] for ramp in ramps]
    assert (np.diff([cn.max() for cn in before_hold]) > 0.1).all()
    assert (np.diff([ramp.alpha_deg[ramp.cn.argmax()] for ramp in ramps]) > 1).all()


@pytest.mark.parametrize("speed", [16.0, 21.75])
@pytest.mark.long
def test_the_integrators_agree_on_limit_cycles(speed):
    runs = [ae.simulate(wind_tunnel(), speed, integrator=name) for name in ("compiled", "solve_ivp")]
    assert [run.motion for run in runs] == ["periodic", "periodic"]
    assert runs[0].pitch_amplitude_deg == pytest.approx(runs[1].pitch_amplitude_deg, rel=1e-3)


def test_a_section_preset_in_stall_comes_to_rest_at_low_speed():
    case = wind_tunnel(**{"section.preset_deg": 16.0})
    assert ae.simulate(case, 5.0, integrator="compiled").motion == "steady"


def test_the_shipped_airfoil_covers_low_mach_numbers_without_a_warning():
    for mach in (0.035, 0.3):
        result = ae.loads(airfoil="naca0012-fitted", mach=mach, reduced_frequency=0.1, amplitude_deg=20)
        assert (result.aero, result.warnings) == (AERO, ())


def test_an_unsorted_polar_in_an_airfoil_file_is_refused():
    with pytest.raises(ae.InputError, match="must increase"):
        with_rows({"polar": [(0.0, 0.0, 0.0, 0.0), (9.0, 1.0, 0.0, 0.0), (5.0, 0.5, 0.0, 0.0)]})


@pytest.mark.parametrize(
    ("airfoil", "mach", "released"),
    [
        (ROOT / "tests/fixtures/v1/airfoil.toml", 0.09, (2.15114206, -0.40008162, -0.16133639)),
        (ROOT / "tests/fixtures/v1/airfoil.toml", 0.25, (2.08125497, -0.37663068, -0.17344920)),
        ("naca0012", 0.25, (2.26353501, -0.35435496, -0.15623081)),
    ],
)
def test_a_file_of_release_1_0_keeps_its_results(airfoil, mach, released):
    # The peak lift, least moment and work that commit 25929bf gives.
    motion = {"reduced_frequency": 0.1, "mean_deg": 12, "amplitude_deg": 9, "plunge_amplitude": 0.1}
    (loop,) = ae.loads(airfoil=airfoil, aero=AERO, mach=mach, tolerance=1e-9, **motion).loops
    assert (loop.cl.max(), loop.cm.min(), loop.work_per_cycle) == pytest.approx(released, abs=1e-7)
    assert len(model(airfoil).state_names) == 12


@pytest.mark.parametrize("share", [1.0, 0.7])
def test_attached_damping_is_its_share_of_thin_airfoil_theory(share):
    # About the quarter chord, theory gives Ξ = πk/2.
    plate = with_rows({"k0": 0.0, "s1_deg": 0.5, "low_speed": {"pitch_damping_share": share}})
    (loop,) = ae.loads(airfoil=plate, aero=AERO, mach=0.1, reduced_frequency=0.2, amplitude_deg=1).loops
    assert loop.pitch_damping == pytest.approx(share * np.pi * 0.1, rel=1e-3)


def test_response_gives_the_small_motions_of_the_model_itself():
    airfoil, k, amplitude = gentle(), 0.15, 0.2
    linear = ae.response(wind_tunnel(airfoil), 30.0, reduced_frequencies=[k])
    (loop,) = ae.loads(airfoil=airfoil, speed=30.0, reduced_frequency=k, amplitude_deg=amplitude).loops
    turns = 2j * np.exp(-1j * np.radians(loop.phase_deg)) / np.radians(amplitude)
    assert np.mean(loop.cl * turns) == pytest.approx(linear.loads[0, 0, 1], rel=0.01)
    assert np.mean(loop.cm * turns) == pytest.approx(linear.loads[0, 1, 1], rel=0.02)


@given(
    st.sampled_from(["naca0012-fitted", "gentle"]),
    st.floats(-60, 60),
    st.floats(0, 30),
    st.floats(0, 0.5),
    st.floats(0.02, 0.5),
)
def test_far_from_the_data_the_loads_stay_within_what_was_ever_measured(name, mean, amplitude, plunge, k):
    # Glasgow's fastest ramps reach C_N = 3.4. Apparent mass and pitch rate add up to 2π k A.
    airfoil = gentle() if name == "gentle" else name
    keys = {"mean_deg": mean, "amplitude_deg": amplitude, "plunge_amplitude": plunge}
    (loop,) = ae.loads(airfoil=airfoil, mach=0.1, reduced_frequency=k, **keys).loops
    swing = k * (np.radians(amplitude) + 2 * k * plunge)
    assert np.abs(loop.cn).max() < 3.8 + 4 * np.pi * swing
    assert np.abs(loop.cm).max() < 1.0 + np.pi * swing


@pytest.mark.parametrize("mean", [-60, -40, 40, 60])
@pytest.mark.parametrize("airfoil", ["naca0012-fitted", gentle()], ids=["abrupt", "gentle"])
def test_a_fully_separated_plate_damps_both_pitch_and_plunge(airfoil, mean):
    keys = {"airfoil": airfoil, "mach": 0.1, "mean_deg": mean}
    for k in (0.05, 0.3):
        for motion in ({"amplitude_deg": 5}, {"plunge_amplitude": 0.1}):
            assert ae.loads(reduced_frequency=k, **keys, **motion).loops[0].work_per_cycle < 0.0


def test_a_very_slow_cycle_returns_the_polar():
    airfoil = gentle()
    (loop,) = ae.loads(airfoil=airfoil, mach=0.1, reduced_frequency=2e-5, amplitude_deg=25).loops
    alpha, cl, _, cm = np.transpose(airfoil.table[0].polar)
    assert loop.cl == pytest.approx(np.interp(loop.alpha_deg, alpha, cl), abs=0.005)
    assert loop.cm == pytest.approx(np.interp(loop.alpha_deg, alpha, cm), abs=0.001)


def test_an_abrupt_stall_reattaches_late_even_in_slow_motion():
    # Glasgow's NACA 0012 at k = 0.01 regains its lift about 3° below its steady stall, at 14°.
    motion = {"mach": 0.11, "reduced_frequency": 0.002, "mean_deg": 14, "amplitude_deg": 8}
    (loop,) = ae.loads(airfoil="naca0012-fitted", **motion).loops
    stalled, rising = loop.separation < 0.4, np.cos(np.radians(loop.phase_deg)) > 0
    assert 1.5 < loop.alpha_deg[stalled & rising].min() - loop.alpha_deg[stalled & ~rising].min() < 5.0
