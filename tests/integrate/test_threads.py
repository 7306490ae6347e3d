import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import aeroelastic as ae
from aeroelastic.integrate import scipy_run
from aeroelastic.parallel import ignoring
from tests.helpers import case


@pytest.fixture
def overlaps(monkeypatch):
    """For each solve, how many others were under way. New SciPy allows some; old SciPy does not."""
    solve, active, counts, interval = scipy_run.solve_ivp, [], [], sys.getswitchinterval()

    def counting(*arguments, **options):
        counts.append(len(active))
        active.append(None)
        try:
            return solve(*arguments, **options)
        finally:
            active.pop()

    monkeypatch.setattr(scipy_run, "solve_ivp", counting)
    sys.setswitchinterval(1e-5)
    yield counts
    sys.setswitchinterval(interval)


def test_a_users_threads_solve_one_at_a_time(overlaps):
    def pitch(speed):
        return ae.simulate(case("hodges-pierce"), speed, duration=3.0, integrator="solve_ivp").pitch_deg

    speeds = [20.0, 22.0, 23.0]
    alone = list(map(pitch, speeds))
    with ThreadPoolExecutor(3) as pool:
        assert all(map(np.array_equal, pool.map(pitch, speeds), alone))
    assert set(overlaps) == {0}


def test_loads_solves_its_files_one_at_a_time(tmp_path, overlaps):
    for rate in (20, 30, 40):
        rows = "".join(f"{time},{rate * time},0.1\n" for time in np.linspace(0.0, 0.1, 20))
        (tmp_path / f"{rate}.csv").write_text(f"# mach: 0.3\n# chord: 1\ntime,alpha_deg,cl\n{rows}")
    alone, together = (
        ae.loads(measured=tmp_path, aero="edwards", integrator="solve_ivp", jobs=jobs) for jobs in (1, 3)
    )
    assert together.lift_rms == alone.lift_rms and set(overlaps) == {0}


def test_hiding_a_warning_leaves_the_filters_of_other_threads_alone():
    warnings.simplefilter("error")
    before = list(warnings.filters)
    with ignoring("lsoda"):
        warnings.warn("lsoda: failed", stacklevel=1)
        other = threading.Thread(target=warnings.filterwarnings, args=("ignore", "theirs"))
        other.start()
        other.join()
    assert warnings.filters[1:] == before and warnings.filters[0][1].pattern == "theirs"
    with pytest.raises(UserWarning):
        warnings.warn("lsoda: failed", stacklevel=1)
