"""Breakups: several new objects that left one parent at one time."""

from collections.abc import Collection

from fastapi import APIRouter
from sqlalchemy import Connection

from burntrack.cataloging.reports import Breakup
from burntrack.formats.documents.breakups import BreakupDocument
from burntrack.store.findings import standing_findings
from burntrack_catalog.named_objects import OfObjects
from burntrack_catalog.paging import After, Limit, Page, latest_first
from burntrack_web.service import Served

router = APIRouter(tags=["objects"])


@router.get("/breakups")
def list_breakups(
    service: Served,
    object_ids: OfObjects = None,
    limit: Limit = 100,
    after: After = None,
) -> Page[BreakupDocument]:
    """Breakups, the latest first. `object` matches the parent or a piece."""
    with service.reading() as db:
        return Page[BreakupDocument].model_validate(
            latest_first(standing_breakups(db, object_ids).values(), limit, after)
        )


def standing_breakups(db: Connection, object_ids: Collection[str] | None) -> dict[str, Breakup]:
    def is_wanted(breakup: Breakup) -> bool:
        involved = {breakup.parent_id, *(piece.object_id for piece in breakup.pieces)}
        return breakup.status != "retracted" and (object_ids is None or not involved.isdisjoint(object_ids))

    return {key: each for key, each in standing_findings(db, "breakups", Breakup).items() if is_wanted(each)}
