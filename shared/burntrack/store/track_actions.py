"""What can be done to a stored track. Each is safe to repeat, and the catalog recomputes what follows from it."""

from datetime import timedelta
from typing import Any

from sqlalchemy import Row, delete, func, select, update

from burntrack.store.changes import Change, refresh_last_seen
from burntrack.store.database import upsert
from burntrack.store.errors import ConflictError
from burntrack.store.events import Event, EventType
from burntrack.store.lookup import object_row
from burntrack.store.tables import pins, tracks

LEFT_OUT = ("failed", "withdrawn")
"""Tracks in these states stay stored, but the catalog is computed without them."""


def withdraw(change: Change, track: Row[*tuple[Any, ...]]) -> None:
    if track.status != "withdrawn":
        _leave_out(change, track, status="withdrawn", failure=None, retry_at=None)
        _tell(change, track, "track.withdrawn", "was withdrawn")


def restore(change: Change, track: Row[*tuple[Any, ...]]) -> None:
    if track.status == "withdrawn":
        _set(change, track, status="pending", attempts=0)
        _tell(change, track, "track.restored", "was restored")


def set_aside(change: Change, track: Row[*tuple[Any, ...]], failure: str, retry_in_s: float | None) -> None:
    retry_at = None if retry_in_s is None else func.now() + timedelta(seconds=retry_in_s)
    _leave_out(change, track, status="failed", failure=failure, retry_at=retry_at)
    _tell(change, track, "track.failed", f"was set aside: {failure}")


def retry(change: Change, track: Row[*tuple[Any, ...]], attempts_used: int = 0) -> None:
    if track.status == "withdrawn":
        raise ConflictError(f"track {track.name!r} was withdrawn: restore it instead")
    if track.status == "failed":
        _set(change, track, status="pending", attempts=attempts_used, failure=None, retry_at=None)
        _tell(change, track, "track.retried", "is tried again")


def retry_all(change: Change) -> None:
    for track in change.db.execute(select(tracks).where(tracks.c.status == "failed").order_by(tracks.c.epoch)).all():
        retry(change, track)


def assign(change: Change, track: Row[*tuple[Any, ...]], object_id: str | None) -> None:
    """Overrule the catalog: the track is of this object, or of none."""
    if object_id is not None:
        target = object_row(change.db, object_id)
        if target.merged_into is not None:
            raise ConflictError(f"object {object_id!r} was merged: assign the track to {target.merged_into!r}")
        if target.retired_day is not None and target.retired_day <= track.day:
            raise ConflictError(f"object {object_id!r} was retired before this track: reinstate it first")
    pin = change.db.execute(select(pins).where(pins.c.track_key == track.key)).one_or_none()
    if pin is None or pin.by_merge or pin.object_id != object_id:
        upsert(change.db, pins, [{"track_key": track.key, "object_id": object_id, "by_merge": False}])
        _tell(change, track, "track.assigned", f"was assigned to {object_id or 'no object'} by an operator")


def unassign(change: Change, track: Row[*tuple[Any, ...]]) -> None:
    if change.db.execute(delete(pins).where(pins.c.track_key == track.key)).rowcount:
        _tell(change, track, "track.unassigned", "is left to the catalog again")


def _leave_out(change: Change, track: Row[*tuple[Any, ...]], **values: object) -> None:
    _set(change, track, object_id=None, verdict=None, figures=None, **values)
    refresh_last_seen(change.db, [track.object_id])


def _set(change: Change, track: Row[*tuple[Any, ...]], **values: object) -> None:
    change.db.execute(update(tracks).where(tracks.c.key == track.key).values(values))


def _tell(change: Change, track: Row[*tuple[Any, ...]], kind: EventType, what: str) -> None:
    change.affects(track.day)
    change.events.append(Event(kind, f"Track {track.name} {what}", track.object_id, track.key, track.sensor_id))
