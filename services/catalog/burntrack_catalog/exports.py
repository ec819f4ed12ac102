"""One object as a file in a format of the field."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

from fastapi import APIRouter, Query, Response
from sqlalchemy import Connection, select

from burntrack.arrays import Floats
from burntrack.beliefs.belief import Belief
from burntrack.beliefs.outcomes import Estimate, Maneuver
from burntrack.formats.export.ccsds import Identity
from burntrack.formats.export.objects import DEFAULT_STEP_S, ExportFormat, export
from burntrack.inputs import Track
from burntrack.outlook.prediction import predict
from burntrack.store.lookup import current_belief, current_settings, object_row
from burntrack.store.tables import maneuvers, tracks
from burntrack_catalog.paging import time_parameter
from burntrack_web.middleware import PathId
from burntrack_web.service import Served

router = APIRouter(tags=["objects"])

_FIT_HEADERS = {
    "X-Fit-RMS-Km": "For tle and omm: the rms distance from the prediction that the elements were fitted to.",
    "X-Fit-Max-Km": "The largest such distance.",
}
_THE_FILE = {
    "description": "The file.",
    "content": {kind: {"schema": {"type": "string"}} for kind in ("text/plain", "text/csv")},
    "headers": {name: {"description": text, "schema": {"type": "number"}} for name, text in _FIT_HEADERS.items()},
}


@dataclass
class _StoredObject:
    """An `Exportable` in the database."""

    db: Connection
    identity: Identity

    @cached_property
    def _belief(self) -> Belief:
        return current_belief(self.db, self.identity.object_id)

    def latest(self) -> Estimate:
        """The one that GET /v1/objects/{id} shows; without one, the belief's look-up says why."""
        row = object_row(self.db, self.identity.object_id)
        return row.report.estimate if row.report and row.merged_into is None else self._belief.estimate()

    def predicted(self, epochs: Floats) -> list[Estimate]:
        return [each.estimate for each in predict(self._belief, epochs, current_settings(self.db).tracking)]

    def tracks(self) -> list[tuple[Track, Estimate | None]]:
        query = select(tracks.c.track, tracks.c.verdict).order_by(tracks.c.epoch, tracks.c.key)
        query = query.where(tracks.c.object_id == self.identity.object_id, tracks.c.status == "correlated")
        return [(track, verdict.estimate) for track, verdict in self.db.execute(query)]

    def maneuvers(self) -> list[Maneuver]:
        query = select(maneuvers.c.maneuver).order_by(maneuvers.c.epoch, maneuvers.c.id)
        query = query.where(maneuvers.c.object_id == self.identity.object_id, maneuvers.c.status != "retracted")
        return list(self.db.scalars(query))


@router.get("/objects/{id}/export", response_class=Response, responses={200: _THE_FILE})
def export_object(
    id: PathId,
    service: Served,
    chosen: Annotated[ExportFormat, Query(alias="format")],
    start: Annotated[str | None, Query(max_length=100, description="By default, the latest track's time.")] = None,
    end: Annotated[str | None, Query(max_length=100, description="By default, two days after the start.")] = None,
    step_s: Annotated[float, Query(description="Between an OEM's states.")] = DEFAULT_STEP_S,
) -> Response:
    """A prediction (oem), elements fitted to it (tle, omm), the latest state with past maneuvers (opm), the
    correlated tracks (tdm), or a table. `start` and `end` bound the prediction."""
    first = None if start is None else time_parameter("start", start)
    last = None if end is None else time_parameter("end", end)
    with service.reading() as db:
        exported = export(_StoredObject(db, Identity(id, object_row(db, id).name)), chosen, first, last, step_s)
    # Only these characters are safe both in a header and in a file's name.
    stem, is_table = re.sub(r"[^A-Za-z0-9_-]", "_", id), chosen.endswith("-csv")
    file_name = f"{stem}-{chosen.replace('-', '.')}" if is_table else f"{stem}.{chosen}"
    headers = {"Content-Disposition": f'attachment; filename="{file_name}"'}
    fits = zip(_FIT_HEADERS, (exported.fit_rms_km, exported.fit_max_km), strict=True)
    headers |= {name: f"{km:.3f}" for name, km in fits if km is not None}
    return Response(exported.text, headers=headers, media_type="text/csv" if is_table else "text/plain")
