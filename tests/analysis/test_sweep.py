import numpy as np
import pytest

import aeroelastic as ae
from aeroelastic.solvers.settling import sweeping as module
from tests.helpers import case, warned

approx = pytest.approx


def comparable(result):
    return result.to_pandas().drop(columns="solve_seconds")


def test_bristol_shows_hysteresis_between_its_fold_and_flutter():
    points = ae.sweep(case("bristol"), np.linspace(14.0, 19.0, 51)).points
    for up, down in zip(points[:51], points[:50:-1], strict=True):
        assert (up.speed, up.direction, down.direction) == (down.speed, "up", "down")
        assert up.motion == ("steady" if up.speed < 17.957 else "periodic")
        assert down.motion == ("steady" if up.speed < 14.6601 else "periodic")


def test_a_section_at_rest_still_leaves_an_unstable_equilibrium():
    result = ae.sweep(case("wind-tunnel"), [5.0, 14.4, 14.4715, 14.5, 17.0])
    motions = [point.motion for point in result.points[:5]]
    assert motions[:2] == ["steady"] * 2 and motions[2] != "steady" and motions[3:] == ["periodic"] * 2
    assert result.points[4].pitch_amplitude_deg == approx(24.3563, rel=1e-3)
    assert result.flutter_speed == approx(14.47123, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "speeds"), [("wind-tunnel", np.linspace(13, 18, 11)), ("lee-freeplay", np.linspace(36, 46, 6))]
)
def test_results_do_not_depend_on_jobs(name, speeds):
    one, two = (comparable(ae.sweep(case(name), speeds, jobs=jobs)) for jobs in (1, 2))
    assert one.equals(two)


def test_the_way_down_keeps_a_motion_that_a_fresh_start_would_miss():
    section = case("lee-freeplay")
    points = ae.sweep(section, np.linspace(36, 46, 11)).points
    assert points[10].frequency_hz == approx(points[11].frequency_hz, rel=1e-3)
    assert ae.simulate(section, 46.0, integrator="compiled").frequency_hz > 1.1 * points[10].frequency_hz


def test_verify_reports_the_difference_from_solve_ivp():
    checks = ae.sweep(case("hodges-pierce"), np.linspace(23, 26, 4), verify=True).verification
    assert len(checks) == 4 and all(0.0 < check["difference"] < 1e-3 for check in checks)


def failing_at(monkeypatch, speed, error):
    follow = module.follow

    def sometimes(system, *arguments):
        if system.speed == speed:
            raise error
        return follow(system, *arguments)

    monkeypatch.setattr(module, "follow", sometimes)


def test_a_failure_costs_only_its_point(monkeypatch):
    failing_at(monkeypatch, 24.0, ae.ComputationError("A switch chatters."))
    result = ae.sweep(case("hodges-pierce"), [23.0, 24.0, 26.0])
    assert [point.motion for point in result.points[:3]] == ["periodic", None, "periodic"]
    assert result.points[1].error == "A switch chatters." and warned(result, "failed at 24 m/s")


def test_an_interrupt_keeps_the_finished_points(monkeypatch):
    failing_at(monkeypatch, 26.0, KeyboardInterrupt())
    with pytest.raises(ae.Interrupted) as stop:
        ae.sweep(case("hodges-pierce"), [23.0, 24.0, 26.0], jobs=1)
    assert [point.speed for point in stop.value.partial.points] == [23.0, 24.0]


@pytest.mark.parametrize(
    "speeds", [[], [17.0, 15.0], [0.0, 5.0], [10.0, 400.0], [1.0, np.nan], range(1, 10**9), 17.0, "fast"]
)
def test_bad_speeds_are_refused(speeds):
    with pytest.raises(ae.InputError, match="speed"):
        ae.sweep(case("bristol"), speeds)
