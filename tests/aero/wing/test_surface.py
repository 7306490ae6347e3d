"""The lifting surface, against a vortex lattice, a doublet lattice, exact limits and NASA's tests."""

import numpy as np
import pandas as pd
import pytest

import aeroelastic as ae
from aeroelastic.aero.frequency_response import flap_response
from aeroelastic.aero.wing.lattice import harmonic_loads
from aeroelastic.aero.wing.planform import Planform, strips_of
from aeroelastic.case.schema import model_of, structure_of
from aeroelastic.system.harmonic import HarmonicSystem
from tests.helpers import ROOT, case, warned

approx = pytest.approx
FREQUENCIES = [0.0, 0.05, 0.2, 0.5]
# C_L and C_M for a radian of pitch about the quarter chord of a rectangular wing, by aspect ratio. From a
# separate program: an incompressible vortex lattice, extrapolated in its panel count.
VORTEX_LATTICE = {
    8.0: [
        (4.585, 0.0368),
        (4.499 + 0.048j, 0.0376 - 0.0752j),
        (4.045 + 0.674j, 0.056 - 0.2976j),
        (3.351 + 2.496j, 0.1708 - 0.739j),
    ],
    4.0: [
        (3.612, 0.0655),
        (3.582 + 0.172j, 0.0664 - 0.0704j),
        (3.375 + 0.842j, 0.0836 - 0.279j),
        (2.88 + 2.455j, 0.1914 - 0.6919j),
    ],
    2.0: [
        (2.475, 0.1009),
        (2.466 + 0.209j, 0.1019 - 0.0608j),
        (2.391 + 0.866j, 0.1185 - 0.2421j),
        (2.094 + 2.238j, 0.2164 - 0.6025j),
    ],
}
NASA = list(pd.read_csv(ROOT / "data" / "nasa-benchmark-flutter.csv", comment="#").itertuples())


def wing(aspect_ratio, **more):
    return case("nasa-benchmark", wing={"aspect_ratio": aspect_ratio}, **more)


@pytest.mark.parametrize("aero", ["theodorsen", "edwards"])
@pytest.mark.parametrize(
    "aspect_ratio", [4.0, *(pytest.param(each, marks=pytest.mark.long) for each in (2.0, 8.0))]
)
def test_harmonic_loads_match_a_vortex_lattice(aspect_ratio, aero):
    loads = ae.response(wing(aspect_ratio), 1.0, aero=aero, reduced_frequencies=FREQUENCIES).loads[:, :, 1]
    lift, moment = np.abs(loads / VORTEX_LATTICE[aspect_ratio] - 1.0).max(axis=0)
    assert lift < 0.005 and moment < 0.01


def test_a_circular_wing_has_kinner_s_lift_slope():
    """1.790 per radian (Kinner, 1937; Jordan, 1973). Its mid-chord line is straight, and ours is not."""
    circle = Planform(4.0 / np.pi, True, 1.0)
    coarse, fine = (harmonic_loads(strips_of(circle, n), circle.aspect_ratio, None, 0.0, 0.0) for n in (4, 8))
    assert (2.0 * fine - coarse)[0, 1] == approx(1.790, rel=0.02)


@pytest.mark.parametrize("k", [0.02, 0.5, 5.0])
def test_a_very_long_lattice_gives_theodorsen_s_loads(k):
    loads = harmonic_loads(strips_of(Planform(1e5, False, 1.0), 4), 1e5, None, k, 0.0)
    exact = ae.response(case("bristol"), aero="theodorsen", reduced_frequencies=[k]).loads[0]
    assert np.abs(loads - exact).max() < 1e-3 * np.abs(exact).max()


def test_steady_loads_follow_goethert_s_rule():
    """At Mach 0.6 a wing has the loads of one of 0.8 times its aspect ratio, over 0.8."""
    loads = [
        harmonic_loads(strips_of(Planform(each, False, 0.5), 4), each, 0.5, 0.0, mach)
        for each, mach in ((5.0, 0.6), (4.0, 0.0))
    ]
    assert loads[0] == approx(loads[1] / 0.8, rel=1e-5, abs=1e-7)


# Rows C_L, C_M and C_H, columns h/b, pitch and flap, by k and Mach number. From studies/doublet_lattice.py:
# PanelAero's quartic method, extrapolated from 8 and 16 panels along the chord.
DOUBLET_LATTICE = {
    (0.15, 0.7): [
        [(-0.01558 + 0.53479j), (3.61153 + 0.69079j), (2.34339 - 0.14592j)],
        [(0.03278 + 0.01983j), (0.15905 - 0.36434j), (-0.77523 - 0.11973j)],
        [(0.00191 - 0.00219j), (-0.01252 - 0.02475j), (-0.05744 - 0.01491j)],
    ],
    (0.6, 0.4): [
        [(-0.80175 + 1.81018j), (2.80235 + 3.28131j), (1.9366 + 0.38373j)],
        [(0.32449 + 0.03665j), (0.32787 - 1.04766j), (-0.63905 - 0.34853j)],
        [(0.02374 - 0.00863j), (0.00963 - 0.08063j), (-0.04553 - 0.04535j)],
    ],
}


