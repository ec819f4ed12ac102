"""What pollers are told of plans as the tracks decide them, and of maneuvers that were in none."""

from collections.abc import Collection, Iterator

from sqlalchemy import Connection, select, update

from burntrack.formats.documents.maneuvers import when_in_words
from burntrack.maneuvers.plans.review import PlanOutcome, PlanReview, PlanStatus
from burntrack.store.database import among
from burntrack.store.events import Event, EventType
from burntrack.store.names import name_index
from burntrack.store.plans import stored_review
from burntrack.store.tables import events, maneuvers, planned_maneuvers

_TOLD: dict[PlanStatus, tuple[EventType, str]] = {
    "flown": ("plan.flown", "was flown"),
    "not_flown": ("plan.not_flown", "was not flown"),
    "undecided": ("plan.undecided", "cannot be decided"),
    "pending": ("plan.reopened", "is open again"),
}


def of_plans(db: Connection, object_ids: Collection[str], maneuver_ids: Collection[str]) -> list[Event]:
    """Once the findings on these objects, with these changed maneuvers, have been written."""
    review = stored_review(db, object_ids)
    return [*_of_outcomes(db, review), *_of_unplanned(db, review, maneuver_ids)] if review.outcomes else []


def _of_outcomes(db: Connection, review: PlanReview) -> Iterator[Event]:
    names, outcomes = name_index(db), {(each.plan.object_id, each.plan.id): each for each in review.outcomes}
    same_id = among(planned_maneuvers.c.id, {plan_id for _, plan_id in outcomes})
    stored = select(*planned_maneuvers.c["object_id", "id", "number", "told_status"]).where(same_id)
    for row in db.execute(stored.order_by(*planned_maneuvers.c["day", "number"])).all():
        outcome = outcomes.get((names.find(row.object_id) or row.object_id, row.id))
        if outcome and outcome.status not in ("cancelled", row.told_status or "pending"):
            db.execute(
                update(planned_maneuvers)
                .filter_by(object_id=row.object_id, id=row.id)
                .values(told_status=outcome.status)
            )
            yield _event(outcome)


def _event(outcome: PlanOutcome) -> Event:
    (kind, words), plan, flown, detail = _TOLD[outcome.status], outcome.plan, outcome.flown, outcome.reason
    if flown and outcome.status == "flown":
        timing = f"{round(flown.delay_s / 60.0):+d} min (sigma {flown.delay_sigma_s / 60.0:.0f}) from its time"
        detail = f"{flown.delta_v_mps:.3f} m/s of the planned {plan.size_mps:.3f}, {timing}"
    summary = f"Plan {plan.id} of {plan.object_id} {words}: {detail}"
    return Event(kind, summary, plan.object_id, maneuver_id=next(iter(outcome.maneuver_ids), None))


def _of_unplanned(db: Connection, review: PlanReview, maneuver_ids: Collection[str]) -> Iterator[Event]:
    unplanned = {each for each in maneuver_ids if review.match_of(each).planned is False}
    confirmed = select(maneuvers.c.maneuver).where(among(maneuvers.c.id, unplanned), maneuvers.c.status == "confirmed")
    same = events.c.object_id == maneuvers.c.object_id, events.c.maneuver_id == maneuvers.c.id
    told = select(events.c.id).where(*same, events.c.type == "maneuver.unplanned").exists()
    for maneuver in db.scalars(confirmed.where(~told).order_by(*maneuvers.c["epoch", "id"])):
        beyond = "has burns beyond its plan" if review.match_of(maneuver.id).plan_ids else "was not planned"
        summary = f"The maneuver of {maneuver.object_id} {when_in_words(maneuver)} {beyond}"
        yield Event("maneuver.unplanned", summary, maneuver.object_id, maneuver_id=maneuver.id)
