"""How the system is doing, and who is asking."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter
from pydantic import Field

from burntrack.formats.documents.base import Document, Time
from burntrack.reference.table_ends import table_ends
from burntrack.store.keys import ApiKey, Role
from burntrack.store.lookup import current_settings
from burntrack.store.reprocessing import Cause, read_reprocessing
from burntrack_web.access import READ
from burntrack_web.checkup import check_up
from burntrack_web.faults import Fault
from burntrack_web.service import Served

router = APIRouter(tags=["operations"])


class ReprocessingDocument(Document):
    cause: Cause
    start: Time
    end: Time
    reached: Time
    """Tracks before this time have been computed again."""
    fraction: float
    """Of the time from `start` to `end`."""


class StatusDocument(Document):
    faults: list[Fault]
    """What is wrong with the system, the gravest first. Empty if all is well."""
    idle: bool
    """Nothing at all remains to be computed."""
    pending_tracks: int
    failed_tracks: int
    doubtful_tracks: int
    uncorrelated_tracks: int
    oldest_pending_s: float | None
    without_progress_s: float | None
    """For how long work has waited and none was finished. Null if none waits."""
    worker_processes: int
    stalled_by: str | None
    """An error that stops all progress and belongs to no one track."""
    reprocessing: ReprocessingDocument | None
    """While stored days are computed again. Until then each route answers with what it had."""
    earth_orientation_until: date
    """The last day in the table of Earth orientation, predictions included."""
    leap_seconds_until: date | None
    """When the table of leap seconds expires. Null if its file does not say."""
    latest_track: Time | None
    event_cursor: int
    """The newest event: poll the feed from here to hear only what is new."""
    method: str = Field(examples=["full"])
    simulated: bool
    """The catalog is of simulated satellites, as the demo's is."""


class KeyDocument(Document):
    id: int
    name: str
    role: Role
    sensor_ids: list[str]
    """The only sensors that it may submit for. Empty: any."""


@router.get("/status")
def get_status(service: Served) -> StatusDocument:
    """The backlog, and what needs attention."""
    with service.reading() as db:
        found, ends, reprocessing = check_up(service, db), table_ends(), read_reprocessing(db)
        return StatusDocument(
            **vars(found.status),
            faults=found.faults,
            reprocessing=ReprocessingDocument.model_validate(reprocessing) if reprocessing else None,
            earth_orientation_until=ends.earth_orientation,
            leap_seconds_until=ends.leap_seconds,
            method=current_settings(db).tracking.method,
            simulated=service.config.simulated,
        )


@router.get("/key")
def get_key(key: Annotated[ApiKey, READ]) -> KeyDocument:
    """What the key of this request may do."""
    return KeyDocument.model_validate(key)
