"""The sensor registry, with what the residuals say of each."""

from dataclasses import asdict
from typing import Any

from fastapi import APIRouter
from sqlalchemy import Row, func, select

from burntrack.formats.documents.base import Time
from burntrack.formats.documents.sensors import SensorDocument, SensorReportDocument
from burntrack.store.lookup import sensor_row
from burntrack.store.tables import sensors, tracks
from burntrack_catalog.paging import After, Limit, Page, read_cursor, write_cursor
from burntrack_web.middleware import PathId
from burntrack_web.service import Served

router = APIRouter(tags=["sensors"])

_latest = select(func.max(tracks.c.epoch)).where(tracks.c.sensor_id == sensors.c.id).scalar_subquery()
_SENSORS = select(sensors, _latest.label("latest_track")).order_by(sensors.c.id)


class SensorDetail(SensorDocument):
    """As it is registered now."""

    since: Time | None
    """The time from which these values hold; null from the start. The report's `periods` have the earlier ones."""
    angles_stated: bool
    """False: `angles` is only the default, and what a track's file says goes before it."""
    sigma_stated: bool
    """False: `sigma_arcsec` is only where learning starts, and what a track's file says goes before it."""
    latest_track: Time | None
    report: SensorReportDocument | None
    """Null until its tracks have shown something."""


@router.get("/sensors")
def list_sensors(service: Served, limit: Limit = 100, after: After = None) -> Page[SensorDetail]:
    """Sensors in the order of their ids."""
    query = _SENSORS if after is None else _SENSORS.where(sensors.c.id > read_cursor(after, str))
    with service.reading() as db:
        rows = db.execute(query.limit(limit + 1)).all()
    following = write_cursor(rows[limit - 1].id) if len(rows) > limit else None
    return Page[SensorDetail](items=[_detail(row) for row in rows[:limit]], next=following)


@router.get("/sensors/{id}")
def get_sensor(id: PathId, service: Served) -> SensorDetail:
    """One sensor, with its noise, biases and warnings."""
    with service.reading() as db:
        return _detail(db.execute(_SENSORS.where(sensors.c.id == sensor_row(db, id).id)).one())


def _detail(row: Row[*tuple[Any, ...]]) -> SensorDetail:
    return SensorDetail.model_validate(
        asdict(row.sensor.dated_values[-1]) | {"latest_track": row.latest_track, "report": row.report}
    )
