"""Merge and retire objects, and take either back. Each is safe to repeat."""

from typing import Any

from sqlalchemy import Row, delete, func, or_, select, true, update
from sqlalchemy.dialects.postgresql import insert

from burntrack.cataloging.days import day_of
from burntrack.store.changes import Change
from burntrack.store.errors import ConflictError
from burntrack.store.events import Event
from burntrack.store.lookup import object_row
from burntrack.store.tables import FIRST_DAY, findings, objects, pins, tracks


def merge(change: Change, object_id: str, into_id: str) -> None:
    """The two are one object. It goes on from the first orbit of `into_id`, with the tracks of both."""
    merged, target = object_row(change.db, object_id), object_row(change.db, into_id)
    if merged.merged_into == into_id:
        return
    if object_id == into_id:
        raise ConflictError("an object cannot be merged into itself")
    for row in (merged, target):
        if row.merged_into is not None:
            raise ConflictError(f"object {row.id!r} was already merged into {row.merged_into!r}: name that one")
    if target.orbit is None and merged.orbit is not None:
        raise ConflictError(f"only {object_id!r} has a first orbit: merge {into_id!r} into it instead")
    change.affects(_first_day(change, merged))
    # Its tracks follow it whatever their labels say. The pins name the old id, so that they can be found again.
    its_tracks = select(tracks.c.key, tracks.c.object_id, true()).where(tracks.c.object_id == object_id)
    change.db.execute(insert(pins).from_select(list(pins.c), its_tracks).on_conflict_do_nothing())
    family = or_(objects.c.id == object_id, objects.c.merged_into == object_id)
    change.db.execute(update(objects).where(family).values(merged_into=into_id))
    change.events.append(Event("object.merged", f"{object_id} was merged into {into_id}", object_id))


def unmerge(change: Change, object_id: str) -> None:
    merged = object_row(change.db, object_id)
    if merged.merged_into is not None:
        change.affects(_first_day(change, merged))
        change.db.execute(delete(pins).where(pins.c.object_id == object_id, pins.c.by_merge))
        _set(change, object_id, merged_into=None)
        change.events.append(Event("object.unmerged", f"{object_id} is an object of its own again", object_id))


def retire(change: Change, object_id: str, epoch: float | None) -> None:
    """The object takes no tracks from the day that holds `epoch`; without one, after the day of its latest track."""
    row = object_row(change.db, object_id)
    if epoch is not None:
        day = day_of(epoch)
    elif row.retired_day is not None:
        day = row.retired_day
    else:
        day = FIRST_DAY if row.last_seen is None else day_of(row.last_seen) + 1
    if day != row.retired_day:
        change.affects(day, row.retired_day)
        _set(change, object_id, retired_day=day)
        change.events.append(Event("object.retired", f"{object_id} was retired", object_id))


def reinstate(change: Change, object_id: str) -> None:
    row = object_row(change.db, object_id)
    if row.retired_day is not None:
        change.affects(row.retired_day)
        _set(change, object_id, retired_day=None)
        change.events.append(Event("object.reinstated", f"{object_id} takes tracks again", object_id))


def _first_day(change: Change, row: Row[*tuple[Any, ...]]) -> int | None:
    """The earliest day on which anything names this object."""
    pinned = tracks.c.key.in_(select(pins.c.track_key).where(pins.c.object_id == row.id))
    by_track = select(func.min(tracks.c.day)).where(or_(tracks.c.object_id == row.id, tracks.c.label == row.id, pinned))
    by_report = select(func.min(findings.c.day)).where(findings.c.topic == "objects", findings.c.id == row.id)
    days = row.entry_day, change.db.scalar(by_track), change.db.scalar(by_report)
    return min((day for day in days if day is not None), default=None)


def _set(change: Change, object_id: str, **values: object) -> None:
    change.db.execute(update(objects).where(objects.c.id == object_id).values(values))
