"""Notes: what a user should know beside the tracks, maneuvers and sensors."""

from collections.abc import Collection

from fastapi import APIRouter
from sqlalchemy import Connection

from burntrack.cataloging.reports import Note
from burntrack.formats.documents.notes import NoteDocument
from burntrack.store.findings import standing_findings
from burntrack_catalog.named_objects import OfObjects
from burntrack_catalog.paging import After, Limit, Page, latest_first
from burntrack_web.service import Served

router = APIRouter(tags=["objects"])


@router.get("/notes")
def list_notes(
    service: Served,
    object_ids: OfObjects = None,
    limit: Limit = 100,
    after: After = None,
) -> Page[NoteDocument]:
    """Notes, the latest first."""
    with service.reading() as db:
        return Page[NoteDocument].model_validate(latest_first(standing_notes(db, object_ids).values(), limit, after))


def standing_notes(db: Connection, object_ids: Collection[str] | None) -> dict[str, Note]:
    notes = standing_findings(db, "notes", Note).values()
    return {each.id: each for each in notes if object_ids is None or each.object_id in object_ids}
