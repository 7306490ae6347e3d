"""Whether a folder can be written."""

from pathlib import Path
from uuid import uuid4


def probe(folder: Path) -> None:
    """Raise `OSError` unless a file can be made in `folder`.

    It tries once. Before Python 3.13, `tempfile` on Windows takes a refusal for a clash of names, and tries
    two billion others.
    """
    file = folder / f".{uuid4().hex}"
    file.touch(exist_ok=False)
    file.unlink(missing_ok=True)
