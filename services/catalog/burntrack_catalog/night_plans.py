"""What a sensor should observe tonight."""

from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from sqlalchemy import Connection, case, func, select

from burntrack.cataloging.planning import TrackRecord, plan_for, targets_of
from burntrack.formats.documents.night_plans import PlanDocument, PlanRequest
from burntrack.formats.export.csv_tables import plan_csv
from burntrack.outlook.planning.targets import CloseApproach, Target
from burntrack.store.lookup import current_belief, current_settings, sensor_row
from burntrack.store.plans import stored_plans
from burntrack.store.tables import approaches, maneuvers, objects, tracks
from burntrack_catalog.attachments import attachment
from burntrack_web.middleware import PathId
from burntrack_web.service import Served

router = APIRouter(tags=["sensors"])


class PlanQuery(PlanRequest):
    format: Literal["json", "csv"] = "json"


@router.get(
    "/sensors/{id}/plan",
    response_model=PlanDocument,
    responses={200: {"content": {"text/csv": {"schema": {"type": "string"}}}}},
)
def get_plan(id: PathId, service: Served, query: Annotated[PlanQuery, Query()]) -> PlanDocument | Response:
    """Which objects to track in a night, when, where to point, and why. Tonight is the night under way, or the next;
    in a catalog that is not of the present, it is the first night after the newest track."""
    times = query.times()
    with service.reading() as db:
        row, belief_of, revisits = sensor_row(db, id), partial(current_belief, db), partial(_revisits, db, id)
        plan = plan_for(row.sensor, row.report, _targets(db), belief_of, revisits, times, query, current_settings(db))
    document = PlanDocument.of(plan)
    if query.format == "json":
        return document
    return Response(plan_csv(document), headers=attachment(id, f"-plan-{document.night}.csv"), media_type="text/csv")


def _targets(db: Connection) -> list[Target]:
    """All but the retired and the merged, and those that a worker has yet to take in."""
    own = tracks.c.object_id == objects.c.id
    query = select(
        *objects.c["id", "name", "report"],
        select(func.min(tracks.c.epoch)).where(own).scalar_subquery().label("first_epoch"),
        case((objects.c.discovered, select(func.count()).where(own).scalar_subquery()), else_=0).label("tracks"),
    )
    kept = objects.c.report.is_not(None), objects.c.merged_into.is_(None), objects.c.retired_day.is_(None)
    rows = db.execute(query.where(*kept)).all()
    in_doubt = tracks.c.status == "doubtful", own, tracks.c.epoch == objects.c.last_seen
    doubtful = set(db.scalars(select(objects.c.id).where(*in_doubt)))
    records = {
        row.id: TrackRecord(row.first_epoch, row.tracks, row.id in doubtful)
        for row in rows
        if row.first_epoch is not None
    }
    suspected = db.scalars(select(maneuvers.c.maneuver).where(maneuvers.c.status == "suspected")).all()
    reports, names = [row.report for row in rows], {row.id: row.name for row in rows}
    return targets_of(reports, names, records, suspected, _approaches(db), stored_plans(db))


def _revisits(db: Connection, sensor_id: str, since: float) -> list[tuple[float, float]]:
    earlier = tracks.alias()
    before = earlier.c.object_id == tracks.c.object_id, earlier.c.epoch < tracks.c.epoch
    query = select(tracks.c.epoch, select(func.max(earlier.c.epoch)).where(*before).scalar_subquery())
    rows = db.execute(query.where(tracks.c.sensor_id == sensor_id, tracks.c.epoch >= since))
    return [(epoch, previous) for epoch, previous in rows if previous is not None]


def _approaches(db: Connection) -> list[CloseApproach]:
    columns = approaches.c["first_id", "second_id", "epoch", "distance_km", "probability", "kind"]
    return [
        CloseApproach((row.first_id, row.second_id), row.epoch, row.distance_km, row.probability, row.kind == "stay")
        for row in db.execute(select(*columns).where(~approaches.c.routine))
    ]
