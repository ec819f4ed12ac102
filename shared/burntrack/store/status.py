"""How far the catalog is with its work."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, ScalarSelect, Select, case, exists, func, literal, select

from burntrack.store.tables import events, follow_up_attempts, progress, tracks, workers

HAS_DAYS_TO_COMPUTE = progress.c.changed_from.is_not(None) | progress.c.resume_from.is_not(None)
AWAITS_RETRY = (tracks.c.status == "failed") & tracks.c.retry_at.is_not(None)

WORKER_PROCESSES = (
    select(func.coalesce(func.sum(workers.c.processes), 0)).where(workers.c.expires_at > func.now()).scalar_subquery()
)

# Fewer may be due to a restart of the database or of a worker.
_FAILURES_TO_TELL = 4


@dataclass(frozen=True)
class Status:
    idle: bool
    pending_tracks: int
    failed_tracks: int
    doubtful_tracks: int
    uncorrelated_tracks: int
    oldest_pending_s: float | None
    without_progress_s: float | None
    """For how long days have waited to be computed and no part of one was finished. None if no day waits."""
    worker_processes: int
    stalled_by: str | None
    failed_attempts: int
    latest_track: float | None
    event_cursor: int


def _count(status: str) -> ScalarSelect[int]:
    return select(func.count()).where(tracks.c.status == status).scalar_subquery()


def _seconds_since(moment: ColumnElement[Any]) -> ColumnElement[Any]:
    return func.date_part("epoch", func.clock_timestamp() - moment)


def _status_query(worker_processes: ColumnElement[Any]) -> Select[*tuple[Any, ...]]:
    """One statement, so that the figures are of one moment."""
    return select(
        ~HAS_DAYS_TO_COMPUTE & ~exists().where(AWAITS_RETRY),
        *map(_count, ("pending", "failed", "doubtful", "uncorrelated")),
        _seconds_since(select(func.min(tracks.c.received_at)).where(tracks.c.status == "pending").scalar_subquery()),
        case((HAS_DAYS_TO_COMPUTE, _seconds_since(progress.c.advanced_at))),
        worker_processes,
        progress.c.stalled_by,
        progress.c.failed_attempts,
        select(func.max(tracks.c.epoch)).where(tracks.c.status != "withdrawn").scalar_subquery(),
        select(func.coalesce(func.max(events.c.id), 0)).scalar_subquery(),
    )


_IS_STANDBY = select(func.pg_is_in_recovery())
# A standby cannot read the unlogged table of workers, and none could sign on there.
_STATUS, _STATUS_ON_STANDBY = _status_query(WORKER_PROCESSES), _status_query(literal(0))


def read_status(db: Connection) -> Status:
    row: Sequence[Any] = db.execute(_STATUS_ON_STANDBY if db.scalar(_IS_STANDBY) else _STATUS).one()
    return Status(*row)


def failing_follow_ups(db: Connection) -> dict[str, int]:
    """By task, the attempts in a row that did not finish. The latest is not counted, since it may be under way."""
    name, failures = follow_up_attempts.c.name, follow_up_attempts.c.attempts - 1
    return dict(db.execute(select(name, failures).where(failures >= _FAILURES_TO_TELL).order_by(name)).all())
