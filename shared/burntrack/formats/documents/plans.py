"""Planned maneuvers, and what became of them."""

from typing import Self

from burntrack.beliefs.outcomes import ManeuverKind
from burntrack.formats.documents.base import Document, Time, Vector
from burntrack.maneuvers.plans.execution import planned_kind
from burntrack.maneuvers.plans.review import PlanOutcome, PlanStatus


class PlannedBurnDocument(Document):
    epoch: Time
    """Its middle."""
    dv_rtn_mps: Vector
    """Radial, transverse, normal."""
    duration_s: float


class FlownDocument(Document):
    """The burns as the tracks and the plan together have them."""

    delta_v_mps: float
    delta_v_sigma_mps: float
    size_ratio: float
    """Flown over planned."""
    delay_s: float
    """Of the plan's largest burn; negative if it was early."""
    delay_sigma_s: float


class PlannedManeuverDocument(Document):
    id: str
    """Unique within its object."""
    object_id: str
    status: PlanStatus
    reason: str
    """Why it has that status, in words."""
    kind: ManeuverKind | None
    """Null once it is cancelled, as are the next two."""
    epoch: Time | None
    """Of its first burn."""
    delta_v_mps: float | None
    burns: list[PlannedBurnDocument]
    maneuver_ids: list[str]
    """The maneuvers that hold its burns."""
    flown: FlownDocument | None
    """Null without such maneuvers, and for the methods that do not estimate burns."""

    @classmethod
    def of(cls, outcome: PlanOutcome) -> Self:
        plan = outcome.plan
        figures = (planned_kind(plan.burns), plan.burns[0].epoch, plan.size_mps) if plan.burns else (None, None, None)
        return cls.model_validate(
            vars(plan) | vars(outcome) | dict(zip(("kind", "epoch", "delta_v_mps"), figures, strict=True))
        )
