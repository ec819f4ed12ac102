"""Catalog objects and their pattern of life."""

from typing import Self

from burntrack.beliefs.outcomes import ManeuverKind
from burntrack.cataloging.reports import ObjectReport
from burntrack.formats.documents.base import Document, Time
from burntrack.formats.documents.estimates import EstimateDocument, HypothesisDocument, SlotFiguresDocument


class HabitDocument(Document):
    """What an object usually does in maneuvers of one kind, and when the next is due."""

    kind: ManeuverKind
    count: int
    delta_v_mps: float
    delta_v_sigma_mps: float
    hour_utc: float
    hour_sigma: float
    spacing_days: float | None
    next_window: tuple[Time, Time] | None
    next_epoch: Time | None


class KeptSlotDocument(Document):
    longitude_deg: float
    half_width_deg: float
    inside: bool


class PatternDocument(Document):
    habits: list[HabitDocument]
    slot: KeptSlotDocument | None
    """The longitudes that it keeps to, if it does."""
    thrusting: bool


class ObjectDocument(Document):
    """An object after its latest track."""

    id: str
    discovered: bool
    """Started from tracks, not from an orbit that a user gave."""
    estimate: EstimateDocument
    figures: SlotFiguresDocument
    hypotheses: list[HypothesisDocument]
    """The most probable first."""
    pattern: PatternDocument

    @classmethod
    def of(cls, report: ObjectReport) -> Self:
        return cls(
            id=report.object_id,
            discovered=report.discovered,
            estimate=EstimateDocument.model_validate(report.estimate),
            figures=SlotFiguresDocument.of(report.estimate),
            hypotheses=[HypothesisDocument.of(summary, report.estimate.epoch) for summary in report.hypotheses],
            pattern=PatternDocument.model_validate(report.pattern),
        )
