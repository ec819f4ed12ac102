"""Operators' planned maneuvers: stored, replaced and cancelled, and held against what the tracks have shown."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import Column, ColumnElement, Connection, Row, delete, select, true, tuple_

from burntrack.astro.time import to_iso
from burntrack.cataloging.days import day_of
from burntrack.inputs import PlannedManeuver
from burntrack.maneuvers.plans.review import Observed, PlanReview, review_plans
from burntrack.maneuvers.plans.standing import CLOCK_SLACK_S, PlansByObject, standing_plans
from burntrack.object_names import NameIndex
from burntrack.store.changes import Change
from burntrack.store.database import among, append
from burntrack.store.errors import ForbiddenError, NotFoundError
from burntrack.store.events import Event, EventType
from burntrack.store.keys import ApiKey
from burntrack.store.lookup import current_settings
from burntrack.store.names import name_index
from burntrack.store.tables import maneuvers, objects, planned_maneuvers, thrust_periods, tracks

PlanReceiptStatus = Literal["registered", "unchanged", "replaced", "cancelled"]

_EVENTS: dict[PlanReceiptStatus, EventType] = {
    "registered": "plan.registered",
    "replaced": "plan.replaced",
    "cancelled": "plan.cancelled",
}


@dataclass(frozen=True)
class PlanReceipt:
    id: str
    object_id: str
    status: PlanReceiptStatus
    note: str = ""


def stored_plans(db: Connection, object_ids: Collection[str] | None = None) -> PlansByObject:
    """Those of these objects, or of all. Each is under the id that its object's name leads to today."""
    if not (named := db.scalars(select(planned_maneuvers.c.object_id).distinct()).all()):
        return {}
    names = name_index(db)
    return standing_plans((row.plan for row in _rows(db, named, names, object_ids)), names)


def stored_review(db: Connection, object_ids: Collection[str] | None = None) -> PlanReview:
    """Of these objects' plans, or of all."""
    if not (plans := stored_plans(db, object_ids)):
        return PlanReview()

    def by_object(value: Column[Any], owner: Column[str], wanted: ColumnElement[bool]) -> dict[str, list[Any]]:
        found: dict[str, list[Any]] = {object_id: [] for object_id in plans}
        for object_id, each in db.execute(select(owner, value).where(among(owner, plans), wanted)):
            found[object_id].append(each)
        return found

    reports = by_object(objects.c.report, objects.c.id, objects.c.report.is_not(None))
    epochs = by_object(tracks.c.epoch, tracks.c.object_id, tracks.c.status == "correlated")
    found = by_object(maneuvers.c.maneuver, maneuvers.c.object_id, maneuvers.c.status != "retracted")
    periods = by_object(thrust_periods.c.period, thrust_periods.c.object_id, true())
    settings, reviews = current_settings(db).tracking.full.plans, []
    for name, own in plans.items():
        latest = reports[name][0].estimate if reports[name] else None
        reviews.append(review_plans(own, Observed(latest, epochs[name], found[name], periods[name]), settings))
    return PlanReview.of_all(reviews)


def register_plans(change: Change, given: Sequence[PlannedManeuver], key: ApiKey) -> list[PlanReceipt]:
    """A plan may be replaced or cancelled with the key that gave it, or with an operator's."""
    db, names = change.db, name_index(change.db)
    mentioned = {(names.find(plan.object_id) or plan.object_id, plan.id) for plan in given}
    named = db.scalars(select(planned_maneuvers.c.object_id).distinct()).all()
    rows = _rows(db, named, names, {object_id for object_id, _ in mentioned})
    before = {(names.find(row.object_id) or row.object_id, row.id): row for row in rows}
    after = standing_plans([*(row.plan for row in rows), *given], names)
    known = {*db.scalars(select(objects.c.id).where(among(objects.c.id, after)))}
    receipts, changed = [], []
    for plan in (plan for own in after.values() for plan in own):
        row = before.get((plan.object_id, plan.id))
        if row is None or row.plan.burns != plan.burns:
            if row is not None and row.key_id != key.id and not key.may("operate"):
                what = f"plan {plan.id!r} of {plan.object_id!r}"
                raise ForbiddenError(f"{what} was given with another key, and only that or an operator's may change it")
            status: PlanReceiptStatus = (
                "cancelled" if not plan.burns else "replaced" if row and row.plan.burns else "registered"
            )
            change.affects(first_day_of(plan), first_day_of(row.plan) if row else None)
            change.events.append(_event(plan, status))
            changed.append((plan, row))
        elif (plan.object_id, plan.id) in mentioned:
            status = "unchanged"
        else:
            continue
        note = "" if plan.object_id in known else f"no object goes by the name {plan.object_id!r} yet"
        receipts.append(PlanReceipt(plan.id, plan.object_id, status, note))
    if old := [(row.object_id, row.id) for _, row in changed if row]:
        db.execute(
            delete(planned_maneuvers).where(tuple_(planned_maneuvers.c.object_id, planned_maneuvers.c.id).in_(old))
        )
    append(db, planned_maneuvers, [_row(plan, row.key_id if row else key.id) for plan, row in changed])
    return receipts


def cancel_plan(change: Change, object_id: str, plan_id: str, key: ApiKey) -> PlanReceipt:
    if all(plan.id != plan_id for plan in stored_plans(change.db, [object_id]).get(object_id, ())):
        raise NotFoundError(f"object {object_id!r} has no planned maneuver {plan_id!r}")
    (receipt,) = register_plans(change, [PlannedManeuver(object_id, plan_id, ())], key)
    return receipt


def first_day_of(plan: PlannedManeuver) -> int | None:
    """The first whose tracks the filter weighs against it."""
    return day_of(plan.start - CLOCK_SLACK_S) if plan.burns else None


def _rows(
    db: Connection, named: Sequence[str], names: NameIndex, object_ids: Collection[str] | None
) -> Sequence[Row[*tuple[Any, ...]]]:
    """In the order given, of those among the `named` that lead to these objects."""
    wanted = [name for name in named if object_ids is None or (names.find(name) or name) in object_ids]
    query = select(planned_maneuvers).where(among(planned_maneuvers.c.object_id, wanted))
    return db.execute(query.order_by(planned_maneuvers.c.number)).all()


def _row(plan: PlannedManeuver, key_id: int) -> dict[str, object]:
    return {"object_id": plan.object_id, "id": plan.id, "plan": plan, "day": first_day_of(plan), "key_id": key_id}


def _event(plan: PlannedManeuver, status: PlanReceiptStatus) -> Event:
    what = f": {plan.size_mps:.3f} m/s from {to_iso(plan.start, 0)}" if plan.burns else ""
    return Event(_EVENTS[status], f"Plan {plan.id} of {plan.object_id} was {status}{what}", plan.object_id)
