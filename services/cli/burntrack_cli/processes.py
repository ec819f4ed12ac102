"""Child processes that can be found and ended even after the process that started them was killed."""

import fcntl
import os
import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from burntrack_cli.errors import CommandError

POLL_INTERVAL_S = 0.02
# A database backend outlives its killed parent until its current query ends.
KILL_PATIENCE_S = 60.0


def wait_until(condition: Callable[[], object], timeout_s: float) -> bool:
    deadline = time.monotonic() + timeout_s
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(POLL_INTERVAL_S)
    return True


def try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


class ProcessFamily:
    """A process and all that it forks.

    Each member inherits a lock on the pid file. The kernel frees that lock with the last of them, so it tells
    survivors from a process id that was since given to a stranger, which the id alone cannot.
    """

    def __init__(self, pid_file: Path, stop_signal: signal.Signals = signal.SIGTERM, grace_s: float = 30.0) -> None:
        self.name = pid_file.stem
        self._pid_file = pid_file
        self._stop_signal = stop_signal
        self._grace_s = grace_s
        self._leader: subprocess.Popen[bytes] | None = None

    @property
    def exit_code(self) -> int | None:
        return self._leader.poll() if self._leader else None

    @property
    def running(self) -> bool:
        return self._leader is not None and self._leader.poll() is None

    @property
    def is_frozen(self) -> bool:
        if self._leader is None or not self.running:
            return False
        return bool(psutil.Process(self._leader.pid).status() == psutil.STATUS_STOPPED)

    def kill(self) -> None:
        if self._leader is not None and self.running:
            os.killpg(self._leader.pid, signal.SIGKILL)
            self._leader.wait()

    def start(self, command: Sequence[str | Path], descriptors: Sequence[int] = (), **popen_options: Any) -> None:
        self.stop()
        with self._pid_file.open("w") as record:
            fcntl.flock(record, fcntl.LOCK_EX)
            # In a session of its own, Ctrl-C reaches only the parent, which stops its children in order.
            self._leader = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                start_new_session=True,
                pass_fds=[record.fileno(), *descriptors],
                **popen_options,
            )
            record.write(str(self._leader.pid))

    def stop(self) -> None:
        """Ask the leader to stop, then kill what is left. Ends the orphans of an earlier parent too."""
        if not self._all_gone():
            self._end(int(self._pid_file.read_text() or 0))
        if self._leader:
            self._leader.wait()
            self._leader = None
        self._pid_file.unlink(missing_ok=True)

    def _end(self, leader_id: int) -> None:
        if leader_id:
            with suppress(ProcessLookupError):
                os.kill(leader_id, self._stop_signal)
                wait_until(lambda: self.exit_code is not None or self._all_gone(), self._grace_s)
            with suppress(ProcessLookupError):
                os.killpg(leader_id, signal.SIGKILL)
        if not wait_until(self._all_gone, KILL_PATIENCE_S):
            raise CommandError(f"an earlier {self.name} process does not end: stop what holds {self._pid_file} open")

    def _all_gone(self) -> bool:
        try:
            with self._pid_file.open() as record:
                return try_lock(record.fileno())
        except FileNotFoundError:
            return True
