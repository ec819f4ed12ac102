"""Public lists of sites, and further names of objects."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_ID = sa.Text(collation="C")


def upgrade() -> None:
    op.create_table(
        "sites",
        sa.Column("id", _ID, primary_key=True),
        sa.Column("sensor", sa.LargeBinary(), nullable=False),
    )
    op.create_table(
        "aliases",
        sa.Column("alias", _ID, primary_key=True),
        sa.Column("object_id", _ID, nullable=False, index=True),
    )
    op.add_column("objects", sa.Column("designator", sa.Text()))
