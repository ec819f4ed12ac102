"""numba keeps compiled kernels beside the source, or else in the home folder, and fails if it can write to neither."""

import os
import shutil
import stat
import tempfile
from pathlib import Path

import burntrack_cli


def provide_kernel_cache() -> None:
    """For an account without a home, or a read-only container, use a private folder among the temporary files."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    home_cache = os.environ.get("XDG_CACHE_HOME") or f"{os.environ.get('HOME', '')}/.cache"
    places = [Path(chosen)] if chosen else [Path(burntrack_cli.__file__).parent, Path(home_cache)]
    if any(map(_can_write, places)):
        return
    folder = _private_folder()
    if chosen and os.access(chosen, os.R_OK) and not any(folder.iterdir()):
        shutil.copytree(chosen, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)  # What was compiled ahead.
        for copied, _, _ in os.walk(folder):
            Path(copied).chmod(0o700)
    os.environ["NUMBA_CACHE_DIR"] = str(folder)


def _private_folder() -> Path:
    folder = Path(tempfile.gettempdir(), f"burntrack-kernels-{os.geteuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    # The cache is code, so a folder that somebody else put there is not used.
    found = folder.lstat()
    if (found.st_uid, found.st_mode) == (os.geteuid(), stat.S_IFDIR | 0o700):
        return folder
    return Path(tempfile.mkdtemp(prefix="burntrack-kernels-"))


def _can_write(folder: Path) -> bool:
    nearest = next((each for each in (folder, *folder.parents) if os.access(each, os.F_OK)), folder)
    return os.access(nearest, os.W_OK)
