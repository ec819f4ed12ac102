"""result.json: a whole catalog in one document."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic_core import from_json

from burntrack.cataloging.reports import KeptCatalog, Report
from burntrack.formats.documents.base import Document
from burntrack.formats.documents.breakups import BreakupDocument
from burntrack.formats.documents.maneuvers import ManeuverDocument, ThrustPeriodDocument
from burntrack.formats.documents.notes import NoteDocument
from burntrack.formats.documents.objects import ObjectDocument
from burntrack.formats.documents.plans import PlannedManeuverDocument
from burntrack.formats.documents.sensors import SensorReportDocument
from burntrack.formats.documents.tracks import TrackDocument
from burntrack.maneuvers.plans.review import PlanReview
from burntrack.maneuvers.plans.standing import in_time_order


class ResultDocument(Document):
    tracks: list[TrackDocument]
    """In time order."""
    maneuvers: list[ManeuverDocument]
    """Those that stand, refined with hindsight, in time order."""
    thrust_periods: list[ThrustPeriodDocument]
    breakups: list[BreakupDocument]
    objects: list[ObjectDocument]
    sensors: list[SensorReportDocument]
    notes: list[NoteDocument]
    """In time order."""
    planned_maneuvers: list[PlannedManeuverDocument]
    """In time order, after the cancelled ones."""

    @classmethod
    def of(cls, tracks: list[TrackDocument], report: Report, track_names: Mapping[str, str], plans: PlanReview) -> Self:
        maneuvers = sorted(report.maneuvers.values(), key=lambda each: (each.latest, each.object_id, each.id))
        periods = sorted(report.thrust_periods.values(), key=lambda each: (each.start, each.object_id, each.id))
        breakups = sorted(report.breakups.values(), key=lambda each: (each.epoch, each.id))
        notes = sorted(report.notes.values(), key=lambda each: (each.epoch, each.id))
        outcomes = sorted(plans.outcomes, key=lambda each: in_time_order(each.plan))
        return cls(
            tracks=tracks,
            maneuvers=[
                ManeuverDocument.of(each, track_names, plans) for each in maneuvers if each.status != "retracted"
            ],
            thrust_periods=[
                ThrustPeriodDocument.model_validate(each) for each in periods if each.status != "retracted"
            ],
            breakups=[BreakupDocument.model_validate(each) for each in breakups if each.status != "retracted"],
            objects=[ObjectDocument.of(each) for _, each in sorted(report.objects.items()) if not each.withdrawn],
            sensors=[SensorReportDocument.model_validate(each) for _, each in sorted(report.sensors.items())],
            notes=[NoteDocument.model_validate(each) for each in notes],
            planned_maneuvers=[PlannedManeuverDocument.of(each) for each in outcomes],
        )


def result_document(catalog: KeptCatalog) -> dict[str, Any]:
    """Plain values, ready for `json.dump`."""
    verdicts, smoothed = catalog.report.verdicts, catalog.smoothed
    tracks = [TrackDocument.of(track, verdicts.get(track.key), smoothed.get(track.key)) for track in catalog.tracks]
    track_names = {track.key: track.name for track in catalog.tracks}
    result = ResultDocument.of(tracks, catalog.report, track_names, catalog.plan_review)
    # By way of JSON, which has no NaN or infinity: they become null here as they do in the API.
    document: dict[str, Any] = from_json(result.model_dump_json(by_alias=True))
    return document
