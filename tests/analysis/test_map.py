import errno
import json
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
import xarray
from scipy import stats

import aeroelastic as ae
from aeroelastic.analysis import map as module
from tests.helpers import REFERENCE, ROOT, case, warned

approx = pytest.approx
GRID = {"section.cg_offset": np.linspace(0.05, 0.3, 6), "plunge.frequency_rad_s": np.linspace(4.0, 12.0, 5)}
UNBROKEN = {}
"""A map's result from a run that nothing stopped, kept from one test to the next."""
LARGE = {
    "section.cg_offset": np.linspace(0.05, 0.3, 26),
    "plunge.frequency_rad_s": np.linspace(4.0, 12.0, 41),
}


def wait_for(condition, seconds=120.0):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def lines_in(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


def test_a_grid_holds_the_reference_point_with_units_and_survives_netcdf(tmp_path):
    result = ae.map(case("hodges-pierce"), GRID)
    data = result.to_xarray()
    point = data.sel({"section.cg_offset": 0.1, "plunge.frequency_rad_s": 8.0}, method="nearest")
    assert [
        float(point[key]) for key in ("flutter_speed", "flutter_frequency_hz", "divergence_speed")
    ] == approx([21.70362, 2.05098, 28.28427], rel=1e-5)
    assert (data.flutter_speed.units, data["plunge.frequency_rad_s"].units) == ("m/s", "rad/s")
    result.to_netcdf(tmp_path / "map.nc")
    assert xarray.load_dataset(tmp_path / "map.nc").identical(data)


def test_speed_is_a_key_too():
    points = ae.map(
        case("hodges-pierce"), {"speed": [15.0, 23.0, 26.0], "pitch.cubic": [3.0, 12.0]}, jobs=1
    ).points
    assert [point["motion"] for point in points] == ["steady", "periodic", "periodic"] * 2
    # Four times the cubic term halves the amplitude.
    expected = [row[2] for row in REFERENCE["cycles"] if row[0] == "hodges-pierce"]
    assert [point["pitch_amplitude_deg"] for point in points] == approx(
        [0, *expected, 0, *np.divide(expected, 2)], rel=1e-3
    )


def test_an_impossible_point_is_recorded_and_the_rest_go_on():
    result = ae.map(case("hodges-pierce"), {"section.cg_offset": [-0.6, 0.1, 0.6]})
    assert [point["flutter_speed"] for point in result.points] == [None, approx(21.70362), None]
    assert "positive definite" in result.points[0]["error"] and warned(result, "2 of 3 points failed")


@pytest.mark.long
def test_a_sample_gives_the_exact_distribution_where_one_is_known():
    # The flutter speed is proportional to the semichord, and does not depend on the cubic term.
    sample = {"section.semichord": stats.norm(0.5, 0.05), "pitch.cubic": "30%"}
    result = ae.map(case("hodges-pierce"), sample=sample, samples=256, below=20.0)
    exact = stats.norm(21.70362, 2.170362)
    assert [result.percentiles[level] for level in ("5", "50", "95")] == approx(
        exact.ppf([0.05, 0.5, 0.95]), rel=5e-3
    )
    assert result.probability_below == approx(exact.cdf(20.0), abs=0.005)
    assert [(row["key"], round(row["variance_share"], 3)) for row in result.importance] == [
        ("section.semichord", 1.0),
        ("pitch.cubic", 0.0),
    ]
    assert ae.map(case("hodges-pierce"), **json.loads(json.dumps(result.settings))).points == result.points


def test_samples_that_never_flutter_count_as_high():
    result = ae.map(
        case("hodges-pierce"), sample={"section.cg_offset": "uniform:-0.4:0.2"}, samples=32, below=25.0
    )
    speeds = [point["flutter_speed"] or np.inf for point in result.points]
    assert (
        result.percentiles["95"] is None and result.probability_below == np.mean(np.less(speeds, 25.0)) > 0.0
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vary": {"section.cg_ofset": [0.1]}}, "Did you mean 'cg_offset'"),
        ({"vary": {"section.mass": [-2.0, -1.0]}}, "greater than 0"),
        ({"vary": {"section.mass": range(1, 2001), "pitch.cubic": range(2000)}}, "limit is"),
        ({"vary": {"speed": [10.0, 500.0]}}, "speed of sound"),
        ({"sample": {"pitch.damping_ratio": "30%"}}, "no value"),
        ({"sample": {"section.mass": "normal:1"}}, "not a distribution"),
        ({}, "either vary"),
    ],
)
def test_bad_maps_are_refused_before_computing(arguments, message):
    with pytest.raises(ae.InputError, match=message):
        ae.map(case("hodges-pierce"), **arguments)


