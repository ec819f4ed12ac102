"""Files that a command writes."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from burntrack.errors import InputError


def check_writable(path: Path) -> None:
    """Fail before the work, not after it."""
    if path.is_dir():
        raise InputError(f"{path} is a folder: name a file to write")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yields the path to write to. An earlier file stays as it was unless the writing succeeds."""
    if path.is_symlink() or (path.exists() and not path.is_file()):  # /dev/stdout must not be replaced.
        yield path
        return
    draft = path.with_name(f".burntrack-{os.getpid()}.partial")
    try:
        yield draft
        with draft.open("rb") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
