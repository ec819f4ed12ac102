"""Read each day's inputs from the database: its tracks, the sensors, entering orbits, and what operators decided."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from sqlalchemy import Connection, LargeBinary, bindparam, func, or_, select, type_coerce

from burntrack.cataloging.days import DayInputs
from burntrack.codec import decode, expanded
from burntrack.inputs import FirstOrbit, Track
from burntrack.store.database import among
from burntrack.store.names import name_index
from burntrack.store.plans import stored_plans
from burntrack.store.tables import objects, pins, sensors, task_results, tracks
from burntrack.store.track_actions import LEFT_OUT
from burntrack_worker.byte_cache import ByteCache

# A query costs as much as decoding this many.
_TRACKS_AHEAD = 50

_COUNTS = tracks.c.status.not_in(LEFT_OUT)
_PIN = pins.c.track_key.label("pinned_key"), pins.c.object_id.label("pinned_to")
_OF_DAYS = (
    select(*tracks.c["day", "key", "sensor_id", "status"], *_PIN)
    .select_from(tracks.outerjoin(pins))
    .where(tracks.c.day.between(bindparam("first"), bindparam("last")), _COUNTS)
    .order_by(tracks.c.epoch, tracks.c.key)
)
_TRACKS = select(tracks.c.key, tracks.c.epoch, type_coerce(tracks.c.track, LargeBinary))
_ANSWERED = select(task_results.c.key).where(task_results.c.day == bindparam("day"))


class _Listed(NamedTuple):
    """A row of `_OF_DAYS`, whose own fields take ten times as long to read."""

    day: int
    key: str
    sensor_id: str
    status: str
    pinned_key: str | None
    pinned_to: str


def tracks_by_key(db: Connection, cache: ByteCache[Track], keys: Iterable[str]) -> dict[str, Track]:
    """With one query for all that the cache lacks."""
    found, missing = {}, []
    for key in keys:
        if track := cache.get(key):
            found[key] = track
        else:
            missing.append(key)
    for key, epoch, stored in db.execute(_TRACKS.where(among(tracks.c.key, missing))) if missing else ():
        found[key] = track = decode(stored := expanded(stored), Track)
        vars(track).update(key=key, epoch=epoch)  # Working these out again would take longer than decoding.
        cache.put(key, track, len(stored))
    return found


class DayReader:
    """Whatever changes while it reads is marked as changed, and is replayed."""

    def __init__(self, db: Connection, after_day: int, cache: ByteCache[Track]) -> None:
        self._db, self._cache = db, cache
        later = select(tracks.c.day, func.count()).where(tracks.c.day > after_day, _COUNTS)
        counted = db.execute(later.group_by(tracks.c.day).order_by(tracks.c.day)).all()
        self.days, self._tracks_until = [day for day, _ in counted], list(accumulate(count for _, count in counted))
        self._read_ahead: dict[int, list[_Listed]] = {}
        self._tracks: dict[str, Track] = {}
        self._sensors = {
            row.id: row.sensor for row in db.execute(select(sensors.c.id, sensors.c.sensor).order_by("id"))
        }
        acted_on = or_(objects.c.merged_into.is_not(None), objects.c.retired_day.is_not(None))
        rows = db.execute(select(*objects.c["id", "merged_into", "retired_day"]).where(acted_on).order_by("id")).all()
        self._aliases = {row.id: row.merged_into for row in rows if row.merged_into is not None}
        self._retired_days = {row.id: row.retired_day for row in rows if row.retired_day is not None}
        self._names, self._plans = name_index(db), stored_plans(db)
        entering = objects.c.entry_day > after_day, objects.c.merged_into.is_(None)
        self._orbits = db.execute(
            select(*objects.c["entry_day", "orbit"]).where(*entering).order_by(objects.c.id)
        ).all()
        self._remembered_days = set(
            db.scalars(select(task_results.c.day).where(task_results.c.day > after_day).distinct())
        )

    def inputs(self, day: int, previous_day: int) -> tuple[DayInputs, list[str]] | None:
        """With the keys of the tracks that are pending. None if the day has lost its tracks meanwhile."""
        if day not in self._read_ahead:
            self._read_from(day)
        # A sensor that is newer than this reader belongs to a change that is still to be replayed.
        rows = [row for row in self._read_ahead.pop(day) if row.sensor_id in self._sensors]
        if not rows:
            return None
        inputs = DayInputs(
            day,
            [self._tracks[row.key] for row in rows],
            self._sensors,
            self.orbits_entering(previous_day, day),
            {row.pinned_key: self._aliases.get(row.pinned_to, row.pinned_to) for row in rows if row.pinned_key},
            self._aliases,
            tuple(object_id for object_id, since in self._retired_days.items() if since <= day),
            self._names,
            self._plans,
        )
        return inputs, [row.key for row in rows if row.status == "pending"]

    def _read_from(self, first_day: int) -> None:
        first = bisect_left(self.days, first_day)
        days = self.days[first : bisect_right(self._tracks_until, self._tracks_until[first] + _TRACKS_AHEAD)]
        self._read_ahead = {day: [] for day in days}
        for row in map(_Listed._make, self._db.execute(_OF_DAYS, {"first": first_day, "last": days[-1]}).all()):
            self._read_ahead.setdefault(row.day, []).append(row)
        keys = (row.key for rows in self._read_ahead.values() for row in rows)
        self._tracks = tracks_by_key(self._db, self._cache, keys)

    def orbits_entering(self, after_day: int, last_day: int) -> list[FirstOrbit]:
        return [row.orbit for row in self._orbits if after_day < row.entry_day <= last_day]

    def answered_tasks(self, day: int) -> set[str]:
        return set(self._db.scalars(_ANSWERED, {"day": day})) if day in self._remembered_days else set()
