"""The feed of what changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Connection

from burntrack.store import database
from burntrack.store.tables import events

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


def append(db: Connection, news: Sequence[Event]) -> None:
    """Only while holding `changes.take_turn`: ids then rise in commit order, so a cursor cannot skip one."""
    database.append(db, events, [vars(event) for event in news])
