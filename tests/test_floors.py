"""What the floors in pyproject.toml stand for. `.ci/floors` runs every test at them."""

import subprocess
import sys
import tomllib

import pytest
import typer.main
from packaging.requirements import Requirement

from aeroelastic.cli.app import build_app
from tests.helpers import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_every_dependency_is_pinned_to_its_floor():
    run = subprocess.run(
        [sys.executable, ".ci/pins.py"], cwd=ROOT, capture_output=True, text=True, check=True
    )
    groups = [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]
    wanted = [Requirement(line) for group in groups for line in group if not line.startswith("aeroelastic[")]
    assert run.stdout.split() == [
        f"{each.name}=={next(bound.version for bound in each.specifier if bound.operator == '>=')}"
        for each in wanted
    ]


def test_numba_is_bounded_above():
    (numba,) = (each for each in map(Requirement, PROJECT["dependencies"]) if each.name == "numba")
    assert "<" in {bound.operator for bound in numba.specifier}


@pytest.mark.parametrize(
    "name",
    [
        name
        for name, command in typer.main.get_command(build_app()).commands.items()
        if any(each.required for each in command.params)
    ],
)
def test_a_missing_argument_is_named(command, name):
    # Some pairs of Typer and Click pass None instead.
    status, _, messages = command(name)
    assert status == 2 and "Missing" in messages
