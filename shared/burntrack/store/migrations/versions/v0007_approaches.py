"""Close approaches, the paths that they were found from, and the second object of an event."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

_ID = sa.Text(collation="C")


def upgrade() -> None:
    op.create_table(
        "approaches",
        sa.Column("id", _ID, primary_key=True),
        sa.Column("first_id", _ID, nullable=False, index=True),
        sa.Column("second_id", _ID, nullable=False, index=True),
        sa.Column("epoch", sa.Double(), nullable=False),
        sa.Column("distance_km", sa.Double(), nullable=False),
        sa.Column("probability", sa.Double(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("routine", sa.Boolean(), nullable=False),
        sa.Column("key", _ID, nullable=False),
        sa.Column("approach", sa.LargeBinary(), nullable=False),
        sa.Column("told", sa.LargeBinary()),
    )
    op.create_table(
        "screened_paths",
        sa.Column("object_id", _ID, primary_key=True),
        sa.Column("key", _ID, nullable=False),
        sa.Column("paths", sa.LargeBinary()),
        sa.Column("searched", sa.Boolean(), nullable=False),
        sa.Column("epochs", sa.ARRAY(sa.Double()), nullable=False),
        sa.Column("longitudes_deg", sa.ARRAY(sa.Double()), nullable=False),
        prefixes=["UNLOGGED"],
    )
    op.create_table(
        "screening",
        sa.Column("id", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("event_cursor", sa.BigInteger(), nullable=False),
        sa.Column("start", sa.Double()),
        sa.Column("end", sa.Double()),
        prefixes=["UNLOGGED"],
    )
    op.add_column("events", sa.Column("other_object_id", _ID))
    op.create_index(
        "ix_events_of_other_object",
        "events",
        ["other_object_id", "id"],
        postgresql_where=sa.text("other_object_id IS NOT NULL"),
    )
