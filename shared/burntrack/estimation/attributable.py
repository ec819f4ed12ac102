"""A track reduced to an attributable: two angles and their rates at its mean epoch, with a covariance.

A few minutes of arc hold little more than a straight line's worth of information, so the filter takes each track as
these four numbers (the paper, section 2.2). The line is fitted to the residuals against a predicted arc, since a line
through the angles themselves is biased by the arc's curvature.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burntrack.arrays import Floats, Integers
from burntrack.astro import angles, elements
from burntrack.astro.angles import DEC, DEC_RATE, RA, RA_RATE
from burntrack.astro.constants import ARCSEC_RAD, DAY_S
from burntrack.astro.propagation import propagate
from burntrack.astro.residuals import angle_residuals, linearised_residuals
from burntrack.compiling import compiled
from burntrack.estimation.line_fit import fit_line
from burntrack.estimation.small_matrices import turn_into_whitening
from burntrack.inputs import Sensor, Track
from burntrack.settings.estimation import MeasurementSettings

_LINE_TERMS, _CUBIC_TERMS = 2, 4


@dataclass(frozen=True, eq=False)
class Attributable:
    """A track as the filter sees it. Angles are in rad and rates in rad/s, on GCRF axes."""

    epoch: float
    observer: Floats
    """(9,): see `astro.angles`."""
    angles: Floats
    """RA, Dec and their rates. A single point has the predicted rates, with no weight."""
    covariance: Floats
    """On the sky; 4 x 4, or 2 x 2 for a single point."""
    whitening: Floats
    """(size, 4). Takes a difference of `angles` to independent errors of unit variance."""

    @property
    def size(self) -> int:
        """How many values are measured: four, or two for a single point."""
        return len(self.covariance)

    @cached_property
    def log_scale(self) -> float:
        """The logarithm of the noise density's peak."""
        return -0.5 * float(np.linalg.slogdet(math.tau * self.covariance)[1])

    def seen(self, orbits: Floats) -> Floats:
        """The sightings (n, 6) of orbits (n, 7) by this observer: see `astro.angles`."""
        return angles.sightings(elements.to_states(orbits), self.observer)

    def residual(self, orbits: Floats) -> Floats:
        """Observed less computed (n, 4) for orbits (n, 7), in the units of `angles`."""
        return angle_residuals(np.ascontiguousarray(orbits), self.angles[None], self.observer[None])

    def linearised(self, orbit: Floats) -> tuple[Floats, Floats]:
        """The residual (4,) of one orbit, and d(computed)/d(elements) there, (4, 7)."""
        residuals, jacobians = linearised_residuals(
            np.ascontiguousarray(orbit[None]), self.angles[None], self.observer[None]
        )
        return residuals[0], jacobians[0]

    def on_sky(self, differences: Floats) -> Floats:
        """Differences (4, ...) of `angles`, with RA scaled by cos Dec, cut to the rows that the track measures."""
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
    """Indices of the outliers."""
    scatter_arcsec: float | None
    """Noise per point and axis about the line. None if the line leaves no freedom."""


def filter_epoch(track: Track, sensor: Sensor) -> float:
    """The track's mean epoch by a true clock, rounded to a millisecond so that the printed time is the one used."""
    return round(track.epoch + sensor.time_bias_s, 3)


def measure(
    track: Track, sensor: Sensor, predicted: Floats, settings: MeasurementSettings, terms: int = _LINE_TERMS
) -> Measurement:
    """Reduces a track to its attributable.

    `predicted` is any GCRF state (6,) near the target's at `filter_epoch`; it supplies the arc's curvature. Where that
    is not to be trusted, a polynomial of more `terms` than a line's two takes the curvature from the points.
    """
    epoch, epochs = filter_epoch(track, sensor), track.epochs + sensor.time_bias_s
    sensor = sensor.for_track(track)
    observers = angles.observers(sensor, np.concatenate([epochs, [epoch]]))
    measurement, expected = _against_arc(track, sensor, predicted, observers, settings, terms)
    found = measurement.attributable
    ra_offset, dec_offset = (found.angles[:2] - expected[:2]).tolist()
    apart = math.hypot(math.remainder(ra_offset, math.tau), dec_offset)
    if len(epochs) > 1 and apart > settings.arc_refit_arcsec * ARCSEC_RAD:
        (moved,) = angles.states_from_sightings(np.append(found.angles, expected[4:])[None], found.observer)
        measurement, _ = _against_arc(track, sensor, moved, observers, settings, terms)
    return measurement


