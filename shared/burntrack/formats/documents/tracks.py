"""Tracks and the verdicts on them."""

from typing import Literal, Self

from burntrack.beliefs.outcomes import Estimate
from burntrack.cataloging.reports import Verdict
from burntrack.formats.documents.base import Document, Indices, Matrix, StateTime, Time, Vector
from burntrack.formats.documents.estimates import EstimateDocument
from burntrack.inputs import Track

TrackState = Literal["pending", "correlated", "doubtful", "uncorrelated", "failed", "withdrawn"]


class FitDocument(Document):
    """How a track sits on the orbit. Right ascension is scaled by cos(declination)."""

    residuals_arcsec: Matrix
    """Observed minus updated orbit; one row (RA, Dec) per point."""
    rejected_points: Indices
    """Rows that were left out as outliers."""
    scatter_arcsec: float | None
    """Noise per point and axis about the track's own line; null below three points."""
    innovation_arcsec: Vector
    """Observed minus predicted without a new maneuver: RA, Dec and, with two points or more, their rates per second."""
    converged: bool = True
    """False if the iterated update stopped short of its optimum, so that the estimate and its covariance are rough."""


class TrackDocument(Document):
    id: str
    """Made from the sensor and the angles: the same observations always get the same id."""
    track_id: str
    """The submitter's id, or the start of `id` where there was none."""
    sensor_id: str
    label: str | None
    """The object that the submitter named."""
    start: Time
    end: Time
    points: int
    status: TrackState
    object_id: str | None
    probability: float | None
    """That the track is of this object."""
    reason: str
    epoch: StateTime
    """The track's mean time, corrected for the sensor's clock where there is a state."""
    state: Vector | None
    """The online estimate, from this track and earlier ones only: GCRF, km and km/s."""
    covariance: Matrix | None
    smoothed: EstimateDocument | None
    """The estimate with hindsight: at the same epoch, from later tracks too."""
    fit: FitDocument | None

    @classmethod
    def of(cls, track: Track, verdict: Verdict | None, smoothed: Estimate | None) -> Self:
        estimate = verdict.estimate if verdict else None
        return cls.model_validate(
            {
                "id": track.key,
                "track_id": track.name,
                "sensor_id": track.sensor_id,
                "label": track.label,
                "start": track.epochs[0],
                "end": track.epochs[-1],
                "points": len(track.epochs),
                "status": verdict.status if verdict else "pending",
                "object_id": verdict.object_id if verdict else None,
                "probability": verdict.probability if verdict else None,
                "reason": verdict.reason if verdict else "",
                "epoch": estimate.epoch if estimate else track.epoch,
                "state": estimate.state if estimate else None,
                "covariance": estimate.covariance if estimate else None,
                "smoothed": smoothed,
                "fit": verdict.fit if verdict else None,
            }
        )
