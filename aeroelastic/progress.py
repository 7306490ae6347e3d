"""Progress on standard error, for work that turns out to be long."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

QUIET_SECONDS = 1.0
LOG_SECONDS = 10.0
"""Between lines, where standard error is not a terminal."""

_display = threading.Lock()


class Progress:
    def __init__(self, label: str, total: float, shown: bool) -> None:
        self._label, self._total, self._done, self._shown = label, total, 0.0, shown
        self._due = time.monotonic() + (QUIET_SECONDS if sys.stderr.isatty() else LOG_SECONDS)
        self._bar: Any = None
        self._lock = threading.Lock()

    def advance(self, amount: float = 1.0) -> None:
        with self._lock:
            self._done = min(self._done + amount, self._total)
            if self._shown and time.monotonic() >= self._due:
                self._show()

    def _show(self) -> None:
        if not sys.stderr.isatty():
            print(f"{self._label}: {self._done / self._total:.0%}", file=sys.stderr)
            self._due = time.monotonic() + LOG_SECONDS
            return
        if self._bar is None:
            from rich import console, progress

            self._bar = progress.Progress(console=console.Console(stderr=True), transient=True)
            self._task = self._bar.add_task(self._label, total=self._total)
            self._bar.start()
        self._bar.update(self._task, completed=self._done)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()


@contextmanager
def progress(label: str, total: float) -> Iterator[Progress]:
    """Only the outermost of nested reports is shown."""
    shown = _display.acquire(blocking=False)
    report = Progress(label, total, shown)
    try:
        yield report
    finally:
        report.close()
        if shown:
            _display.release()