def terms_needed(track: Track, sensor: Sensor, orbit: Floats, covariance: Floats, settings: MeasurementSettings) -> int:
    """The `terms` to `measure` a track with, against a predicted orbit (7,) of this covariance (7, 7) at its epoch.

    An error a in the arc's angular acceleration shifts a fitted line by a mean(t^2) / 2. At GEO that is nothing. Near
    perigee a few kilometres of range make it arcseconds, and the cubic that such a track then gets is free of it.
    """
    ends = track.epochs[[0, -1]]
    if not ends[1] > ends[0]:
        return _LINE_TERMS
    orbits = np.array([orbit, orbit])
    orbits[:, elements.LONGITUDE] += orbit[elements.MOTION] * (ends - track.epoch) / DAY_S
    _, jacobians = linearised_residuals(orbits, np.zeros((2, 4)), angles.observers(sensor, ends))
    of_acceleration = (jacobians[1] - jacobians[0])[[RA_RATE, DEC_RATE]] / (ends[1] - ends[0])
    of_acceleration[0] *= math.cos(track.dec_rad[0])
    shift = math.sqrt(abs(np.vdot(of_acceleration @ covariance, of_acceleration))) * track.epochs.var() / 2.0
    points = min(len(track.epochs), settings.independent_points)
    line_sigma = sensor.for_track(track).sigma_arcsec * ARCSEC_RAD / math.sqrt(points)
    if shift > settings.curvature_sigmas * line_sigma:
        return min(_CUBIC_TERMS, len(np.unique(track.epochs)))
    return _LINE_TERMS


def _against_arc(
    track: Track, sensor: Sensor, state: Floats, observers: Floats, settings: MeasurementSettings, terms: int
) -> tuple[Measurement, Floats]:
    """The measurement against the arc through `state`, and that state's own sighting."""
    epoch, epochs = filter_epoch(track, sensor), track.epochs + sensor.time_bias_s
    path = propagate(state[None], np.zeros(1), epoch, epochs)[:, 0]
    seen = angles.sightings(np.concatenate([path, state[None]]), observers)
    biases = sensor.ra_bias_arcsec * ARCSEC_RAD, sensor.dec_bias_arcsec * ARCSEC_RAD
    residuals, cos_dec = _residuals(np.array([track.ra_rad, track.dec_rad]), seen, biases)

    offsets, sigma = epochs - epoch, sensor.sigma_arcsec * ARCSEC_RAD
    fit = fit_line(offsets, residuals, terms if offsets[-1] > offsets[0] else 1, sigma, settings)
    scatter_sigma = math.sqrt(fit.squares / fit.freedom) if fit.freedom else None
    if scatter_sigma and scatter_sigma > sigma * (1.0 + settings.excess_scatter_sigmas / math.sqrt(2 * fit.freedom)):
        sigma = scatter_sigma
    of_points = fit.unit_covariance * (sigma**2 * max(1.0, fit.points / settings.independent_points))
    shared = (sensor.track_sigma_arcsec or 0.0) * ARCSEC_RAD, float(sensor.time_sigma_s)
    reduced = _reduced(seen[-1], cos_dec, fit.coefficients, of_points, shared)
    attributable = Attributable(epoch, observers[-1].copy(), *reduced)
    scatter_arcsec = None if scatter_sigma is None else scatter_sigma / ARCSEC_RAD
    return Measurement(track.key, attributable, offsets, fit.scatter, fit.rejected, scatter_arcsec), seen[-1]


@compiled
def _residuals(observed: Floats, arc: Floats, biases: tuple[float, float]) -> tuple[Floats, float]:
    """The points' residuals (n, 2) on the sky, and the cos Dec that scales their RA.

    `observed` is (2, n), a row of RA and a row of Dec. `arc` holds the predicted sightings.
    """
    count, mean_dec = observed.shape[1], 0.0
    for point in range(count):
        mean_dec += observed[DEC, point] / count
    residuals, cos_dec, first = np.empty((count, 2)), math.cos(mean_dec), 0.0
    for point in range(count):
        apart = observed[RA, point] - arc[point, RA]
        # Unwrapped against the first point. Unwrapped against its neighbour, one wild point would shift all after it.
        apart -= math.tau * np.rint((apart - first) / math.tau)
        first = first if point else apart
        residuals[point, RA] = apart * cos_dec - biases[RA]
        residuals[point, DEC] = observed[DEC, point] - arc[point, DEC] - biases[DEC]
    return residuals, cos_dec


@compiled
def _reduced(
    expected: Floats, cos_dec: float, line: Floats, line_covariance: Floats, shared: tuple[float, float]
) -> tuple[Floats, Floats, Floats]:
    """An attributable's angles, covariance and whitening.

    `shared` is what averaging a track's points cannot remove: the sigmas of its plate solution and of the clock.
    """
    size, to_sky, observed = 2 * min(len(line), 2), (cos_dec, 1.0, cos_dec, 1.0), expected[:4].copy()
    covariance, whitening = np.zeros((size, size)), np.zeros((size, 4))
    for row in range(size):
        observed[row] += line[row // 2, row % 2] / to_sky[row]
        for column in range(row % 2, size, 2):
            covariance[row, column] = line_covariance[row // 2, column // 2]
    moved = shared[1] * observed[RA_RATE] * cos_dec, shared[1] * observed[DEC_RATE]
    for row in range(2):
        for column in range(2):
            covariance[row, column] += shared[0] ** 2 * (row == column) + moved[row] * moved[column]
    on_sky = covariance.copy()
    turn_into_whitening(on_sky)
    for row in range(size):
        for column in range(size):
            whitening[row, column] = on_sky[row, column] * to_sky[column]
    return observed, covariance, whitening
