"""Say that this worker is alive, and send the tasks that the database calls for and no process is running."""

import logging
from datetime import timedelta

from sqlalchemy import Connection, delete, func, select
from sqlalchemy.dialects.postgresql import insert

from burntrack.store import locks
from burntrack.store.locks import Lock
from burntrack.store.tables import workers
from burntrack_common.broker import COORDINATE_TASK, Broker
from burntrack_worker.adoption import IS_OUR_RELEASE
from burntrack_worker.coordinator import NEEDS_COORDINATOR
from burntrack_worker.follow_ups import FOLLOW_UPS
from burntrack_worker.periodic import Periodic
from burntrack_worker.pool_state import PoolState
from burntrack_worker.sharing import IDLE_PROCESSES

# A worker counts as alive until it has missed this many sweeps.
_MISSED_SWEEPS = 10

_WANTED = {
    COORDINATE_TASK: NEEDS_COORDINATOR & (locks.holders(Lock.COORDINATOR) == 0),
    **{each.name: each.is_wanted & (locks.holders(each.lock) == 0) for each in FOLLOW_UPS},
}
_TO_SEND = select(IDLE_PROCESSES, *_WANTED.values())

log = logging.getLogger(__name__)


class Sweep(Periodic):
    def __init__(self, pool: PoolState) -> None:
        super().__init__("sweep", pool)
        self._broker = Broker(self.config.broker_url)

    def look(self, db: Connection) -> None:
        if not db.scalar(select(IS_OUR_RELEASE)):
            log.error("a worker of another release has taken over; restart this one, or stop it")
            return
        alive = {"expires_at": func.now() + timedelta(seconds=_MISSED_SWEEPS * self.config.sweep_interval_s)}
        signed_on = insert(workers).values(id=self.pool.worker_id, processes=len(self.pool.activities), **alive)
        db.execute(signed_on.on_conflict_do_update(index_elements=["id"], set_=alive))
        idle, *wanted = db.execute(_TO_SEND).one()
        for name, is_wanted in zip(_WANTED, wanted, strict=True):
            if is_wanted and idle > 0:
                self._broker.send(name)

    def last_look(self, db: Connection) -> None:
        db.execute(delete(workers).where((workers.c.id == self.pool.worker_id) | (workers.c.expires_at < func.now())))
