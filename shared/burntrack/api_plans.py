"""A night's plan, as the Python interface gives it."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from burntrack.formats.documents.night_plans import PlanDocument
from burntrack.formats.export.csv_tables import plan_csv
from burntrack.outlook.planning.plan import Plan


@dataclass(frozen=True)
class PlannedTrack:
    """The angles hold at `start`, in the sensor's own convention. The ellipse is of 99 % probability."""

    start: datetime
    end: datetime
    rank: int
    object_id: str
    ra_deg: float
    dec_deg: float
    ra_rate_arcsec_s: float
    dec_rate_arcsec_s: float
    elevation_deg: float
    semi_major_arcsec: float
    semi_minor_arcsec: float
    position_angle_deg: float
    priority: float
    reasons: list[str]
    why: str


class NightPlan:
    """What `Catalog.plan` gives. `tracks` are in time order; `dusk` and `dawn` are None if it does not get dark."""

    def __init__(self, plan: Plan, as_datetime: Callable[[float], datetime]) -> None:
        self._document = PlanDocument.of(plan)
        self.night, self.notes = plan.night, list(plan.notes)
        self.dusk, self.dawn = (None if epoch is None else as_datetime(epoch) for epoch in (plan.dusk, plan.dawn))
        self.tracks = [
            PlannedTrack(
                **{field.name: getattr(item, field.name) for field in fields(PlannedTrack)}
                | {"start": as_datetime(track.start), "end": as_datetime(track.end)}
            )
            for track, item in zip(plan.tracks, self._document.items, strict=True)
        ]

    def to_csv(self) -> str:
        """The file that `burntrack plan` writes."""
        return plan_csv(self._document)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as GET /v1/sensors/{id}/plan has it."""
        return self._document.model_dump()
