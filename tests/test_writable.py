import errno
import os
import re

import numba
import pytest

import aeroelastic as ae
from aeroelastic.files.output import check_folder
from aeroelastic.kernels import cache
from tests.helpers import ROOT


@pytest.fixture
def refusals(tmp_path, monkeypatch):
    """The tries to make a file in `forbidden`, which are refused as Windows does: `os.access` says yes."""
    forbidden, tries, real = tmp_path / "forbidden", [], os.open
    forbidden.mkdir()

    def refusing(path, *more, **keys):
        if not os.fspath(path).startswith(str(forbidden)):
            return real(path, *more, **keys)
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "open", refusing)
    return tries


def test_a_forbidden_output_folder_is_tried_once(tmp_path, refusals):
    with pytest.raises(ae.InputError, match="Access is denied"):
        check_folder(tmp_path / "forbidden" / "results")
    check_folder(tmp_path / "results")
    assert len(refusals) == 1 and [path.name for path in tmp_path.rglob("*")] == ["forbidden"]


def test_a_forbidden_cache_is_tried_once_and_passed_over(tmp_path, refusals, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "forbidden"))
    monkeypatch.setattr(cache, "user_cache_path", lambda name: tmp_path / name)
    assert cache._root.__wrapped__() == tmp_path / "aeroelastic" and len(refusals) == 1


def test_nothing_probes_with_tempfile():
    # Numba's own cache does so too.
    pattern = re.compile(rb"(import|from) tempfile|cache=True|enable_caching")
    assert [path for path in (ROOT / "aeroelastic").rglob("*.py") if pattern.search(path.read_bytes())] == []
