"""Work that follows from the published catalog. The sweep sends each task once no day is left to compute."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import ColumnElement, delete, exists, func, select

from burntrack.store import locks
from burntrack.store.database import upsert
from burntrack.store.locks import Lock
from burntrack.store.screening import SCREENING_IS_DUE
from burntrack.store.status import HAS_DAYS_TO_COMPUTE
from burntrack.store.tables import follow_up_attempts
from burntrack_worker import approaches, smoothing
from burntrack_worker.adoption import IS_OUR_RELEASE
from burntrack_worker.session import Process, Session

# The pause after an attempt that did not finish starts at a second, and doubles up to about an hour.
_MOST_DOUBLINGS = 12


@dataclass(frozen=True, eq=False)
class FollowUp:
    name: str
    """Of its Celery task."""
    lock: Lock
    """Its own, so that one process at a time runs it."""
    is_due: ColumnElement[bool]
    """Each worker asks this every second, so it must be cheap."""
    run: Callable[[Session], None]
    """Safe to repeat, and to break off anywhere."""

    @property
    def is_wanted(self) -> ColumnElement[bool]:
        pausing = exists().where(follow_up_attempts.c.name == self.name, follow_up_attempts.c.next_at > func.now())
        return select(~HAS_DAYS_TO_COMPUTE & IS_OUR_RELEASE).scalar_subquery() & ~pausing & self.is_due

    def run_if_due(self, process: Process) -> bool:
        with process.session() as session:
            if not locks.try_lock(session.db, self.lock):
                return False
            if wanted := bool(session.db.scalar(select(self.is_wanted))):
                self._attempt(session)
            locks.unlock(session.db, self.lock)
            return wanted
        return False

    def _attempt(self, session: Session) -> None:
        """Counted beforehand, since Celery's own count does not bound a task that kills its process."""
        db, own = session.db, follow_up_attempts.c.name == self.name
        earlier = db.scalar(select(follow_up_attempts.c.attempts).where(own)) or 0
        next_at = db.execute(select(func.now())).scalar_one() + timedelta(seconds=2 ** min(earlier, _MOST_DOUBLINGS))
        upsert(db, follow_up_attempts, [{"name": self.name, "attempts": earlier + 1, "next_at": next_at}])
        self.run(session)
        db.execute(delete(follow_up_attempts).where(own))


FOLLOW_UPS = [
    FollowUp("burntrack.screen_approaches", Lock.SCREENING, SCREENING_IS_DUE, approaches.screen_approaches),
    FollowUp("burntrack.smooth", Lock.SMOOTHING, smoothing.IS_DUE, smoothing.smooth_final_blocks),
]
