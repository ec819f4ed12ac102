"""Find one thing by the id that a user gave."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection, Row, or_, select, type_coerce

from burntrack.beliefs.belief import Belief
from burntrack.beliefs.outcomes import Maneuver
from burntrack.cataloging.reports import ObjectReport
from burntrack.cataloging.sensors.timeline import with_doubt
from burntrack.codec import decode
from burntrack.settings.cataloging import Settings
from burntrack.store.database import among
from burntrack.store.errors import ConflictError, NotFoundError, NotReadyError
from burntrack.store.tables import Stored, beliefs, objects, progress, sensors, tracks

REPORTS = select(objects.c.report, type_coerce(beliefs.c.value, Stored(Belief))).outerjoin_from(
    objects, beliefs, objects.c.belief_key == beliefs.c.key
)
"""Each object's report and belief."""

_SUGGESTIONS = 3


def track_row(db: Connection, id_or_name: str) -> Row[*tuple[Any, ...]]:
    """By our id, or by the submitter's where only one track has it."""
    if row := db.execute(select(tracks).where(tracks.c.key == id_or_name)).one_or_none():
        return row
    named = db.execute(select(tracks).where(tracks.c.name == id_or_name).limit(2)).all()
    if len(named) > 1:
        raise ConflictError(f"several tracks are called {id_or_name!r}: take an id from GET /v1/tracks?track_id=NAME")
    if not named:
        raise NotFoundError(f"there is no track {id_or_name!r}")
    return named[0]


def object_row(db: Connection, object_id: str) -> Row[*tuple[Any, ...]]:
    row = db.execute(select(objects).where(objects.c.id == object_id)).one_or_none()
    if row is None:
        alike = (column.icontains(object_id, autoescape=True) for column in (objects.c.id, objects.c.name))
        near = db.scalars(select(objects.c.id).where(or_(*alike)).order_by(objects.c.id).limit(_SUGGESTIONS)).all()
        hint = f"did you mean {' or '.join(map(repr, near))}?" if near else "the dashboard and /v1/objects list them"
        raise NotFoundError(f"there is no object {object_id!r}: {hint}")
    return row


def sensor_row(db: Connection, sensor_id: str) -> Row[*tuple[Any, ...]]:
    row = db.execute(select(sensors).where(sensors.c.id == sensor_id)).one_or_none()
    if row is None:
        raise NotFoundError(f"there is no sensor {sensor_id!r}: register it with POST /v1/sensors")
    return row


def current_belief(db: Connection, object_id: str) -> Belief:
    """An object's belief after its latest track, with the doubt about that track's sensor."""
    row = object_row(db, object_id)
    if row.merged_into is not None:
        raise ConflictError(f"object {object_id!r} was merged: ask for {row.merged_into!r}")
    stored = db.scalar(select(beliefs.c.value).where(beliefs.c.key == row.belief_key))
    if stored is None:
        raise NotReadyError(f"the orbit of {object_id!r} is still being computed")
    return with_doubt(decode(stored, Belief), row.report.doubt_arcsec)


def shown_report(report: ObjectReport, belief: Belief) -> ObjectReport:
    """Of a row of `REPORTS`, with its hypotheses. Only release 0.1.0 stored them in the report too."""
    return report if report.hypotheses else replace(report, hypotheses=belief.summaries())


def current_settings(db: Connection) -> Settings:
    """Those that the catalog is computed with."""
    stored = db.scalar(select(progress.c.settings))
    return Settings() if stored is None else Settings.model_validate_json(stored)


def track_names(db: Connection, maneuvers: Iterable[Maneuver]) -> dict[str, str]:
    """By key, the submitter's ids of the tracks that these maneuvers name."""
    keys = {key for each in maneuvers for key in (each.raised_at, each.first_track)}
    return dict(db.execute(select(tracks.c.key, tracks.c.name).where(among(tracks.c.key, keys))).all())
