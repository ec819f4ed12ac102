"""Every change to what users gave is stored together with the earliest day that it affects."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from sqlalchemy import Connection, Engine, func, select, text, update

from burntrack.store import events
from burntrack.store.database import among
from burntrack.store.events import Event
from burntrack.store.tables import objects, progress, tracks

# Rather an error, and a request sent again, than to hang behind a writer that is frozen.
_PATIENCE = text("SET LOCAL lock_timeout = '30s'")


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
def changing(engine: Engine) -> Iterator[Change]:
    """One transaction: all of it is stored, or nothing."""
    with engine.begin() as db:
        db.execute(_PATIENCE)
        changed_from = take_turn(db)
        yield (change := Change(db))
        events.append(db, change.events)
        if change.first_day is not None:
            db.execute(update(progress).values(changed_from=func.least(progress.c.changed_from, change.first_day)))
            change.needs_wake = changed_from is None


def take_turn(db: Connection) -> int | None:
    """Wait until no other transaction writes to the catalog. Returns the earliest changed day not yet taken up."""
    return db.scalar(select(progress.c.changed_from).with_for_update())


def refresh_last_seen(db: Connection, object_ids: Iterable[str | None]) -> None:
    if named := [object_id for object_id in object_ids if object_id is not None]:
        latest = select(func.max(tracks.c.epoch)).where(tracks.c.object_id == objects.c.id).scalar_subquery()
        db.execute(update(objects).where(among(objects.c.id, named)).values(last_seen=latest))
