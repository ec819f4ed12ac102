"""Operators' planned maneuvers."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

_ID = sa.Text(collation="C")


def upgrade() -> None:
    op.create_table(
        "planned_maneuvers",
        sa.Column("object_id", _ID, primary_key=True),
        sa.Column("id", _ID, primary_key=True),
        sa.Column("number", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("plan", sa.LargeBinary(), nullable=False),
        sa.Column("day", sa.Integer()),
        sa.Column("key_id", sa.Integer(), nullable=False),
        sa.Column("told_status", sa.Text()),
    )
