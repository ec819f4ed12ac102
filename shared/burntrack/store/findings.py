"""Findings that are so few that they have no table of their own, and are read from the days' reports."""

from typing import TypeVar

from sqlalchemy import Connection, select

from burntrack.codec import decode
from burntrack.store.tables import findings

Finding = TypeVar("Finding")


def standing_findings(db: Connection, topic: str, kind: type[Finding]) -> dict[str, Finding]:
    """By id, the latest day's entry. `topic` is a field of `Report`."""
    in_day_order = select(findings.c.id, findings.c.value).where(findings.c.topic == topic).order_by(findings.c.day)
    return {entry_id: decode(value, kind) for entry_id, value in dict(db.execute(in_day_order).all()).items()}
