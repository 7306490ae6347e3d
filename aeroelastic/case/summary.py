"""Opening a saved result."""

from pathlib import Path
from typing import Any

from aeroelastic.case.schema import Case
from aeroelastic.errors import InputError
from aeroelastic.files.keys import read_json
from aeroelastic.files.output import PathLike


def load_summary(path: PathLike) -> dict[str, Any]:
    """A JSON summary that `save` or `--out` wrote, with its `case` as a `Case`, or None if it has none."""
    keys = read_json(Path(path), protect=False)
    if "analysis" not in keys or "settings" not in keys:
        raise InputError(f"{path}: is not a saved summary. Give the JSON file that --out wrote.")
    return keys | {"case": Case.from_keys(keys["case"], str(path)) if keys.get("case") else None}
