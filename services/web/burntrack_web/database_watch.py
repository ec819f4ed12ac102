"""Keep requests from hanging on a frozen database, and find out what is wrong with it.

A frozen server's kernel still answers keepalives, and a deadline on every statement would cut off the long ones. So a
statement that hears nothing for a while tries a new connection. If that gets no answer either, the server is frozen,
and requests fail at once until one does.
"""

import time
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from typing import Any, TypeVar

import psycopg
from psycopg.conninfo import timeout_from_conninfo
from psycopg.errors import ConfigurationLimitExceeded, ConnectionTimeout
from sqlalchemy import event

from burntrack.store.database import connect, set_on_each_connection
from burntrack.store.errors import DatabaseFault, database_fault
from burntrack_web.latest import Latest

Result = TypeVar("Result")

SUSPICIOUS_SILENCE_S = 0.5
"""Few statements take longer, so few cause a probe."""
LONGEST_SILENCE_S = 120.0
"""Ends the wait for a single stuck session, on a server that answers others. No statement should take this long."""
PROBE_INTERVAL_S = 1.0
"""A probe costs the server a new process, so however many requests ask, there is at most one in this time."""

# Only a migration or a person locks a whole table. Writers, who queue for one row, allow themselves longer.
_LOCK_PATIENCE = "SET lock_timeout = '5s'"
# A megabyte of rows overflows the least `work_mem` into a temporary file beside the tables, which a full disk refuses.
# Unlike a trial write it needs no privilege, works on a standby and leaves nothing behind.
_SMALL_MEMORY = "SET work_mem = '64kB'; SET temp_tablespaces = ''"
_FILL_A_FILE = "SELECT count(*) FROM unnest(array_fill(repeat('x', 8192), ARRAY[128]))"


class DatabaseWatch:
    def __init__(self, url: str) -> None:
        self.engine = connect(url)
        self.fault = Latest[DatabaseFault | None](self._probe, None, PROBE_INTERVAL_S)
        self._parameters = dict(self.engine.dialect.create_connect_args(self.engine.url)[1])
        self._patience_s = timeout_from_conninfo(self._parameters)
        self._was_full = False
        event.listen(self.engine, "do_connect", self._connect)
        set_on_each_connection(self.engine, _LOCK_PATIENCE)

    def cause_of(self, fault: DatabaseFault) -> DatabaseFault:
        """PostgreSQL stops once its log finds no room, and can then no longer say why."""
        self._was_full |= fault == "database_full"
        return "database_full" if fault == "database_unavailable" and self._was_full else fault

    def _connect(self, _dialect: object, _record: object, _arguments: object, parameters: dict[str, Any]) -> Any:
        if self.fault.result == "database_frozen" and self.fault() == "database_frozen":
            raise ConnectionTimeout("the server has not answered since it froze")
        try:
            connection = _WatchedConnection.connect(**parameters)
        except ConnectionTimeout:
            self.fault.note("database_frozen")
            raise
        connection.gives_up = lambda silence_s: self._gives_up(silence_s, is_ping=connection.autocommit)
        return connection

    def _gives_up(self, silence_s: float, is_ping: bool) -> bool:
        """The pool pings a connection before each use, and replaces it if that fails. A ping outlasts one probe."""
        if silence_s > (self._patience_s + 2.0 * SUSPICIOUS_SILENCE_S if is_ping else LONGEST_SILENCE_S):
            return True
        return silence_s > SUSPICIOUS_SILENCE_S and self.fault() == "database_frozen"

    def _probe(self) -> DatabaseFault | None:
        try:
            with closing(_WatchedConnection.connect(**self._parameters, autocommit=True)) as connection:
                connection.gives_up = lambda silence_s: silence_s > self._patience_s
                read_only = connection.execute("SHOW transaction_read_only").fetchone() == ("on",)
                connection.execute(_SMALL_MEMORY)
                with suppress(ConfigurationLimitExceeded):  # A `temp_file_limit` says nothing of the disk.
                    connection.execute(_FILL_A_FILE)
        except psycopg.Error as error:
            return self.cause_of(database_fault(error) or "database_unavailable")
        self._was_full = False
        if self.fault.result == "database_read_only" and not read_only:
            self.engine.dispose()  # Sessions that began meanwhile may stay read-only.
        return "database_read_only" if read_only else None


class _WatchedConnection(psycopg.Connection[Any]):
    gives_up: Callable[[float], bool]
    """Asked about ten times a second while the server is silent, with how long it has been."""

    def wait(self, gen: Generator[Any, Any, Result], *arguments: Any, **options: Any) -> Result:
        """psycopg runs every exchange with the server through this."""
        try:
            return super().wait(self._watched(gen), *arguments, **options)
        except ConnectionTimeout:
            self.close()
            raise

    def _watched(self, exchange: Generator[Any, Any, Result]) -> Generator[Any, Any, Result]:
        heard_at, ready = time.monotonic(), None
        while True:
            try:
                awaited = exchange.send(ready)
            except StopIteration as end:
                result: Result = end.value
                return result
            if ready := (yield awaited):
                heard_at = time.monotonic()
            elif self.gives_up(silence_s := time.monotonic() - heard_at):
                raise ConnectionTimeout(f"the server has been silent for {silence_s:.1f} s")
