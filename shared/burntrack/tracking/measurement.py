"""A track reduced to an attributable: two angles and their rates at its mean epoch, with a covariance.

The line is fitted to residuals against a predicted arc, since a line through the angles themselves is biased by the
arc's curvature.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burntrack.arrays import Booleans, Floats, Integers
from burntrack.astro import angles, elements
from burntrack.astro.angles import DEC, RA
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.astro.misses import linearised_misses, misses_of
from burntrack.astro.propagation import propagate
from burntrack.inputs import Sensor, Track
from burntrack.tracking.cloud import matrix_root
from burntrack.tracking.settings import MeasurementSettings


@dataclass(frozen=True, eq=False)
class Attributable:
    epoch: float
    observer: Floats
    angles: Floats
    """RA, Dec and their rates. A single point has the predicted rates, with no weight."""
    covariance: Floats
    """On the sky; 4 x 4, or 2 x 2 for a single point."""
    whitening: Floats
    """Takes a difference of `angles` to independent errors of unit variance."""

    @property
    def size(self) -> int:
        return len(self.covariance)

    @cached_property
    def log_scale(self) -> float:
        """The logarithm of the noise density's peak."""
        return -0.5 * float(np.linalg.slogdet(math.tau * self.covariance)[1])

    def seen(self, orbits: Floats) -> Floats:
        """The sighting of each row of elements."""
        return angles.sightings(elements.to_states(orbits), self.observer)

    def miss(self, orbits: Floats) -> Floats:
        """Observed minus computed, in the units of `angles`."""
        return misses_of(np.ascontiguousarray(orbits), self.angles[None], self.observer[None])

    def linearised(self, orbit: Floats) -> tuple[Floats, Floats]:
        """The miss at one orbit, and d(computed)/d(elements)."""
        misses, jacobians = linearised_misses(np.ascontiguousarray(orbit[None]), self.angles[None], self.observer[None])
        return misses[0], jacobians[0]

    def on_sky(self, differences: Floats) -> Floats:
        """Rows of RA, Dec and their rates, scaled by cos Dec and cut to what the track measures."""
        cos_dec = math.cos(self.angles[DEC])
        return np.asarray((differences.T * [cos_dec, 1.0, cos_dec, 1.0]).T[: self.size])


@dataclass(frozen=True, eq=False)
class Measurement:
    """An attributable, and the points behind it."""

    track_key: str
    attributable: Attributable
    offsets_s: Floats
    """Of each point from the attributable's epoch."""
    scatter: Floats
    """Each point's residual from the fitted line, on the sky."""
    rejected: Integers
    scatter_arcsec: float | None


def filter_epoch(track: Track, sensor: Sensor) -> float:
    """On a whole millisecond, so that the printed time is the true one."""
    return round(track.epoch + sensor.time_bias_s, 3)


def measure(
    track: Track, sensor: Sensor, predicted: Floats, settings: MeasurementSettings, terms: int = 2
) -> Measurement:
    """`predicted` is any state near the target's at `filter_epoch`; it supplies the arc's curvature.

    Where that is not to be trusted, a polynomial of more `terms` than a line's takes the curvature from the points.
    """
    epoch, epochs = filter_epoch(track, sensor), track.epochs + sensor.time_bias_s
    observers = angles.observers(sensor, np.append(epochs, epoch))
    measurement, expected = _against_arc(track, sensor, predicted, observers, settings, terms)
    found = measurement.attributable
    offset = elements.wrap_angle(found.angles[:2] - expected[:2])
    if len(epochs) > 1 and math.hypot(*offset) > settings.arc_refit_arcsec * ARCSEC_RAD:
        (moved,) = angles.states_from_sightings(np.append(found.angles, expected[4:])[None], found.observer)
        measurement, _ = _against_arc(track, sensor, moved, observers, settings, terms)
    return measurement


