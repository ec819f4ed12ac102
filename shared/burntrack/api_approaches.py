"""A close approach, as `Catalog.approaches` gives it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

from burntrack.formats.documents.approaches import ApproachDocument
from burntrack.formats.export.cdm import cdm_text
from burntrack.object_names import Identity
from burntrack.outlook.approaches import assessment
from burntrack.settings.approaches import ApproachSettings


@dataclass(frozen=True, eq=False)
class Approach:
    """One pair, at its closest pass. What needs the covariances is computed when it is first read."""

    object_ids: tuple[str, str]
    time: datetime
    distance_km: float
    relative_speed_mps: float
    _assess: Callable[[], assessment.Approach] = field(repr=False)
    _identity: Callable[[str], Identity] = field(repr=False)
    _settings: ApproachSettings = field(repr=False)

    @property
    def distance_sigma_km(self) -> float:
        return self._assessed.stated.least_km.sigma_km(self.distance_km)

    @property
    def probability(self) -> float:
        """Of coming within the distance that was screened."""
        return self.probability_within(self._assessed.within_km)

    def probability_within(self, distance_km: float) -> float:
        """At any time that was screened."""
        return self._assessed.stated.least_km.probability_within(distance_km)

    @property
    def kind(self) -> assessment.ApproachKind:
        return self._assessed.kind

    @property
    def routine(self) -> bool:
        """Both have long kept this slot, and a near miss is unlikely."""
        return self._assessed.is_routine(self._settings)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as GET /v1/approaches has it."""
        return ApproachDocument.of(self._assessed, self._assessed.within_km, self._settings).model_dump(mode="json")

    def cdm(self) -> str:
        """A CCSDS conjunction data message."""
        first, second = map(self._identity, self.object_ids)
        return cdm_text(self._assessed, (first, second), self._settings)

    @cached_property
    def _assessed(self) -> assessment.Approach:
        return self._assess()
