"""The schema. An `epoch` is TT seconds and a `day` is as in `cataloging.days`; `*_at` is by the server's clock."""

from dataclasses import fields
from typing import Any

from sqlalchemy import (
    ARRAY,
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Identity,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    false,
    func,
    text,
)

from burntrack import codec
from burntrack.astro.slots import SlotFigures
from burntrack.beliefs.outcomes import Estimate, Maneuver, ThrustPeriod
from burntrack.cataloging.reports import ObjectReport, SensorReport, Verdict
from burntrack.inputs import FirstOrbit, PlannedManeuver, Sensor, Track
from burntrack.outlook.approaches.assessment import Approach
from burntrack.outlook.approaches.forecast import MeanPaths
from burntrack.outlook.approaches.news import Told

FIRST_DAY, LAST_DAY = -(2**30), 2**30
"""Before and after any day that a track can have."""

FIGURES = tuple(field.name for field in fields(SlotFigures))
"""The order of the numbers in a `figures` column."""


class Stored(TypeDecorator[Any]):
    """A library value, in `codec`'s versioned format."""

    impl = LargeBinary
    cache_ok = True

    def __init__(self, kind: type) -> None:
        super().__init__()
        self.kind = kind

    def process_bind_param(self, value: object, dialect: Dialect) -> bytes | None:
        """Bytes are taken to be in that format already."""
        return value if value is None or isinstance(value, bytes) else codec.compressed(codec.encode(value))

    def process_result_value(self, value: bytes | None, dialect: Dialect) -> object:
        return None if value is None else codec.decode(value, self.kind)


metadata = MetaData()
_Id = Text(collation="C")
_Moment = DateTime(timezone=True)

# What users gave, each row beside what the catalog now says of it.

api_keys = Table(
    "api_keys",
    metadata,
    Column("id", Integer, Identity(), primary_key=True),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("sensor_ids", ARRAY(Text), nullable=False),
    Column("secret_hash", Text, nullable=False, unique=True),
    Column("created_at", _Moment, nullable=False, server_default=func.now()),
    Column("revoked_at", _Moment),
)

sensors = Table(
    "sensors",
    metadata,
    Column("id", _Id, primary_key=True),
    Column("sensor", Stored(Sensor), nullable=False),
    Column("report", Stored(SensorReport)),
)

sites = Table(
    "sites",
    metadata,
    Column("id", _Id, primary_key=True),
    Column("sensor", Stored(Sensor), nullable=False),
)

objects = Table(
    "objects",
    metadata,
    Column("id", _Id, primary_key=True),
    Column("name", Text),
    Column("orbit", Stored(FirstOrbit)),
    Column("entry_day", Integer, index=True),
    Column("merged_into", _Id),
    Column("retired_day", Integer),
    Column("report", Stored(ObjectReport)),
    Column("belief_key", _Id),
    Column("discovered", Boolean, nullable=False, server_default=false()),
    Column("figures", ARRAY(Double)),
    Column("thrusting", Boolean, nullable=False, server_default=false()),
    Column("outside_slot", Boolean, nullable=False, server_default=false()),
    Column("last_seen", Double),
    Column("designator", Text),
    Column("submitted_by", Integer),
)

# An object that tracks are still to start may have aliases already, so they refer to no row.
aliases = Table(
    "aliases",
    metadata,
    Column("alias", _Id, primary_key=True),
    Column("object_id", _Id, nullable=False, index=True),
)

tracks = Table(
    "tracks",
    metadata,
    Column("key", _Id, primary_key=True),
    Column("name", _Id, nullable=False, index=True),
    Column("sensor_id", _Id, ForeignKey(sensors.c.id), nullable=False),
    Column("label", _Id),
    Column("epoch", Double, nullable=False),
    Column("day", Integer, nullable=False, index=True),
    Column("track", Stored(Track), nullable=False),
    Column("received_at", _Moment, nullable=False, server_default=func.now()),
    Column("status", Text, nullable=False, server_default="pending"),
    Column("object_id", _Id),
    Column("verdict", Stored(Verdict)),
    Column("figures", ARRAY(Double)),
    Column("judged_at", _Moment, index=True),
    Column("attempts", Integer, nullable=False, server_default="0"),
    Column("failure", Text),
    Column("retry_at", _Moment),
    # When its present verdict was written; `judged_at` is of the first.
    Column("revised_at", _Moment, index=True),
    Column("submitted_by", Integer),
    Index("ix_tracks_in_time", "epoch", "key"),
    Index("ix_tracks_of_object", "object_id", "epoch", "key"),
    Index("ix_tracks_of_sensor", "sensor_id", "epoch", "key"),
    Index("ix_tracks_open", "status", "epoch", "key", postgresql_where=text("status <> 'correlated'")),
)

