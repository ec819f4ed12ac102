"""Notes: what a user should know beside the tracks, maneuvers and sensors."""

from collections.abc import Collection
from typing import Annotated

from fastapi import APIRouter, Query
from sqlalchemy import Connection, select

from burntrack.cataloging.reports import Note
from burntrack.codec import decode
from burntrack.formats.documents.notes import NoteDocument
from burntrack.store.tables import findings
from burntrack_catalog.paging import After, Limit, Page, read_cursor, write_cursor
from burntrack_web.service import Served

router = APIRouter(tags=["objects"])

# Notes are few, so they are read from the days' findings and have no table of their own.
_IN_DAY_ORDER = select(findings.c.value).where(findings.c.topic == "notes").order_by(findings.c.day)


@router.get("/notes")
def list_notes(
    service: Served,
    object_ids: Annotated[list[str] | None, Query(alias="object", description="Only on these objects.")] = None,
    limit: Limit = 100,
    after: After = None,
) -> Page[NoteDocument]:
    """Notes, the latest first."""
    with service.reading() as db:
        notes = sorted(standing_notes(db, object_ids).values(), key=lambda each: (each.epoch, each.id), reverse=True)
    if after is not None:
        last = read_cursor(after, tuple[float, str])
        notes = [each for each in notes if (each.epoch, each.id) < last]
    following = write_cursor((notes[limit - 1].epoch, notes[limit - 1].id)) if len(notes) > limit else None
    return Page[NoteDocument].model_validate({"items": notes[:limit], "next": following})


def standing_notes(db: Connection, object_ids: Collection[str] | None) -> dict[str, Note]:
    notes = (decode(value, Note) for value in db.scalars(_IN_DAY_ORDER))
    return {each.id: each for each in notes if object_ids is None or each.object_id in object_ids}
