"""The task that replays the changed days, unless another process is doing so.

Each day starts from the state that the day before left, so one process at a time, the coordinator, runs them. It is
whichever holds an advisory lock, and it is replaced as soon as its connection ends.
"""

import logging
import time

from sqlalchemy import exists, func, select, update

from burntrack.store import locks
from burntrack.store.errors import database_fault
from burntrack.store.locks import Lock
from burntrack.store.status import HAS_DAYS_TO_COMPUTE
from burntrack.store.tables import progress
from burntrack_common.broker import COORDINATE_TASK
from burntrack_worker import attempts, thinning
from burntrack_worker.adoption import IS_OUR_RELEASE
from burntrack_worker.attempts import RETRY_IS_DUE, TrackFailedError
from burntrack_worker.replay import Replay
from burntrack_worker.session import Process, Session

_TIDY_IS_DUE = func.coalesce(progress.c.tidy_at <= func.now(), False)
_HAS_WORK = HAS_DAYS_TO_COMPUTE | _TIDY_IS_DUE | exists().where(RETRY_IS_DUE)
NEEDS_COORDINATOR = select(_HAS_WORK & IS_OUR_RELEASE).scalar_subquery()
_NEEDS_ANOTHER = HAS_DAYS_TO_COMPUTE & (locks.holders(Lock.COORDINATOR) == 0)
# Long enough for a follow-up to give way. It is lost once if the last coordinator is gone.
_HANDOVER_S, _HANDOVER_LOOK_S = 1.0, 0.05

log = logging.getLogger(__name__)


def work(process: Process) -> bool:
    """False if there was nothing to do. Where it leaves work undone, the sweep sends the task again."""
    worked = False
    try:
        with process.session() as session:
            _leave_to_last_coordinator(session)
            # Looking again after the unlock catches a change whose wake-up met the lock still held.
            while _coordinate(session):
                worked = True
                process.stop_if_asked()
    except Exception as error:
        if database_fault(error) is not None:
            raise
        log.exception("the catalog cannot advance, and no track is to blame")
        with process.engine.begin() as db:
            db.execute(update(progress).values(stalled_by=attempts.in_words(error)))
        return True
    return worked


def _leave_to_last_coordinator(session: Session) -> None:
    """It has a large day's results in memory, which another process would take longer to read than to go through.

    Celery cannot address one process. So this one sends the task on, and stays busy until some other has taken it.
    """
    process, until = session.process, time.monotonic() + _HANDOVER_S
    is_left = select(_NEEDS_ANOTHER & (progress.c.advanced_by != process.id))
    if session.db.scalar(is_left):
        process.broker.send(COORDINATE_TASK)
        while session.db.scalar(is_left) and time.monotonic() < until:
            time.sleep(_HANDOVER_LOOK_S)


def _coordinate(session: Session) -> bool:
    """False if there is nothing to coordinate, or another process does."""
    db = session.db
    if not (db.scalar(select(NEEDS_COORDINATOR)) and locks.try_lock(db, Lock.COORDINATOR)):
        return False
    session.coordinates = True
    attempts.become_wary_if_due(session)
    patient_until = time.monotonic() + session.config.patience_s
    while True:
        attempts.review(session)
        first_day = func.least(progress.c.changed_from, progress.c.resume_from)
        taken_up = update(progress).where(IS_OUR_RELEASE).values(resume_from=first_day, changed_from=None)
        due = db.execute(taken_up.returning(progress.c.resume_from, progress.c.settings)).first()
        if due is None or due.resume_from is None:
            break
        try:
            if Replay(session, due.resume_from, due.settings).run(patient_until):
                break
        except TrackFailedError as failure:
            attempts.count_failure(session, failure)
    if db.scalar(select(_TIDY_IS_DUE)):
        thinning.tidy(session)
    locks.unlock(db, Lock.COORDINATOR)
    return True
