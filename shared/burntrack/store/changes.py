"""Every change to what users gave is stored together with the earliest day that it affects."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from sqlalchemy import Connection, Engine, case, func, select, text, update

from burntrack.store import events
from burntrack.store.database import among
from burntrack.store.events import Event
from burntrack.store.status import HAS_DAYS_TO_COMPUTE
from burntrack.store.tables import objects, progress, tracks

# Rather an error, and a request sent again, than to hang behind a writer that is frozen. The server ends that one.
_PATIENCE = text("SET LOCAL lock_timeout = '30s'; SET LOCAL idle_in_transaction_session_timeout = '60s'")
# Time spent idle is not time without progress.
_WAITING_SINCE = case((HAS_DAYS_TO_COMPUTE, progress.c.advanced_at), else_=func.now())


@dataclass
class Change:
    db: Connection
    events: list[Event] = field(default_factory=list)
    first_day: int | None = None
    needs_wake: bool = False
    """Known once committed. False where an earlier change, which no worker has taken up yet, sent the message."""

    def affects(self, *days: int | None) -> None:
        self.first_day = min((day for day in (self.first_day, *days) if day is not None), default=None)


@contextmanager
def changing(engine: Engine, key_id: int | None = None) -> Iterator[Change]:
    """One transaction: all of it is stored, or nothing. Its events name the key."""
    with engine.begin() as db:
        db.execute(_PATIENCE)
        changed_from = take_turn(db)
        yield (change := Change(db))
        events.append(db, change.events, key_id)
        if change.first_day is not None:
            first_day = func.least(progress.c.changed_from, change.first_day)
            db.execute(update(progress).values(changed_from=first_day, advanced_at=_WAITING_SINCE))
            change.needs_wake = changed_from is None


def take_turn(db: Connection) -> int | None:
    """Wait until no other transaction writes to the catalog. Returns the earliest changed day not yet taken up."""
    return db.scalar(select(progress.c.changed_from).with_for_update())


def refresh_last_seen(db: Connection, object_ids: Iterable[str | None]) -> None:
    if named := [object_id for object_id in object_ids if object_id is not None]:
        latest = select(func.max(tracks.c.epoch)).where(tracks.c.object_id == objects.c.id).scalar_subquery()
        db.execute(update(objects).where(among(objects.c.id, named)).values(last_seen=latest))