def test_a_full_disk_loses_nothing_and_another_case_is_not_mixed_in(tmp_path, monkeypatch):
    journal, sync, calls = tmp_path / "points.jsonl", os.fsync, []

    def filling_up(descriptor):
        calls.append(descriptor)
        if len(calls) == 5:
            os.ftruncate(descriptor, os.fstat(descriptor).st_size - 20)
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", filling_up)
    with pytest.raises(ae.ComputationError, match=r"No space left.*same command"):
        ae.map(case("hodges-pierce"), GRID, checkpoint=journal)
    kept = journal.read_bytes()
    with pytest.raises(ae.InputError, match="different case"):
        ae.map(case("hodges-pierce", pitch__cubic=4.0), GRID, checkpoint=journal)
    assert journal.read_bytes() == kept
    assert (
        ae.map(case("hodges-pierce"), GRID, checkpoint=journal).points
        == ae.map(case("hodges-pierce"), GRID).points
    )
    assert lines_in(journal) == 31


@pytest.mark.skipif(os.name != "posix", reason="uses process groups")
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGINT"])
@pytest.mark.long
def test_a_killed_run_resumes_with_nothing_lost(tmp_path, command, monkeypatch, ending):
    line = (
        "map hodges-pierce --vary section.cg_offset=0.05:0.3:0.01 --vary "
        "plunge.frequency_rad_s=4:12:0.2 --json"
    )
    journal = tmp_path / "map" / "map-progress.jsonl"
    arguments = [
        sys.executable,
        "-m",
        "aeroelastic",
        *line.split(),
        "--jobs",
        "2",
        "--out",
        str(journal.parent),
    ]
    with subprocess.Popen(
        arguments,
        cwd=ROOT,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    ) as run:
        wait_for(lambda: lines_in(journal) > 150)
        os.killpg(run.pid, getattr(signal, ending))
        assert b"Traceback" not in run.communicate(timeout=60)[1]
    saved, computed, compute = lines_in(journal) - 1, [], module.compute
    assert run.returncode in (-9, 130) and saved < 1066

    monkeypatch.setattr(
        module,
        "compute",
        lambda task, design, waiting, *more: (
            computed.append(waiting.size) or compute(task, design, waiting, *more)
        ),
    )
    status, output, _ = command(line, "--jobs", 1, "--out", journal.parent)
    assert status == 0 and computed == [1066 - saved] and not journal.exists()
    if not UNBROKEN:
        UNBROKEN.update(json.loads(command(line, "--jobs", 1)[1]))
    assert json.loads(output)["points"] == UNBROKEN["points"]


@pytest.mark.long
def test_a_dask_cluster_gives_the_serial_numbers_even_if_a_worker_dies(tmp_path):
    distributed = pytest.importorskip("distributed")
    serial, address_file = ae.map(case("hodges-pierce"), LARGE, jobs=1).points, tmp_path / "scheduler.json"

    def start(role, *options):
        arguments = [
            sys.executable,
            "-m",
            f"distributed.cli.dask_{role}",
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        return subprocess.Popen(
            [*arguments, "--scheduler-file", str(address_file), *options], cwd=ROOT, stderr=subprocess.DEVNULL
        )

    processes = [start("scheduler", "--port", "0")]
    try:
        processes += [
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path))
            for _ in range(2)
        ]
        wait_for(lambda: address_file.exists() and address_file.read_text().endswith("}"))
        address = json.loads(address_file.read_text())["address"]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        assert ae.map(case("hodges-pierce"), LARGE, scheduler=address).points == serial

        journal, at_kill = tmp_path / "points.jsonl", []

        def kill_half_way():
            wait_for(lambda: lines_in(journal) > 300)
            processes[1].kill()
            at_kill.append(lines_in(journal))

        killer = threading.Thread(target=kill_half_way)
        killer.start()
        assert ae.map(case("hodges-pierce"), LARGE, scheduler=address, checkpoint=journal).points == serial
        killer.join()
        assert at_kill[0] < len(serial)
    finally:
        for process in processes:
            process.kill()
            process.wait()
