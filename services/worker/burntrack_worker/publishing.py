"""Copy the findings that stand into the tables that readers see, and say what changed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from sqlalchemy import Column, Connection, Table, delete, select, update

from burntrack.cataloging.reports import SensorReport
from burntrack.codec import encode
from burntrack.estimation.jobs import JobRunner
from burntrack.outlook.slot_figures import figures_of
from burntrack.store.changes import refresh_last_seen
from burntrack.store.custody import lost_objects
from burntrack.store.database import among, upsert
from burntrack.store.events import Event
from burntrack.store.tables import maneuvers, objects, sensors, thrust_periods, tracks
from burntrack.store.track_actions import LEFT_OUT
from burntrack_worker import feed_events, listings
from burntrack_worker.findings import Revision, standing

Tell = Callable[[Any, Any], Iterable[Event]]


class Publication:
    """Does its computing when it is made, so that `write` keeps other writers waiting only briefly."""

    def __init__(self, revision: Revision, run_jobs: JobRunner) -> None:
        self._versions = versions = revision.versions
        self._breakups_before = revision.breakups_before
        self._reports = {
            object_id: each[-1] if each and not each[-1].withdrawn else None
            for object_id, each in versions["objects"].items()
        }
        verdicts = [each[-1] for each in versions["verdicts"].values() if each]
        estimates = [each.estimate for each in (*verdicts, *self._reports.values()) if each and each.estimate]
        figures = figures_of(estimates, run_jobs)
        self._track_rows = {verdict.track_key: listings.track_row(verdict, figures) for verdict in verdicts}
        self._object_rows = [listings.object_row(name, report, figures) for name, report in self._reports.items()]

    def write(self, db: Connection, lost_days: float) -> list[Event]:
        lost_before = lost_objects(db, lost_days).keys()
        of_tracks, owners = self._write_tracks(db)
        # A track's event already says that its object's orbit changed.
        of_objects = [
            each for each in self._write_objects(db) if each.type != "object.revised" or each.object_id not in owners
        ]
        refresh_last_seen(db, owners)
        gone = {object_id for object_id, report in self._reports.items() if report is None}
        found, periods = self._versions["maneuvers"], self._versions["thrust_periods"]
        return [
            *of_objects,
            *of_tracks,
            *feed_events.of_custody(lost_before, lost_objects(db, lost_days), owners - gone),
            *_replace(db, maneuvers.c.maneuver, found, listings.maneuver_row, feed_events.of_maneuver),
            *_replace(db, thrust_periods.c.period, periods, listings.thrust_row, feed_events.of_thrust),
            *self._breakup_events(),
            *self._write_sensors(db),
            *(feed_events.of_note(each[-1]) for each in self._versions["notes"].values() if each),
        ]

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
        differs = objects.c.report.is_distinct_from(standing("objects", objects.c.id))
        stored = select(objects.c.id, objects.c.report.is_not(None), differs).where(among(objects.c.id, self._reports))
        before = {object_id: (was_listed, changed) for object_id, was_listed, changed in db.execute(stored)}
        listings.list_objects(db, self._object_rows)
        if gone := [object_id for object_id, report in self._reports.items() if report is None]:
            # What an operator or a first orbit says of an object outlives its place in the catalog.
            unknown = (objects.c[name].is_(None) for name in ("orbit", "merged_into", "retired_day"))
            db.execute(delete(objects).where(among(objects.c.id, gone), *unknown))
        refresh_last_seen(db, self._reports.keys() - before)
        events = list[Event]()
        for object_id, report in self._reports.items():
            was_listed, changed = before.get(object_id, (False, True))
            if changed or report is None:
                events += feed_events.of_object(object_id, was_listed, report)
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


def _replace(
    db: Connection,
    column: Column[Any],
    versions: dict[str, list[Any]],
    row: Callable[[Any], dict[str, Any]],
    tell: Tell,
) -> list[Event]:
    table: Table = column.table
    stored = _stored(db, column, versions)
    upsert(db, table, [row(each[-1]) for each in versions.values() if each])
    if gone := [entry_id for entry_id, each in versions.items() if not each]:
        db.execute(delete(table).where(among(table.c.id, gone)))
    changes = (change for entry_id, each in versions.items() for change in _changes(stored.get(entry_id), each))
    return [event for before, after in changes for event in tell(before, after)]


def _stored(db: Connection, column: Column[Any], by_id: dict[str, Any]) -> dict[str, Any]:
    if not by_id:
        return {}
    return dict(db.execute(select(column.table.c.id, column).where(among(column.table.c.id, by_id))).all())


def _changes(stored: object, versions: Sequence[object]) -> Iterator[tuple[Any, Any]]:
    pairs = pairwise([stored, *(versions or [None])])
    return ((old, new) for old, new in pairs if type(old) is not type(new) or encode(old) != encode(new))