@pytest.mark.long
@pytest.mark.parametrize(("k", "mach"), DOUBLET_LATTICE)
def test_a_tapered_wing_with_a_flap_matches_a_doublet_lattice(k, mach):
    rig = case("duke", wing={"aspect_ratio": 3.0, "taper_ratio": 0.5})
    speed, b = mach * rig.air.speed_of_sound, rig.section.semichord
    system = HarmonicSystem(structure_of(rig), rig.air.density, model_of(rig, "theodorsen"))
    forces = system.at(speed).air(np.array([k * speed / b]))[0] / (rig.air.density * speed**2 * b)
    ours = forces * [b, 1, 1] / np.array([-1, 2 * b, 2 * b])[:, None]  # The axis is at the quarter chord.
    assert (np.abs(ours / DOUBLET_LATTICE[k, mach] - 1.0) < 0.04).all()


@pytest.mark.parametrize(("mach", "highest_k"), [(0.003, 20.0), (0.1, 0.7), (0.5, 0.2), (0.8, 0.1)])
def test_the_states_follow_the_surface(mach, highest_k):
    k, speed = np.geomspace(0.003, highest_k, 12), mach * 343.6
    fitted, exact = (
        flap_response(model_of(wing(4.0), aero), speed)(k)[:, :2, :2] for aero in ("edwards", "theodorsen")
    )
    assert (np.linalg.norm(fitted - exact, axis=1) < 0.01 * np.linalg.norm(exact, axis=1)).all()


def test_the_fit_warns_where_it_cannot_follow_sound():
    assert warned(
        ae.loads(case=wing(4.0), speed=170.0, reduced_frequency=1.0, amplitude_deg=1.0), "states miss"
    )


def test_nasa_s_wing_in_incompressible_flow():
    """102.35 m/s and 4.586 Hz with the loads of the separate vortex lattice."""
    result = ae.flutter(case("nasa-benchmark", air__speed_of_sound=1e5), speeds=(1.0, 150.0))
    assert (result.speed, result.flutter_frequency_hz) == approx((102.35, 4.586), rel=3e-3)


@pytest.mark.parametrize(
    "test",
    [NASA[0], *(pytest.param(each, marks=pytest.mark.long) for each in NASA[1:])],
    ids=lambda test: test.mach,
)
def test_nasa_s_flutter_points(test):
    """Shocks lower the two speeds in the transonic dip, where linear theory is 5.2 and 6.3 % high."""
    rig = case("nasa-benchmark", air__density=test.density_kg_m3, air__speed_of_sound=test.speed_of_sound_m_s)
    result, in_dip = ae.flutter(rig), test.mach in (0.77, 0.8)
    assert result.speed == approx(test.speed_m_s, rel=0.065 if in_dip else 0.05)
    assert result.flutter_frequency_hz == approx(test.frequency_hz, rel=0.04)
    assert warned(result, "shocks") or not in_dip


def test_simulation_agrees_with_the_roots_on_either_side_of_flutter():
    rig = case("nasa-benchmark")
    flutter = ae.flutter(rig).speed
    for share, integrator in ((0.99, "compiled"), (1.01, "solve_ivp")):
        root = ae.linearise(rig, share * flutter).roots[0]
        run = ae.simulate(rig, share * flutter, pitch_deg=0.1, duration=30.0, integrator=integrator)
        early, late = (
            np.abs(run.pitch_deg[(start < run.time) & (run.time < start + 2.0)]).max() for start in (18, 28)
        )
        assert np.log(late / early) / 10.0 == approx(root.real, rel=0.1) and (root.real > 0.0) == (
            share > 1.0
        )


@pytest.mark.parametrize("aero", ["beddoes-leishman", "low-speed-stall", "beddoes-leishman-linear", "peters"])
def test_with_a_flat_plate_s_constants_every_model_flutters_alike(aero):
    exact = ae.flutter(case("nasa-benchmark"), speeds=(1.0, 120.0))
    row = case("nasa-benchmark").aero.airfoil.table[0].model_dump(exclude_none=True)
    slope = np.radians(2.0 * np.pi) / np.sqrt(1.0 - exact.flutter_mach**2)
    plate = ae.Airfoil(table=[row | {"cn_alpha_per_deg": float(slope), "k0": 0.0, "s1_deg": 0.5}])
    result = ae.flutter(case("nasa-benchmark", aero__airfoil=plate), aero=aero, speeds=(1.0, 120.0))
    assert result.speed == approx(exact.speed, rel=3e-3)


