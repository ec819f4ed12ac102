"""The data folder, and the short-lived folder of sockets that goes with it."""

import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from burntrack.errors import InputError
from burntrack_cli.errors import CommandError
from burntrack_cli.processes import try_lock

RUNTIME_PREFIX = "burntrack-run-"
# A socket's whole path may have about 100 bytes, of which the part under the temporary folder takes 50.
LONGEST_TEMPORARY_PATH = 50
LARGEST_LOG_BYTES = 10_000_000


class FolderInUseError(CommandError):
    pass


@dataclass(frozen=True)
class DataFolder:
    """The folder itself may be the user's, and is left as it is. All that is made inside it is private."""

    path: Path

    @property
    def runtime(self) -> Path:
        """Holds the sockets while the folder is held. It lies elsewhere, since a socket's path must be short."""
        return self._runtime_link.readlink()

    @property
    def _runtime_link(self) -> Path:
        return self.path / "processes" / "runtime"

    def pid_file(self, name: str) -> Path:
        return self.path / "processes" / f"{name}.pid"

    def log_file(self, name: str) -> Path:
        return self.path / "logs" / f"{name}.log"

    def trim_logs(self) -> None:
        """Move a full log's text to NAME.old. The file itself stays, since its process holds it open."""
        with suppress(OSError):  # A full disk must not end the supervisor.
            for log in (self.path / "logs").glob("*.log"):
                if log.stat().st_size > LARGEST_LOG_BYTES:
                    shutil.copyfile(log, log.with_suffix(".old"))
                    os.truncate(log, 0)

    @contextmanager
    def held(self) -> Iterator["DataFolder"]:
        """Be the only user of the folder."""
        if self.path.is_file():
            raise InputError(f"{self.path} is a file: --data-dir takes a folder")
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        for part in ("processes", "logs"):
            (self.path / part).mkdir(mode=0o700, exist_ok=True)
        with (self.path / "processes" / "owner.lock").open("a+") as lock:
            lock.seek(0)
            if not try_lock(lock.fileno()):
                raise FolderInUseError(
                    f"{self.path} is in use by burntrack (process {lock.read()}): stop it, or choose another --data-dir"
                )
            if os.fstat(lock.fileno()).st_uid != os.geteuid():  # Root would leave files that the owner cannot use.
                raise CommandError(f"{self.path} holds another user's data: run burntrack as that user")
            lock.truncate()
            print(os.getpid(), end="", file=lock, flush=True)
            with self._fresh_runtime():
                yield self

    @contextmanager
    def _fresh_runtime(self) -> Iterator[None]:
        self._remove_runtime()
        runtime = Path(tempfile.mkdtemp(prefix=RUNTIME_PREFIX, dir=_temporary_folder()))
        self._runtime_link.symlink_to(runtime)
        descriptor = os.open(runtime, os.O_RDONLY)
        try_lock(descriptor)  # systemd's cleaner of old temporary files spares a locked folder.
        try:
            yield
        finally:
            os.close(descriptor)
            self._remove_runtime()

    def _remove_runtime(self) -> None:
        if not self._runtime_link.is_symlink():
            return
        runtime = self.runtime
        self._runtime_link.unlink()
        if runtime.name.startswith(RUNTIME_PREFIX) and runtime.is_dir() and runtime.lstat().st_uid == os.geteuid():
            descriptor = os.open(runtime, os.O_RDONLY)
            if try_lock(descriptor):  # Otherwise this data folder is a copy, and the original is running.
                shutil.rmtree(runtime, ignore_errors=True)
            os.close(descriptor)


def open_to_all(folder: Path) -> bool:
    return all(part.stat().st_mode & stat.S_IXOTH for part in (folder, *folder.parents))


def _temporary_folder() -> Path:
    for name in (tempfile.gettempdir(), "/tmp", "/var/tmp"):
        folder = Path(name).resolve()
        usable = len(os.fsencode(folder)) <= LONGEST_TEMPORARY_PATH and os.access(folder, os.W_OK)
        if usable and (os.geteuid() != 0 or _others_can_run_programs_in(folder)):
            return folder
    raise CommandError("no folder for the servers' sockets: set TMPDIR to a short path that every user can enter")


def _others_can_run_programs_in(folder: Path) -> bool:
    return open_to_all(folder) and not os.statvfs(folder).f_flag & getattr(os, "ST_NOEXEC", 0)
