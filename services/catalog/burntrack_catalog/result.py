"""result.json, as `burntrack run` writes it."""

from typing import Any

from fastapi import APIRouter
from sqlalchemy import Column, Connection, select, true

from burntrack.cataloging.hindsight import smoothed_estimates
from burntrack.cataloging.reports import Report
from burntrack.formats.documents.result import ResultDocument
from burntrack.store.database import among
from burntrack.store.lookup import current_settings, object_row, track_names
from burntrack.store.tables import maneuvers, objects, sensors, thrust_periods, tracks
from burntrack_catalog.breakups import standing_breakups
from burntrack_catalog.named_objects import OfObjects
from burntrack_catalog.notes import standing_notes
from burntrack_catalog.tracks import DOCUMENTED, track_document
from burntrack_web.service import Served

router = APIRouter(tags=["objects"])


@router.get("/result")
def get_result(
    service: Served,
    object_ids: OfObjects = None,
) -> ResultDocument:
    """The whole catalog as of one moment, in one document. Withdrawn tracks are left out."""
    with service.reading() as db:
        for object_id in object_ids or ():
            object_row(db, object_id)
        report = Report(
            objects=_by_id(db, objects.c.report, objects.c.id, object_ids),
            maneuvers=_by_id(db, maneuvers.c.maneuver, maneuvers.c.object_id, object_ids),
            thrust_periods=_by_id(db, thrust_periods.c.period, thrust_periods.c.object_id, object_ids),
            sensors=_by_id(db, sensors.c.report, sensors.c.id, None),
            breakups=standing_breakups(db, object_ids),
            notes=standing_notes(db, object_ids),
        )
        wanted = tracks.c.status != "withdrawn" if object_ids is None else among(tracks.c.object_id, object_ids)
        rows = db.execute(select(*DOCUMENTED).where(wanted).order_by(tracks.c.epoch, tracks.c.key)).all()
        smoothed = smoothed_estimates([(row.epoch, row.verdict) for row in rows if row.verdict], current_settings(db))
        documents = [track_document(row, smoothed) for row in rows]
        return ResultDocument.of(documents, report, track_names(db, report.maneuvers.values()))


def _by_id(db: Connection, value: Column[Any], owner: Column[str], object_ids: list[str] | None) -> dict[str, Any]:
    wanted = true() if object_ids is None else among(owner, object_ids)
    return dict(db.execute(select(value.table.c.id, value).where(wanted, value.is_not(None))).all())
