"""How far the catalog is with its work."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, ScalarSelect, exists, func, select

from burntrack.store.tables import events, progress, tracks, workers

HAS_DAYS_TO_COMPUTE = progress.c.changed_from.is_not(None) | progress.c.resume_from.is_not(None)
AWAITS_RETRY = (tracks.c.status == "failed") & tracks.c.retry_at.is_not(None)

WORKER_PROCESSES = (
    select(func.coalesce(func.sum(workers.c.processes), 0)).where(workers.c.expires_at > func.now()).scalar_subquery()
)


@dataclass(frozen=True)
class Status:
    idle: bool
    pending_tracks: int
    failed_tracks: int
    doubtful_tracks: int
    uncorrelated_tracks: int
    oldest_pending_s: float | None
    worker_processes: int
    stalled_by: str | None
    failed_attempts: int
    latest_track: float | None
    event_cursor: int


def _count(status: str) -> ScalarSelect[int]:
    return select(func.count()).where(tracks.c.status == status).scalar_subquery()


_OLDEST_PENDING = select(func.min(tracks.c.received_at)).where(tracks.c.status == "pending").scalar_subquery()
# One statement, so that the figures are of one moment.
_STATUS = select(
    ~HAS_DAYS_TO_COMPUTE & ~exists().where(AWAITS_RETRY),
    *map(_count, ("pending", "failed", "doubtful", "uncorrelated")),
    func.date_part("epoch", func.clock_timestamp() - _OLDEST_PENDING),
    WORKER_PROCESSES,
    progress.c.stalled_by,
    progress.c.failed_attempts,
    select(func.max(tracks.c.epoch)).where(tracks.c.status != "withdrawn").scalar_subquery(),
    select(func.coalesce(func.max(events.c.id), 0)).scalar_subquery(),
)


def read_status(db: Connection) -> Status:
    row: Sequence[Any] = db.execute(_STATUS).one()
    return Status(*row)