@pytest.mark.long
def test_a_long_wing_tends_to_the_section():
    """The section's is the exact Theodorsen flutter speed of data/reference.toml."""
    speeds = [
        ae.flutter(case("wind-tunnel", wing={"aspect_ratio": each}), aero="edwards").speed
        for each in (6.0, 1500.0)
    ]
    assert speeds[0] > 1.1 * speeds[1] and speeds[1] == approx(14.5579, rel=3e-3)


def test_a_wall_mirrors_the_wing_and_end_plates_leave_the_section():
    def lift(**table):
        return ae.spanwise(case("nasa-benchmark", wing=table), 1.0, mean_deg=1.0).lift_slope

    assert (
        lift(mount="wall")
        == lift(mount="wall", aspect_ratio=2.0)
        == lift(aspect_ratio=4.0)
        == approx(3.612, rel=2e-3)
    )
    assert lift(mount="end-plates") == approx(2.0 * np.pi)
    between = case("duke", wing={"mount": "end-plates"})
    assert ae.flutter(between).speed == approx(23.94659, rel=1e-5)
    with pytest.raises(ae.InputError, match="end plates"):
        case("bristol", wing={"mount": "end-plates", "taper_ratio": 0.5})


def test_what_was_assumed_of_the_mount_is_said():
    def loading(**table):
        return ae.spanwise(case("nasa-benchmark", wing=table | {"method": "prandtl"}), 50.0)

    assert warned(loading(), "two free tips") and not warned(loading(mount="free"), "two free tips")
    assert warned(loading(mount="wall", aspect_ratio=4.0), "doubles it again")
    assert warned(loading(mount="wall"), "not the moment")


def test_a_wing_carries_less_air_than_its_section():
    """A plate twice as long as it is wide has 0.757 of the strips' apparent mass (Meyerhoff, 1970)."""
    rig = case("nasa-benchmark", air__density=1000.0, wing={"aspect_ratio": 2.0}, pitch__locked=True)
    result = ae.flutter(rig, speeds=(0.1, 1.0))
    carried = 87.71 * ((result.vacuum_frequencies_hz[0] / result.wind_off_frequencies_hz[0]) ** 2 - 1.0)
    assert carried / (np.pi * 1000.0 * 0.2032**2 * 0.8128) == approx(0.757, rel=0.01)


def test_the_induced_drag_is_that_of_the_far_wake():
    """No less than an elliptic wing's, and for this planform within 2 % of it."""
    for method in ("lifting-surface", "weissinger"):
        rig = wing(4.0, wing__method=method)
        result = ae.spanwise(rig, 30.0, mean_deg=4.0)
        assert 1.0 < result.induced_cd * np.pi * 4.0 / result.cl**2 < 1.02
        assert model_of(rig).steady_loads(30.0, np.radians(4.0)).cd == approx(result.induced_cd, rel=1e-6)


def test_a_crossing_too_gentle_for_the_fit_is_warned_of():
    """With no damping, the surface itself flutters at 52 m/s, and its states near 40."""
    section = {
        "semichord": 0.15,
        "span": 0.6,
        "elastic_axis": -0.46,
        "cg_offset": 0.1,
        "mass_ratio": 32.0,
        "gyration_radius": 0.55,
    }
    rig = case(
        "nasa-benchmark", section=section, plunge={"frequency_rad_s": 391.3}, pitch={"frequency_rad_s": 317.1}
    )
    assert warned(ae.flutter(rig, speeds=(1.0, 60.0)), "so gently")
    assert not warned(ae.flutter(case("nasa-benchmark"), speeds=(1.0, 120.0)), "so gently")


def test_a_step_in_incidence_builds_its_lift_up():
    """As Wagner's does, but from more than half (Jones, NACA Report 681)."""
    (run,) = ae.loads(case=wing(4.0), speed=1.0, step_deg=1.0).loops
    shares = run.cl[run.cl > 0.0] / np.radians(3.612)
    assert 0.6 < shares.min() < 0.85 and shares.max() == approx(1.0, abs=0.01)


def test_a_model_without_damping_gets_none_from_the_wing():
    """Steady loads on a long wing: the section's 1.843 bω (Hodges and Pierce)."""
    rig = case("hodges-pierce", wing={"aspect_ratio": 1500.0, "method": "prandtl"})
    assert ae.flutter(rig, aero="steady").reduced_flutter_speed == approx(1.843, rel=3e-3)
