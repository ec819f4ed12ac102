"""One object as a file in a format of the field."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from burntrack.formats.export.objects import DEFAULT_STEP_S, ExportFormat, export
from burntrack_catalog.attachments import attachment
from burntrack_catalog.named_objects import ObjectInPath
from burntrack_catalog.paging import time_parameter
from burntrack_catalog.predictions import Assuming
from burntrack_catalog.stored_object import StoredObject
from burntrack_web.service import Served

router = APIRouter(tags=["objects"])

_FIT_HEADERS = {
    "X-Fit-RMS-Km": "For tle and omm: the rms distance from the prediction that the elements were fitted to.",
    "X-Fit-Max-Km": "The largest such distance.",
}
_STAND_IN_HEADER = "X-Stand-In-Catalog-Number"
_HEADERS = _FIT_HEADERS | {_STAND_IN_HEADER: "For tle and omm: the number made up for an object that has none."}
_THE_FILE = {
    "description": "The file.",
    "content": {kind: {"schema": {"type": "string"}} for kind in ("text/plain", "text/csv")},
    "headers": {name: {"description": text, "schema": {"type": "number"}} for name, text in _HEADERS.items()},
}


@router.get("/objects/{id}/export", response_class=Response, responses={200: _THE_FILE})
def export_object(
    id: ObjectInPath,
    service: Served,
    chosen: Annotated[ExportFormat, Query(alias="format")],
    start: Annotated[str | None, Query(max_length=100, description="By default, the latest track's time.")] = None,
    end: Annotated[str | None, Query(max_length=100, description="By default, two days after the start.")] = None,
    step_s: Annotated[float, Query(description="Between an OEM's states.")] = DEFAULT_STEP_S,
    maneuvers: Assuming = "none",
) -> Response:
    """An ephemeris, past or predicted (oem), elements fitted to a prediction (tle, omm), the latest state with past
    maneuvers (opm), the correlated tracks (tdm), or a table. The other parameters apply to the first three."""
    first = None if start is None else time_parameter("start", start)
    last = None if end is None else time_parameter("end", end)
    with service.reading() as db:
        exported = export(StoredObject.of(db, id, maneuvers), chosen, first, last, step_s)
    is_table = chosen.endswith("-csv")
    headers = attachment(id, f"-{chosen.replace('-', '.')}" if is_table else f".{chosen}")
    fits = zip(_FIT_HEADERS, (exported.fit_rms_km, exported.fit_max_km), strict=True)
    headers |= {name: f"{km:.3f}" for name, km in fits if km is not None}
    if exported.stand_in_number:
        headers[_STAND_IN_HEADER] = str(exported.stand_in_number)
    return Response(exported.text, headers=headers, media_type="text/csv" if is_table else "text/plain")
