"""The whole catalog as one file."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import StreamingResponse
from sqlalchemy import func, select

from burntrack.errors import InputError
from burntrack.formats.export.catalog import CatalogExport
from burntrack.formats.export.catalog_files import CATALOG_FILES, CatalogFormat
from burntrack.formats.export.objects import DEFAULT_STEP_S
from burntrack.object_names import Identity
from burntrack.store.errors import NotReadyError
from burntrack.store.names import current_identities
from burntrack.store.tables import objects
from burntrack_catalog.paging import time_parameter
from burntrack_catalog.predictions import Assuming
from burntrack_catalog.stored_object import StoredObject
from burntrack_web.service import Served

router = APIRouter(tags=["objects"])

_STAND_INS_HEADER = "X-Stand-In-Catalog-Numbers"
_THE_FILE = {
    "description": "The file. Its end names each object that could not be exported, with the reason.",
    "content": {file.media_type: {"schema": {"type": "string", "format": "binary"}} for file in CATALOG_FILES.values()},
    "headers": {
        _STAND_INS_HEADER: {"description": "How many objects have a made-up number.", "schema": {"type": "integer"}}
    },
}


@router.get("/export", response_class=StreamingResponse, responses={200: _THE_FILE})
def export_catalog(
    service: Served,
    chosen: Annotated[CatalogFormat, Query(alias="format")],
    start: Annotated[str | None, Query(max_length=100, description="By default, the newest track's time.")] = None,
    end: Annotated[str | None, Query(max_length=100, description="By default, two days after the start.")] = None,
    step_s: Annotated[float, Query(description="Between an OEM's states.")] = DEFAULT_STEP_S,
    maneuvers: Assuming = "none",
) -> StreamingResponse:
    """Every object but the retired and the merged: as three-line element sets (tle), as OMMs in one XML file (omm), or
    as a zip of ephemerides (oem). It is sent while it is computed."""
    first = None if start is None else time_parameter("start", start)
    last = None if end is None else time_parameter("end", end)
    with service.reading() as db:
        identities, newest_track = current_identities(db), db.scalar(select(func.max(objects.c.last_seen)))

    @contextmanager
    def opened(identity: Identity) -> Iterator[StoredObject]:
        # A transaction for each object, so that a slow reader holds no connection.
        try:
            with service.reading() as db:
                yield StoredObject(db, identity, maneuvers)
        except NotReadyError as reason:
            raise InputError(str(reason)) from None

    exported, file = CatalogExport(identities, opened, chosen, newest_track, first, last, step_s), CATALOG_FILES[chosen]
    headers = {
        "Content-Disposition": f'attachment; filename="{file.name}"',
        _STAND_INS_HEADER: str(len(exported.stand_ins)),
    }
    return StreamingResponse(exported.pieces(), headers=headers, media_type=file.media_type)
