"""Writing files: atomically, never over an input, and with users' text kept as text."""

import csv
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np

from aeroelastic.errors import InputError
from aeroelastic.files.text import files_read
from aeroelastic.writable import probe

PathLike = str | os.PathLike[str]
Columns = Mapping[str, Sequence[Any] | np.ndarray[Any, Any]]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def check_not_input(path: Path) -> None:
    if path.resolve() in files_read:
        raise InputError(f"{path}: is an input, and will not be overwritten. Choose another name or folder.")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch path with the same suffix, which takes the place of `path` if the block succeeds."""
    target = Path(path)
    check_not_input(target)
    scratch = target.parent / f".{uuid4().hex}{target.suffix}"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise InputError(
            f"{target}: cannot be written ({error.strerror}). Choose another place, or free some space."
        ) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _cell(value: Any) -> Any:
    # A spreadsheet would run text that starts like a formula.
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) else value


def write_csv(path: PathLike, columns: Columns) -> None:
    """One row of names, then the values. None is an empty cell."""
    with replacing(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, columns))
        writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))


def to_json(content: Any) -> str:
    """Strict JSON: NaN is an error, never a result."""
    return json.dumps(content, indent=2, allow_nan=False, default=lambda array: array.tolist())


def check_folder(folder: Path) -> None:
    """Refuse before long work, rather than after, a folder that cannot be written."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        probe(existing)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}). Choose another folder.") from None
