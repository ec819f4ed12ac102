"""Operators' planned maneuvers, and what became of them."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Query

from burntrack.formats.documents.plans import PlannedManeuverDocument
from burntrack.maneuvers.plans.review import PlanOutcome, PlanStatus
from burntrack.store.plans import stored_review
from burntrack_catalog.named_objects import OfObjects
from burntrack_catalog.paging import After, Limit, Page, latest_first
from burntrack_web.service import Served

router = APIRouter(tags=["maneuvers"])

# Before any plan's epoch, and unlike infinity it can stand in a cursor.
_NEVER = -1e18
_Plans = Page[PlannedManeuverDocument]


@dataclass(frozen=True)
class _Entry:
    outcome: PlanOutcome

    @property
    def id(self) -> str:
        return f"{self.outcome.plan.object_id}\n{self.outcome.plan.id}"

    @property
    def epoch(self) -> float:
        return self.outcome.plan.start if self.outcome.plan.burns else _NEVER


@router.get("/planned-maneuvers")
def list_planned_maneuvers(
    service: Served,
    object_ids: OfObjects = None,
    status: Annotated[list[PlanStatus] | None, Query(description="By default, all but cancelled.")] = None,
    limit: Limit = 100,
    after: After = None,
) -> _Plans:
    """Each plan and whether it was flown, the latest first."""
    with service.reading() as db:
        outcomes = stored_review(db, object_ids).outcomes
    wanted = (each for each in outcomes if (each.status in status if status else each.status != "cancelled"))
    page = latest_first(map(_Entry, wanted), limit, after)
    items = [PlannedManeuverDocument.of(each.outcome) for each in page["items"]]
    return _Plans(items=items, next=page["next"])
