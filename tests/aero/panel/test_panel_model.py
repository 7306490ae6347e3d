import numpy as np
import pytest

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.model import Setting
from aeroelastic.aero.motion import Motion
from aeroelastic.aero.panel.model import Panel, PanelOptions
from aeroelastic.errors import ComputationError, InputError
from studies.benchmark_panel import plain_lift
from studies.panel_accuracy import (
    REFINED,
    drive,
    karman_trefftz,
    panel,
    sinusoid,
    steady_error,
    theodorsen_error,
    thick_lift,
    wagner_error,
)

LARGE = sinusoid(0.5, pitch=0.3, plunge=0.2)


@pytest.mark.parametrize("edge_angle_deg", [0, 10, 25])
def test_steady_lift_converges_on_karman_trefftz(edge_angle_deg):
    errors = np.abs([steady_error(panels, edge_angle_deg=edge_angle_deg) for panels in (40, 80, 160)])
    assert errors[0] < 0.005
    assert np.all(errors[1:] < errors[:-1] / 3)


def test_steady_flow_has_no_drag_and_stays_steady():
    model, held = panel("2412"), Motion(1.0, 0.1)
    steady = model.start(held, 0.1)[1]
    assert abs(steady.cd) < 5e-4
    assert drive(model, lambda _: held, 0.1, 30)[0].cl == pytest.approx(steady.cl, rel=1e-10)


def test_follows_wagner():
    assert wagner_error(160, 0.02) < 0.02


@pytest.mark.parametrize("k", [0.1, 0.3, 1.0])
def test_follows_theodorsen(k):
    amplitude, phase_deg = theodorsen_error(k, **REFINED)
    assert amplitude < 0.02
    assert phase_deg < 2


def test_unsteady_lift_behind_a_wedge_converges_with_panel_count():
    coarse, default, fine = (thick_lift(0.2, panels=panels) for panels in (40, 80, 160))
    assert abs(fine - default) < min(abs(default - coarse) / 2, 1e-3 * abs(fine))


def test_circulation_is_conserved_through_merging():
    model = panel("2412")
    before = model.start(LARGE(0.0), 0.05)[0].snapshot().bound_circulation
    _, stepper = drive(model, LARGE, 0.05, 777)
    wake = stepper.snapshot().wake_circulation
    on_the_body = -stepper.sheets.seen @ model.body.moments[:, 0].real
    assert wake.size < 300
    assert on_the_body + wake.sum() == pytest.approx(before, abs=1e-12)


def test_pressure_force_is_the_rate_of_the_fluids_impulse():
    # Newton's law for the whole fluid, which the model does not use. The motion is far from linear.
    model, step = panel("0015", panels=160, wake_merging=0.0), 0.01
    stepper, _ = model.start(Motion(1.0), step)
    corners = model.body.corners
    triangles = (corners[:-1].conj() * corners[1:]).imag / 2
    first_moment = triangles @ (corners[:-1] + corners[1:]) / 3
    force, momentum = [], []
    for time in step * np.arange(1, 400):
        motion = sinusoid(1.0, pitch=0.3, plunge=0.1)(time)
        loads = stepper.trial(motion)
        stepper.commit()
        flow, turn = stepper.snapshot(), np.exp(-1j * motion.pitch)
        total, about_centre = stepper.sheets.seen @ model.body.moments[:, :2]
        moment = turn * (about_centre + model.body.centre * total) - 1j * motion.plunge * total
        inside = -1j * (motion.plunge_rate * triangles.sum() + motion.pitch_rate * first_moment * turn)
        momentum.append(1j * (moment - flow.wake_circulation @ flow.wake) + inside)
        force.append(((-loads.cc + 1j * loads.cn) * turn) / 2)
    error = np.abs(np.gradient(momentum, step) - force)[100:-1]
    assert error.max() < 0.015 * np.abs(force[100:]).max()