def _against_arc(
    track: Track, sensor: Sensor, state: Floats, observers: Floats, settings: MeasurementSettings, terms: int
) -> tuple[Measurement, Floats]:
    epoch, epochs = filter_epoch(track, sensor), track.epochs + sensor.time_bias_s
    path = propagate(state[None], np.zeros(1), epoch, epochs)[:, 0]
    seen = angles.sightings(np.vstack([path, state]), observers)
    arc, expected = seen[:-1], seen[-1]
    ra_residuals = track.ra_rad - arc[:, RA]
    ra_residuals = elements.wrap_angle(ra_residuals - ra_residuals[0]) + elements.wrap_angle(ra_residuals[:1])
    cos_dec = math.cos(float(np.mean(track.dec_rad)))
    residuals = np.column_stack([ra_residuals * cos_dec, track.dec_rad - arc[:, DEC]])
    residuals -= np.array([sensor.ra_bias_arcsec, sensor.dec_bias_arcsec]) * ARCSEC_RAD

    offsets = epochs - epoch
    span_s = float(offsets[-1] - offsets[0])
    design = np.vander(offsets / span_s, terms, increasing=True) if span_s else np.ones((len(offsets), 1))
    sigma = sensor.sigma_arcsec * ARCSEC_RAD
    kept = _inliers(design, residuals, sigma, settings)
    unit_covariance = np.linalg.inv(design[kept].T @ design[kept])
    line = unit_covariance @ design[kept].T @ residuals[kept]
    scatter = residuals - design @ line
    freedom = 2 * (int(kept.sum()) - design.shape[1])
    scatter_sigma = math.sqrt(np.sum(scatter[kept] ** 2) / freedom) if freedom else None
    if scatter_sigma and scatter_sigma > sigma * (1.0 + settings.excess_scatter_sigmas / math.sqrt(2 * freedom)):
        sigma = scatter_sigma

    per_second = np.array([1.0, 1.0 / span_s]) if span_s else np.ones(1)
    line, unit_covariance = line[:2] * per_second[:, None], unit_covariance[:2, :2] * np.outer(per_second, per_second)
    size, to_sky = line.size, np.array([cos_dec, 1.0, cos_dec, 1.0])
    observed = expected[:4].copy()
    observed[:size] += line.ravel() / to_sky[:size]
    covariance = np.zeros((size, size))
    covariance[::2, ::2] = covariance[1::2, 1::2] = (
        unit_covariance * sigma**2 * max(1.0, kept.sum() / settings.independent_points)
    )
    covariance[:2, :2] += _shared_covariance(sensor, (observed * to_sky)[2:])
    whitening = np.linalg.solve(matrix_root(covariance), np.diag(to_sky)[:size]).astype(np.float64)
    attributable = Attributable(epoch, observers[-1].copy(), observed, covariance, whitening)
    scatter_arcsec = None if scatter_sigma is None else scatter_sigma / ARCSEC_RAD
    return Measurement(track.key, attributable, offsets, scatter, np.flatnonzero(~kept), scatter_arcsec), expected


def _shared_covariance(sensor: Sensor, rates: Floats) -> Floats:
    """What averaging a track's points cannot remove: its plate solution's error and the clock's."""
    shared_arcsec = sensor.track_sigma_arcsec or 0.0
    return np.asarray((shared_arcsec * ARCSEC_RAD) ** 2 * np.eye(2) + sensor.time_sigma_s**2 * np.outer(rates, rates))


def _inliers(design: Floats, residuals: Floats, sigma: float, settings: MeasurementSettings) -> Booleans:
    """Drop the worst point while it is an outlier by the sensor's noise and by the rest of the track's own."""
    kept = np.ones(len(design), dtype=np.bool_)
    for _ in range(int(settings.outlier_share * len(design))):
        rows = design[kept]
        solver = np.linalg.solve(rows.T @ rows, rows.T)
        slack = np.maximum(1.0 - np.einsum("ij,ji->i", rows, solver), 1e-9)
        squared = np.sum((residuals[kept] - rows @ (solver @ residuals[kept])) ** 2, axis=1) / slack
        limit = settings.outlier_sigmas**2
        if squared.max() <= limit * sigma**2:
            break
        # A sensor may be noisier than stated. The lower quartile shows that, and outliers barely move it.
        own_variance = np.quantile(squared, 0.25) / (-2.0 * math.log(0.75))
        if len(rows) > 8 and squared.max() <= limit * own_variance / 2.0:
            break
        kept[np.flatnonzero(kept)[squared.argmax()]] = False
    return kept
