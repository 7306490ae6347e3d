"""How do flutter and the limit cycle move over the design space, and how sure are they?"""

import hashlib
import time
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from aeroelastic.analysis.map_result import MapResult
from aeroelastic.analysis.result import Interrupted, announce
from aeroelastic.analysis.simulate import check_start, make_plan
from aeroelastic.case.inputs import check_speed, check_speeds, steady_model, time_domain_system
from aeroelastic.case.schema import Case, check_case, model_of
from aeroelastic.errors import ComputationError, InputError
from aeroelastic.files.journal import Journal
from aeroelastic.files.output import PathLike, to_json
from aeroelastic.integrate.integrators import Integrator
from aeroelastic.parallel import job_count
from aeroelastic.progress import progress
from aeroelastic.solvers.mapping import statistics
from aeroelastic.solvers.mapping.design import (
    SPEED,
    Design,
    describe_distribution,
    grid_design,
    sampled_design,
)
from aeroelastic.solvers.mapping.table import PointTable
from aeroelastic.solvers.mapping.task import Point, Task
from aeroelastic.solvers.mapping.workers import Chunk, on_cluster, on_cores
from aeroelastic.solvers.stability.search import Method, choose_method

USUAL_SAMPLES = 512
CHUNK_SECONDS = 0.15
WORTH_WORKERS_SECONDS = 2.0
"""Less work than this is done before worker processes could start."""
MOST_POINTS_CHECKED = 5000


def map(
    case: Case,
    vary: Mapping[str, ArrayLike] | None = None,
    *,
    sample: Mapping[str, Any] | None = None,
    samples: int = USUAL_SAMPLES,
    seed: int = 0,
    below: float | None = None,
    speed: float | None = None,
    aero: str | None = None,
    method: Method | None = None,
    pitch_deg: float | None = None,
    duration: float | None = None,
    integrator: Integrator = "compiled",
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: PathLike | None = None,
) -> MapResult:
    """Find the flutter boundary over a grid or a sample of a case's keys.

    `vary` maps dotted keys, and "speed", to their values. `sample` maps keys to distributions instead: frozen
    ones from `scipy.stats`, or text such as "30%" or "normal:0.05:0.01". `below` asks for the probability of
    flutter under that speed. With a speed, fixed or varied, each point is also simulated from `pitch_deg`.

    `scheduler` is the address or scheduler file of a Dask cluster to use in place of the local cores.
    Finished points go to the file `checkpoint`, from which the same call goes on.
    """
    began = time.perf_counter()
    check_case(case)
    if (vary is None) == (sample is None):
        raise InputError(
            "Give either vary (--vary KEY=LO:HI:STEP) or sample (--sample KEY=30%), and not both."
        )
    if below is not None and sample is None:
        raise InputError("below asks for a probability, which needs sample (--sample). Leave it out.")
    design = sampled_design(case, sample, samples, seed) if sample is not None else grid_design(vary or {})
    speed, below = (None if each is None else check_speed(case, each) for each in (speed, below))
    check_start(case, pitch_deg)
    task = Task(
        case, design.keys, aero, method, speed, pitch_deg, make_plan(case, integrator, duration, None)
    )
    name, cores = _check(task, design), job_count(jobs)
    given = {key: describe_distribution(each) for key, each in (sample or {}).items()}
    settings: dict[str, Any] = {"vary": dict(zip(design.keys, design.axes, strict=True))}
    if sample is not None:
        settings = {"sample": given, "samples": samples, "seed": seed, "below": below}
    settings |= {
        "speed": speed,
        "aero": aero,
        "method": method,
        "pitch_deg": pitch_deg,
        "duration": duration,
        "integrator": integrator,
    }

    table = PointTable(design.count, task.simulates)
    journal = (
        None
        if checkpoint is None
        else Journal(_journal_path(checkpoint, job := _fingerprint(task, design)), job)
    )
    if journal:
        table.add(journal.recover(design.count))

    def result(*notes: str) -> MapResult:
        return MapResult(
            warnings=(*notes, *table.warnings()),
            case=case,
            settings=settings,
            aero=name,
            solve_seconds=time.perf_counter() - began,
            checkpoint=journal.path if journal else None,
            _design=design,
            _table=table,
            **_statistics(design, table, below),
        )

    try:
        with progress("Mapping", design.count) as report:
            report.advance(int(table.done.sum()))
            with closing(_compute(task, design, np.flatnonzero(~table.done), cores, scheduler)) as batches:
                for points in batches:
                    if journal:
                        journal.append(points)
                    table.add(points)
                    report.advance(len(points))
    except KeyboardInterrupt:
        remedy = "; the same command goes on from there" if journal else ""
        raise Interrupted(
            result(f"Interrupted after {table.done.sum()} of {design.count} points{remedy}.")
        ) from None
    if table.failed.all():
        if journal:
            journal.path.unlink()  # Nothing in it is worth blocking the next run for.
        raise ComputationError(f"Every point failed. The first: {table.words['error'][0]}")
    return announce(result())