def test_pressure_on_an_accelerating_airfoil_is_exact():
    # On the circle of radius R that maps to the airfoil, the potential of a unit stream is 2R cos θ.
    centre = -0.15
    model = panel(karman_trefftz(centre + 0j, 0)[0], panels=160)
    stepper, _ = model.start(Motion(1.0), 1e-6)
    steady = stepper.snapshot()
    stepper.trial(Motion(1.0, speed_rate=1.0))
    stepper.commit()
    circle = centre + (1 - centre) * np.exp(1j * np.linspace(np.pi, 0, 2001))
    x = (circle + 1 / circle).real
    disturbance = (2 * (circle.real - centre) + centre - x) / np.ptp(x)
    exact = -2 * np.interp(steady.stations, (x - x[0]) / np.ptp(x), disturbance)
    assert stepper.snapshot().pressure - steady.pressure == pytest.approx(exact, abs=1e-3)
    assert steady.pressure.max() == pytest.approx(1)


def test_apparent_mass_of_a_joukowski_airfoil():
    # Across the chord it is 2π(R² + 1) less the area, for the map ζ + 1/ζ of a circle of radius R.
    radius, offset = 1.15, 0.15
    area = np.pi * radius**2 * (1 - 1 / (radius**2 - offset**2) ** 2)
    chord = 2 + radius + offset + 1 / (radius + offset)
    stepper, _ = panel(karman_trefftz(-offset + 0j, 0)[0]).start(Motion(1.0), 0.01)
    lift = stepper.trial(Motion(1.0, plunge_acceleration=1.0)).cl
    assert lift == pytest.approx(2 * (2 * np.pi * (radius**2 + 1) - area) / chord**2, rel=2e-3)


def test_a_symmetric_section_mirrors():
    up, first = drive(panel("0012"), LARGE, 0.1, 60)
    down, second = drive(panel("0012"), sinusoid(0.5, pitch=-0.3, plunge=-0.2), 0.1, 60)
    assert np.array([down.cl, down.cm, -down.cd]) == pytest.approx(-np.array([up.cl, up.cm, up.cd]), abs=1e-6)
    assert second.snapshot().pressure[::-1] == pytest.approx(first.snapshot().pressure, abs=1e-5)


def test_loads_do_not_depend_on_units():
    chord, speed = 0.3, 40.0
    rate = speed / chord
    scales = np.array([speed, 1, rate, rate**2, chord, speed, speed * rate])
    model = Panel("panel", Setting(chord / 2, 340.3, Airfoil(naca="2412")), PanelOptions())
    scaled, _ = drive(model, lambda time: Motion(*scales * LARGE(time * rate)[:7]), 0.1 / rate, 50)
    assert np.array(scaled) == pytest.approx(np.array(drive(panel("2412"), LARGE, 0.1, 50)[0]), abs=1e-6)


def test_a_trial_leaves_no_trace():
    _, stepper = drive(panel("0012"), LARGE, 0.1, 20)
    pressure, loads = stepper.snapshot().pressure, stepper.trial(LARGE(2.1))
    stepper.trial(Motion(2, -0.2, 1, 3))
    assert stepper.snapshot().pressure.tolist() == pressure.tolist()
    assert stepper.trial(LARGE(2.1)) == loads


def test_merging_keeps_the_lift_and_bounds_the_wake():
    motion = sinusoid(0.3, pitch=0.1)
    whole, _ = drive(panel("0012", wake_merging=0.0), motion, 0.1, 800)
    merged, stepper = drive(panel("0012"), motion, 0.1, 4000)
    assert np.abs(merged.cl[:800] - whole.cl).max() < 1e-3 * whole.cl.max()
    assert stepper.snapshot().wake.size < 150


def test_kernels_agree_with_plain_numpy():
    model, motion = panel("0012", wake_merging=0.0), sinusoid(0.5, pitch=0.2)
    assert drive(model, motion, 0.1, 80)[0].cl == pytest.approx(
        plain_lift(model.body, motion, 0.1, 80), abs=1e-3
    )


def test_failure_is_an_error_and_never_a_number():
    stepper, _ = panel("0012").start(Motion(1.0), 0.1)
    with pytest.raises(ComputationError, match="trailing edge"):
        stepper.trial(Motion(1.0, float("nan")))


def test_an_odd_panel_count_is_refused():
    with pytest.raises(InputError, match="panels"):
        PanelOptions(panels=81)
