"""Store sensors, first orbits and tracks. Giving the same thing again changes nothing."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import Connection, Row, func, select

from burntrack.astro.time import to_iso
from burntrack.cataloging.days import day_of, entry_day, one_per_object
from burntrack.codec import encode
from burntrack.errors import InputError
from burntrack.formats.documents.tracks import TrackState
from burntrack.inputs import FirstOrbit, Sensor, Track
from burntrack.store.changes import Change
from burntrack.store.database import among, append, upsert
from burntrack.store.errors import ForbiddenError
from burntrack.store.events import Event
from burntrack.store.keys import ApiKey
from burntrack.store.tables import objects, sensors, tracks

# Two releases' fits of one element set differ by less.
_REFIT_KM = 2.0


@dataclass(frozen=True)
class Registration:
    id: str
    status: Literal["registered", "unchanged", "corrected", "kept"]
    note: str = ""


@dataclass(frozen=True)
class Receipt:
    id: str
    track_id: str
    status: TrackState
    repeat: bool


def register_sensors(change: Change, given: Sequence[Sensor], key: ApiKey) -> list[Registration]:
    """Other values for a known sensor correct it, from its first track on, or change it from their `since`."""
    by_id = {sensor.id: sensor for sensor in given}
    known = dict(change.db.execute(select(sensors.c.id, sensors.c.sensor).where(among(sensors.c.id, by_id))).all())
    found, merged = [], dict(by_id)
    for sensor in by_id.values():
        if sensor.id in known and _says_nothing_new(sensor, known[sensor.id]):
            found.append(Registration(sensor.id, "unchanged"))
        elif sensor.id in known:
            _check_may_correct(key, f"sensor {sensor.id!r}")
            merged[sensor.id] = known[sensor.id].with_values(sensor)
            first_day = change.db.scalar(select(func.min(tracks.c.day)).where(tracks.c.sensor_id == sensor.id))
            # A sensor's earliest values hold from the start, whatever their date.
            since = sensor.since if merged[sensor.id].dated_values[0] == known[sensor.id].dated_values[0] else None
            change.affects(first_day if since is None or first_day is None else max(first_day, day_of(since) - 1))
            what = "was corrected" if since is None else f"was changed from {to_iso(since, 0)} on"
            change.events.append(Event("sensor.corrected", f"Sensor {sensor.id} {what}", sensor_id=sensor.id))
            found.append(Registration(sensor.id, "corrected"))
        else:
            _check_may_submit(key, sensor.id)
            change.events.append(Event("sensor.registered", f"Sensor {sensor.id} was registered", sensor_id=sensor.id))
            found.append(Registration(sensor.id, "registered"))
    upsert(
        change.db, sensors, [{"id": each.id, "sensor": merged[each.id]} for each in found if each.status != "unchanged"]
    )
    return found


def register_orbits(change: Change, given: Sequence[FirstOrbit], key: ApiKey, replace: bool) -> list[Registration]:
    """Another orbit for a known object corrects its first one, unless it is later than that object's first track.

    That is what loading a fresh file of element sets looks like, and it should not cost the object its history.
    """
    by_id = {orbit.object_id: orbit for orbit in one_per_object(given)}
    first_seen = select(func.min(tracks.c.epoch)).where(tracks.c.object_id == objects.c.id).scalar_subquery()
    columns = objects.c.id, objects.c.orbit, objects.c.entry_day, objects.c.submitted_by, first_seen.label("first_seen")
    known = {row.id: row for row in change.db.execute(select(*columns).where(among(objects.c.id, by_id)))}
    found, rows = [], []
    for orbit in (by_id[name] for name in dict.fromkeys(each.object_id for each in given)):
        before = known.get(orbit.object_id)
        found.append(registration := _registration(orbit, before, replace, key))
        if registration.status == "corrected":
            _check_may_correct(key, f"object {orbit.object_id!r}")
            summary = f"The first orbit of {orbit.object_id} was corrected"
            change.events.append(Event("object.corrected", summary, orbit.object_id))
        if registration.status in ("registered", "corrected"):
            change.affects(entry_day(orbit), before.entry_day if before else None)
            row = {"id": orbit.object_id, "name": orbit.name, "orbit": orbit, "entry_day": entry_day(orbit)}
            rows.append(row | {"submitted_by": before.submitted_by if before else key.id})
    upsert(change.db, objects, rows)
    return found


def accept_tracks(change: Change, given: Sequence[Track], key: ApiKey) -> list[Receipt]:
    """A track is its sensor and angles. A repeat keeps the id and the label that it came with first."""
    _check_sensors(change.db, {track.sensor_id for track in given}, key)
    stored = select(tracks.c.key, tracks.c.name, tracks.c.status).where(among(tracks.c.key, (t.key for t in given)))
    known = {row.key: (row.name, row.status) for row in change.db.execute(stored)}
    receipts, rows = [], []
    for track in given:
        repeat = track.key in known
        if not repeat:
            rows.append(_track_row(track) | {"submitted_by": key.id})
            known[track.key] = track.name, "pending"
            change.affects(day_of(track.epoch))
        receipts.append(Receipt(track.key, *known[track.key], repeat))
    append(change.db, tracks, rows)
    return receipts


def _says_nothing_new(sensor: Sensor, known: Sensor) -> bool:
    """Leaving out `angles` does not take back a stated default. Sensors from release 0.1.0 all count as stated."""
    return known in (known.with_values(each) for each in (sensor, dataclasses.replace(sensor, angles_stated=True)))


def _registration(orbit: FirstOrbit, before: Row[*tuple[Any, ...]] | None, replace: bool, key: ApiKey) -> Registration:
    if before is None:
        return Registration(orbit.object_id, "registered")
    if before.orbit is not None and encode(before.orbit) == encode(orbit):
        return Registration(orbit.object_id, "unchanged")
    if before.orbit is not None and not key.may("operate") and _was_read_by_an_older_release(before.orbit, orbit):
        return Registration(orbit.object_id, "unchanged")
    if not replace and before.first_seen is not None and orbit.epoch > before.first_seen:
        note = f"it has been tracked since {to_iso(before.first_seen, 0)}; add replace=true to start it from this orbit"
        if before.orbit is None or orbit.epoch != before.orbit.epoch:
            return Registration(orbit.object_id, "kept", note)
    return Registration(orbit.object_id, "corrected")


def _was_read_by_an_older_release(stored: FirstOrbit, given: FirstOrbit) -> bool:
    """Release 0.1.0 kept no designator, and fitted element sets a little differently.

    A site that sends the same file after an upgrade must not be refused for that. An operator's key renews the orbit.
    """
    gains_a_designator = stored.designator is None and given.designator is not None
    apart_km = math.dist(stored.state[:3], given.state[:3])
    return gains_a_designator and stored.epoch == given.epoch and apart_km < _REFIT_KM


def _track_row(track: Track) -> dict[str, object]:
    place = {"sensor_id": track.sensor_id, "epoch": track.epoch, "day": day_of(track.epoch)}
    return {"key": track.key, "name": track.name, "label": track.label, "track": track} | place


def _check_sensors(db: Connection, sensor_ids: set[str], key: ApiKey) -> None:
    for sensor_id in sorted(sensor_ids):
        _check_may_submit(key, sensor_id)
    if unknown := sensor_ids.difference(db.scalars(select(sensors.c.id).where(among(sensors.c.id, sensor_ids)))):
        raise InputError(f"unknown sensor {min(unknown)!r}: register it first, with POST /v1/sensors")


def _check_may_submit(key: ApiKey, sensor_id: str) -> None:
    if not key.may_submit_for(sensor_id):
        raise ForbiddenError(f"this key submits for {', '.join(key.sensor_ids)} only, not for sensor {sensor_id!r}")


def _check_may_correct(key: ApiKey, what: str) -> None:
    if not key.may("operate"):
        raise ForbiddenError(f"{what} is registered with other values, and only an operator's key may correct it")
