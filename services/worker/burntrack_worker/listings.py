"""The rows that readers see: a finding, beside the columns by which lists are filtered and sorted."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Text, cast, func, update

from burntrack.beliefs.outcomes import Estimate, Maneuver, ThrustPeriod
from burntrack.cataloging.reports import ObjectReport, Verdict
from burntrack.codec import compressed, encode
from burntrack.formats.documents.maneuvers import maneuver_epoch
from burntrack.store.database import table_of
from burntrack.store.tables import tracks
from burntrack_worker.findings import hand_over_verdicts, standing

Figures = dict[Estimate, list[float]]


def track_row(verdict: Verdict, figures: Figures) -> tuple[Any, ...]:
    described = _as_text(figures[verdict.estimate]) if verdict.estimate else None
    return verdict.track_key, verdict.status, verdict.object_id, described


def judge(db: Connection, rows: Sequence[tuple[Any, ...]]) -> None:
    """Give each track its verdict. `rows` come from `track_row`."""
    new = table_of(rows, key=Text, status=Text, object_id=Text, figures=Text)
    judged = update(tracks).where(tracks.c.key == new.c.key)
    db.execute(
        judged.values(
            status=new.c.status,
            object_id=new.c.object_id,
            verdict=standing("verdicts", tracks.c.key),
            figures=cast(new.c.figures, tracks.c.figures.type),
            attempts=0,
            revised_at=func.clock_timestamp(),
            judged_at=func.coalesce(tracks.c.judged_at, func.clock_timestamp()),
        )
    )
    hand_over_verdicts(db, [key for key, *_ in rows])


def object_row(object_id: str, report: ObjectReport | None, figures: Figures) -> dict[str, Any]:
    return {
        "id": object_id,
        "belief_key": report and report.belief_key,
        "discovered": bool(report and report.discovered),
        "thrusting": bool(report and report.pattern.thrusting),
        "outside_slot": bool(report and report.pattern.slot and not report.pattern.slot.inside),
        "figures": report and figures[report.estimate],
        "report": report and compressed(encode(report)),
    }


def _as_text(figures: list[float]) -> str:
    """An array in PostgreSQL's writing, since a table of rows cannot have a column of arrays."""
    return "{" + ",".join(map(repr, figures)) + "}"


def maneuver_row(maneuver: Maneuver) -> dict[str, Any]:
    return {
        "id": maneuver.id,
        "object_id": maneuver.object_id,
        "status": maneuver.status,
        "kind": maneuver.kind,
        "epoch": float(maneuver_epoch(maneuver)),
        "breaks_habit": bool(maneuver.habit_breaks),
        "maneuver": maneuver,
    }


def thrust_row(period: ThrustPeriod) -> dict[str, Any]:
    return {
        "id": period.id,
        "object_id": period.object_id,
        "status": period.status,
        "epoch": period.start,
        "period": period,
    }
