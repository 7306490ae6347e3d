"""Where compiled code is kept.

Numba notices edits only to the file that holds a function, not to those of its callees. So each module's
code goes in a folder named after the source of that module and of all that it imports from this package.
"""

import hashlib
import os
import re
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numba
from platformdirs import user_cache_path

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(rb"^from (aeroelastic[\w.]*) import (\w*)", re.MULTILINE)
_settings_lock = threading.RLock()


@cache
def _root() -> Path | None:
    chosen = numba.config.CACHE_DIR
    candidates = [Path(chosen) / "aeroelastic"] if chosen else []
    for folder in [*candidates, user_cache_path("aeroelastic")]:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


@cache
def _source(module: str) -> bytes:
    path = _PACKAGE.joinpath(*module.split(".")[1:])
    for file in (path / "__init__.py", path.with_name(path.name + ".py")):
        if file.is_file():
            return file.read_bytes()
    return b""


@cache
def _imports(module: str) -> frozenset[str]:
    found = [(origin.decode(), name.decode()) for origin, name in _IMPORT.findall(_source(module))]
    names = {origin for origin, _ in found} | {f"{origin}.{name}" for origin, name in found if name}
    return frozenset(name for name in names - {"aeroelastic"} if _source(name))


@cache
def fingerprint(module: str) -> str:
    """A digest of a module's source and of every module of this package that it depends on."""
    modules, waiting = set(), {module}
    while waiting:
        modules |= waiting
        waiting = {name for known in waiting for name in _imports(known)} - modules
    return hashlib.sha256(b"".join(map(_source, sorted(modules)))).hexdigest()[:16]


@contextmanager
def folder_for(module: str) -> Iterator[bool]:
    """Point Numba at the module's folder while a function is declared. Yields whether to cache at all."""
    with _settings_lock:
        root, previous = _root(), numba.config.CACHE_DIR
        if root is None or not module.startswith("aeroelastic."):
            yield False
            return
        numba.config.CACHE_DIR = os.fspath(root / fingerprint(module))
        try:
            yield True
        finally:
            numba.config.CACHE_DIR = previous
