"""Say that this worker is alive, and wake it for work that no message announced."""

import logging
import threading
from datetime import timedelta
from uuid import uuid4

from sqlalchemy import case, delete, func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.exc import SQLAlchemyError

from burntrack.store import locks
from burntrack.store.database import connect
from burntrack.store.locks import Lock
from burntrack.store.tables import jobs, workers
from burntrack_common.broker import Broker
from burntrack_common.config import ServiceConfig
from burntrack_worker.adoption import IS_OUR_RELEASE
from burntrack_worker.coordinator import NEEDS_COORDINATOR
from burntrack_worker.jobs import IDLE_PROCESSES

# A worker counts as alive until it has missed this many sweeps.
_MISSED_SWEEPS = 10

_OPEN_JOBS = select(func.count()).where(jobs.c.reply.is_(None)).scalar_subquery()
_UNCOORDINATED = NEEDS_COORDINATOR & (locks.holders(Lock.COORDINATOR) == 0)
_WANTED = select(func.least(IDLE_PROCESSES, case((_UNCOORDINATED, 1), else_=_OPEN_JOBS)))

log = logging.getLogger(__name__)


class Sweep(threading.Thread):
    def __init__(self, config: ServiceConfig, processes: int) -> None:
        super().__init__(name="sweep", daemon=True)
        self._engine, self._broker = connect(config.database_url), Broker(config.broker_url)
        self._interval_s = config.sweep_interval_s
        self._worker_id, self._processes = uuid4().hex, processes
        self._ended = threading.Event()

    def run(self) -> None:
        while True:
            try:
                self._sweep()
            except SQLAlchemyError as error:
                log.warning("the sweep cannot reach the database", extra={"cause": type(error).__name__})
            except Exception:
                log.exception("the sweep failed, and will be tried again")
            if self._ended.wait(self._interval_s):
                return

    def end(self) -> None:
        self._ended.set()
        if self.is_alive():
            self.join()
        try:
            with self._engine.begin() as db:
                db.execute(
                    delete(workers).where((workers.c.id == self._worker_id) | (workers.c.expires_at < func.now()))
                )
        except SQLAlchemyError:
            log.warning("could not sign off; this worker counts as alive for a few seconds more")

    def _sweep(self) -> None:
        alive = {"expires_at": func.now() + timedelta(seconds=_MISSED_SWEEPS * self._interval_s)}
        signed_on = insert(workers).values(id=self._worker_id, processes=self._processes, **alive)
        with self._engine.begin() as db:
            if not db.scalar(select(IS_OUR_RELEASE)):
                log.error("a worker of another release has taken over; restart this one, or stop it")
                return
            db.execute(signed_on.on_conflict_do_update(index_elements=["id"], set_=alive))
            wanted = db.execute(_WANTED).scalar_one()
        self._broker.wake(wanted)
