"""A file of finished points, one JSON line each, from which a long run can go on."""

import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from aeroelastic.errors import ComputationError, InputError
from aeroelastic.files.output import check_not_input, write_text
from aeroelastic.version import FORMAT_VERSION


class Journal:
    """The first line names the job by its `fingerprint`, so that no other job's points are mixed in."""

    def __init__(self, path: Path, fingerprint: str) -> None:
        check_not_input(path)
        self.path = path
        self._header = json.dumps({"format_version": FORMAT_VERSION, "job": fingerprint}) + "\n"

    def recover(self, count: int) -> Iterator[dict[str, Any]]:
        """The points so far. A line that a kill or a full disk cut short is dropped."""
        if not self.path.exists():
            write_text(self.path, self._header)
            return
        try:
            with self.path.open("r+b") as file:
                if file.readline(1000).decode(errors="replace").strip() != self._header.strip():
                    raise InputError(
                        f"{self.path}: holds the points of a different case, range or version. Finish that "
                        "run, delete the file, or choose another place."
                    )
                for line in iter(file.readline, b""):
                    if not line.endswith(b"\n"):
                        file.truncate(file.tell() - len(line))
                    elif point := _parsed(line, count):
                        yield point
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot be opened ({error.strerror}). Choose another place."
            ) from None

    def append(self, points: Iterable[dict[str, Any]]) -> None:
        try:
            with self.path.open("ab") as file:
                file.write("".join(json.dumps(point) + "\n" for point in points).encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise ComputationError(
                f"{self.path}: cannot be written ({error.strerror}). The points in it are kept; free some "
                "space and run the same command again."
            ) from None


def _parsed(line: bytes, count: int) -> dict[str, Any] | None:
    try:
        point: dict[str, Any] = json.loads(line)
        return point if isinstance(point["index"], int) and 0 <= point["index"] < count else None
    except (ValueError, KeyError, TypeError):
        return None
