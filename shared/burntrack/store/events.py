"""The feed of what changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Column, Connection, ScalarSelect, Table, case, select

from burntrack.store import database
from burntrack.store.tables import events, objects, tracks

EventType = Literal[
    "maneuver.suspected",
    "maneuver.confirmed",
    "maneuver.refined",
    "maneuver.retracted",
    "habit.broken",
    "maneuver.unplanned",
    "plan.registered",
    "plan.replaced",
    "plan.cancelled",
    "plan.flown",
    "plan.not_flown",
    "plan.undecided",
    "plan.reopened",
    "thrust.ongoing",
    "thrust.ended",
    "thrust.revised",
    "thrust.retracted",
    "breakup.confirmed",
    "breakup.revised",
    "breakup.retracted",
    "approach.appeared",
    "approach.changed",
    "approach.cleared",
    "track.correlated",
    "track.doubtful",
    "track.uncorrelated",
    "track.revised",
    "track.failed",
    "track.retried",
    "track.withdrawn",
    "track.restored",
    "track.assigned",
    "track.unassigned",
    "object.added",
    "object.discovered",
    "object.corrected",
    "object.revised",
    "object.removed",
    "object.lost",
    "object.recovered",
    "object.merged",
    "object.unmerged",
    "object.renamed",
    "object.retired",
    "object.reinstated",
    "sensor.registered",
    "sensor.corrected",
    "sensor.calibrated",
    "sensor.warned",
    "sensor.cleared",
    "settings.changed",
    "catalog.noted",
    "catalog.restored",
    "catalog.reprocessing",
    "catalog.reprocessed",
]


@dataclass(frozen=True)
class Event:
    type: EventType
    summary: str
    object_id: str | None = None
    track_key: str | None = None
    sensor_id: str | None = None
    maneuver_id: str | None = None
    other_object_id: str | None = None


def append(db: Connection, news: Sequence[Event], key_id: int | None = None) -> None:
    """Only while holding `changes.take_turn`: ids then rise in commit order, so a cursor cannot skip one."""
    database.append(db, events, [vars(event) | {"key_id": key_id} for event in news])


def _submitter(table: Table, id_column: Column[str]) -> ScalarSelect[int]:
    (own_id,) = table.primary_key
    return select(table.c.submitted_by).where(own_id == id_column).correlate(events).scalar_subquery()


_FIRST_VERDICTS: tuple[EventType, ...] = "track.correlated", "track.doubtful", "track.uncorrelated"
CAUSING_KEY_ID = case(
    (events.c.type.in_(_FIRST_VERDICTS), _submitter(tracks, events.c.track_key)),
    (events.c.type == "object.added", _submitter(objects, events.c.object_id)),
    else_=events.c.key_id,
)
"""The key whose request caused an event. A submission has no event until a worker has taken it into the catalog."""
