"""Copy the findings that stand into the tables that readers see, and say what changed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from hashlib import sha256
from itertools import pairwise
from typing import Any

from sqlalchemy import Column, Connection, Table, delete, func, select, update

from burntrack.cataloging.execution.step_cache import belief_of, recorded_step
from burntrack.cataloging.reports import SensorReport
from burntrack.codec import encode
from burntrack.outlook.slot_figures import figures_of
from burntrack.store.changes import refresh_last_seen
from burntrack.store.custody import lost_objects
from burntrack.store.database import among, upsert
from burntrack.store.events import Event
from burntrack.store.tables import beliefs, maneuvers, objects, sensors, thrust_periods, tracks
from burntrack.store.track_actions import LEFT_OUT
from burntrack_worker import feed_events, kept_ids, listings, plan_events
from burntrack_worker.executor import StoredExecutor
from burntrack_worker.findings import Revision

Tell = Callable[[Any, Any], Iterable[Event]]

ALARMS: dict[str, tuple[Column[Any], Callable[[Any], dict[str, Any]], Tell]] = {
    "maneuvers": (maneuvers.c.maneuver, listings.maneuver_row, feed_events.of_maneuver),
    "thrust_periods": (thrust_periods.c.period, listings.thrust_row, feed_events.of_thrust),
}
"""The topics whose entries keep their ids: the column that lists each, its row, and its events."""


class Publication:
    """Does its computing when it is made, so that `write` keeps other writers waiting only briefly."""

    def __init__(self, revision: Revision, executor: StoredExecutor) -> None:
        self._versions = versions = revision.versions
        self._breakups_before = revision.breakups_before
        self._reports = {
            object_id: each[-1] if each and not each[-1].withdrawn else None
            for object_id, each in versions["objects"].items()
        }
        verdicts = [each[-1] for each in versions["verdicts"].values() if each]
        estimates = [each.estimate for each in (*verdicts, *self._reports.values()) if each and each.estimate]
        figures = figures_of(estimates, executor.run_jobs)
        self._track_rows = {verdict.track_key: listings.track_row(verdict, figures) for verdict in verdicts}
        self._object_rows = [listings.object_row(*each, figures) for each in self._reports.items()]
        _store_beliefs({report.belief_key for report in self._reports.values() if report}, executor)
        self._alarms = {topic: _under_public_ids(executor.session.db, topic, versions[topic]) for topic in ALARMS}

    def write(self, db: Connection, lost_days: float) -> list[Event]:
        lost_before = lost_objects(db, lost_days).keys()
        of_tracks, owners = self._write_tracks(db)
        # A track's event already says that its object's orbit changed.
        of_objects = [
            each for each in self._write_objects(db) if each.type != "object.revised" or each.object_id not in owners
        ]
        refresh_last_seen(db, owners)
        gone = {object_id for object_id, report in self._reports.items() if report is None}
        return [
            *of_objects,
            *of_tracks,
            *feed_events.of_custody(lost_before, lost_objects(db, lost_days), owners - gone),
            *(event for topic, found in self._alarms.items() for event in replace_rows(db, topic, found)),
            *plan_events.of_plans(db, self._objects_touched(owners), self._alarms["maneuvers"]),
            *self._breakup_events(),
            *self._write_sensors(db),
            *(feed_events.of_note(each[-1]) for each in self._versions["notes"].values() if each),
        ]

    def _objects_touched(self, owners: set[str | None]) -> set[str]:
        alarmed = (each.object_id for found in self._alarms.values() for own in found.values() for each in own)
        return {*self._reports, *alarmed, *filter(None, owners)}

    def _write_tracks(self, db: Connection) -> tuple[list[Event], set[str | None]]:
        if not self._track_rows:
            return [], set()
        counted = among(tracks.c.key, self._track_rows), tracks.c.status.not_in(LEFT_OUT)
        stored = select(*tracks.c["key", "name", "sensor_id", "object_id", "verdict"]).where(*counted)
        events, owners, rows = list[Event](), set(), []
        for track in db.execute(stored.order_by(tracks.c.epoch, tracks.c.key)).all():
            for before, after in _changes(track.verdict, self._versions["verdicts"][track.key]):
                events += feed_events.of_track(track.name, track.sensor_id, before, after)
                owners |= {track.object_id, after.object_id}
            rows.append(self._track_rows[track.key])
        if rows:
            listings.judge(db, rows)
        return events, owners

    def _write_objects(self, db: Connection) -> list[Event]:
        if not self._reports:
            return []
        digests = select(objects.c.id, func.sha256(objects.c.report)).where(among(objects.c.id, self._reports))
        before = dict(db.execute(digests).all())
        upsert(db, objects, self._object_rows)
        if gone := [object_id for object_id, report in self._reports.items() if report is None]:
            # What an operator or a first orbit says of an object outlives its place in the catalog.
            unknown = (objects.c[name].is_(None) for name in ("orbit", "merged_into", "retired_day"))
            db.execute(delete(objects).where(among(objects.c.id, gone), *unknown))
        refresh_last_seen(db, self._reports.keys() - before)
        events = list[Event]()
        for (object_id, report), row in zip(self._reports.items(), self._object_rows, strict=True):
            if report is None or sha256(row["report"]).digest() != before.get(object_id):
                events += feed_events.of_object(object_id, before.get(object_id) is not None, report)
        return events

    def _breakup_events(self) -> Iterator[Event]:
        for breakup_id, versions in self._versions["breakups"].items():
            for before, after in _changes(self._breakups_before.get(breakup_id), versions):
                yield from feed_events.of_breakup(before, after)

    def _write_sensors(self, db: Connection) -> list[Event]:
        versions: dict[str, list[SensorReport]] = self._versions["sensors"]
        stored, events = _stored(db, sensors.c.report, versions), list[Event]()
        for sensor_id, reports in versions.items():
            db.execute(update(sensors).where(sensors.c.id == sensor_id).values(report=reports[-1] if reports else None))
            for before, after in _changes(stored.get(sensor_id), reports):
                events += feed_events.of_sensor(sensor_id, before, after)
        return events


def _store_beliefs(keys: set[str], executor: StoredExecutor) -> None:
    """Readers need them, and a replay may have fallen back on one that was thinned."""
    stored = executor.session.db.scalars(select(beliefs.c.key).where(among(beliefs.c.key, keys)))
    for key in sorted(keys.difference(stored)):
        belief = belief_of(executor, key)
        executor.keep(recorded_step(executor, key), belief)
    executor.write()


def _under_public_ids(db: Connection, topic: str, versions: dict[str, list[Any]]) -> dict[str, list[Any]]:
    public = kept_ids.public_ids(db, topic, versions)
    return {public[key]: [replace(each, id=public[key]) for each in own] for key, own in versions.items()}


def replace_rows(db: Connection, topic: str, versions: dict[str, list[Any]], tell: Tell | None = None) -> list[Event]:
    """`topic` is one of `ALARMS`, and `tell` takes the place of its own events."""
    column, row, usual = ALARMS[topic]
    table: Table = column.table
    stored = _stored(db, column, versions)
    upsert(db, table, [row(each[-1]) for each in versions.values() if each])
    if gone := [entry_id for entry_id, each in versions.items() if not each]:
        db.execute(delete(table).where(among(table.c.id, gone)))
    changes = (change for entry_id, each in versions.items() for change in _changes(stored.get(entry_id), each))
    return [event for before, after in changes for event in (tell or usual)(before, after)]


def _stored(db: Connection, column: Column[Any], by_id: dict[str, Any]) -> dict[str, Any]:
    if not by_id:
        return {}
    return dict(db.execute(select(column.table.c.id, column).where(among(column.table.c.id, by_id))).all())


def _changes(stored: object, versions: Sequence[object]) -> Iterator[tuple[Any, Any]]:
    pairs = pairwise([stored, *(versions or [None])])
    return ((old, new) for old, new in pairs if type(old) is not type(new) or encode(old) != encode(new))
