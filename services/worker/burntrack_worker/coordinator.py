"""Answer a wake-up: fold the days if nobody else does, or else help the process that does."""

import logging
import time
from importlib.metadata import version

from sqlalchemy import Engine, exists, func, select, update
from sqlalchemy.exc import InterfaceError, OperationalError

from burntrack.association.settings import Settings
from burntrack.store import locks
from burntrack.store.changes import changing
from burntrack.store.events import Event
from burntrack.store.locks import Lock
from burntrack.store.status import HAS_DAYS_TO_FOLD
from burntrack.store.tables import FIRST_DAY, progress
from burntrack_worker import attempts, jobs, thinning
from burntrack_worker.attempts import RETRY_IS_DUE, TrackFailedError
from burntrack_worker.fold import Fold
from burntrack_worker.session import Process, Session, Stopping
from burntrack_worker.workbench import serve

_TIDY_IS_DUE = func.coalesce(progress.c.tidy_at <= func.now(), False)
NEEDS_COORDINATOR = select(HAS_DAYS_TO_FOLD | _TIDY_IS_DUE | exists().where(RETRY_IS_DUE)).scalar_subquery()

log = logging.getLogger(__name__)


def work(process: Process) -> None:
    """Returns when there is nothing to do, or nothing can be done. The sweep calls again if work is left."""
    try:
        with process.session() as session:
            # Looking again after the unlock catches a change whose wake-up met the lock still held.
            while _coordinate(session) or jobs.help_out(session, serve):
                process.stop_if_asked()
    except Stopping:
        log.info("stopped; the next worker goes on from the last commit")
    except (OperationalError, InterfaceError) as error:
        log.warning("the database is unavailable: %s", error.orig)
    except Exception as error:
        log.exception("the catalog cannot advance, and no track is to blame")
        with process.engine.begin() as db:
            db.execute(update(progress).values(stalled_by=attempts.in_words(error)))


def adopt_settings(engine: Engine, settings: Settings) -> None:
    """Make these the settings of all workers. Other settings, or another release, mean computing all days again."""
    given = settings.model_dump_json(), version("burntrack")
    with changing(engine) as change:
        stored = tuple(change.db.execute(select(*progress.c["settings", "version"])).one())
        if stored != given:
            change.db.execute(update(progress).values(settings=given[0], version=given[1]))
            change.affects(FIRST_DAY)
            if stored[0] is not None:
                change.events.append(Event("settings.changed", "The settings or the release changed: recomputing"))


def _coordinate(session: Session) -> bool:
    """False if there is nothing to coordinate, or another process does."""
    db = session.db
    if not (db.scalar(select(NEEDS_COORDINATOR)) and locks.try_lock(db, Lock.COORDINATOR)):
        return False
    patient_until = time.monotonic() + session.config.patience_s
    while True:
        jobs.clear(session)
        attempts.review(session)
        first_day = func.least(progress.c.changed_from, progress.c.resume_from)
        taken_up = update(progress).values(resume_from=first_day, changed_from=None)
        due = db.execute(taken_up.returning(*progress.c["resume_from", "settings", "version"])).one()
        if due.resume_from is None:
            break
        try:
            if Fold(session, due.resume_from, due.settings, due.version).run(patient_until):
                break
        except TrackFailedError as failure:
            attempts.count_failure(session, failure)
    if db.scalar(select(_TIDY_IS_DUE)):
        thinning.tidy(session)
    locks.unlock(db, Lock.COORDINATOR)
    return True
