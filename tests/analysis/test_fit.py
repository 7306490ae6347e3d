"""Polars here are made from known Beddoes-Leishman constants, by formulas written out again below."""

import json

import numpy as np
import pytest

import aeroelastic as ae
from aeroelastic.aero.airfoil import constants_at
from aeroelastic.cli.app import main

ANGLES = np.arange(-34.0, 34.1, 0.5)
TRUE = {
    "cn_alpha_per_deg": 0.11,
    "zero_lift_deg": -2.0,
    "cm0": -0.05,
    "k0": 0.01,
    "alpha1_deg": 15.0,
    "s1_deg": 2.0,
    "s2_deg": 1.5,
    "k1": -0.15,
    "k2": 0.04,
    "negative_alpha1_deg": 11.0,
}


def columns(alpha=ANGLES, alpha1=15.0):
    x = alpha + 2.0
    excess = np.abs(x) - np.where(x > 0, alpha1, 11.0)
    f = np.where(excess < 0, 1 - 0.3 * np.exp(excess / 2.0), 0.04 + 0.66 * np.exp(-excess / 1.5))
    cn = 0.11 * x * ((1 + np.sqrt(f)) / 2) ** 2
    cc = 0.95 * 0.11 * x * np.radians(x) * np.sqrt(f) + cn * np.tan(np.radians(-2.0))
    cos, sin = np.cos(np.radians(alpha)), np.sin(np.radians(alpha))
    cm = -0.05 + cn * (0.01 - 0.15 * (1 - f) + 0.04 * np.sin(np.pi * f**2))
    return {"alpha": alpha, "cl": cn * cos + cc * sin, "cd": 0.008 + cn * sin - cc * cos, "cm": cm}


def write(path, table, **keys):
    header = "".join(f"# {key}: {value}\n" for key, value in keys.items()) + ",".join(table)
    np.savetxt(path, np.column_stack(list(table.values())), "%.7g", ",", header=header, comments="")
    return path


@pytest.fixture
def polar(tmp_path):
    return lambda table=None, name="polar.csv", mach=0.1: write(
        tmp_path / name, table or columns(), mach=mach
    )


def constants(path, **options):
    return ae.fit(path, **options).table[0].constants


def assert_attached_flow_is_right(found):
    assert found["cn_alpha_per_deg"] == pytest.approx(0.11, rel=0.015)
    assert found["zero_lift_deg"] == pytest.approx(-2.0, abs=0.05)


def test_known_constants_come_back_on_each_side(polar):
    result = ae.fit(polar(), aero="beddoes-leishman")
    for key, value in TRUE.items():
        assert result.table[0].constants[key] == pytest.approx(value, rel=0.05, abs=0.002), key
    assert result.table[0].constants["stall_deg"] == pytest.approx(16.0, abs=1.0)
    assert result.table[0].constants["negative_stall_deg"] == pytest.approx(12.0, abs=1.0)
    assert set(result.defaults) == {"delta_alpha1_deg", "t_p", "t_f", "t_v", "t_vl"}
    assert result.airfoil.model == "beddoes-leishman"


@pytest.mark.parametrize(("aero", "allowed"), [("low-speed-stall", 0.004), ("beddoes-leishman", 0.012)])
def test_a_very_slow_cycle_returns_the_polar(polar, aero, allowed):
    airfoil = ae.fit(polar(), aero=aero).airfoil
    # The static hysteresis of `low-speed-stall` fades only below a reduced pitch rate of 10⁻⁴.
    (loop,) = ae.loads(airfoil=airfoil, mach=0.1, reduced_frequency=3e-5, mean_deg=2, amplitude_deg=24).loops
    expected = columns(loop.alpha_deg)
    # The classic model reattaches δα1 late however slow the cycle, so only its way into stall counts.
    rows = (
        (loop.alpha_deg + 2.0) * np.cos(np.radians(loop.phase_deg)) > 0 if aero == "beddoes-leishman" else ...
    )
    assert np.sqrt(np.mean((loop.cl - expected["cl"])[rows] ** 2)) < allowed
    assert np.sqrt(np.mean((loop.cm - expected["cm"])[rows] ** 2)) < allowed / 4


def test_order_repeats_and_radians_change_nothing(polar):
    clean, rng = constants(polar()), np.random.default_rng(1)
    shuffled = columns(rng.permutation(np.concatenate([ANGLES, ANGLES[::3]])))
    for table in (shuffled, columns(ANGLES[::-1]), columns() | {"alpha": np.radians(ANGLES)}):
        assert constants(polar(table)) == pytest.approx(clean, rel=1e-3, abs=1e-5)


