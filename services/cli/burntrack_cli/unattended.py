"""For the commands that run for months with nobody watching: their log, their end, and what they remember."""

import os
import re
import signal
import sqlite3
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path
from typing import TypeVar

import msgspec

from burntrack_cli.errors import CommandError
from burntrack_cli.processes import try_lock
from burntrack_cli.terminal import tell

Value = TypeVar("Value")


def log(message: str) -> None:
    tell(f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {message}")


class Condition:
    """Something that can be wrong for a long time. It is logged when it begins, changes and ends."""

    def __init__(self, when_over: str) -> None:
        self._when_over = when_over
        self._kind: str | None = None

    def report(self, trouble: str | None) -> None:
        """A figure in it, such as how long it has lasted, is no change."""
        kind = trouble and re.sub(r"\d+", "", trouble)
        if kind != self._kind:
            log(trouble or self._when_over)
        self._kind = kind


@contextmanager
def until_stopped() -> Iterator[None]:
    """Ctrl-C or SIGTERM leaves the block, and is no error."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        try:
            yield
        finally:
            signal.signal(signal.SIGTERM, before)


class SavedState:
    """Values by key in an SQLite file. Each `save` is on disk whole or not at all."""

    def __init__(self, db: sqlite3.Connection) -> None:
        # A thread that outlasts the command may still be saving, and SQLite crashes if it is closed meanwhile.
        self._db, self._in_use = db, threading.Lock()
        db.execute("CREATE TABLE IF NOT EXISTS saved (key BLOB PRIMARY KEY, value BLOB NOT NULL)")

    def keys(self) -> list[bytes]:
        with self._in_use:
            return [key for (key,) in self._db.execute("SELECT key FROM saved")]

    def load(self, key: bytes, kind: type[Value]) -> Value | None:
        with self._in_use:
            row = self._db.execute("SELECT value FROM saved WHERE key = ?", [key]).fetchone()
        return None if row is None else msgspec.json.decode(row[0], type=kind)

    def save(self, values: Mapping[bytes, object]) -> None:
        rows = [(key, msgspec.json.encode(value)) for key, value in values.items()]
        with self._in_use, self._db:
            self._db.executemany("INSERT OR REPLACE INTO saved VALUES (?, ?)", rows)

    def close(self) -> None:
        with self._in_use:
            self._db.close()


@contextmanager
def saved_state(folder: Path | None, command: str, *identity: str, name: str) -> Iterator[SavedState]:
    """The state of one task, for one process at a time. Of `identity` only a hash is kept; messages use `name`."""
    folder = (folder or Path(os.environ.get("XDG_STATE_HOME") or "~/.local/state", "burntrack")).expanduser()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    path = folder / f"{command}-{sha256(ascii(identity).encode()).hexdigest()[:16]}.sqlite"
    with path.with_suffix(".lock").open("a") as lock:
        if not try_lock(lock.fileno()):
            raise CommandError(f"{name} is in use by another `burntrack {command}`: stop it, or set --state-dir")
        try:
            with closing(sqlite3.connect(path, check_same_thread=False)) as db, closing(SavedState(db)) as state:
                yield state
        except (sqlite3.Error, msgspec.DecodeError) as error:
            raise CommandError(f"{path} cannot be used ({error}): if it is damaged, remove it") from None
