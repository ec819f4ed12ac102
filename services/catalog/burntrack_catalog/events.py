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
    """What changed, oldest first. A poller that always passes on `next` gets every event once.

    - `maneuver.suspected`, `maneuver.confirmed`, `maneuver.refined`, `maneuver.retracted`: each maneuver begins as
      suspected, and keeps its `maneuver_id`.
    - `habit.broken`, `maneuver.unplanned`: a confirmed maneuver departs from the object's habits, or from its plans.
    - `plan.registered`, `plan.replaced`, `plan.cancelled`: a user changed a planned maneuver.
    - `plan.flown`, `plan.not_flown`, `plan.undecided`, `plan.reopened`: the tracks changed its status. The last makes
      it pending again.
    - `thrust.ongoing`, `thrust.revised`, `thrust.ended`, `thrust.retracted`: a period of low thrust.
    - `breakup.confirmed`, `breakup.revised`, `breakup.retracted`: `object_id` is the parent.
    - `approach.appeared`: a pair will probably come near, or a near miss is possible. Of neighbours in a slot only a
      near miss is told. The filter `object` matches either of the two.
    - `approach.changed`, `approach.cleared`: it differs much from what was last told; it has passed, or is gone.
    - `track.correlated`, `track.doubtful`, `track.uncorrelated`: a track's first verdict.
    - `track.revised`: its object, status or online estimate changed, as after a late track.
    - `track.failed`, `track.retried`: it was set aside, or is tried again.
    - `track.withdrawn`, `track.restored`, `track.assigned`, `track.unassigned`: by an operator.
    - `object.added`, `object.discovered`, `object.removed`: it entered the catalog from an orbit or from tracks, or
      left it.
    - `object.lost`, `object.recovered`: its `custody` became lost, or ceased to be.
    - `object.revised`: its orbit changed, and none of its tracks' events says so.
    - `object.corrected`: an operator gave it another first orbit.
    - `object.merged`, `object.unmerged`, `object.renamed`, `object.retired`, `object.reinstated`: by an operator. A
      merge also follows when one satellite comes under a second id.
    - `sensor.registered`, `sensor.corrected`: by a user.
    - `sensor.calibrated`, `sensor.warned`, `sensor.cleared`: from its residuals.
    - `catalog.noted`: a new or changed note, whose text is the summary.
    - `settings.changed`, `catalog.reprocessing`: stored days are computed again, for other settings or a new release,
      or because an operator asked. `catalog.reprocessed` marks the end.
    - `catalog.restored`: it went back to a backup, so read it afresh.
    """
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
