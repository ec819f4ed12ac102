"""The feed for pollers."""

from datetime import UTC, datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import AfterValidator, Field
from sqlalchemy import func, select

from burntrack.formats.documents.base import Document
from burntrack.store.errors import ConflictError
from burntrack.store.events import CAUSING_KEY_ID, EventType
from burntrack.store.tables import api_keys, events
from burntrack_catalog.named_objects import OfObject
from burntrack_catalog.paging import Limit
from burntrack_web.service import Served

router = APIRouter(tags=["events"])

Moment = Annotated[datetime, AfterValidator(lambda moment: moment.astimezone(UTC))]

_KEY = select(func.json_build_object("id", api_keys.c.id, "name", api_keys.c.name)).correlate(events)
_WITH_KEYS = select(events, _KEY.where(api_keys.c.id == CAUSING_KEY_ID).scalar_subquery().label("key"))


class EventKey(Document):
    id: int
    name: str


class EventDocument(Document):
    id: int
    recorded_at: Moment
    type: EventType
    summary: str
    object_id: str | None
    track_key: str | None = Field(serialization_alias="track")
    """The `id` of the track concerned."""
    sensor_id: str | None
    maneuver_id: str | None
    other_object_id: str | None
    """The second object of an approach."""
    key: EventKey | None
    """The key whose request caused it. Null for the catalog's own findings, and for commands on the database."""


class Feed(Document):
    items: list[EventDocument]
    next: int
    """Pass it as `after` in the next poll."""
    more: bool
    """There are more events already: poll again at once."""


@router.get("/events")
def list_events(
    service: Served,
    after: Annotated[int, Query(ge=0, lt=2**63, description="The `next` of the poll before.")] = 0,
    limit: Limit = 1000,
    object_id: OfObject = None,
    types: Annotated[list[EventType] | None, Query(alias="type")] = None,
) -> Feed:
    """What changed, oldest first. A poller that always passes on `next` gets every event once."""
    query = _WITH_KEYS.where(events.c.id > after)
    if object_id is not None:
        query = query.where((events.c.object_id == object_id) | (events.c.other_object_id == object_id))
    if types:
        query = query.where(events.c.type.in_(types))
    with service.reading() as db:
        newest = db.scalar(select(func.max(events.c.id))) or 0
        if after > newest:
            raise ConflictError(
                f"the feed ends at {newest}, as after a restore: read the catalog afresh, and go on there"
            )
        rows = db.execute(query.order_by(events.c.id).limit(limit + 1)).all()
    items, more = [EventDocument.model_validate(row) for row in rows[:limit]], len(rows) > limit
    return Feed(items=items, next=items[-1].id if more else newest, more=more)
