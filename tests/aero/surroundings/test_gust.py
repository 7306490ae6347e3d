import numpy as np
import pytest

import aeroelastic as ae
from tests.helpers import case

approx = pytest.approx
both = pytest.mark.parametrize("integrator", ["solve_ivp", "compiled"])


@both
def test_a_fixed_section_in_a_sharp_gust_follows_kussner(integrator):
    gusty = case("bristol", {"gust": {"shape": "sharp-edged", "velocity": 0.5, "start": 0.05}})
    (loop,) = ae.loads(case=gusty, speed=16.0, integrator=integrator).loops
    s = np.maximum(loop.time - 0.05, 0.0) * 16.0 / 0.15
    share = loop.cl / (2 * np.pi * 0.5 / 16.0)
    assert share == approx(1.0 - 0.5 * np.exp(-0.13 * s) - 0.5 * np.exp(-s), abs=1e-4)
    assert share == approx(ae.kussner(s), abs=0.1)


@both
def test_bristol_shrugs_off_a_small_gust_and_not_a_large_one(integrator):
    small, large = (
        ae.simulate(case("bristol-gust", gust__velocity=each), 16.0, integrator=integrator)
        for each in (0.3, 3.0)
    )
    assert (
        small.motion == "steady"
        and np.ptp(small.pitch_deg) > 0.1
        and not small.pitch_deg[small.time < 0.2].any()
    )
    cycle = ae.simulate(case("bristol"), 16.0, pitch_deg=8.0, integrator="compiled")
    assert large.motion == "periodic" and large.plunge_amplitude == approx(cycle.plunge_amplitude, rel=1e-3)


def test_a_late_short_gust_is_not_missed():
    late = case("bristol-gust", gust__start=30.0, gust__length=0.02)
    one, other = (ae.simulate(late, 16.0, integrator=each) for each in ("solve_ivp", "compiled"))
    assert np.ptp(other.plunge) == approx(np.ptp(one.plunge), rel=0.01) and np.ptp(one.plunge) > 1e-5


def test_a_record_of_the_same_gust_gives_the_same_motion(tmp_path):
    times = np.linspace(0.0, 0.25, 101)
    rows = "\n".join(
        f"{1e3 * time:.3f};{1.5 * (1 - np.cos(8 * np.pi * time)):.6f}".replace(".", ",") for time in times
    )
    (tmp_path / "gust.csv").write_text(f"Run 4\nTime (ms);Velocity (m/s)\n{rows}\n", encoding="utf-16")
    recorded = case("bristol", {"gust": {"shape": "recorded", "record": tmp_path / "gust.csv", "start": 0.2}})
    one, other = (
        ae.simulate(each, 16.0, duration=1.5, integrator="compiled")
        for each in (recorded, case("bristol-gust"))
    )
    assert one.pitch_deg == approx(other.pitch_deg, abs=5e-3)
    assert ae.Case(**recorded.to_dict()).gust == recorded.gust


def test_a_gust_does_not_change_the_flutter_speed():
    assert ae.flutter(case("bristol-gust")).speed == ae.flutter(case("bristol")).speed


def test_a_gust_can_stall_the_section():
    gusty = case("wind-tunnel", {"gust": {"shape": "sharp-edged", "velocity": 6.0}})
    (loop,) = ae.loads(case=gusty, speed=17.0, duration=1.5).loops
    # Far into stall, the steady separation point of the published constants.
    assert loop.separation[-1] == approx(
        0.04 + 0.66 * np.exp((15.25 - np.degrees(6.0 / 17.0)) / 2.3), rel=0.02
    )


def test_a_gust_needs_its_own_keys():
    with pytest.raises(ae.InputError, match="gust: a one-minus-cosine gust needs length"):
        case("bristol", gust__shape="one-minus-cosine", gust__velocity=1.0)
