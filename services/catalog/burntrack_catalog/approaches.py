"""Close approaches, as the workers last screened them."""

import time
from typing import Annotated

from fastapi import APIRouter, Query, Response
from sqlalchemy import Connection, select

from burntrack.errors import InputError
from burntrack.formats.documents.approaches import ApproachDocument
from burntrack.formats.documents.base import Time
from burntrack.formats.export.cdm import cdm_text
from burntrack.outlook.approaches.assessment import Approach, ApproachKind
from burntrack.store.database import among
from burntrack.store.errors import NotFoundError
from burntrack.store.lookup import current_settings
from burntrack.store.names import identity_of
from burntrack.store.screening import SCREENING_IS_DUE
from burntrack.store.status import HAS_DAYS_TO_COMPUTE, WORKER_PROCESSES
from burntrack.store.tables import approaches, screening
from burntrack_catalog.attachments import attachment
from burntrack_catalog.named_objects import OfObjects
from burntrack_catalog.paging import InTime, Page
from burntrack_web.middleware import PathId
from burntrack_web.service import Served, Service

router = APIRouter(tags=["approaches"])

# Screening follows the last track by about a second. Whoever waited for that track should not get the list before it.
_PATIENCE_S, _POLL_INTERVAL_S = 3.0, 0.1
_IS_UNDER_WAY = select(SCREENING_IS_DUE & ~HAS_DAYS_TO_COMPUTE & (WORKER_PROCESSES > 0))
_THE_FILE = {"description": "The message, in KVN.", "content": {"text/plain": {"schema": {"type": "string"}}}}


class ApproachPage(Page[ApproachDocument]):
    start: Time | None
    end: Time | None
    """The span that was screened, from the hour of the newest track on. Null before the first screening."""
    within_km: float
    current: bool
    """False while the screening lags behind the catalog."""


@router.get("/approaches")
def list_approaches(
    service: Served,
    window: InTime,
    object_ids: OfObjects = None,
    within_km: Annotated[float | None, Query(gt=0.0, description="By default, the distance that is screened.")] = None,
    kind: ApproachKind | None = None,
    routine: Annotated[bool | None, Query(description="False leaves out the neighbours in a slot.")] = None,
) -> ApproachPage:
    """Pairs that come near in the days ahead, one item for each, by the time of their closest pass."""
    _await_screening(service)
    query = select(approaches.c.approach)
    given = {"kind": kind, "routine": routine}
    query = query.where(*(approaches.c[name] == value for name, value in given.items() if value is not None))
    if object_ids is not None:
        query = query.where(among(approaches.c.first_id, object_ids) | among(approaches.c.second_id, object_ids))
    with service.reading() as db:
        settings = current_settings(db).approaches
        within_km = settings.within_km if within_km is None else within_km
        if not within_km <= settings.within_km:
            raise InputError(
                f"within_km: pairs are screened up to {settings.within_km:g} km; raise the setting approaches.within_km"
            )
        query = query.where(approaches.c.distance_km <= within_km)
        rows, following = window.rows(db, query, approaches.c.epoch, approaches.c.id)
        start, end = db.execute(select(*screening.c["start", "end"])).first() or (None, None)
        current = db.scalar(select(~SCREENING_IS_DUE & ~HAS_DAYS_TO_COMPUTE))
    items = [ApproachDocument.of(row.approach, within_km, settings) for row in rows]
    return ApproachPage.model_validate(
        {"items": items, "next": following, "start": start, "end": end, "within_km": within_km, "current": current}
    )


@router.get("/approaches/{id}/cdm", response_class=Response, responses={200: _THE_FILE})
def get_cdm(id: PathId, service: Served) -> Response:
    """One approach as a CCSDS conjunction data message."""
    with service.reading() as db:
        approach = _stored(db, id)
        first, second = (identity_of(db, object_id) for object_id in approach.encounter.object_ids)
        text = cdm_text(approach, (first, second), current_settings(db).approaches)
    return Response(text, headers=attachment("_".join(approach.encounter.object_ids), ".cdm"), media_type="text/plain")


def _stored(db: Connection, id: str) -> Approach:
    approach: Approach | None = db.scalar(select(approaches.c.approach).where(approaches.c.id == id))
    if approach is None:
        raise NotFoundError(f"there is no approach {id!r}; it may have passed, or newer tracks may have cleared it")
    return approach


def _await_screening(service: Service) -> None:
    deadline = time.monotonic() + _PATIENCE_S
    while time.monotonic() < deadline:
        with service.reading() as db:
            if not db.scalar(_IS_UNDER_WAY):
                return
        time.sleep(_POLL_INTERVAL_S)
