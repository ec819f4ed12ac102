"""result.json: a whole catalog in one document."""

from collections.abc import Collection
from typing import Any, Self

from pydantic_core import from_json

from burntrack.association.reports import KeptCatalog
from burntrack.formats.documents.base import Document
from burntrack.formats.documents.maneuvers import ManeuverDocument, ThrustPeriodDocument
from burntrack.formats.documents.objects import ObjectDocument
from burntrack.formats.documents.sensors import SensorReportDocument
from burntrack.formats.documents.tracks import TrackDocument


class ResultDocument(Document):
    tracks: list[TrackDocument]
    """In time order."""
    maneuvers: list[ManeuverDocument]
    """Those that stand, refined with hindsight, in time order."""
    thrust_periods: list[ThrustPeriodDocument]
    objects: list[ObjectDocument]
    sensors: list[SensorReportDocument]

    @classmethod
    def of(cls, catalog: KeptCatalog, object_ids: Collection[str] | None = None) -> Self:
        """All of the catalog, or what concerns the given objects."""
        report, names = catalog.report, {track.key: track.name for track in catalog.tracks}

        def wanted(object_id: str | None) -> bool:
            return object_ids is None or object_id in object_ids

        verdicts = [(track, report.verdicts.get(track.key)) for track in catalog.tracks]
        maneuvers = sorted(report.maneuvers.values(), key=lambda each: (each.latest, each.object_id, each.id))
        periods = sorted(report.thrust_periods.values(), key=lambda each: (each.start, each.object_id, each.id))
        return cls(
            tracks=[
                TrackDocument.of(track, verdict)
                for track, verdict in verdicts
                if wanted(verdict.object_id if verdict else None)
            ],
            maneuvers=[
                ManeuverDocument.of(each, names)
                for each in maneuvers
                if each.status != "retracted" and wanted(each.object_id)
            ],
            thrust_periods=[
                ThrustPeriodDocument.model_validate(each)
                for each in periods
                if each.status != "retracted" and wanted(each.object_id)
            ],
            objects=[
                ObjectDocument.of(each)
                for object_id, each in sorted(report.objects.items())
                if not each.withdrawn and wanted(object_id)
            ],
            sensors=[SensorReportDocument.model_validate(each) for _, each in sorted(report.sensors.items())],
        )


def result_document(catalog: KeptCatalog) -> dict[str, Any]:
    """Plain values, ready for `json.dump`."""
    # By way of JSON, which has no NaN or infinity: they become null here as they do in the API.
    document: dict[str, Any] = from_json(ResultDocument.of(catalog).model_dump_json(by_alias=True))
    return document
