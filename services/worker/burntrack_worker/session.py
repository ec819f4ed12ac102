"""What a worker process keeps between messages, and its hold on the database while it works on one."""

import logging
import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from uuid import uuid4

from sqlalchemy import Connection, Engine, event, text

from burntrack.beliefs.belief import Belief
from burntrack.cataloging.state import CatalogState
from burntrack.inputs import Track
from burntrack.store import locks
from burntrack.store.database import connect, set_on_each_connection
from burntrack.store.locks import Lock
from burntrack_common.broker import Broker
from burntrack_common.config import ServiceConfig
from burntrack_worker.byte_cache import ByteCache
from burntrack_worker.pool_state import Activity

WORKER_CONNECTION = "burntrack worker "
BROKER_TIMEOUT_S = 5.0
"""Time enough for a batch of some megabytes."""

# A task stops by itself after this share of its time limit, and the sweep sends the next.
_SHARE_OF_LIMIT = 0.9
_TRACK_CACHE_BYTES = 32 * 2**20
# These hold one day's only, which one more track would otherwise have to decode again. 40,000 tracks fit.
_RESULT_CACHE_BYTES, _STATE_CACHE_BYTES = 512 * 2**20, 128 * 2**20

# Whatever is written outside `transaction` can be computed again, so it need not wait for the disk.
_SESSION_SETTINGS = "SET synchronous_commit = off"

log = logging.getLogger(__name__)


class Stopping(BaseException):
    """The worker was asked to stop, or the task's time is up. Not an `Exception`, so that no track is blamed for it."""


def connection_name(worker_id: str, pid: int) -> str:
    """By this a watchdog finds a process's connections in `pg_stat_activity`."""
    return f"{WORKER_CONNECTION}{worker_id} {pid}"


def connect_as(worker_id: str | None, config: ServiceConfig) -> Engine:
    """Without an id, for a process that belongs to no worker."""
    engine = connect(config.database_url)
    if worker_id is not None:
        name = connection_name(worker_id, os.getpid())
        event.listen(engine, "do_connect", lambda _dialect, _record, _args, named: named.update(application_name=name))
    return engine


class Process:
    """Tracks, beliefs and results are named by their content, so the cached ones never go stale."""

    def __init__(
        self,
        config: ServiceConfig,
        is_stopping: Callable[[], bool] = lambda: False,
        worker_id: str | None = None,
        activity: Activity | None = None,
    ) -> None:
        self.id, self.config = uuid4().hex, config
        self.engine = connect_as(worker_id, config)
        self.broker = Broker(config.broker_url, BROKER_TIMEOUT_S)
        self.activity = Activity() if activity is None else activity
        self.tracks: ByteCache[Track] = ByteCache(_TRACK_CACHE_BYTES)
        self.beliefs: ByteCache[Belief] = ByteCache(config.belief_cache_bytes)
        self.results: ByteCache[tuple[Any, tuple[str, ...]]] = ByteCache(_RESULT_CACHE_BYTES)
        """Of tasks, each with the keys of the steps that it rests on."""
        self.states: ByteCache[CatalogState] = ByteCache(_STATE_CACHE_BYTES)
        self.seconds_by_kind: dict[type, float] = {}
        self._is_stopping = is_stopping
        self._stop_at = math.inf
        self._session_engine = connect_as(worker_id, config).execution_options(isolation_level="AUTOCOMMIT")
        set_on_each_connection(self._session_engine, _SESSION_SETTINGS)

    def stop_if_asked(self) -> None:
        if self._is_stopping() or time.monotonic() > self._stop_at:
            raise Stopping

    @contextmanager
    def session(self) -> Iterator["Session"]:
        """For one task. `Stopping` ends the block, and goes no further."""
        self._stop_at = time.monotonic() + _SHARE_OF_LIMIT * self.config.run_limit_s
        with self._session_engine.connect() as db:
            try:
                self.activity.in_task = True
                locks.share(db, Lock.BUSY)
                yield Session(self, db)
                locks.unshare(db, Lock.BUSY)
            except BaseException as error:
                db.invalidate()  # Closing the connection is the sure way to let go of its locks.
                if not isinstance(error, Stopping):
                    raise
                log.info("stopped; the next task goes on from the last commit")
            finally:
                self.activity.in_task = False
                self.activity.turn_to(None)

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
        self.coordinates = False

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """On disk when it ends. Outside it, each statement commits by itself."""
        driver: Any = self.db.connection.driver_connection
        with driver.transaction():
            self.db.execute(text("SET LOCAL synchronous_commit TO DEFAULT"))
            yield self.db
