"""Each online estimate against the true state, its own covariance and the bound."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.evaluation.metrics.timeline import Timeline
from burntrack.evaluation.runs import Run

COVERED_SQUARED_DISTANCE = 16.812
"""The 99 % quantile of chi-squared with six degrees of freedom."""


@dataclass(frozen=True)
class TrackError:
    object_id: str
    epoch: float
    tracks_since_burn: int
    km: float
    mps: float
    bound_km: float
    bound_mps: float
    """The least root-mean-square errors that the bound allows."""
    d2_own: float
    d2_bound: float
    """Squared distances in the six equinoctial elements."""


def track_errors(timeline: Timeline, bounds: Floats, run: Run) -> list[TrackError]:
    """For the tracks that went to their true object and got an estimate."""
    errors = []
    for index, (track, bound) in enumerate(zip(timeline.tracks, bounds, strict=True)):
        estimate = run.estimates.get(track.key)
        if estimate is None or run.owners.get(track.key) != timeline.object_id:
            continue
        true, found = timeline.trajectory.elements_at(estimate.epoch)[:6], elements.from_state(estimate.state)[:6]
        residual, state_residual = elements.difference(found, true), estimate.state - elements.to_state(true)
        # The estimate's covariance is Cartesian, so the miss in elements is taken there by the same linear map.
        jacobian = elements.state_jacobian(found)
        variances = np.diag(jacobian @ bound @ jacobian.T)
        errors.append(
            TrackError(
                timeline.object_id,
                track.epoch,
                timeline.tracks_since_burn(index),
                km=math.hypot(*state_residual[:3]),
                mps=1e3 * math.hypot(*state_residual[3:]),
                bound_km=math.sqrt(variances[:3].sum()),
                bound_mps=1e3 * math.sqrt(variances[3:].sum()),
                d2_own=_squared_distance(jacobian @ residual, estimate.covariance),
                d2_bound=_squared_distance(residual, bound),
            )
        )
    return errors


def rms_at(errors: Iterable[TrackError], figure: str, tracks_since_burn: int) -> float:
    """Of one field of `TrackError`. NaN where there is no such track."""
    values = [getattr(error, figure) for error in errors if error.tracks_since_burn == tracks_since_burn]
    return math.sqrt(np.mean(np.square(values))) if values else math.nan


def _squared_distance(residual: Floats, covariance: Floats) -> float:
    return float(residual @ np.linalg.solve(covariance, residual))
