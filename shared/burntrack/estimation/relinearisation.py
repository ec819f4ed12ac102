"""A second linearisation, for an eccentric orbit whose place along the track has grown uncertain by degrees.

On a round orbit an error in longitude leaves the other elements and the view from the ground nearly as they were. Near
a perigee the osculating elements ripple and the view swings within minutes, so a tangent at the predicted place misses
the object by many sigmas. The track shows where along its orbit the object is, and the tangent is taken again there.
"""

from dataclasses import replace

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro import elements
from burntrack.astro.elements import ECCENTRICITY, LONGITUDE
from burntrack.astro.propagation import unservable_reason
from burntrack.estimation.attributable import Attributable
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.estimation.drag import DragEstimate
from burntrack.estimation.measurement_update import update
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.time_update import TimeUpdate, plan_time_update
from burntrack.settings.estimation import DynamicsSettings

# Of the eccentricity times the longitude's sigma, in rad: some 70 km along a transfer orbit.
_LEAST_BEND = 0.002
# A track further off than this is not of the ballistic orbit, and is no place to linearise about.
_MOST_SIGMAS = 5.0
_SLIDES = 3


def needs_relinearisation(means: Floats, covariances: Floats) -> Booleans:
    """Which of these Gaussians, (..., 7) and (..., 7, 7), need it."""
    squared = (means[..., ECCENTRICITY] ** 2).sum(axis=-1) * covariances[..., LONGITUDE, LONGITUDE]
    return np.asarray(squared > _LEAST_BEND**2)


def relinearised(
    time_update: TimeUpdate, departure: GaussianMixture, attributable: Attributable, settings: DynamicsSettings
) -> TimeUpdate:
    """The time update of the Gaussian `departure`, about the orbit that the track at its end says it started on.

    That orbit is one backward step of a Rauch-Tung-Striebel smoother: x = m + P F' inverse(F P F' + Q) (m+ - f(m)).
    """
    predicted = GaussianMixture.gaussian(time_update.prior_mean, time_update.carry(departure.covariance))
    updated = update(predicted, attributable)
    if not updated.least_distance_squared < _MOST_SIGMAS**2:
        return time_update
    pull = np.linalg.solve(predicted.covariance, updated.mixture.mean - predicted.mean)
    offset = departure.covariance @ time_update.transition.T @ pull
    if unservable_reason(elements.to_state(departure.mean + offset)):
        return time_update
    drag: DragEstimate | None = None
    if time_update.drag:
        drag = time_update.drag.estimate
        drag = replace(drag, m2_kg=drag.m2_kg + float(drag.change_at(offset)))
    again = plan_time_update(departure.mean + offset, time_update.start, time_update.end, settings, drag)
    correction = elements.difference(again.prior_mean - again.transition @ offset, time_update.prior_mean)
    return replace(
        time_update, prior_mean=time_update.prior_mean + correction, transition=again.transition, correction=correction
    )


def linearised_along_track(batch: AttributableBatch, means: Floats, covariances: Floats) -> tuple[Floats, Floats]:
    """`batch.linearised(means)`, with the tangent of each bent Gaussian taken where its orbit passes the track."""
    residuals, jacobians = batch.linearised(means)
    if not len(rows := np.flatnonzero(needs_relinearisation(means, covariances))):
        return residuals, jacobians
    bent, orbits, slides = batch[rows], means[rows], np.zeros(len(rows))
    there, slopes = residuals[rows], jacobians[rows]
    limits = _MOST_SIGMAS * np.sqrt(covariances[rows, LONGITUDE, LONGITUDE])
    for _ in range(_SLIDES):
        heading = slopes[:, :2, LONGITUDE]
        slides = np.clip(slides + (heading * there[:, :2]).sum(axis=1) / (heading**2).sum(axis=1), -limits, limits)
        orbits[:, LONGITUDE] = means[rows, LONGITUDE] + slides
        there, slopes = bent.linearised(orbits)
    residuals[rows], jacobians[rows] = there + slopes[..., LONGITUDE] * slides[:, None], slopes
    return residuals, jacobians
