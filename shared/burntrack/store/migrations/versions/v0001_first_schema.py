"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_ID = sa.Text(collation="C")
_MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "api_keys",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("sensor_ids", sa.ARRAY(sa.Text()), nullable=False),
        sa.Column("secret_hash", sa.Text(), nullable=False),
        sa.Column("created_at", _MOMENT, server_default=sa.text("now()"), nullable=False),
        sa.Column("revoked_at", _MOMENT),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("secret_hash"),
    )
    op.create_table(
        "attempts",
        sa.Column("backend_pid", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("track_key", _ID, nullable=False),
        sa.PrimaryKeyConstraint("backend_pid"),
        prefixes=["UNLOGGED"],
    )
    op.create_table(
        "beliefs",
        sa.Column("key", _ID, nullable=False),
        sa.Column("value", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("key"),
    )
    op.create_table(
        "checkpoints",
        sa.Column("day", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("state", sa.LargeBinary(), nullable=False),
        sa.Column("belief_keys", sa.ARRAY(sa.Text()), nullable=False),
        sa.PrimaryKeyConstraint("day"),
    )
    op.create_table(
        "events",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("recorded_at", _MOMENT, server_default=sa.text("clock_timestamp()"), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("summary", sa.Text(), nullable=False),
        sa.Column("object_id", _ID),
        sa.Column("track_key", _ID),
        sa.Column("sensor_id", _ID),
        sa.Column("maneuver_id", _ID),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_events_of_object", "events", ["object_id", "id"])
    op.create_table(
        "findings",
        sa.Column("topic", _ID, nullable=False),
        sa.Column("id", _ID, nullable=False),
        sa.Column("day", sa.Integer(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("value", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("topic", "id", "day"),
    )
    op.create_index("ix_findings_day", "findings", ["day"])
    op.create_table(
        "jobs",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("is_task", sa.Boolean(), nullable=False),
        sa.Column("request", sa.LargeBinary(), nullable=False),
        sa.Column("reply", sa.LargeBinary()),
        sa.PrimaryKeyConstraint("id"),
        prefixes=["UNLOGGED"],
    )
    op.create_table(
        "maneuvers",
        sa.Column("id", _ID, nullable=False),
        sa.Column("object_id", _ID, nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("epoch", sa.Double(), nullable=False),
        sa.Column("breaks_habit", sa.Boolean(), nullable=False),
        sa.Column("maneuver", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_maneuvers_in_time", "maneuvers", ["epoch", "id"])
    op.create_index("ix_maneuvers_of_object", "maneuvers", ["object_id", "epoch", "id"])
    op.create_table(
        "objects",
        sa.Column("id", _ID, nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("orbit", sa.LargeBinary()),
        sa.Column("entry_day", sa.Integer()),
        sa.Column("merged_into", _ID),
        sa.Column("retired_day", sa.Integer()),
        sa.Column("report", sa.LargeBinary()),
        sa.Column("belief_key", _ID),
        sa.Column("discovered", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("figures", sa.ARRAY(sa.Double())),
        sa.Column("thrusting", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("outside_slot", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("last_seen", sa.Double()),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_objects_entry_day", "objects", ["entry_day"])
    op.create_table(
        "progress",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("changed_from", sa.Integer()),
        sa.Column("resume_from", sa.Integer()),
        sa.Column("settings", sa.Text()),
        sa.Column("version", sa.Text()),
        sa.Column("stalled_by", sa.Text()),
        sa.Column("failed_attempts", sa.BigInteger(), server_default="0", nullable=False),
        sa.Column("tidy_at", _MOMENT),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "sensors",
        sa.Column("id", _ID, nullable=False),
        sa.Column("sensor", sa.LargeBinary(), nullable=False),
        sa.Column("report", sa.LargeBinary()),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "steps",
        sa.Column("key", _ID, nullable=False),
        sa.Column("day", sa.Integer()),
        sa.Column("value", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("key"),
    )
    op.create_index("ix_steps_day", "steps", ["day"])
    op.create_table(
        "task_results",
        sa.Column("day", sa.Integer(), nullable=False),
        sa.Column("key", _ID, nullable=False),
        sa.Column("value", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("day", "key"),
    )
    op.create_table(
        "thrust_periods",
        sa.Column("id", _ID, nullable=False),
        sa.Column("object_id", _ID, nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("epoch", sa.Double(), nullable=False),
        sa.Column("period", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_thrust_periods_object_id", "thrust_periods", ["object_id"])
    op.create_table(
        "workers",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("processes", sa.Integer(), nullable=False),
        sa.Column("expires_at", _MOMENT, nullable=False),
        sa.PrimaryKeyConstraint("id"),
        prefixes=["UNLOGGED"],
    )
    op.create_table(
        "tracks",
        sa.Column("key", _ID, nullable=False),
        sa.Column("name", _ID, nullable=False),
        sa.Column("sensor_id", _ID, nullable=False),
        sa.Column("label", _ID),
        sa.Column("epoch", sa.Double(), nullable=False),
        sa.Column("day", sa.Integer(), nullable=False),
        sa.Column("track", sa.LargeBinary(), nullable=False),
        sa.Column("received_at", _MOMENT, server_default=sa.text("now()"), nullable=False),
        sa.Column("status", sa.Text(), server_default="pending", nullable=False),
        sa.Column("object_id", _ID),
        sa.Column("verdict", sa.LargeBinary()),
        sa.Column("figures", sa.ARRAY(sa.Double())),
        sa.Column("judged_at", _MOMENT),
        sa.Column("attempts", sa.Integer(), server_default="0", nullable=False),
        sa.Column("failure", sa.Text()),
        sa.Column("retry_at", _MOMENT),
        sa.ForeignKeyConstraint(["sensor_id"], ["sensors.id"]),
        sa.PrimaryKeyConstraint("key"),
    )
    op.create_index("ix_tracks_day", "tracks", ["day"])
    op.create_index("ix_tracks_in_time", "tracks", ["epoch", "key"])
    op.create_index("ix_tracks_judged_at", "tracks", ["judged_at"])
    op.create_index("ix_tracks_name", "tracks", ["name"])
    op.create_index("ix_tracks_of_object", "tracks", ["object_id", "epoch", "key"])
    op.create_index("ix_tracks_of_sensor", "tracks", ["sensor_id", "epoch", "key"])
    op.create_index(
        "ix_tracks_open", "tracks", ["status", "epoch", "key"], postgresql_where=sa.text("status <> 'correlated'")
    )
    op.create_table(
        "pins",
        sa.Column("track_key", _ID, nullable=False),
        sa.Column("object_id", _ID),
        sa.Column("by_merge", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["track_key"], ["tracks.key"]),
        sa.PrimaryKeyConstraint("track_key"),
    )
    op.execute("INSERT INTO progress (id) VALUES (1)")
    # Floats do not compress, and trying is slow.
    for table, column in [
        ("beliefs", "value"),
        ("checkpoints", "state"),
        ("findings", "value"),
        ("jobs", "reply"),
        ("jobs", "request"),
        ("objects", "report"),
        ("steps", "value"),
        ("task_results", "value"),
        ("tracks", "track"),
        ("tracks", "verdict"),
    ]:
        op.execute(f"ALTER TABLE {table} ALTER COLUMN {column} SET STORAGE EXTERNAL")
