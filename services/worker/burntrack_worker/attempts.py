"""Tell which track a failure or a crash belongs to, and set aside one that keeps causing them.

An exception is caught around the work on one track. A crash leaves none, so after a run has broken off, sessions turn
*wary*: they note in the database which track they are on, and a note whose connection is gone names the suspect.
A step that never ends is found by the watchdog.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, Engine, bindparam, column, delete, func, select, table, update
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.exc import SQLAlchemyError

from burntrack.store import track_actions
from burntrack.store.changes import Change, changing
from burntrack.store.status import AWAITS_RETRY
from burntrack.store.tables import attempts, progress, tracks
from burntrack_common.config import ServiceConfig
from burntrack_common.logs import without_secrets
from burntrack_worker.session import Session

_CRASH = "the process that worked on it died"
_LONGEST_FAILURE = 500
# Each of these holds the catalog up for the whole step limit.
_ATTEMPTS_THAT_OVERRUN = 2

_backends = table("pg_stat_activity", column("pid"))
_marked = insert(attempts).values(backend_pid=func.pg_backend_pid(), track_key=bindparam("key"))
_MARK = _marked.on_conflict_do_update(index_elements=["backend_pid"], set_={"track_key": _marked.excluded.track_key})
_UNMARK = delete(attempts).where(attempts.c.backend_pid == func.pg_backend_pid())

IS_ABANDONED = attempts.c.backend_pid.not_in(select(_backends.c.pid))
RETRY_IS_DUE = AWAITS_RETRY & (tracks.c.retry_at <= func.now())

log = logging.getLogger(__name__)


class TrackFailedError(Exception):
    """Raised from the exception that the track caused."""

    def __init__(self, track_key: str) -> None:
        super().__init__(f"track {track_key} failed")
        self.track_key = track_key


@contextmanager
def working_on(session: Session, track_key: str) -> Iterator[None]:
    """A wary session leaves a mark in the database meanwhile. One whose connection is gone tells of a crash."""
    session.process.stop_if_asked()
    outer = session.track_in_work
    _mark(session, track_key)
    try:
        yield
    except (TrackFailedError, SQLAlchemyError):
        raise
    except Exception as error:
        raise TrackFailedError(track_key) from error
    finally:
        if not session.db.invalidated:
            _mark(session, outer)


def become_wary_if_due(session: Session) -> None:
    """For a new coordinator. Marks cost a tenth of the time, so they are left only after a run that broke off, or
    while a track with a record waits for its next attempt."""
    suspects = select(tracks.c.key).where(tracks.c.status == "pending", tracks.c.attempts > 0)
    session.wary = bool(session.db.scalar(select(progress.c.resume_from.is_not(None) | suspects.exists())))


def count_failure(session: Session, failure: TrackFailedError) -> None:
    cause = failure.__cause__ or failure
    with changing(session.process.engine) as change:
        _count(change, session.config, failure.track_key, cause)


def count_overrun(engine: Engine, config: ServiceConfig, track_key: str) -> None:
    cause = TimeoutError(f"a step on this track took over {config.step_limit_s:g} s (BURNTRACK_STEP_LIMIT_S)")
    fewer = config.model_copy(update={"attempts": min(config.attempts, _ATTEMPTS_THAT_OVERRUN)})
    with changing(engine) as change:
        _count(change, fewer, track_key, cause)


def excuse(db: Connection, backend_pids: list[int]) -> None:
    """The process with these connections is about to be killed, which is no crash."""
    db.execute(delete(attempts).where(attempts.c.backend_pid.in_(backend_pids)))


def review(session: Session) -> None:
    """Count the crashes since the last look, and bring back the tracks whose pause is over."""
    due = select(select(attempts).where(IS_ABANDONED).exists() | select(tracks.c.key).where(RETRY_IS_DUE).exists())
    if not session.db.scalar(due):
        return
    with changing(session.process.engine) as change:
        # One kill may take several processes that shared the jobs of one track.
        for track_key in set(change.db.scalars(delete(attempts).where(IS_ABANDONED).returning(attempts.c.track_key))):
            _count(change, session.config, track_key, cause=None)
        for track in change.db.execute(select(tracks).where(RETRY_IS_DUE)).all():
            track_actions.retry(change, track, attempts_used=track.attempts)
    session.wary = True


def in_words(error: BaseException) -> str:
    """Fit to be stored, and shown to any reader."""
    words = without_secrets(f"{type(error).__name__}: {error}")[:_LONGEST_FAILURE]
    return "".join(each if each.isprintable() else " " for each in words)


def _count(change: Change, config: ServiceConfig, track_key: str, cause: BaseException | None) -> None:
    counted = update(tracks).where(tracks.c.key == track_key).values(attempts=tracks.c.attempts + 1)
    track = change.db.execute(counted.returning(tracks)).one()
    change.db.execute(update(progress).values(failed_attempts=progress.c.failed_attempts + 1))
    failure = _CRASH if cause is None else in_words(cause)
    ids = {"track": track.key, "track_id": track.name, "object_id": track.object_id or track.label}
    log.error("attempt %d on a track failed: %s", track.attempts, failure, exc_info=cause, extra=ids)
    beyond = track.attempts - config.attempts
    if beyond >= 0 and track.status not in track_actions.LEFT_OUT:
        again = cause is None and beyond < config.crash_retries
        track_actions.set_aside(change, track, failure, config.crash_retry_pause_s * 2**beyond if again else None)


def _mark(session: Session, track_key: str | None) -> None:
    if session.wary:
        session.db.execute(_UNMARK if track_key is None else _MARK, {"key": track_key})
    session.track_in_work = track_key
    session.process.activity.turn_to(track_key)