@pytest.mark.parametrize("alpha", [ANGLES, np.append(ANGLES, ANGLES[::-1]), np.append(ANGLES[::-1], ANGLES)])
def test_two_bare_columns_are_a_polar_and_not_a_shape(tmp_path, alpha):
    np.savetxt(tmp_path / "bare.txt", np.column_stack([alpha, columns(alpha)["cl"]]))
    assert_attached_flow_is_right(constants(tmp_path / "bare.txt"))


def test_of_a_sweep_up_and_back_the_way_into_stall_is_fitted(polar):
    up, down = columns(), columns(ANGLES[-2:60:-1] + 0.1, alpha1=11.0)
    result = ae.fit(polar({key: np.append(up[key], down[key]) for key in up}))
    assert result.table[0].constants["alpha1_deg"] == pytest.approx(15.0, abs=0.2)
    assert any("hysteresis" in line for line in result.warnings)


def test_a_dip_in_the_linear_range_is_not_stall(polar):
    table = columns()
    table["cl"] -= 0.15 * np.exp(-(((ANGLES - 3.0) / 0.7) ** 2))
    found = constants(polar(table))
    assert_attached_flow_is_right(found)
    assert found["alpha1_deg"] == pytest.approx(15.0, abs=0.2)
    assert found["stall_deg"] == pytest.approx(constants(polar())["stall_deg"], abs=0.1)


def test_noise_does_not_reach_the_flutter_speed(polar):
    rng, table = np.random.default_rng(2), columns(ANGLES - 2.0) | {"alpha": ANGLES}
    table["cm"] += 0.05
    noisy = table | {
        key: table[key] + size * rng.normal(size=ANGLES.size) for key, size in [("cl", 0.005), ("cm", 0.001)]
    }
    speeds = []
    for each in (table, noisy):
        keys = {"aero.airfoil": ae.fit(polar(each)).airfoil, "aero.model": "low-speed-stall"}
        speeds.append(ae.flutter(ae.load_case("wind-tunnel").updated(keys)).speed)
    assert speeds[1] == pytest.approx(speeds[0], rel=0.005)


def test_a_stalled_force_below_a_quarter_of_the_attached_one_is_followed(polar):
    table = columns()
    table["cl"] = np.where(ANGLES > 17, 0.3, table["cl"])
    table["cd"] = np.where(ANGLES > 17, 0.15, table["cd"])
    result = ae.fit(polar(table))
    assert_attached_flow_is_right(result.table[0].constants)
    assert result.table[0].lift_rms < 0.015


@pytest.mark.parametrize("missing", [["cm"], ["cd"], ["cd", "cm"]])
def test_missing_columns_are_named_as_defaults(polar, missing):
    result = ae.fit(polar({key: value for key, value in columns().items() if key not in missing}))
    assert_attached_flow_is_right(result.table[0].constants)
    assert result.table[0].constants["stall_deg"] == pytest.approx(15.5, abs=1.5)
    assert result.table[0].lift_rms < 0.005
    assert ("k0" in result.defaults, "cd0" in result.defaults) == ("cm" in missing, "cd" in missing)
    assert sum(" column" in line for line in result.warnings) == len(missing)


@pytest.mark.parametrize("first", [-2.0, 0.0])
def test_five_rows_are_enough_and_the_other_side_is_mirrored(polar, first):
    result = ae.fit(polar(columns(np.array([first, 4.0, 9.0, 13.0, 20.0]))))
    found = result.table[0].constants
    assert_attached_flow_is_right(found)
    assert found["alpha1_deg"] == pytest.approx(15.0, abs=1.5)
    assert found["negative_stall_deg"] == pytest.approx(found["stall_deg"], abs=0.2)
    assert "negative_stall_deg" in result.defaults


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (columns(np.arange(-6.0, 9.0)), "never stalls"),
        ({"alpha": ANGLES, "cl": 2 * np.pi * np.sin(np.radians(ANGLES))}, "never stalls"),
        ({"alpha": ANGLES, "cl": 0 * ANGLES}, "no lift"),
        (columns(np.array([0.0, 10.0, 20.0])), "too few rows"),
        (columns() | {"cl": -columns()["cl"]}, "signs"),
        (columns(np.arange(16.0, 30.0)), "no linear range"),
    ],
)
def test_a_polar_that_cannot_be_fitted_is_refused_with_the_cause(polar, table, cause):
    with pytest.raises(ae.InputError, match=f"polar.csv: .*{cause}"):
        ae.fit(polar(table))


def test_symmetric_removes_the_offsets_and_says_so(polar):
    result = ae.fit(polar(), symmetric=True)
    rows = np.array(result.airfoil.table[0].polar)
    assert rows == pytest.approx(rows[::-1] * [-1, -1, 1, -1], abs=1e-5)
    assert any("cambered" in line for line in result.warnings)


