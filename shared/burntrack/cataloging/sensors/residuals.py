"""What one track says about the sensors' biases.

An orbit absorbs part of any bias, so a residual shows only the rest. How much that is follows exactly for a linear
filter (Friedland, 1969) but not for a mixture of hypotheses, so each object has a bias sensitivity beside its belief: a
Kalman
filter that starts afresh after each maneuver. A sensor's biases are RA, Dec (arcsec) and its clock (s).
"""

from dataclasses import dataclass, replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.astro.elements import INCLINATION, SIZE, SRP
from burntrack.beliefs.outcomes import Outcome
from burntrack.cataloging.gating.moments import BiasSensitivity, Moments
from burntrack.cataloging.sensors.timeline import SensorInUse
from burntrack.estimation.attributable import Attributable

BIASES = 3
# The columns of a bias sensitivity's offsets.
_MEAN, _TRIMS, _FIRST_BIAS = 0, 1, 2
# In each element: 400 km at GEO.
_FRESH_SIGMA, _FRESH_SRP_FACTOR = 0.01, 3.0
# A bias sensitivity knows no low thrust: it is dropped once this many times surer of the plane than the likeliest
# hypothesis.
_OVERSURE = 4.0


@dataclass(frozen=True, eq=False)
class BiasResidual:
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
    in_doubt: bool = False
    """Its sensor was suspected of a fault, so only its scatter counts."""


def update_sensitivity(
    before: Moments, after: Moments, attributable: Attributable, outcome: Outcome, used: SensorInUse, gate: float
) -> tuple[Moments, BiasResidual]:
    """`before` is the prediction at the track. Returns `after` with its bias sensitivity."""
    fit, name = outcome.fit, used.sensor.id
    post_fit, jacobian = (attributable.on_sky(part) / ARCSEC_RAD for part in attributable.linearised(after.mean))
    effect = np.zeros((attributable.size, BIASES))
    effect[:2] = np.column_stack([np.eye(2), fit.rates_arcsec_s])

    def met(sensitivity: BiasSensitivity) -> tuple[BiasSensitivity, Floats, Floats]:
        """The bias sensitivity with columns for this sensor, the innovation in the same columns, and its covariance."""
        if name not in sensitivity.sensor_ids:
            sensitivity = BiasSensitivity(
                sensitivity.covariance,
                np.pad(sensitivity.offsets, ((0, 0), (0, BIASES))),
                (*sensitivity.sensor_ids, name),
            )
        own, innovations = _FIRST_BIAS + BIASES * sensitivity.sensor_ids.index(name), -jacobian @ sensitivity.offsets
        innovations[:, _MEAN] += post_fit
        innovations[:, _TRIMS] += effect @ used.trim
        innovations[:, own : own + BIASES] += effect
        return sensitivity, innovations, jacobian @ sensitivity.covariance @ jacobian.T + fit.noise_covariance

    sensitivity = fresh = _fresh_sensitivity(after)
    if before.sensitivity is not None:
        sensitivity = replace(before.sensitivity, offsets=before.sensitivity.offsets.copy())
        sensitivity.offsets[:, _MEAN] += elements.difference(before.mean, after.mean)
    sensitivity, innovations, spread = met(sensitivity)
    residual = BiasResidual(
        sensor_id=name,
        offset=innovations[:2, _MEAN] + innovations[:2, _TRIMS],
        design=innovations[:2, _FIRST_BIAS:].copy(),
        sensor_ids=sensitivity.sensor_ids,
        covariance=spread[:2, :2] - (used.sensor.track_sigma_arcsec or 0.0) ** 2 * np.eye(2),
        rates=fit.rates_arcsec_s,
        scatter_arcsec=fit.scatter_arcsec,
        freedom=max(0, 2 * (len(fit.residuals_arcsec) - len(fit.rejected_points) - 2)),
        in_doubt=used.in_doubt,
    )
    if (
        outcome.maneuver_probability > 0.5
        or innovations[:, _MEAN] @ np.linalg.solve(spread, innovations[:, _MEAN]) > gate
    ):
        sensitivity, innovations, spread = met(fresh)
    gain = np.linalg.solve(spread, jacobian @ sensitivity.covariance).T
    kept = np.eye(SIZE) - gain @ jacobian
    covariance = kept @ sensitivity.covariance @ kept.T + gain @ fit.noise_covariance @ gain.T
    likeliest = outcome.hypotheses[0].covariance
    if outcome.pattern.thrusting or (np.diag(likeliest) > _OVERSURE**2 * np.diag(covariance))[INCLINATION].any():
        return after, residual
    return replace(
        after, sensitivity=BiasSensitivity(covariance, sensitivity.offsets + gain @ innovations, sensitivity.sensor_ids)
    ), residual


def _fresh_sensitivity(moments: Moments) -> BiasSensitivity:
    """So wide that neither a first orbit's error nor the belief's own pull is taken for a sensor's."""
    covariance = np.diag(np.full(SIZE, _FRESH_SIGMA**2))
    covariance[SRP, SRP] = _FRESH_SRP_FACTOR**2 * moments.covariance[SRP, SRP]
    return BiasSensitivity(covariance, np.zeros((SIZE, _FIRST_BIAS)))
