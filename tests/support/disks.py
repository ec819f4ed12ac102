"""A small disk of the test's own, to be filled."""

import errno
import subprocess
from contextlib import contextmanager

import pytest


@contextmanager
def small_disk(folder):
    """Mounts a tmpfs on the folder, or leaves the folder as it is where that is not allowed."""
    command = ["mount", "-t", "tmpfs", "-o", "size=256m,mode=711", "tmpfs", folder]
    mounted = subprocess.run(command, capture_output=True).returncode == 0
    try:
        yield folder
    finally:
        if mounted:
            subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def filled(folder):
    if not folder.is_mount():
        pytest.skip("filling a disk takes the right to mount a tmpfs")
    ballast = folder / "ballast"
    try:
        with ballast.open("wb", buffering=0) as file, pytest.raises(OSError, match=f"Errno {errno.ENOSPC}"):
            file.writelines(bytes(2**20) for _ in range(300))
        yield
    finally:
        ballast.unlink()
