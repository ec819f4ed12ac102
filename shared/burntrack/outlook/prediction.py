"""Where an object will be, and where to point, if it does not maneuver again.

Each hypothesis is flown as one Gaussian, by the filter's own time update. They are pooled only at the end, so that an
observer can search each one's ellipse after a maneuver that is not yet understood.
"""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import angles, elements
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.astro.shadow import sunlit_fractions
from burntrack.beliefs.belief import Belief, estimate_of, probabilities
from burntrack.beliefs.outcomes import Estimate
from burntrack.estimation.attributable import Attributable
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.process_noise import with_noise
from burntrack.estimation.seeding import generator, seed_for
from burntrack.estimation.thrust import propagate_thrusting
from burntrack.estimation.time_update import plan_time_update, propagate_mixtures
from burntrack.inputs import Sensor
from burntrack.settings.tracking import TrackingSettings

# A two-dimensional Gaussian holds 99 % within this many sigmas.
_SEARCH_SIGMAS = math.sqrt(-2.0 * math.log(0.01))


@dataclass(frozen=True, eq=False)
class Prediction:
    estimate: Estimate
    """Over all hypotheses."""
    by_hypothesis: tuple[Estimate, ...]
    """In the order of `Belief.summaries`."""


@dataclass(frozen=True)
class Aim:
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


@dataclass(frozen=True)
class Pointing:
    epoch: float
    overall: Aim
    by_hypothesis: tuple[Aim, ...]
    """In the order of `Belief.summaries`."""


def predict(belief: Belief, epochs: Floats, settings: TrackingSettings, hypotheses: int = 0) -> list[Prediction]:
    """The GCRF estimate at each of `epochs`, (n,): overall, and for so many of the likeliest `hypotheses` one by one.

    Each epoch is reached from the one before, so they are best given in rising order.
    """
    return [
        Prediction(estimate_of(overall, epoch), tuple(estimate_of(mixture, epoch) for mixture in mixtures[:hypotheses]))
        for epoch, (overall, mixtures) in zip(
            epochs.tolist(), coasting_gaussians(belief, epochs, settings), strict=True
        )
    ]


def pointing(belief: Belief, sensor: Sensor, epoch: float, settings: TrackingSettings) -> Pointing:
    """Angles and search ellipses, from the covariance H P H^T of the predicted RA and Dec."""
    ((overall, mixtures),) = coasting_gaussians(belief, np.array([epoch]), settings)
    aims = (
        aim_at(mixture, each.probability, sensor, epoch)
        for mixture, each in zip(mixtures, belief.hypotheses, strict=True)
    )
    return Pointing(epoch, aim_at(overall, 1.0, sensor, epoch), tuple(aims))


def sample_particles(belief: Belief, count: int) -> list[Floats]:
    """For each hypothesis, `count` GCRF states drawn from it at the belief's epoch; always the same ones."""
    rng = generator(seed_for(0, belief.object_id, belief.epoch, "display"))
    return [elements.to_states(each.mixture.sample(count, rng)) for each in belief.hypotheses]


def coasting_gaussians(
    belief: Belief, epochs: Floats, settings: TrackingSettings
) -> list[tuple[GaussianMixture, list[GaussianMixture]]]:
    """At each epoch, the Gaussian of all hypotheses and of each, with the object's own noise. Thrust goes on."""
    shares, found = probabilities(belief.hypotheses), []
    now, overall, mixtures = belief.epoch, belief.gaussian, [each.mixture.collapsed for each in belief.hypotheses]
    drag, thrusts = belief.drag, [each.thrust if belief.thrust is not None else None for each in belief.hypotheses]
    for epoch in epochs.tolist():
        time_update = plan_time_update(overall.mean, now, epoch, settings.dynamics, drag)
        time_update = with_noise(time_update, belief.noise)
        before, mixtures = mixtures, propagate_mixtures(mixtures, time_update, settings.dynamics)
        for index, thrust in enumerate(thrusts):
            if thrust is not None:
                mixtures[index], thrusts[index] = propagate_thrusting(
                    before[index], thrust, now, epoch, settings.full.thrust
                )
        drag = time_update.carry_drag(overall.covariance)
        now, overall = epoch, GaussianMixture.combined(mixtures, shares).collapsed
        found.append((overall, mixtures))
    return found


def aim_at(mixture: GaussianMixture, probability: float, sensor: Sensor, epoch: float) -> Aim:
    """At one Gaussian in the elements."""
    epochs, state = np.array([epoch]), elements.to_states(mixture.mean[None])
    (observer,) = angles.observers(sensor, epochs)
    (seen,) = angles.sightings(state, observer)
    expected = Attributable(epoch, observer, seen[:4], np.eye(4), np.eye(4))
    jacobian = expected.on_sky(expected.linearised(mixture.mean)[1])[:2] / ARCSEC_RAD
    variances, axes = np.linalg.eigh(jacobian @ mixture.covariance @ jacobian.T)
    minor, major = _SEARCH_SIGMAS * np.sqrt(np.maximum(variances, 0.0))
    ra_rate, dec_rate = expected.on_sky(seen[:4])[2:] / ARCSEC_RAD
    return Aim(
        probability=probability,
        ra_deg=math.degrees(seen[angles.RA]) % 360.0,
        dec_deg=math.degrees(seen[angles.DEC]),
        ra_rate_arcsec_s=float(ra_rate),
        dec_rate_arcsec_s=float(dec_rate),
        elevation_deg=float(angles.elevations_deg(sensor, epochs, angles.directions(seen[:1], seen[1:2]))[0]),
        range_km=float(seen[angles.RANGE]),
        sunlit=bool(sunlit_fractions(state[:, :3], epochs)[0] > 0.5),
        semi_major_arcsec=float(major),
        semi_minor_arcsec=float(minor),
        position_angle_deg=math.degrees(math.atan2(*axes[:, 1])) % 180.0,
    )
