import json

import numpy as np
import pytest
from PIL import Image

from aeroelastic.analysis.flow import flow
from aeroelastic.analysis.simulate import simulate
from aeroelastic.case.schema import load_case
from aeroelastic.errors import InputError

CASE = load_case("hodges-pierce")


def test_steady_pressure_adds_up_to_the_lift():
    result = flow(speed=20, airfoil="naca2412", mean_deg=4)
    assert result.time.tolist() == [0]
    assert np.trapezoid(result.cp[0], result.outline[0].real) == pytest.approx(result.cl[0], rel=3e-3)
    assert result.cp.max() == pytest.approx(1, abs=0.01)


def test_the_starting_vortex_travels_with_the_stream():
    result = flow(speed=20, step_deg=5)
    wake, circulation = result.wake[-1], result.wake_circulation[-1]
    assert wake[0].real == pytest.approx(0.75 + 5, abs=0.3)
    # Kutta and Joukowski's lift, which the flow is approaching.
    assert -2 * circulation.sum() == pytest.approx(result.cl[-1], rel=0.05)


def test_a_released_section_moves_as_in_simulate():
    result, run = flow(CASE, 23, duration=2.0), simulate(CASE, 23, aero="panel", duration=2.1)
    assert result.aero == "panel"
    assert result.time[-1] - result.time[0] == pytest.approx(2 * 2 * np.pi / 8, rel=0.05)
    assert result.cl == pytest.approx(np.interp(result.time, run.time, run.cl), abs=2e-3)


def test_a_runaway_is_reported():
    result = flow(load_case("wind-tunnel"), 25, duration=10)
    assert result.time[-1] < 10
    assert "grew without bound" in result.warnings[-1]


def test_saved_files(tmp_path):
    result = flow(speed=1, step_deg=5, duration=0.2)
    names = {path.name for path in result.save(tmp_path)}
    assert names == {"flow.csv", "flow.png", "flow.json", "flow-wake.csv", "flow.gif"}
    with Image.open(tmp_path / "flow.gif") as animation:
        assert animation.n_frames == result.time.size == 5
    settings = json.loads((tmp_path / "flow.json").read_text())["settings"]
    assert settings["step_deg"] == 5
    with pytest.raises(InputError, match=r"\.gif"):
        result.animate(tmp_path / "flow.mp4")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"case": CASE}, "speed is missing"),
        ({"speed": 20}, "Give one motion"),
        ({"case": CASE, "speed": 20, "pitch_deg": 2, "step_deg": 1}, "Give one motion"),
        ({"case": CASE, "speed": 20, "aero": "axiomatic"}, "Choose from: panel"),
        ({"case": CASE, "speed": 20, "duration": 1e9}, "duration"),
        ({"case": "hodges-pierce", "speed": 20}, "load_case"),
        ({"speed": 20, "amplitude_deg": 2}, "reduced_frequency is missing"),
    ],
)
def test_bad_arguments(keys, message):
    with pytest.raises(InputError, match=message):
        flow(**keys)
