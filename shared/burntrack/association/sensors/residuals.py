"""What one track says about the sensors' biases.

An orbit absorbs part of any bias, so a residual shows only the rest. Each sketch therefore carries how far each bias
has pulled it, as in Friedland's (1969) two-stage filter. A sensor's biases are RA, Dec (arcsec) and its clock (s).
"""

from dataclasses import dataclass, replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.association.sketches import Sketch
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.inputs import Sensor
from burntrack.tracking.measurement import Attributable
from burntrack.tracking.outcomes import Estimate, TrackFit

BIASES = 3


@dataclass(frozen=True)
class SensorInUse:
    sensor: Sensor
    """As the filter gets it."""
    trim: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """The part of its biases that calibration has put there."""
    unseen_arcsec: float = 0.0
    """One sigma of the bias in RA that may be left, because it looks like the objects' longitudes."""

    def widened(self, estimate: Estimate) -> Estimate:
        x, y, _, vx, vy, _ = estimate.state
        turn = self.unseen_arcsec * ARCSEC_RAD * np.array([-y, x, 0.0, -vy, vx, 0.0])
        return replace(estimate, covariance=estimate.covariance + np.outer(turn, turn))


@dataclass(frozen=True, eq=False)
class Residual:
    """offset = design @ biases + errors, in arcsec on the sky."""

    sensor_id: str
    offset: Floats
    design: Floats
    sensor_ids: tuple[str, ...]
    """Whose biases the design's columns are."""
    covariance: Floats
    """Of the prediction and the points' noise, without the error that the points share."""
    rates: Floats
    scatter_arcsec: float | None
    freedom: int
    """Of the scatter."""


def follow_pull(
    before: Sketch, after: Sketch, attributable: Attributable, fit: TrackFit, used: SensorInUse
) -> tuple[Sketch, Residual]:
    """`before` is the prediction at the track. Returns `after` with its pull."""
    name, size = used.sensor.id, attributable.size
    names, pull = before.pulled_by, before.pull
    if name not in names:
        names, pull = (*names, name), np.hstack([pull, np.zeros((len(pull), BIASES))])
    own, effect = 1 + BIASES * names.index(name), np.column_stack([np.eye(2), fit.rates_arcsec_s])
    errors = np.zeros((size, pull.shape[1]))
    errors[:2, 0], errors[:2, own : own + BIASES] = -effect @ used.trim, effect
    jacobian = attributable.on_sky(attributable.linearised(after.mean)[1]) / ARCSEC_RAD
    surprise = errors - jacobian @ pull

    # Under any prior the gain is P H' / R, with P after the track. A curved cloud's P overstates it, so it is capped.
    whitening = np.linalg.inv(np.linalg.cholesky(fit.noise_covariance))
    white = whitening @ jacobian
    shares, axes = np.linalg.eigh(white @ after.covariance @ white.T)
    gain = after.covariance @ white.T @ (axes / np.maximum(shares, 1.0)) @ axes.T @ whitening

    shared = (used.sensor.track_sigma_arcsec or 0.0) ** 2 * np.eye(2)
    residual = Residual(
        sensor_id=name,
        offset=fit.innovation_arcsec[:2] - surprise[:2, 0],
        design=surprise[:2, 1:].copy(),
        sensor_ids=names,
        covariance=(fit.prediction_covariance + fit.noise_covariance)[:2, :2] - shared,
        rates=fit.rates_arcsec_s,
        scatter_arcsec=fit.scatter_arcsec,
        freedom=max(0, 2 * (len(fit.residuals_arcsec) - len(fit.rejected_points) - 2)),
    )
    return replace(after, pull=pull + gain @ surprise, pulled_by=names), residual
