"""End what is stuck, so that another process can take its work over.

The watchdog is a thread of each worker's main process. It kills a process of its own pool, and Celery starts another.
A whole worker that has gone silent is out of its reach, so it ends that one's connections, which frees their locks.

Time counts only while the watchdog itself runs and reaches the database. So a frozen database, or a laptop that
slept, gets nobody blamed.
"""

import logging
import os
import time
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

import psutil
from sqlalchemy import Connection, Text, column, func, select, table

from burntrack.store.tables import tracks, workers
from burntrack.store.track_actions import LEFT_OUT
from burntrack_worker import attempts
from burntrack_worker.periodic import Periodic
from burntrack_worker.pool_state import Activity, PoolState
from burntrack_worker.session import WORKER_CONNECTION, connection_name

_backends = table(
    "pg_stat_activity",
    *map(column, ("pid", "datname", "state", "state_change", "wait_event_type")),
    column("application_name", Text),
)
_locks = table("pg_locks", column("pid"))

_OF_A_WORKER = (
    _backends.c.datname == func.current_database(),
    _backends.c.application_name.startswith(WORKER_CONNECTION),
)
_WORKER_ID = func.split_part(_backends.c.application_name, " ", 3)
_ALIVE = select(workers.c.id).where(workers.c.expires_at > func.now())
_SILENT_WITH_LOCKS = (
    select(_WORKER_ID).where(*_OF_A_WORKER, _WORKER_ID.not_in(_ALIVE), _backends.c.pid.in_(select(_locks.c.pid)))
).distinct()
_SERVER_HAS_THE_TURN = (_backends.c.state == "active") & _backends.c.wait_event_type.is_distinct_from("Client")

_FROZEN = (psutil.STATUS_STOPPED, psutil.STATUS_TRACING_STOP)
# A look that came later than this many intervals was held up itself, and counts for no more.
_LONGEST_GAP = 2.0

log = logging.getLogger(__name__)


class Durations:
    """For how long each state of affairs has been seen, at every look in a row."""

    def __init__(self) -> None:
        self._before: dict[Hashable, float] = {}
        self._now: dict[Hashable, float] = {}
        self._elapsed_s = 0.0

    def next_look(self, elapsed_s: float) -> None:
        self._before, self._now, self._elapsed_s = self._now, {}, elapsed_s

    def seen(self, *state: Hashable, paused: bool = False) -> float:
        """Zero the first time."""
        self._now[state] = self._before[state] + (0.0 if paused else self._elapsed_s) if state in self._before else 0.0
        return self._now[state]


@dataclass(frozen=True)
class _Connections:
    """Those of one process, as the server sees them."""

    pids: list[int]
    are_waited_for: bool
    """The process waits for a statement, or for a helper's lock."""
    last_used: datetime | None


class Watchdog(Periodic):
    def __init__(self, pool: PoolState) -> None:
        super().__init__("watchdog", pool)
        self._durations, self._looked_at = Durations(), time.monotonic()

    def look(self, db: Connection) -> None:
        silent_workers = db.scalars(_SILENT_WITH_LOCKS).all()
        before, self._looked_at = self._looked_at, time.monotonic()
        self._durations.next_look(min(self._looked_at - before, _LONGEST_GAP * self.config.sweep_interval_s))
        for worker_id in silent_workers:
            if worker_id != self.pool.worker_id and self._durations.seen(worker_id) >= self.config.silence_limit_s:
                log.error("worker %s has gone silent, so its connections are ended", worker_id)
                db.execute(
                    select(func.pg_terminate_backend(_backends.c.pid)).where(*_OF_A_WORKER, worker_id == _WORKER_ID)
                )
        for activity in self.pool.activities:
            with suppress(psutil.NoSuchProcess):
                if activity.pid and (process := psutil.Process(activity.pid)).ppid() == os.getpid():
                    self._watch(db, process, Activity.from_buffer_copy(activity))

    def _watch(self, db: Connection, process: psutil.Process, activity: Activity) -> None:
        seen, status, step = self._durations.seen, process.status(), (process.pid, activity.changes)
        if status in _FROZEN:
            if seen("frozen", *step) >= self.config.silence_limit_s:
                self._kill(db, process, "is frozen")
            return
        if not activity.in_task or status == psutil.STATUS_ZOMBIE:
            return
        track_key, connections = activity.track_key.decode(), self._connections(db, process)
        if not track_key:
            asleep = status != psutil.STATUS_RUNNING and not connections.are_waited_for
            if asleep and seen("asleep", *step, connections.last_used) >= self.config.silence_limit_s:
                self._kill(db, process, "neither computes nor uses the database")
        # A step of the usual length is left to end by itself.
        elif seen("on track", process.pid, track_key) > 0.0 and _is_left_out(db, track_key):
            self._kill(db, process, "works on a track that was withdrawn or set aside")
        elif seen("in step", *step, paused=connections.are_waited_for) >= self.config.step_limit_s:
            self._kill(db, process, "is in a step that does not end", overrun_by=track_key)

    def _kill(self, db: Connection, process: psutil.Process, why: str, overrun_by: str | None = None) -> None:
        log.warning("process %d %s, and is replaced", process.pid, why)
        try:
            attempts.excuse(db, self._connections(db, process).pids)
            if overrun_by:
                attempts.count_overrun(self.engine, self.config, overrun_by)
        finally:
            process.kill()

    def _connections(self, db: Connection, process: psutil.Process) -> _Connections:
        own = _backends.c.application_name == connection_name(self.pool.worker_id, process.pid)
        found = db.execute(select(_backends.c.pid, _SERVER_HAS_THE_TURN, _backends.c.state_change).where(own)).all()
        used = [moment for _, _, moment in found if moment]
        return _Connections([row[0] for row in found], any(row[1] for row in found), max(used, default=None))


def _is_left_out(db: Connection, track_key: str) -> bool:
    return db.scalar(select(tracks.c.status).where(tracks.c.key == track_key)) in LEFT_OUT
