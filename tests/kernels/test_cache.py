import os
import shutil
import subprocess
import sys

import pytest

from tests.helpers import ROOT

PROGRAM = """
from aeroelastic.aero.thin_airfoil import pitch_rate_loads
from aeroelastic.aero.motion import Motion
print(pitch_rate_loads(1.0, Motion(1.0, pitch_rate=1.0))[0])
"""


@pytest.mark.long
def test_a_second_process_compiles_nothing_unless_a_dependency_changed(tmp_path):
    shutil.copytree(
        ROOT / "aeroelastic", tmp_path / "aeroelastic", ignore=shutil.ignore_patterns("__pycache__")
    )

    def compiles():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        run = subprocess.run(
            [sys.executable, "-c", PROGRAM],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
            check=True,
        )
        assert run.stdout.startswith("3.14159")
        return "Compiling" in run.stderr

    assert [compiles(), compiles()] == [True, False]
    with (tmp_path / "aeroelastic" / "aero" / "motion.py").open("a") as file:
        file.write("# edited\n")
    assert compiles() and not list((tmp_path / "aeroelastic").rglob("*.nb?"))