def test_several_polars_make_a_table_in_mach(polar):
    files = [polar(columns(alpha1=12.0), "fast.csv", 0.3), polar(columns(), "slow.csv", 0.1)]
    assert constants_at(ae.fit(files).airfoil, 0.2)["alpha1_deg"] == pytest.approx(13.5, abs=0.1)
    with pytest.raises(ae.InputError, match="different one"):
        ae.fit([files[0], files[0]])


@pytest.mark.parametrize(
    "options", [{"aero": "edwards"}, {"table": 2}, {"mach": 1.2}, {"reynolds": -1}, {"loops": 3}, {"name": 3}]
)
def test_bad_arguments_are_refused(polar, options):
    with pytest.raises(ae.InputError, match=next(iter(options)).replace("aero", "cannot use")):
        ae.fit(polar(), **options)


def made_loops(folder, airfoil):
    folder.mkdir()
    for index, (mean, frequency) in enumerate([(8, 0.05), (10, 0.1), (12, 0.15)]):
        motion = {"mach": 0.1, "reduced_frequency": frequency, "mean_deg": mean, "amplitude_deg": 10}
        (loop,) = ae.loads(airfoil=airfoil, **motion).loops
        table = {name: getattr(loop, name)[::4] for name in ("phase_deg", "cl", "cm")}
        write(folder / f"{index}.csv", table, **motion)
    return folder


@pytest.mark.parametrize(
    ("aero", "truth"),
    [
        ("low-speed-stall", {"stall_delay_deg": 7.0, "t_stalled": 4.0, "vortex_moment": 2.6}),
        ("beddoes-leishman", {"t_p": 2.6, "t_f": 4.5, "t_vl": 9.0}),
    ],
)
@pytest.mark.long
def test_calibration_finds_the_constants_that_made_the_loops(polar, tmp_path, aero, truth):
    keys = ae.fit(polar(), aero=aero).airfoil.model_dump()
    (keys["table"][0]["low_speed"] if aero == "low-speed-stall" else keys["table"][0]).update(truth)
    loops = made_loops(tmp_path / "loops", ae.Airfoil(**keys))
    result = ae.fit(polar(), loops=loops, aero=aero, jobs=1)
    assert result.errors.left_out_lift_rms < 0.2 * result.errors.uncalibrated_lift_rms
    for key, value in truth.items():
        assert result.table[0].constants[key] == pytest.approx(value, rel=0.15), key
        assert result.table[0].origins[key] == "loops"
    assert ae.loads(airfoil=result.airfoil, measured=loops).lift_rms == pytest.approx(
        result.errors.lift_rms, abs=2e-4
    )


@pytest.mark.long
def test_calibration_repeats_and_a_left_out_loop_is_really_left_out(polar, tmp_path):
    loops = made_loops(tmp_path / "loops", "naca0012")
    files = sorted(loops.iterdir())
    first, second = (ae.fit(polar(), loops=files, jobs=jobs) for jobs in (1, 2))
    assert first.to_dict() == second.to_dict()
    others = ae.fit(polar(), loops=files[1:]).airfoil
    blind = ae.loads(airfoil=others, measured=files[0]).lift_rms
    assert first.loops[0].left_out_lift_rms == pytest.approx(blind, abs=2e-4)
    alone = ae.fit(polar(), loops=files[0])
    assert alone.errors.left_out_lift_rms is None
    assert any("one loop" in line for line in alone.warnings)


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(map(str, arguments)))
    return stop.value.code, capsys.readouterr()


def test_the_command_writes_an_airfoil_that_loads_then_uses(polar, tmp_path, capsys):
    out, name = tmp_path / "new" / "mine.toml", 'a "$b$"\n# c'
    status, printed = run(capsys, "fit", polar(), "--out", out, "--name", name, "--json")
    assert status == 0
    assert "t_stalled" in json.loads(printed.out)["defaults"]
    assert out.with_suffix(".png").stat().st_size > 10_000
    assert ae.load_airfoil(out).model_dump() == ae.fit(polar(), name=name).airfoil.model_dump()
    assert ae.loads(airfoil=out, mach=0.1, step_deg=1).aero == "low-speed-stall"


def test_the_command_never_overwrites_its_input(polar, capsys):
    path = polar(name="polar.toml")
    before = path.read_text()
    assert run(capsys, "fit", path, "--out", path)[0] == 2
    assert path.read_text() == before


def test_a_shape_needs_a_reynolds_number():
    with pytest.raises(ae.InputError, match="--reynolds"):
        ae.fit("naca2412")
    pytest.importorskip("neuralfoil")
    result = ae.fit("naca2412", reynolds=3e6)
    # Thin-airfoil theory gives −2.08° for this camber line.
    assert result.table[0].constants["zero_lift_deg"] == pytest.approx(-2.08, abs=0.25)
    assert result.airfoil.naca == "2412"
