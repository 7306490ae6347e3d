"""Running a task's chunks on local cores, or on a Dask cluster. Results come as they finish."""

import signal
import sys
import warnings
from collections.abc import Generator, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from itertools import islice

from aeroelastic.analysis.mapping.task import Point, Task
from aeroelastic.errors import ComputationError, InputError

Chunk = tuple[list[int], list[list[float]]]
Results = Generator[list[Point], None, None]

CONNECT_SECONDS = 10
CHUNKS_IN_FLIGHT = 1000
_RESUME = "The finished points are kept; run the same command again."


def _leave_interrupts_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def on_cores(task: Task, chunks: Iterator[Chunk], jobs: int) -> Results:
    if jobs == 1:
        yield from (task(*chunk) for chunk in chunks)
        return
    from joblib import Parallel, delayed

    pool = Parallel(
        jobs, return_as="generator_unordered", batch_size=1, initializer=_leave_interrupts_to_parent
    )
    results = pool(delayed(task)(*chunk) for chunk in chunks)
    try:
        for points in results:  # noqa: UP028 - `yield from` would close it before the warning is silenced.
            yield points
    except BrokenExecutor:
        raise ComputationError(f"A worker process died, perhaps for lack of memory. {_RESUME}") from None
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            results.close()


def on_cluster(task: Task, chunks: Iterator[Chunk], address: str) -> Results:
    """Dask itself gives a dead worker's chunks to the others."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError('A scheduler needs Dask. Add it with: pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at '{address}' ({error}). Check the address.") from None
    with client:

        def submit(count: int) -> list[object]:
            return [client.submit(_call, task, *chunk, pure=False) for chunk in islice(chunks, count)]

        try:
            if not any(client.nthreads().values()):
                print(f"Waiting for workers to join {address}.", file=sys.stderr)
            running = as_completed(submit(CHUNKS_IN_FLIGHT), loop=client.loop)
            for future in running:
                yield future.result()
                running.update(submit(1))
        except (OSError, CancelledError, KilledWorker, ImportError) as error:
            raise ComputationError(
                f"The cluster failed ({type(error).__name__}: {error}). {_RESUME}"
            ) from None


def _call(task: Task, indices: list[int], rows: list[list[float]]) -> list[Point]:
    return task(indices, rows)
