"""The defaults of `low-speed-stall` follow the polar, and a case follows its own Reynolds number."""

import numpy as np
import pytest

import aeroelastic as ae
from aeroelastic.aero.airfoil import constants_at
from aeroelastic.case.schema import model_of
from tests.analysis.test_fit import ANGLES, columns, made_loops, write
from tests.helpers import case, warned


def peaked(tmp_path, peak_deg, fall, zero_lift=0.0, **keys):
    """Lift that rises by 0.1 a degree to its peak, and loses the share `fall` of that in the next half."""
    x = ANGLES - zero_lift
    past = np.clip((np.abs(x) - peak_deg) / 0.5, 0.0, 1.0)
    cl = 0.1 * np.clip(x, -peak_deg, peak_deg) * (1.0 - fall * past)
    return ae.fit(write(tmp_path / "peaked.csv", {"alpha": ANGLES, "cl": cl}, **keys)).table[0]


@pytest.mark.parametrize("fall", [0.1, 0.25, 0.4])
def test_abruptness_is_the_rise_to_the_peak_and_the_fall_after_it(tmp_path, fall):
    row = peaked(tmp_path, 16.0, fall)
    # The break is where 4 % is lost. The lift before it is taken 3.5° sooner, on average.
    angle = 16.0 + 0.5 * 0.04 / fall
    assert row.constants["stall_deg"] == pytest.approx(angle, abs=0.1)
    assert row.stall_abruptness == pytest.approx(1.0 - (angle - 3.5) / 16.0 + fall, abs=0.01)


def test_an_abrupt_stall_gets_a_sharper_onset(tmp_path):
    gentle, abrupt = (peaked(tmp_path, 16.0, fall).constants for fall in (0.05, 0.4))
    assert abrupt["onset_width_deg"] < 0.5 * gentle["onset_width_deg"]


def test_the_stall_delay_grows_with_the_reynolds_number_but_only_where_it_was_measured(tmp_path):
    delays = [
        peaked(tmp_path, 16.0, 0.2, reynolds=each).constants["stall_delay_deg"]
        for each in (1e5, 5e5, 2e6, 3e6, 9e6)
    ]
    assert delays[0] == delays[1] < delays[2] < delays[3] == delays[4]


def test_camber_keeps_the_stall_delay_to_a_higher_mach_number(tmp_path):
    plain, cambered = (peaked(tmp_path, 16.0, 0.2, each).constants["delay_mach"] for each in (0.0, -1.5))
    assert cambered / plain == pytest.approx(1.0 / (1.0 - 1.7 * 1.5 / 16.1), rel=0.01)


def polars(tmp_path, *places):
    """Each is a stall angle and the file's keys."""
    return [
        write(tmp_path / f"{n}.csv", columns(alpha1=angle), **keys) for n, (angle, keys) in enumerate(places)
    ]


@pytest.fixture
def by_reynolds(tmp_path):
    return polars(tmp_path, (16.0, {"reynolds": 1.6e6}), (12.0, {"reynolds": 1e5}))


@pytest.mark.parametrize(
    ("changes", "speed", "alpha1"),
    [
        ({}, 2.0, 12.0),
        ({}, 4e5 * 1.789e-5 / 1.225 / 0.25, 14.0),
        ({"section.semichord": 0.25}, 2e5 * 1.789e-5 / 1.225 / 0.25, 14.0),
        ({"air.density": 1000.0}, 1.6, 14.0),
        ({"air.viscosity": 1e-7}, 10.0, 16.0),
    ],
)
def test_a_case_takes_the_polars_about_its_own_reynolds_number(by_reynolds, changes, speed, alpha1):
    # 4e5 is midway between the two in its logarithm.
    base = {"aero.airfoil": ae.fit(by_reynolds).airfoil, "air.density": 1.225, "section.semichord": 0.125}
    model = model_of(case("wind-tunnel", base | changes))
    assert model.constants(speed)["alpha1_deg"] == pytest.approx(alpha1, abs=0.1)


def test_one_tunnel_s_polars_go_by_reynolds_number_though_their_mach_numbers_differ(tmp_path):
    files = polars(
        tmp_path, (12.0, {"mach": 0.05, "reynolds": 5e5}), (16.0, {"mach": 0.15, "reynolds": 15e5})
    )
    airfoil = ae.fit(files).airfoil
    assert constants_at(airfoil, 0.15, 5e5)["alpha1_deg"] == pytest.approx(12.0, abs=0.1)
    assert constants_at(airfoil, 0.15)["alpha1_deg"] == pytest.approx(16.0, abs=0.1)


