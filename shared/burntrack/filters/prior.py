"""A belief carried to a track's epoch, and the outcome of the meeting: what every method shares."""

from dataclasses import dataclass

import numpy as np

from burntrack.astro import elements
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.beliefs.belief import Belief, Hypothesis, estimate_of, pooled
from burntrack.beliefs.outcomes import Outcome, TrackFit
from burntrack.estimation.attributable import Attributable, Measurement, filter_epoch, measure
from burntrack.estimation.mixture import Cloud
from burntrack.estimation.time_update import Coast, fly, plan_coast
from burntrack.inputs import Sensor, Track
from burntrack.settings.tracking import TrackingSettings


@dataclass(frozen=True, eq=False)
class Arrival:
    coast: Coast
    hypotheses: tuple[Hypothesis, ...]
    """Predicted without a new maneuver."""
    predicted: Cloud
    """Their one Gaussian."""
    measurement: Measurement

    @property
    def attributable(self) -> Attributable:
        return self.measurement.attributable

    @property
    def gap_s(self) -> float:
        return self.coast.end - self.coast.start


def arrive(belief: Belief, track: Track, sensor: Sensor, settings: TrackingSettings) -> Arrival:
    coast = plan_coast(belief.gaussian.mean, belief.epoch, filter_epoch(track, sensor), settings.dynamics)
    clouds = fly([each.cloud for each in belief.hypotheses], coast, settings.dynamics)
    hypotheses = tuple(each.revised(cloud) for each, cloud in zip(belief.hypotheses, clouds, strict=True))
    measurement = measure(track, sensor, elements.to_state(coast.arrival), settings.measurement)
    return Arrival(coast, hypotheses, pooled(hypotheses), measurement)


def accepted(belief: Belief, arrival: Arrival, log_likelihood: float, maneuver_probability: float) -> Outcome:
    """`belief` has absorbed the track."""
    fit = track_fit(arrival.measurement, arrival.predicted, belief.gaussian)
    return Outcome(True, log_likelihood, maneuver_probability, belief.estimate(), fit, belief.summaries())


def refused(belief: Belief, arrival: Arrival) -> Outcome:
    fit = track_fit(arrival.measurement, arrival.predicted, arrival.predicted)
    return Outcome(False, -np.inf, 0.0, estimate_of(arrival.predicted, arrival.coast.end), fit, belief.summaries())


def track_fit(measurement: Measurement, predicted: Cloud, updated: Cloud) -> TrackFit:
    attributable = measurement.attributable
    innovation, jacobian = (attributable.on_sky(part) for part in attributable.linearised(predicted.mean))
    line = attributable.on_sky(attributable.miss(updated.mean[None])[0]).reshape(-1, 2)
    residuals = measurement.scatter + np.vander(measurement.offsets_s, len(line), increasing=True) @ line
    return TrackFit(
        residuals_arcsec=residuals / ARCSEC_RAD,
        rejected_points=measurement.rejected,
        scatter_arcsec=measurement.scatter_arcsec,
        innovation_arcsec=innovation / ARCSEC_RAD,
        prediction_covariance=jacobian @ predicted.covariance @ jacobian.T / ARCSEC_RAD**2,
        noise_covariance=attributable.covariance / ARCSEC_RAD**2,
        rates_arcsec_s=attributable.angles[2:] * [np.cos(attributable.angles[1]), 1.0] / ARCSEC_RAD,
    )
