"""Catalog objects and their pattern of life."""

import math
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from burntrack.beliefs.outcomes import ManeuverKind
from burntrack.cataloging.reports import ObjectReport
from burntrack.estimation.process_noise import IMPULSES, SLOW_PUSH, SRP_FLICKER, SRP_MPS_DAY, SRP_WANDER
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


class NoiseDocument(Document):
    """The random forces that have been learned for an object, beyond those that the settings give to all."""

    impulses_rtn_mps_sqrt_day: list[float]
    """Velocity random walks: radial, transverse, normal. Electric station keeping counts among them."""
    srp_variation_m2_kg: float
    """The sigma by which B wanders, flickers and turns aside in a day."""

    @model_validator(mode="before")
    @classmethod
    def _from_densities(cls, given: Any) -> Any:
        if not isinstance(given, np.ndarray):
            return given
        of_pushes = (given[SRP_FLICKER] + given[SLOW_PUSH]) / SRP_MPS_DAY**2
        return {
            "impulses_rtn_mps_sqrt_day": np.sqrt(given[IMPULSES]).tolist(),
            "srp_variation_m2_kg": math.sqrt(given[SRP_WANDER] + of_pushes),
        }


class PatternDocument(Document):
    habits: list[HabitDocument]
    slot: KeptSlotDocument | None
    """The longitudes that it keeps to, if it does."""
    thrusting: bool
    active_probability: float | None = None
    """That it can maneuver. Null before its first track, and from methods other than `full`."""
    noise: NoiseDocument | None = None
    """Null likewise."""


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
