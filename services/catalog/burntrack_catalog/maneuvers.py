"""Maneuvers and periods of thrusting."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends, Query
from sqlalchemy import Connection, select

from burntrack.beliefs.outcomes import ManeuverKind, ManeuverStatus
from burntrack.formats.documents.maneuvers import DiagnosisDocument, ManeuverDocument, ThrustPeriodDocument
from burntrack.store.errors import NotFoundError
from burntrack.store.lookup import object_row, track_names
from burntrack.store.plans import stored_review
from burntrack.store.tables import maneuvers, thrust_periods
from burntrack_catalog.named_objects import ObjectInPath, OfObject
from burntrack_catalog.paging import InTime, Page
from burntrack_web.middleware import PathId
from burntrack_web.service import Served

router = APIRouter(tags=["maneuvers"])


class ManeuverDetail(ManeuverDocument):
    diagnosis: DiagnosisDocument


@dataclass
class ManeuverQuery:
    window: InTime
    status: Annotated[list[ManeuverStatus] | None, Query(description="By default, all but retracted.")] = None
    kind: ManeuverKind | None = None
    breaks_habit: bool | None = None

    def page(self, db: Connection, object_id: str | None) -> Page[ManeuverDocument]:
        query = select(maneuvers.c.maneuver).where(maneuvers.c.status.in_(self.status or ["suspected", "confirmed"]))
        given = {"object_id": object_id, "kind": self.kind, "breaks_habit": self.breaks_habit}
        query = query.where(*(maneuvers.c[name] == value for name, value in given.items() if value is not None))
        rows, following = self.window.rows(db, query, maneuvers.c.epoch, maneuvers.c.id)
        found = [row.maneuver for row in rows]
        names, plans = track_names(db, found), stored_review(db, {each.object_id for each in found})
        return Page[ManeuverDocument](items=[ManeuverDocument.of(each, names, plans) for each in found], next=following)


@router.get("/maneuvers")
def list_maneuvers(
    service: Served, query: Annotated[ManeuverQuery, Depends()], object_id: OfObject = None
) -> Page[ManeuverDocument]:
    """Maneuvers across the catalog, in time order."""
    with service.reading() as db:
        return query.page(db, object_id)


@router.get("/objects/{id}/maneuvers")
def list_object_maneuvers(
    id: ObjectInPath, service: Served, query: Annotated[ManeuverQuery, Depends()]
) -> Page[ManeuverDocument]:
    """One object's maneuvers, in time order."""
    with service.reading() as db:
        return query.page(db, object_row(db, id).id)


@router.get("/maneuvers/{id}")
def get_maneuver(id: PathId, service: Served) -> ManeuverDetail:
    """One maneuver, with why it was raised."""
    with service.reading() as db:
        maneuver = db.scalar(select(maneuvers.c.maneuver).where(maneuvers.c.id == id))
        if maneuver is None:
            raise NotFoundError(f"there is no maneuver {id!r}; a late track or a correction may have undone it")
        document = ManeuverDocument.of(maneuver, track_names(db, [maneuver]), stored_review(db, [maneuver.object_id]))
    return ManeuverDetail(**dict(document), diagnosis=DiagnosisDocument.model_validate(maneuver.diagnosis))


@router.get("/thrust-periods")
def list_thrust_periods(service: Served, window: InTime, object_id: OfObject = None) -> Page[ThrustPeriodDocument]:
    """Spans in which an object thrust most days, in the order of their starts."""
    query = select(thrust_periods.c.period).where(thrust_periods.c.status != "retracted")
    if object_id is not None:
        query = query.where(thrust_periods.c.object_id == object_id)
    with service.reading() as db:
        rows, following = window.rows(db, query, thrust_periods.c.epoch, thrust_periods.c.id)
    return Page[ThrustPeriodDocument].model_validate({"items": [row.period for row in rows], "next": following})
