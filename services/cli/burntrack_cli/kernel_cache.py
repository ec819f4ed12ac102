"""numba keeps compiled kernels beside the source, or else in the home folder, and fails if it can write to neither."""

import os
import stat
import tempfile
from pathlib import Path

import burntrack_cli


def provide_kernel_cache() -> None:
    """Give an account without a home, such as a service's, a private folder among the temporary files."""
    home_cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser()
    if "NUMBA_CACHE_DIR" in os.environ or any(map(_can_write, (Path(burntrack_cli.__file__).parent, home_cache))):
        return
    folder = Path(tempfile.gettempdir(), f"burntrack-kernels-{os.geteuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    # The cache is code, so a folder that somebody else put there is not used.
    found = folder.lstat()
    private = (found.st_uid, found.st_mode) == (os.geteuid(), stat.S_IFDIR | 0o700)
    os.environ["NUMBA_CACHE_DIR"] = str(folder) if private else tempfile.mkdtemp(prefix="burntrack-kernels-")


def _can_write(folder: Path) -> bool:
    nearest = next((each for each in (folder, *folder.parents) if os.access(each, os.F_OK)), folder)
    return os.access(nearest, os.W_OK)
