import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import aeroelastic as ae
from aeroelastic.cli.options import parse_range
from tests.helpers import ROOT

SAVED = {
    "flutter": "wind-tunnel-preset",
    "simulate": "wind-tunnel --speed 17 --integrator compiled",
    "sweep": "wind-tunnel --speeds 14:16:1 --aero edwards",
    "compare": "hodges-pierce --aero edwards,theodorsen --speed 23",
    "branch": "hodges-pierce --speeds 21:23",
    "map": "bristol --vary pitch.damping=0.4:0.6:0.1 --vary speed=17:19:2 --jobs 1",
    "loads": "--case bristol-gust --speed 16",
    "sensitivity": "bristol",
    "response": "bristol",
    "linearise": "bristol --speed 16",
    "spanwise": "wind-tunnel-wing --speed 17 --mean-deg 10",
    "trim": "rotor-blade",
    "floquet": "rotor-blade --speeds 70:100:30",
}


def timeless(value):
    if isinstance(value, dict):
        return {key: timeless(each) for key, each in value.items() if key != "solve_seconds"}
    return [timeless(each) for each in value] if isinstance(value, list) else value


@pytest.mark.parametrize("name", SAVED)
def test_what_is_saved_is_enough_to_repeat_the_run(command, name):
    status, output, _ = command(f"{name} {SAVED[name]} --out saved")
    assert status == 0 and output
    assert all(Path(f"saved/{name}.{suffix}").stat().st_size > 100 for suffix in ("csv", "png", "json"))
    saved = ae.load_summary(f"saved/{name}.json")
    again = getattr(ae, saved["analysis"])(case=saved["case"], **saved["settings"])
    repeated = timeless(json.loads(json.dumps(again.to_dict())))
    assert saved["version"] == ae.__version__ and timeless(saved).items() >= repeated.items()


def test_json_alone_goes_to_standard_output(command):
    status, output, messages = command("flutter wind-tunnel --set section.mass_ratio=20 --set name=1 --json")
    assert status == 0 and json.loads(output)["warnings"][0] in messages


def test_new_writes_a_case_that_runs_and_keeps_an_existing_file(command):
    assert command("new rig.toml")[0] == command("new copy.toml --from bristol")[0] == 0
    assert ae.flutter(ae.load_case("rig.toml")).speed > 0.0 and ae.load_case("copy.toml") == ae.load_case(
        "bristol"
    )
    status, _, messages = command("new copy.toml")
    assert (
        status == 2
        and "already exists" in messages
        and "Bristol" in Path("copy.toml").read_text(encoding="utf-8")
    )


def test_a_copy_elsewhere_keeps_its_airfoil(command):
    original = ROOT / "tests" / "fixtures" / "v1" / "case.toml"
    assert command("new copy.toml --from", original)[0] == 0
    assert ae.load_case("copy.toml").to_dict() == ae.load_case(original).to_dict()


def test_list_names_what_is_shipped(command):
    listing = json.loads(command("list --json")[1])
    assert {"bristol", "naca0012", "edwards"} <= {
        each["name"] for kind in ("cases", "airfoils", "models") for each in listing[kind]
    }


def test_ranges_include_both_ends():
    assert parse_range("12:22:0.1", "") == [round(12 + index / 10, 1) for index in range(101)]
    assert parse_range("1:2:0.4", "") == [1.0, 1.4, 1.8, 2.0] and parse_range("3:3:1", "") == [3.0]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("flutter wind-tunel", "Did you mean 'wind-tunnel'"),
        ("flutter .", "no such case"),
        ("flutter bristol --set section.mas=2", "Did you mean 'mass'"),
        ("flutter bristol --set section.mass", "KEY=VALUE"),
        ("flutter bristol --set section.mass=1,5", "must be a number"),
        ("flutter bristol --set section=3", "must be a table"),
        ("flutter bristol --method q", "no method"),
        ("flutter bristol --speeds 20:10", "reversed"),
        ("flutter bristol --out /dev/null/x", "cannot be written"),
        ("sweep bristol --speeds 1:100:1e-7", "limit"),
        ("sweep bristol --speeds 1:5:0", "positive step"),
        ("sweep bristol --speeds 1,5:3:1", "with a point"),
        ("sweep bristol --speeds 10:400:100", "speed of sound"),
        ("sweep bristol --speeds 10:12:1 --jobs 0", "jobs"),
        ("simulate bristol --speed nan", "above zero"),
        ("simulate bristol", "speed is missing"),
        ("branch bristol --speeds 14:19 --measured none.csv", "does not exist"),
    ],
)
def test_bad_input_exits_with_2_and_a_remedy(command, line, words):
    status, output, messages = command(line)
    assert (status, output) == (2, "") and words in messages


def test_a_failed_computation_exits_with_1(command):
    status, _, messages = command("sensitivity hodges-pierce --set section.cg_offset=-0.3")
    assert status == 1 and "no flutter" in messages


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
@pytest.mark.long
def test_ctrl_c_keeps_the_finished_points_of_a_sweep():
    # The child says when its kernels are loaded, so that the signal lands in the sweep.
    program = (
        "import signal, sys, aeroelastic as ae; from aeroelastic.cli.app import main;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "ae.sweep(ae.load_case('bristol'), [18, 19]); print(file=sys.stderr, "
        "flush=True, end='ready\\n'); main()"
    )
    arguments = [sys.executable, "-c", program, "sweep", "bristol", "--speeds", "18:27:0.0001", "--json"]
    with subprocess.Popen(
        arguments, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as run:
        assert "ready\n" in iter(run.stderr.readline, "")
        time.sleep(2.0)
        run.send_signal(signal.SIGINT)
        output, messages = run.communicate(timeout=60)
    points = json.loads(output)["points"]
    assert run.returncode == 130 and "Traceback" not in messages and "Interrupted after" in messages
    assert points and all(point["motion"] == "periodic" for point in points)
