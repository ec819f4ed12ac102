"""Maneuvers, and periods of low thrust."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Literal, Self

from pydantic import Field

from burntrack.astro.time import to_iso
from burntrack.beliefs.outcomes import Maneuver, ManeuverKind, ManeuverStatus, ThrustDirection, largest
from burntrack.beliefs.past_maneuvers import size_mps
from burntrack.formats.documents.base import Document, Matrix, Time, Times, Vector
from burntrack.maneuvers.plans.review import PlanReview

SURE_EPOCH_PROBABILITY = 0.9
"""Below this, a maneuver's epoch is never shown without its probability."""


class BurnDocument(Document):
    epoch: Time
    epoch_sigma_s: float
    dv_rtn_mps: Vector
    """Radial, transverse, normal."""
    dv_sigma_rtn_mps: Vector
    duration_s: float | None = None
    """Roughly, where a track during the burn shows that it was no impulse. `epoch` is its middle."""


class AlternativeDocument(Document):
    """Another sequence of burns that leaves nearly the same orbit."""

    probability: float
    burns: list[BurnDocument]


class OrbitChangeDocument(Document):
    semi_major_axis_km: float
    drift_deg_day: float
    eccentricity: float
    inclination_deg: float
    eccentricity_vector: Vector
    inclination_vector_deg: Vector
    covariance: Matrix
    """3 x 3, of the changes in semi-major axis (km), eccentricity and inclination (deg)."""
    least_delta_v_mps: float | None = None
    """No burns make this change for less."""
    least_delta_v_sigma_mps: float | None = None


class RivalDocument(Document):
    """Something other than a maneuver that would explain the same tracks."""

    cause: Literal["sensor", "first_orbit"]
    probability: float
    text: str
    sensor_id: str | None


class ManeuverDocument(Document):
    id: str
    """Stays the same from suspicion to the last refinement."""
    object_id: str
    status: ManeuverStatus
    kind: ManeuverKind
    probability: float
    epoch: Time
    """Of the largest burn; without burns, halfway between `earliest` and `latest`."""
    delta_v_mps: float | None
    """The burns' sizes summed; null for the methods that do not estimate burns."""
    raised_at: str
    """`track_id` of the track at which it was first announced."""
    raised_at_id: str
    first_track: str
    """`track_id` of the first track after it."""
    first_track_id: str
    earliest: Time
    """The track before it."""
    latest: Time
    """The track after it."""
    resolved: bool
    """Whether the tracks single out the burns. If not, `burns` is one guess of many: rely on `window` and `change`."""
    window: tuple[Time, Time]
    """Holds its main burns, on any reading; without burns, `earliest` and `latest`."""
    epoch_probability: float | None
    """That a main burn was at about `epoch`, and not hours away; null without burns."""
    burns: list[BurnDocument]
    alternatives: list[AlternativeDocument]
    change: OrbitChangeDocument | None
    habit_breaks: list[str]
    """In words, how it departs from what this object usually does."""
    rival: RivalDocument | None
    """While there is one, the maneuver stays suspected."""
    planned: bool | None = None
    """Whether its operator's plans hold all its burns. Null for an object that has no plans."""
    plan_ids: tuple[str, ...] = ()
    """The plans that it flew."""

    @classmethod
    def of(cls, maneuver: Maneuver, track_names: Mapping[str, str], plans: PlanReview) -> Self:
        """`track_names` gives the `Track.name` for a `Track.key`."""
        return cls.model_validate(
            {field.name: getattr(maneuver, field.name) for field in fields(maneuver)}
            | vars(plans.match_of(maneuver.id))
            | {
                "epoch": maneuver_epoch(maneuver),
                "delta_v_mps": size_mps(maneuver.burns) if maneuver.burns else None,
                "window": maneuver.span,
                "raised_at": track_names[maneuver.raised_at],
                "raised_at_id": maneuver.raised_at,
                "first_track": track_names[maneuver.first_track],
                "first_track_id": maneuver.first_track,
            }
        )


class ResidualPairDocument(Document):
    """A track's mean residual (RA, Dec) with the maneuver and without it."""

    track_key: str = Field(serialization_alias="id")
    epoch: Time
    with_arcsec: Vector
    without_arcsec: Vector


class RegionDocument(Document):
    """The admissible control region at the maneuver's first track, as offsets from its centroid."""

    range_km: Vector
    range_rate_mps: Vector
    control_distance_mps: Matrix
    """Indexed [range rate, range]."""
    admissible_mps: float
    samples: Matrix
    """Rows of (range, range rate) drawn from the maneuver's hypotheses."""


class DiagnosisDocument(Document):
    """Why a maneuver was raised."""

    residuals: list[ResidualPairDocument]
    epochs: Times | None
    epoch_probabilities: Vector | None
    region: RegionDocument | None


class ThrustPeriodDocument(Document):
    """A span in which the object thrust most days."""

    id: str
    object_id: str
    status: Literal["ongoing", "ended", "retracted"]
    start: Time
    end: Time
    delta_v_mps: float
    """The least that explains the orbit's change."""
    direction: ThrustDirection | None = None
    """Where most of that went. Prograde thrust raises the orbit."""


def maneuver_epoch(maneuver: Maneuver) -> float:
    if not maneuver.burns:
        return (maneuver.earliest + maneuver.latest) / 2.0
    return largest(maneuver.burns).epoch


def when_in_words(maneuver: Maneuver) -> str:
    """Such as "near 2025-04-27T21:33:05Z", with the window wherever other epochs are about as likely."""
    start, end = (to_iso(epoch, 0) for epoch in maneuver.span)
    if not maneuver.resolved or maneuver.epoch_probability is None:
        return f"between {start} and {end}" + (" (burns unresolved)" if maneuver.burns else "")
    near = f"near {to_iso(maneuver_epoch(maneuver), 0)}"
    if maneuver.epoch_probability >= SURE_EPOCH_PROBABILITY:
        return near
    return f"{near} (that time is {100.0 * maneuver.epoch_probability:.0f} % likely; else between {start} and {end})"
