"""Celery carries the shared work, so the table of jobs goes. Follow-ups count their attempts, and one smooths."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.drop_table("jobs")
    op.create_table(
        "follow_up_attempts",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("next_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("name"),
        prefixes=["UNLOGGED"],
    )
    op.add_column("tracks", sa.Column("revised_at", sa.DateTime(timezone=True)))
    op.create_index("ix_tracks_revised_at", "tracks", ["revised_at"])
    op.create_table(
        "smoothed_blocks",
        sa.Column("object_id", sa.Text(collation="C"), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.Column("first_epoch", sa.Double()),
        sa.Column("last_epoch", sa.Double()),
        sa.Column("digest", sa.LargeBinary()),
        sa.Column("estimates", sa.LargeBinary()),
        sa.PrimaryKeyConstraint("object_id", "number"),
    )
    op.create_index("ix_smoothed_blocks_waiting", "smoothed_blocks", ["number"], postgresql_where="digest IS NULL")
    op.create_table(
        "smoothing_progress",
        sa.Column("rules", sa.LargeBinary(), nullable=False),
        sa.Column("revised_until", sa.DateTime(timezone=True)),
        sa.Column("final_until", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("rules"),
    )
