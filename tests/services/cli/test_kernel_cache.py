import os
import tempfile
from pathlib import Path

import pytest

from burntrack_cli import kernel_cache


@pytest.fixture
def read_only_cache(tmp_path, monkeypatch):
    (tmp_path / "ahead" / "astro").mkdir(parents=True)
    (tmp_path / "ahead" / "astro" / "kernel.nbi").write_text("compiled")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "ahead"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(kernel_cache, "_can_write", lambda _: False)  # Permissions would not stop root.


def provided():
    kernel_cache.provide_kernel_cache()
    return Path(os.environ["NUMBA_CACHE_DIR"])


def test_a_cache_that_can_be_made_is_kept(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "not" / "yet"))
    assert provided() == tmp_path / "not" / "yet"


def test_a_read_only_cache_is_copied_to_a_private_one(read_only_cache, tmp_path):
    folder = provided()
    assert (folder, folder.stat().st_mode & 0o777) == (tmp_path / f"burntrack-kernels-{os.geteuid()}", 0o700)
    assert (folder / "astro" / "kernel.nbi").read_text() == "compiled"


def test_a_folder_that_others_can_write_to_is_not_trusted(read_only_cache, tmp_path):
    (shared := tmp_path / f"burntrack-kernels-{os.geteuid()}").mkdir()
    shared.chmod(0o777)
    assert provided() not in (shared, tmp_path / "ahead")
