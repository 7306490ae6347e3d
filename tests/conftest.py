import os
import shlex
from pathlib import Path

import pytest
from hypothesis import settings

from aeroelastic import plugins

os.environ.setdefault("MPLBACKEND", "Agg")
# Each core has a worker of its own already.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def forget_plugins():
    """What one test defines must not show in another's list of models."""
    yield
    for defined in plugins._defined.values():
        defined.clear()


@pytest.fixture
def few_starts(monkeypatch):
    """For a test of how `branch` follows a cycle, rather than of how it finds one."""
    monkeypatch.setattr("aeroelastic.solvers.continuation.survey.SWEEP_POINTS", 5)
    monkeypatch.setattr("aeroelastic.solvers.continuation.survey.LARGE_START_SPEEDS", 1)


@pytest.fixture(scope="session")
def test_data():
    """The folder that holds `measured/` and `formats/`: other people's files, which are not shipped."""
    folder = os.environ.get("AEROELASTIC_TEST_DATA")
    if not folder:
        pytest.skip("AEROELASTIC_TEST_DATA is not set")
    return Path(folder)


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Runs the command line in a scratch folder, and returns its status, output and messages."""
    from aeroelastic.cli.app import main

    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        with pytest.raises(SystemExit) as stop:
            main([*shlex.split(line), *map(str, more)])
        return stop.value.code or 0, *capsys.readouterr()

    return run
