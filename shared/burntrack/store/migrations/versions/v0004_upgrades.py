"""A stated engine version, reprocessing with kept ids, and whole steps apart from those that are kept for good."""

import json
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_ID = sa.Text(collation="C")
_FIRST_DEFAULTS = Path(__file__).with_name("v0004_first_defaults.json")


def upgrade() -> None:
    for column in (
        sa.Column("engine_version", sa.Integer(), nullable=False, server_default="0"),
        sa.Column("chosen_settings", sa.Text(), nullable=False, server_default="{}"),
        sa.Column("forget_from", sa.Integer()),
        sa.Column("generation", sa.Integer(), nullable=False, server_default="0"),
        sa.Column("reprocess_from", sa.Integer()),
        sa.Column("reprocess_until", sa.Integer()),
        sa.Column("reprocess_cause", sa.Text()),
    ):
        op.add_column("progress", column)
    db = op.get_bind()
    if (settings := db.scalar(sa.text("SELECT settings FROM progress"))) is not None:
        chosen = _changed(json.loads(settings), json.loads(_FIRST_DEFAULTS.read_bytes()))
        marked = sa.text("UPDATE progress SET engine_version = 1, chosen_settings = :chosen")
        db.execute(marked, {"chosen": json.dumps(chosen)})
    op.drop_column("progress", "version")

    op.alter_column("findings", "value", nullable=True)
    op.create_index("ix_findings_with_value", "findings", ["topic"], postgresql_where=sa.text("value IS NOT NULL"))
    op.add_column("checkpoints", sa.Column("disputed_keys", sa.ARRAY(sa.Text()), nullable=False, server_default="{}"))
    op.create_table(
        "kept_ids",
        sa.Column("topic", _ID, primary_key=True),
        sa.Column("found_id", _ID, primary_key=True),
        sa.Column("public_id", _ID, nullable=False),
    )
    op.create_table(
        "whole_steps",
        sa.Column("key", _ID, primary_key=True),
        sa.Column("day", sa.Integer(), nullable=False, index=True),
        sa.Column("value", sa.LargeBinary(), nullable=False),
    )
    # Values come compressed.
    op.execute("ALTER TABLE whole_steps ALTER COLUMN value SET STORAGE EXTERNAL")


def _changed(settings: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """The first release stored all its settings, and not which of them a user had chosen."""
    return {
        name: _changed(value, defaults[name]) if isinstance(defaults.get(name), dict) else value
        for name, value in settings.items()
        if value != defaults.get(name)
    }
