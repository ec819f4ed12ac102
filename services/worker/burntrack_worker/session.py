"""What a worker process keeps between messages, and its hold on the database while it works on one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Connection, Engine, text

from burntrack.beliefs.belief import Belief
from burntrack.inputs import Track
from burntrack.store import locks
from burntrack.store.database import connect
from burntrack.store.locks import Lock
from burntrack_common.broker import Broker
from burntrack_common.config import ServiceConfig
from burntrack_worker.byte_cache import ByteCache

_TRACK_CACHE_BYTES = 32 * 2**20
# A night of 1,500 objects, which one more track would otherwise have to decode again.
_RESULT_CACHE_BYTES = 80 * 2**20

# Whatever is written outside `transaction` can be computed again, so it need not wait for the disk. The server
# probes a silent connection, so that the locks of a host that vanished are free within half a minute.
_SESSION_SETTINGS = text(
    "SELECT set_config('synchronous_commit', 'off', false), set_config('tcp_keepalives_idle', '15', false),"
    " set_config('tcp_keepalives_interval', '5', false), set_config('tcp_keepalives_count', '3', false)"
)


class Stopping(BaseException):
    """The worker was asked to stop. Not an `Exception`, so that no track is blamed for it."""


class Process:
    """Tracks, beliefs and results are named by their content, so the cached ones never go stale."""

    def __init__(self, config: ServiceConfig, is_stopping: Callable[[], bool] = lambda: False) -> None:
        self.config = config
        self.engine: Engine = connect(config.database_url)
        self.broker = Broker(config.broker_url)
        self.tracks: ByteCache[Track] = ByteCache(_TRACK_CACHE_BYTES)
        self.beliefs: ByteCache[Belief] = ByteCache(config.belief_cache_bytes)
        self.results: ByteCache[tuple[Any, tuple[str, ...]]] = ByteCache(_RESULT_CACHE_BYTES)
        """Of tasks, each with the keys of the steps that it rests on."""
        self.seconds_by_kind: dict[str, float] = {}
        self._is_stopping = is_stopping
        self._session_engine = connect(config.database_url).execution_options(isolation_level="AUTOCOMMIT")

    def stop_if_asked(self) -> None:
        if self._is_stopping():
            raise Stopping

    @contextmanager
    def session(self) -> Iterator["Session"]:
        with self._session_engine.connect() as db:
            try:
                db.execute(_SESSION_SETTINGS)
                locks.share(db, Lock.BUSY)
                yield Session(self, db)
                locks.unshare(db, Lock.BUSY)
            except BaseException:
                db.invalidate()  # Closing the connection is the sure way to let go of its locks.
                raise

    def close(self) -> None:
        self.engine.dispose()
        self._session_engine.dispose()
        self.broker.close()


class Session:
    """One connection holds the locks and does the writing, so a process that lost its lock cannot commit."""

    def __init__(self, process: Process, db: Connection) -> None:
        self.process = process
        self.config = process.config
        self.db = db
        self.track_in_work: str | None = None
        self.wary = False

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """On disk when it ends. Outside it, each statement commits by itself."""
        driver: Any = self.db.connection.driver_connection
        with driver.transaction():
            self.db.execute(text("SET LOCAL synchronous_commit TO DEFAULT"))
            yield self.db

    @contextmanager
    def at_rest(self) -> Iterator[None]:
        """Count as idle, so that others offer their jobs."""
        locks.unshare(self.db, Lock.BUSY)
        yield
        locks.share(self.db, Lock.BUSY)
