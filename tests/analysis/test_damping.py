"""The aerodynamic damping Ξ of `loads` and `fit`."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

import aeroelastic as ae
from tests.analysis.test_fit import write
from tests.helpers import warned

MOTION = {"mach": 0.1, "reduced_frequency": 0.1, "mean_deg": 4.0, "amplitude_deg": 5.0}
AMPLITUDE = np.radians(5.0)


def made_loop(path, phase_deg, damping, **keys):
    """Its moment has this damping about the quarter chord, by construction, among other harmonics."""
    phase = np.radians(phase_deg)
    cm = -0.03 + 0.02 * np.sin(phase) - damping * AMPLITUDE * np.cos(phase) + 0.01 * np.cos(2 * phase)
    return write(path, {"phase_deg": phase_deg, "cn": 0.5 + 0.1 * np.cos(phase), "cm": cm}, **MOTION | keys)


def test_thin_airfoil_theory_gives_half_pi_k():
    (loop,) = ae.loads(aero="theodorsen", **MOTION).loops
    assert loop.pitch_damping == pytest.approx(np.pi * 0.1 / 2, rel=1e-9)


@given(st.floats(-0.5, 1.0), st.floats(0.02, 0.4), st.floats(0, 20))
def test_the_damping_is_the_work_about_the_pivot(pivot, k, mean):
    keys = {"mach": 0.1, "reduced_frequency": k, "mean_deg": mean, "amplitude_deg": 5.0, "pivot": pivot}
    (loop,) = ae.loads(airfoil="naca0012-fitted", **keys).loops
    assert loop.work_per_cycle == pytest.approx(-np.pi * AMPLITUDE**2 * loop.pitch_damping, abs=1e-12)


def test_a_motion_without_pitch_has_none():
    for motion in ({"plunge_amplitude": 0.01, "reduced_frequency": 0.1}, {"step_deg": 1.0}):
        assert ae.loads(mach=0.1, **motion).loops[0].pitch_damping is None


@pytest.mark.parametrize(
    "phase_deg",
    [
        np.arange(0.0, 360.0, 5.0),
        np.arange(-40.0, 320.0, 45.0),
        np.sort(np.random.default_rng(1).uniform(0, 360, 40)),
        np.arange(0.0, 1100.0, 7.0),
    ],
    ids=["even", "eight samples", "uneven", "three cycles"],
)
def test_the_measured_damping_does_not_depend_on_the_sampling(tmp_path, phase_deg):
    result = ae.loads(aero="theodorsen", measured=made_loop(tmp_path / "loop.csv", phase_deg, -0.2))
    (loop,) = result.loops
    assert (loop.measured_pitch_damping, loop.pitch_damping) == pytest.approx((-0.2, np.pi * 0.05), rel=1e-4)
    assert result.damping_error == pytest.approx(0.2 + np.pi * 0.05, rel=1e-4)


def test_about_another_pivot_the_normal_force_does_work_too(tmp_path):
    path = made_loop(tmp_path / "loop.csv", np.arange(0.0, 360.0, 5.0), 0.2, pivot=0.5)
    (loop,) = ae.loads(aero="theodorsen", measured=path).loops
    assert loop.measured_pitch_damping == pytest.approx(0.2 - 0.25 * 0.1 / AMPLITUDE, rel=1e-4)


def test_a_folder_is_scored_and_drawn_against_amplitude(tmp_path):
    for name, damping in {"a": -0.2, "b": 0.02, "c": 0.3}.items():
        made_loop(tmp_path / f"{name}.csv", np.arange(0.0, 360.0, 5.0), damping)
    result = ae.loads(aero="theodorsen", measured=tmp_path)
    assert "0 of the 1 loops that were unstable, and for 0 of the 1 that were stable" in str(result)
    assert [loop["measured_pitch_damping"] for loop in result.to_dict()["loops"]] == pytest.approx(
        [-0.2, 0.02, 0.3], rel=1e-3
    )
    figure = result.plot(tmp_path / "loads.png")
    assert ("Amplitude (°)", "Pitch damping Ξ") in [
        (each.get_xlabel(), each.get_ylabel()) for each in figure.axes
    ]


def test_another_pivot_for_the_model_leaves_the_measured_damping_as_recorded(tmp_path):
    path = made_loop(tmp_path / "loop.csv", np.arange(0.0, 360.0, 5.0), 0.2)
    (loop,) = ae.loads(aero="theodorsen", measured=path, pivot=0.5).loops
    assert loop.measured_pitch_damping == pytest.approx(0.2, rel=1e-4)


def test_phases_too_sparse_for_the_damping_are_warned_of(tmp_path):
    motion = MOTION | {"mean_deg": 15.0, "amplitude_deg": 10.0}
    (loop,) = ae.loads(airfoil="naca0012-fitted", **motion).loops
    for rows, expected in ((slice(0, 492, 10), True), (slice(0, None, 10), False)):
        path = write(
            tmp_path / "loop.csv", {"phase_deg": loop.phase_deg[rows], "cm": loop.cm[rows]}, **motion
        )
        assert warned(ae.loads(airfoil="naca0012-fitted", measured=path), "too sparse") == expected
