"""The keys that caused events and submissions, and when and by which process the catalog last advanced."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("events", sa.Column("key_id", sa.Integer()))
    op.add_column("tracks", sa.Column("submitted_by", sa.Integer()))
    op.add_column("objects", sa.Column("submitted_by", sa.Integer()))
    op.add_column(
        "progress", sa.Column("advanced_at", sa.DateTime(timezone=True), nullable=False, server_default=sa.func.now())
    )
    op.add_column("progress", sa.Column("advanced_by", sa.Text()))