def _check(task: Task, design: Design) -> str:
    """Refuse a job in which no point is a valid case, and name the model of the first that is."""
    if SPEED in design.keys:
        if task.speed is not None:
            raise InputError("The speed is both fixed and varied. Keep one of them.")
        check_speeds(task.case, np.unique(design.axes[design.keys.index(SPEED)]))
    refusals = []
    for values in design.values(
        np.unique(np.linspace(0, design.count - 1, MOST_POINTS_CHECKED).astype(int))
    ).tolist():
        try:
            case = task.case.updated(task.changes(values))
            model = model_of(case, task.aero, gust=task.simulates)
        except InputError as error:
            refusals.append(error)
            if "unknown key" in str(error):
                break
            continue
        if task.simulates:
            time_domain_system(case, model, 0.1 * case.air.speed_of_sound, "map with a speed")
        else:
            steady_model(case, task.aero, "map without a speed")
        choose_method(case, model, task.method)
        return model.name
    raise refusals[0]


def _fingerprint(task: Task, design: Design) -> str:
    job = vars(task) | {"case": task.case.to_dict(), "plan": vars(task.plan), "shape": design.shape}
    digest = hashlib.sha256(to_json(job).encode())
    for axis in design.axes:
        digest.update(axis.tobytes())
    return digest.hexdigest()[:24]


def _journal_path(checkpoint: PathLike, fingerprint: str) -> Path:
    """In a folder, each job has a file of its own."""
    return Path(checkpoint) / f"{fingerprint}.jsonl" if Path(checkpoint).is_dir() else Path(checkpoint)


def _compute(
    task: Task, design: Design, waiting: Any, jobs: int, scheduler: str | None
) -> Generator[list[Point], None, None]:
    def chunks(indices: Any, size: int) -> Iterator[Chunk]:
        for start in range(0, len(indices), size):
            part = indices[start : start + size]
            yield part.tolist(), design.values(part).tolist()

    # The first points are done here. They compile the kernels for the workers, and show what a point costs.
    costs: list[float] = []
    tried = 0
    for chunk in chunks(waiting, 1):
        began = time.perf_counter()
        points = task(*chunk)
        costs += [] if "error" in points[0] else [time.perf_counter() - began]
        tried += 1
        yield points
        if len(costs) == 3 or tried == 50:
            break
    waiting, cost = waiting[tried:], min(costs, default=1e-3)
    size = max(1, min(int(CHUNK_SECONDS / cost), waiting.size // (8 * jobs)))
    if scheduler is not None:
        yield from on_cluster(task, chunks(waiting, size), scheduler)
    else:
        light = cost * waiting.size < WORTH_WORKERS_SECONDS and not task.simulates
        yield from on_cores(task, chunks(waiting, size), 1 if light or not waiting.size else jobs)


def _statistics(design: Design, table: PointTable, below: float | None) -> dict[str, Any]:
    good = np.flatnonzero(table.done & ~table.failed)
    if design.is_grid or not good.size:
        return {}
    speeds = np.nan_to_num(table.numbers["flutter_speed"][good], nan=np.inf)
    return {
        "percentiles": statistics.percentiles(speeds),
        "probability_below": None if below is None else float((speeds < below).mean()),
        "importance": statistics.importance(design.keys, design.values(good), speeds),
    }
