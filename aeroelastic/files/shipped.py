"""The cases and airfoils that come with the package."""

from pathlib import Path
from typing import Literal

Kind = Literal["cases", "airfoils"]

_PACKAGE = Path(__file__).parent.parent
# A wheel carries the folder inside the package; a checkout has it beside.
_FOLDER = _PACKAGE / "models" if (_PACKAGE / "models").is_dir() else _PACKAGE.parent / "models"
TEMPLATE = _FOLDER / "template.toml"


def shipped(kind: Kind) -> dict[str, Path]:
    """The files, by name."""
    return dict(sorted((path.stem, path) for path in (_FOLDER / kind).glob("*.toml")))