def test_a_grid_of_mach_and_reynolds_numbers_is_interpolated_in_both(tmp_path):
    grid = [(12.0, 0.1, 1e5), (16.0, 0.1, 16e5), (10.0, 0.3, 1e5), (12.0, 0.3, 16e5)]
    files = polars(tmp_path, *((angle, {"mach": mach, "reynolds": each}) for angle, mach, each in grid))
    result = ae.fit(files[::-1])
    result.to_toml(tmp_path / "grid.toml")
    airfoil = ae.load_airfoil(tmp_path / "grid.toml")
    assert constants_at(airfoil, 0.2, 4e5)["alpha1_deg"] == pytest.approx(12.5, abs=0.1)
    assert max(row.lift_rms for row in result.table) < 0.01


def test_loads_takes_the_reynolds_number_from_a_flag_a_chord_or_a_file(by_reynolds, tmp_path):
    airfoil, motion = (
        ae.fit(by_reynolds).airfoil,
        {"mach": 0.1, "reduced_frequency": 0.01, "amplitude_deg": 20},
    )
    with pytest.raises(ae.InputError, match="--reynolds"):
        ae.loads(airfoil=airfoil, **motion)
    (single,) = ae.loads(airfoil=ae.fit(by_reynolds[1]).airfoil, **motion).loops
    table = {"phase_deg": single.phase_deg, "cl": single.cl}
    path = write(tmp_path / "loop.csv", table, reynolds=1e5, chord_m=2.0, mean_deg=0, **motion)
    for keys in (motion | {"reynolds": 1e5}, motion | {"chord": 0.04}, {"measured": path}):
        assert ae.loads(airfoil=airfoil, **keys).loops[0].cl == pytest.approx(single.cl, abs=2e-3)


def test_loops_must_say_which_polar_is_theirs(by_reynolds, tmp_path):
    with pytest.raises(ae.InputError, match=r"0\.csv: reynolds is missing"):
        ae.fit(by_reynolds, loops=made_loops(tmp_path / "loops", "naca0012"), mach=0.1)


def test_a_case_far_from_every_polar_is_warned(by_reynolds):
    rig = case(
        "wind-tunnel", {"aero.airfoil": ae.fit(by_reynolds[0]).airfoil, "aero.model": "low-speed-stall"}
    )
    assert warned(ae.simulate(rig, 5.0, integrator="compiled"), "polar of '0' is for 1.6e+06")


def test_rows_out_of_order_are_refused(by_reynolds):
    with pytest.raises(ae.InputError, match="Reynolds numbers may increase"):
        ae.Airfoil(table=ae.fit(by_reynolds).airfoil.table[::-1])


def test_the_mach_warning_and_the_template_lead_to_the_low_speed_model(command):
    assert warned(ae.flutter(case("wind-tunnel")), "--aero low-speed-stall")
    assert command("new rig.toml")[0] == 0
    assert model_of(ae.load_case("rig.toml")).name == "low-speed-stall"


def test_a_laminar_bubble_s_slope_and_a_low_reynolds_number_are_warned_of(tmp_path):
    cl = np.clip(0.2 * ANGLES, -0.9, 0.9) * np.where(np.abs(ANGLES) > 10, 0.7, 1.0)
    result = ae.fit(write(tmp_path / "bubble.csv", {"alpha": ANGLES, "cl": cl}, reynolds=5e4))
    for each in (result, ae.loads(airfoil=result.airfoil, mach=0.1, step_deg=1)):
        assert warned(each, "beyond that of any attached flow") and warned(each, "loops from 5e+05 up")


def test_a_side_that_has_stalled_by_its_last_row_does_not_break_beyond_it(tmp_path):
    alpha = np.arange(-10.0, 25.0)
    cl = np.where(alpha > 13, 1.0, np.maximum(0.1 * alpha, -0.3 + 0.02 * alpha))
    constants = ae.fit(write(tmp_path / "short.csv", {"alpha": alpha, "cl": cl})).table[0].constants
    assert constants["negative_stall_deg"] < 10.5


def test_a_faster_row_from_a_far_reynolds_number_is_warned_of(tmp_path):
    files = polars(tmp_path, (12.0, {"mach": 0.19, "reynolds": 2e5}), (16.0, {"mach": 0.21, "reynolds": 4e6}))
    assert warned(
        ae.loads(airfoil=ae.fit(files).airfoil, mach=0.2, reynolds=2e5, step_deg=1), "is for 8.9e+05"
    )


def test_a_polar_that_alone_states_no_mach_number_is_named(tmp_path):
    with pytest.raises(ae.InputError, match=r"1\.csv: states no Mach number"):
        ae.fit(polars(tmp_path, (12.0, {"mach": 0.05, "reynolds": 1e5}), (16.0, {"reynolds": 1e6})))


def test_a_reynolds_number_in_millions_is_read_as_such(tmp_path):
    assert ae.fit(polars(tmp_path, (12.0, {"reynolds": 0.75}))).table[0].reynolds == 7.5e5
