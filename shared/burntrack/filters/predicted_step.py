"""What every method shares: the prior at a track's epoch, and the outcome once the track is accepted or refused."""

from dataclasses import dataclass, replace

import numpy as np

from burntrack.astro import elements
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.beliefs.belief import Belief, Hypothesis, estimate_of, pooled
from burntrack.beliefs.outcomes import Outcome, TrackFit
from burntrack.estimation.attributable import Attributable, Measurement, filter_epoch, measure, terms_needed
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.relinearisation import needs_relinearisation, relinearised
from burntrack.estimation.time_update import TimeUpdate, plan_time_update, propagate_mixtures
from burntrack.filters.drag import allowing_for_storms
from burntrack.inputs import Sensor, Track
from burntrack.settings.tracking import TrackingSettings


@dataclass(frozen=True, eq=False)
class Prior:
    """A belief after the time update, beside the track that it is about to be weighed against."""

    time_update: TimeUpdate
    hypotheses: tuple[Hypothesis, ...]
    """Predicted without a new maneuver."""
    predicted: GaussianMixture
    """The one Gaussian with their mean and covariance."""
    measurement: Measurement

    @property
    def attributable(self) -> Attributable:
        return self.measurement.attributable

    @property
    def gap_s(self) -> float:
        return self.time_update.end - self.time_update.start


def prior_at_track(belief: Belief, track: Track, sensor: Sensor, settings: TrackingSettings) -> Prior:
    """Propagate every hypothesis to the track, and reduce the track to an attributable along the predicted arc."""
    epoch = filter_epoch(track, sensor)
    time_update = plan_time_update(belief.gaussian.mean, belief.epoch, epoch, settings.dynamics, belief.drag)
    orbit, covariance = time_update.prior_mean, time_update.carry(belief.gaussian.covariance)
    terms = terms_needed(track, sensor, orbit, covariance, settings.measurement)
    measurement = measure(track, sensor, elements.to_state(orbit), settings.measurement, terms)
    time_update = allowing_for_storms(time_update, belief, measurement.attributable, settings.dynamics)
    if needs_relinearisation(orbit, covariance):
        time_update = relinearised(time_update, belief.gaussian, measurement.attributable, settings.dynamics)
    mixtures = propagate_mixtures([each.mixture for each in belief.hypotheses], time_update, settings.dynamics)
    hypotheses = tuple(each.revised(mixture) for each, mixture in zip(belief.hypotheses, mixtures, strict=True))
    return Prior(time_update, hypotheses, pooled(hypotheses), measurement)


def accepted(belief: Belief, prior: Prior, log_likelihood: float, maneuver_probability: float) -> Outcome:
    """The outcome of a track that `belief` has absorbed. `log_likelihood` is the attributable's log density."""
    converged = sum(each.probability for each in belief.hypotheses if not each.converged) < 0.5
    fit = replace(track_fit(prior.measurement, prior.predicted, belief.gaussian), converged=converged)
    outcome = Outcome(True, log_likelihood, maneuver_probability, belief.estimate(), fit, belief.summaries())
    return replace(outcome, thrust=belief.thrust, max_delta_v_mps=belief.max_delta_v_mps)


def refused(belief: Belief, prior: Prior) -> Outcome:
    """The outcome of a track that nothing explains. Its estimate is the prediction."""
    fit = track_fit(prior.measurement, prior.predicted, prior.predicted)
    return Outcome(False, -np.inf, 0.0, estimate_of(prior.predicted, prior.time_update.end), fit, belief.summaries())


def track_fit(measurement: Measurement, predicted: GaussianMixture, updated: GaussianMixture) -> TrackFit:
    """The innovation against the `predicted` orbit, and each point's residual against the `updated` one, in arcsec."""
    attributable = measurement.attributable
    innovation, jacobian = (attributable.on_sky(part) for part in attributable.linearised(predicted.mean))
    line = attributable.on_sky(attributable.residual(updated.mean[None])[0]).reshape(-1, 2)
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
