"""A thread of a worker's main process that looks into the database at every interval, and outlives any failure."""

import logging
import threading
from collections.abc import Callable

from sqlalchemy import Connection

from burntrack.store.errors import database_fault
from burntrack_worker.pool_state import PoolState
from burntrack_worker.session import connect_as

# A frozen database must not keep a worker from stopping.
_LAST_LOOK_S = 3.0

log = logging.getLogger(__name__)


class Periodic(threading.Thread):
    def __init__(self, name: str, pool: PoolState) -> None:
        super().__init__(name=name, daemon=True)
        self.pool, self.config = pool, pool.config
        self.engine = connect_as(pool.worker_id, pool.config)
        self._ended = threading.Event()
        self._fault: str | None = None

    def look(self, db: Connection) -> None:
        raise NotImplementedError

    def last_look(self, db: Connection) -> None:
        """When the worker stops."""

    def run(self) -> None:
        while not self._ended.is_set():
            self._try(self.look)
            self._ended.wait(self.config.sweep_interval_s)
        self._try(self.last_look)

    def end(self) -> None:
        self._ended.set()
        if self.is_alive():
            self.join(_LAST_LOOK_S)

    def _try(self, action: Callable[[Connection], None]) -> None:
        try:
            # Each statement commits by itself, so a worker that freezes here holds no lock.
            with self.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as db:
                action(db)
            self._fault = None
        except Exception as error:
            if (fault := database_fault(error)) is None:
                log.exception("the %s failed, and will be tried again", self.name)
            elif fault != self._fault:
                log.warning("the %s cannot use the database, and keeps trying", self.name, extra={"fault": fault})
            self._fault = fault