pins = Table(
    "pins",
    metadata,
    Column("track_key", _Id, ForeignKey(tracks.c.key), primary_key=True),
    Column("object_id", _Id),
    Column("by_merge", Boolean, nullable=False),
)

# An object that tracks are still to start may have plans too. `day` is the first that a plan bears on.
planned_maneuvers = Table(
    "planned_maneuvers",
    metadata,
    Column("object_id", _Id, primary_key=True),
    Column("id", _Id, primary_key=True),
    Column("number", BigInteger, Identity(), nullable=False),
    Column("plan", Stored(PlannedManeuver), nullable=False),
    Column("day", Integer),
    Column("key_id", Integer, nullable=False),
    Column("told_status", Text),
)

maneuvers = Table(
    "maneuvers",
    metadata,
    Column("id", _Id, primary_key=True),
    Column("object_id", _Id, nullable=False),
    Column("status", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("epoch", Double, nullable=False),
    Column("breaks_habit", Boolean, nullable=False),
    Column("maneuver", Stored(Maneuver), nullable=False),
    Index("ix_maneuvers_in_time", "epoch", "id"),
    Index("ix_maneuvers_of_object", "object_id", "epoch", "id"),
)

thrust_periods = Table(
    "thrust_periods",
    metadata,
    Column("id", _Id, primary_key=True),
    Column("object_id", _Id, nullable=False, index=True),
    Column("status", Text, nullable=False),
    Column("epoch", Double, nullable=False),
    Column("period", Stored(ThrustPeriod), nullable=False),
)

approaches = Table(
    "approaches",
    metadata,
    Column("id", _Id, primary_key=True),
    Column("first_id", _Id, nullable=False, index=True),
    Column("second_id", _Id, nullable=False, index=True),
    Column("epoch", Double, nullable=False),
    Column("distance_km", Double, nullable=False),
    Column("probability", Double, nullable=False),
    Column("kind", Text, nullable=False),
    Column("routine", Boolean, nullable=False),
    Column("key", _Id, nullable=False),
    Column("approach", Stored(Approach), nullable=False),
    Column("told", Stored(Told)),
)

events = Table(
    "events",
    metadata,
    Column("id", BigInteger, Identity(), primary_key=True),
    Column("recorded_at", _Moment, nullable=False, server_default=func.clock_timestamp()),
    Column("type", Text, nullable=False),
    Column("summary", Text, nullable=False),
    Column("object_id", _Id),
    Column("track_key", _Id),
    Column("sensor_id", _Id),
    Column("maneuver_id", _Id),
    Column("key_id", Integer),
    Column("other_object_id", _Id),
    Index("ix_events_of_object", "object_id", "id"),
    Index("ix_events_of_other_object", "other_object_id", "id", postgresql_where=text("other_object_id IS NOT NULL")),
)

# The fold over days: how far it is, and what it remembers.

progress = Table(
    "progress",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("changed_from", Integer),
    Column("resume_from", Integer),
    Column("settings", Text),
    Column("stalled_by", Text),
    Column("failed_attempts", BigInteger, nullable=False, server_default="0"),
    Column("tidy_at", _Moment),
    Column("engine_version", Integer, nullable=False, server_default="0"),
    # Those that differ from the defaults, which another release may change.
    Column("chosen_settings", Text, nullable=False, server_default="{}"),
    Column("forget_from", Integer),
    # How often days have been forgotten, which tells each process that its caches are stale.
    Column("generation", Integer, nullable=False, server_default="0"),
    Column("reprocess_from", Integer),
    Column("reprocess_until", Integer),
    Column("reprocess_cause", Text),
    Column("advanced_at", _Moment, nullable=False, server_default=func.now()),
    # The process that has the latest day's results in memory, if that day is a large one.
    Column("advanced_by", Text),
)

findings = Table(
    "findings",
    metadata,
    Column("topic", _Id, primary_key=True),
    Column("id", _Id, primary_key=True),
    Column("day", Integer, primary_key=True, index=True),
    Column("digest", Text, nullable=False),
    # Null for a verdict that `tracks` holds.
    Column("value", LargeBinary),
    Index("ix_findings_with_value", "topic", postgresql_where=text("value IS NOT NULL")),
)

kept_ids = Table(
    "kept_ids",
    metadata,
    Column("topic", _Id, primary_key=True),
    Column("found_id", _Id, primary_key=True),
    Column("public_id", _Id, nullable=False),
)

checkpoints = Table(
    "checkpoints",
    metadata,
    Column("day", Integer, primary_key=True, autoincrement=False),
    Column("state", LargeBinary, nullable=False),
    Column("belief_keys", ARRAY(Text), nullable=False),
    # Of the steps whose tracks are still disputed.
    Column("disputed_keys", ARRAY(Text), nullable=False, server_default="{}"),
)

# Abridged, and kept for good.
steps = Table(
    "steps",
    metadata,
    Column("key", _Id, primary_key=True),
    Column("day", Integer, index=True),
    Column("value", LargeBinary, nullable=False),
)

whole_steps = Table(
    "whole_steps",
    metadata,
    Column("key", _Id, primary_key=True),
    Column("day", Integer, nullable=False, index=True),
    Column("value", LargeBinary, nullable=False),
)

beliefs = Table(
    "beliefs",
    metadata,
    Column("key", _Id, primary_key=True),
    Column("value", LargeBinary, nullable=False),
)

task_results = Table(
    "task_results",
    metadata,
    Column("day", Integer, primary_key=True),
    Column("key", _Id, primary_key=True),
    Column("value", LargeBinary, nullable=False),
)

# See `smoothed.py`. A block without a digest is waiting to be smoothed.
smoothed_blocks = Table(
    "smoothed_blocks",
    metadata,
    Column("object_id", _Id, primary_key=True),
    Column("number", BigInteger, primary_key=True),
    Column("first_epoch", Double),
    Column("last_epoch", Double),
    Column("digest", LargeBinary),
    Column("estimates", Stored(dict[str, Estimate])),
    Index("ix_smoothed_blocks_waiting", "number", postgresql_where=text("digest IS NULL")),
)

# One row: what the smoothing task has looked at.
smoothing_progress = Table(
    "smoothing_progress",
    metadata,
    Column("rules", LargeBinary, primary_key=True),
    Column("revised_until", _Moment),
    Column("final_until", Double, nullable=False),
)

# Work in flight. A crash of the database empties these, which is right: it ended that work too.

follow_up_attempts = Table(
    "follow_up_attempts",
    metadata,
    Column("name", Text, primary_key=True),
    Column("attempts", Integer, nullable=False),
    Column("next_at", _Moment, nullable=False),
    prefixes=["UNLOGGED"],
)

attempts = Table(
    "attempts",
    metadata,
    Column("backend_pid", Integer, primary_key=True, autoincrement=False),
    Column("track_key", _Id, nullable=False),
    prefixes=["UNLOGGED"],
)

workers = Table(
    "workers",
    metadata,
    Column("id", Text, primary_key=True),
    Column("processes", Integer, nullable=False),
    Column("expires_at", _Moment, nullable=False),
    prefixes=["UNLOGGED"],
)

# How far the screening for close approaches is. If a crash empties these, it starts again.

screening = Table(
    "screening",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("event_cursor", BigInteger, nullable=False),
    Column("start", Double),
    Column("end", Double),
    prefixes=["UNLOGGED"],
)

screened_paths = Table(
    "screened_paths",
    metadata,
    Column("object_id", _Id, primary_key=True),
    Column("key", _Id, nullable=False),
    Column("paths", Stored(MeanPaths)),
    Column("searched", Boolean, nullable=False),
    Column("epochs", ARRAY(Double), nullable=False),
    Column("longitudes_deg", ARRAY(Double), nullable=False),
    prefixes=["UNLOGGED"],
)
