import json

import pytest

from aeroelastic.cli.app import main

SINUSOID = "--mach 0.3 --reduced-frequency 0.1 --mean-deg 10 --amplitude-deg 10"


def run(capsys, line, *more):
    with pytest.raises(SystemExit) as stop:
        main(["loads", *line.split(), *map(str, more)])
    return stop.value.code, *capsys.readouterr()


def test_json_holds_the_settled_cycle(capsys, tmp_path):
    status, out, _ = run(capsys, f"--airfoil naca0012 {SINUSOID} --json --out", tmp_path)
    printed = json.loads(out)
    assert status == 0 and printed["warnings"] == [] and (tmp_path / "loads.png").exists()
    assert {"phase_deg", "alpha_deg", "cn", "cc", "cl", "cd", "cm"} <= printed["loops"][0].keys()
    assert max(printed["loops"][0]["cn"]) == pytest.approx(1.7879, rel=1e-4)  # From a separate program.


def test_set_reaches_the_model_with_or_without_a_case(capsys, tmp_path):
    line = "--mach 0.5 --step-deg 1 --set aero.attached_flow=incompressible"
    for more in (["--out", tmp_path], ["--case", "wind-tunnel"]):
        assert "is incompressible" in run(capsys, line, *more)[2]
    status, out, error = run(capsys, f"{SINUSOID} --set section.semichord=1")
    assert (status, out) == (2, "") and "without --case" in error
