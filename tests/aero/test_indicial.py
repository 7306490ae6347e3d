"""The recursion against the state-space model in attached flow, and against its textbook form in stall."""

from math import cos, exp, pi, radians, sin, sqrt

import numpy as np
import pytest

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.analysis.loads import loads
from aeroelastic.analysis.simulate import simulate
from aeroelastic.case.schema import load_case
from aeroelastic.files.airfoils import load_airfoil

ROW = load_airfoil("naca0012").table[0].model_dump()
NEVER_STALLS = Airfoil(table=[ROW | {"alpha1_deg": 1000.0, "cn1": 100.0, "zero_lift_deg": -2.0}])
DEEP_STALL = {"mach": 0.3, "reduced_frequency": 0.1, "mean_deg": 15, "amplitude_deg": 10}


@pytest.mark.parametrize(
    ("mach", "attached_flow"),
    [(0.003, "compressible"), (0.3, "compressible"), (0.7, "compressible"), (0.1, "incompressible")],
)
def test_attached_flow_converges_to_the_state_space_model_at_second_order(mach, attached_flow):
    def cycle(aero, steps):
        (loop,) = loads(
            airfoil=NEVER_STALLS,
            aero=aero,
            options={"steps_per_period": steps, "attached_flow": attached_flow},
            **{"mach": mach, "reduced_frequency": 0.1, "amplitude_deg": 4, "plunge_amplitude": 0.2},
            **{"plunge_phase_deg": 60, "pivot": 0.4, "tolerance": 1e-8},
        ).loops
        return np.array([loop.cn, loop.cm, loop.cc])

    exact = cycle("beddoes-leishman", 16)
    coarse, fine = (abs(cycle("indicial", steps) - exact).max(axis=1) for steps in (60, 240))
    assert (fine < coarse / 10).all()
    assert (fine < 3e-4 * np.ptp(exact, axis=1)).all()


def textbook_cycle(steps=7200):
    """Leishman and Beddoes's midpoint recursion, written out for 15° ± 10° at Mach 0.3 and k = 0.1.

    Returns what separation and the vortex add to C_N and C_M, over the last of three cycles.
    """
    ds, slope = 2 * pi / 0.1 / steps, np.degrees(0.108)

    def lag(deficiency, change, constant):
        return deficiency * exp(-ds / constant) + change * exp(-ds / constant / 2)

    x = y = pressure_lag = point_lag = vortex = clock = downwash = force = lost = 0.0
    target, rows = 1.0, []
    for n in range(3 * steps):
        phase = 2 * pi * n / steps
        change = radians(15 + 10 * sin(phase) + 0.1 * 10 * cos(phase)) - downwash
        downwash += change
        x, y = lag(x, 0.3 * change, 1 / (0.14 * 0.91)), lag(y, 0.7 * change, 1 / (0.53 * 0.91))
        before, force = force, slope * (downwash - x - y)
        pressure_lag = lag(pressure_lag, force - before, 1.7)
        past = (force - pressure_lag) / 0.108 - 15.25
        before, target = target, 1 - 0.3 * exp(past / 3) if past < 0 else 0.04 + 0.66 * exp(-past / 2.3)
        point_lag = lag(point_lag, target - before, 3.0)
        f = target - point_lag
        before, lost = lost, force * (1 - ((1 + sqrt(f)) / 2) ** 2)
        clock = clock + ds if force - pressure_lag > 1.45 else 0.0
        vortex = lag(vortex, lost - before if clock <= 7 else 0.0, 6.0)
        cm = (force - lost) * (0.0025 - 0.135 * (1 - f) + 0.04 * sin(pi * f * f)) - 0.0025 * force
        rows.append((vortex - lost, cm - 0.2 * (1 - cos(pi * min(clock / 7, 2))) * vortex))
    return np.array(rows[-steps :: steps // 720]).T


def test_stall_follows_the_textbook_recursion():
    attached = Airfoil(table=[ROW | {"alpha1_deg": 1000.0, "cn1": 100.0}])
    stalled, unstalled = (
        loads(airfoil=airfoil, aero="indicial", options={"steps_per_period": 720}, **DEEP_STALL).loops[0]
        for airfoil in ("naca0012", attached)
    )
    cn, cm = textbook_cycle()
    assert stalled.cn - unstalled.cn == pytest.approx(cn, abs=3e-3)
    assert stalled.cm - unstalled.cm == pytest.approx(cm, abs=1e-3)


@pytest.mark.parametrize("angle", [-25.0, 5.0, 15.0, 25.0])
def test_a_held_section_stays_on_the_steady_curve(angle):
    stepped, continuous = (
        loads(aero=aero, mach=0.3, mean_deg=angle, step_deg=0.0, duration=0.05).loops[0]
        for aero in ("indicial", "beddoes-leishman")
    )
    for name in ("cl", "cd", "cm", "separation"):
        assert getattr(stepped, name) == pytest.approx(getattr(continuous, name), abs=1e-10)


@pytest.mark.parametrize("speed", [1.0, 14.0])
def test_coupled_motion_converges_though_the_impulsive_lags_are_far_shorter_than_a_step(speed):
    case = load_case("wind-tunnel-aft-axis").updated({"aero.airfoil": NEVER_STALLS})
    exact = simulate(case, speed, duration=1.0, integrator="compiled", tolerance=1e-8).pitch_deg
    coarse, fine = (
        simulate(
            case.updated({"aero.steps_per_period": steps}), speed, aero="indicial", duration=1.0
        ).pitch_deg
        for steps in (45, 180)
    )
    assert abs(fine - exact).max() < min(abs(coarse - exact).max() / 4, 3e-4 * abs(exact).max())


def test_the_limit_cycle_does_not_depend_on_the_step():
    case = load_case("wind-tunnel")
    coarse, fine = (
        simulate(case.updated({"aero.steps_per_period": steps}), 20.0, aero="indicial", history=False)
        for steps in (60, 180)
    )
    assert coarse.motion == fine.motion == "periodic"
    assert coarse.pitch_amplitude_deg == pytest.approx(fine.pitch_amplitude_deg, rel=2e-3)
    assert coarse.frequency_hz == pytest.approx(fine.frequency_hz, rel=2e-3)
