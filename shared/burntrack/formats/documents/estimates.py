"""Orbits, hypotheses and predictions."""

from typing import Self

from burntrack.astro import slots
from burntrack.beliefs.belief import estimate_of
from burntrack.beliefs.outcomes import Estimate, HypothesisSummary, ManeuverKind
from burntrack.estimation.mixture import GaussianMixture
from burntrack.formats.documents.base import Document, Matrix, StateTime, Time, Vector
from burntrack.outlook.expected.mixture import Component


class EstimateDocument(Document):
    epoch: StateTime
    state: Vector
    """GCRF position and velocity, km and km/s."""
    covariance: Matrix
    """6 x 6, in the state's units."""
    srp_m2_kg: float
    """Reflectivity times area over mass."""
    srp_sigma_m2_kg: float
    drag_m2_kg: float | None = None
    """Drag coefficient times area over mass, in a mean atmosphere. Null in a prediction, and for a perigee above
    1,000 km."""
    drag_sigma_m2_kg: float | None = None


class SlotFiguresDocument(Document):
    """An orbit in an operator's terms, against the equator of date."""

    longitude_deg: float
    """Mean longitude, east of Greenwich."""
    drift_deg_day: float
    inclination_deg: float
    eccentricity: float
    semi_major_axis_km: float
    longitude_sigma_deg: float
    drift_sigma_deg_day: float
    inclination_sigma_deg: float
    eccentricity_sigma: float
    semi_major_axis_sigma_km: float

    @classmethod
    def of(cls, estimate: Estimate) -> Self:
        return cls.model_validate(slots.describe(estimate.epoch, estimate.state, estimate.covariance))


class HypothesisDocument(Document):
    source: str
    description: str
    probability: float
    particle_count: int
    estimate: EstimateDocument

    @classmethod
    def of(cls, summary: HypothesisSummary, epoch: float) -> Self:
        estimate = estimate_of(GaussianMixture.gaussian(summary.mean, summary.covariance), epoch)
        return cls(
            source=summary.source,
            description=summary.description,
            probability=summary.probability,
            particle_count=summary.particles,
            estimate=EstimateDocument.model_validate(estimate),
        )


class ExpectedManeuverDocument(Document):
    """A planned maneuver, or the next of a habit."""

    kind: ManeuverKind
    epoch: Time
    """Of its first burn: the median."""
    window: tuple[Time, Time]
    """Holds that burn with 90 % probability, within this hypothesis."""
    delta_v_mps: float
    plan_id: str | None


class PredictedHypothesisDocument(HypothesisDocument):
    maneuvers: tuple[ExpectedManeuverDocument, ...] = ()
    """What it assumes after the latest track, up to the last time asked for. Empty without maneuvers=expected."""

    @classmethod
    def of_component(cls, component: Component, epoch: float) -> Self:
        return cls.model_validate(dict(cls.of(component.summary, epoch)) | {"maneuvers": component.maneuvers})


class PredictionDocument(Document):
    estimate: EstimateDocument
    """Over all hypotheses."""
    by_hypothesis: list[EstimateDocument]
    """The most probable first."""


class AimDocument(Document):
    """In the sensor's own angle convention. The ellipse holds the object with 99 % probability."""

    probability: float
    ra_deg: float
    dec_deg: float
    ra_rate_arcsec_s: float
    """On the sky."""
    dec_rate_arcsec_s: float
    elevation_deg: float
    range_km: float
    sunlit: bool
    semi_major_arcsec: float
    semi_minor_arcsec: float
    position_angle_deg: float
    """Of the major axis, from north through east."""


class PointingDocument(Document):
    epoch: StateTime
    overall: AimDocument
    by_hypothesis: list[AimDocument]
    """The most probable first."""
