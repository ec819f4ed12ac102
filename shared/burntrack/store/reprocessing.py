"""Ask for stored days to be computed afresh, and say how far that is. `burntrack_worker.reprocessing` does the work."""

from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Connection, func, select, update

from burntrack.astro.constants import DAY_S
from burntrack.astro.time import to_iso
from burntrack.store.changes import Change
from burntrack.store.events import Event
from burntrack.store.tables import FIRST_DAY, progress, tracks

Cause = Literal["upgrade", "settings", "operator"]

_BECAUSE = {"upgrade": "The engine was upgraded", "settings": "The settings changed", "operator": "An operator asked"}

LAST_JUDGED_DAY = (
    select(func.coalesce(func.max(tracks.c.day), FIRST_DAY)).where(tracks.c.judged_at.is_not(None)).scalar_subquery()
)


@dataclass(frozen=True)
class Reprocessing:
    cause: Cause
    start: float
    end: float
    """Epochs that bound the days to be computed again."""
    reached: float

    @property
    def fraction(self) -> float:
        return (self.reached - self.start) / (self.end - self.start)


def request_reprocessing(change: Change, first_day: int, cause: Cause) -> None:
    """Joins one that is under way."""
    change.db.execute(
        update(progress).values(
            forget_from=func.least(progress.c.forget_from, first_day),
            reprocess_from=func.least(progress.c.reprocess_from, first_day),
            reprocess_until=LAST_JUDGED_DAY,
            reprocess_cause=cause,
        )
    )
    change.affects(first_day)
    days = "all days" if first_day == FIRST_DAY else f"the days from {to_iso(first_day * DAY_S + DAY_S / 4.0)[:10]}"
    kind: Literal["catalog.reprocessing", "settings.changed"]
    kind = "catalog.reprocessing" if cause == "operator" else "settings.changed"
    change.events.append(Event(kind, f"{_BECAUSE[cause]}: computing {days} again"))


def read_reprocessing(db: Connection) -> Reprocessing | None:
    """None if there is none, or if it concerns no track that has been judged."""
    first = select(func.min(tracks.c.day)).where(tracks.c.day >= progress.c.reprocess_from).scalar_subquery()
    next_day = func.least(progress.c.changed_from, progress.c.resume_from)
    row = db.execute(select(progress.c.reprocess_cause, first, progress.c.reprocess_until + 1, next_day)).one()
    cause, first_day, end_day, reached_day = row
    if first_day is None or first_day >= end_day:
        return None
    reached_day = end_day if reached_day is None else min(max(reached_day, first_day), end_day)
    return Reprocessing(cause, first_day * DAY_S, end_day * DAY_S, reached_day * DAY_S)
