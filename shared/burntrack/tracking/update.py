"""The measurement update: an iterated Kalman update of every kernel, linearised at its own particle.

A particle that is kilometres from the track is moved onto it, not starved of weight, so a cloud cannot collapse.
"""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.angles import RA, fill_sighting
from burntrack.astro.elements import SIZE, fill_state
from burntrack.compiling import compiled
from burntrack.tracking.cloud import Cloud
from burntrack.tracking.measurement import Attributable

_MOST_ITERATIONS = 8
_DIFFERENCE_STEP = 1e-7
# In any element: 4 km at GEO. A particle this near to the last linearisation starts from that one.
_SAME_SLOPE = 1e-4
# In the measurement's sigmas, squared.
_CONVERGED = 0.01
_HOPELESS = 400.0
# Keeps a weight from underflowing to zero.
_LEAST_LOG_WEIGHT = -600.0


@dataclass(frozen=True, eq=False)
class Updated:
    cloud: Cloud
    log_evidence: float
    """The track's log density under the cloud before the update."""
    least_distance_squared: float
    """Mahalanobis distance of the track from the nearest kernel."""


def update(cloud: Cloud, attributable: Attributable) -> Updated:
    particles, weights, kernels, log_evidence, nearest = _update_kernels(
        cloud.particles,
        cloud.weights,
        cloud.kernels,
        attributable.angles,
        attributable.whitening,
        attributable.observer,
    )
    return Updated(Cloud(particles, weights, kernels), log_evidence + attributable.log_scale, nearest)


def gate_limit(size: int, probability: float) -> float:
    """The chi-squared quantile, for the two or four degrees of freedom that a track has."""
    limit = 0.0
    for _ in range(20):
        limit = -2.0 * math.log((1.0 - probability) / (1.0 + (limit / 2.0 if size == 4 else 0.0)))
    return limit


def passes_gate(cloud: Cloud, attributable: Attributable, probability: float) -> bool:
    """Against the predicted spread plus the noise."""
    return update(cloud.collapsed, attributable).least_distance_squared <= gate_limit(attributable.size, probability)


@compiled
def _update_kernels(
    particles: Floats, weights: Floats, kernels: Floats, observed: Floats, whitening: Floats, observer: Floats
) -> tuple[Floats, Floats, Floats, float, float]:
    count, size = len(particles), len(whitening)
    means, covariances, log_weights = np.empty((count, SIZE)), np.empty((count, SIZE, SIZE)), np.empty(count)
    point, gain, scratch = np.empty(SIZE), np.empty(SIZE), np.empty((2, 6))
    miss, nudged, jacobian = np.empty(size), np.empty(size), np.zeros((size, SIZE))
    nearest, peak, linearised_at = math.inf, -math.inf, np.full(SIZE, math.inf)
    for index in range(count):
        mean, covariance, prior = means[index], covariances[index], kernels[min(index, len(kernels) - 1)]
        for row in range(SIZE):
            point[row] = particles[index, row]
        _fill_miss(point, observed, whitening, observer, scratch, miss)
        for iteration in range(_MOST_ITERATIONS):
            fresh = iteration > 0
            for column in range(6):
                fresh |= not abs(point[column] - linearised_at[column]) < _SAME_SLOPE
            for column in range(6 * fresh):
                linearised_at[column] = point[column]
                point[column] += _DIFFERENCE_STEP
                _fill_miss(point, observed, whitening, observer, scratch, nudged)
                point[column] = linearised_at[column]
                for item in range(size):
                    jacobian[item, column] = (miss[item] - nudged[item]) / _DIFFERENCE_STEP
            for row in range(SIZE):
                mean[row] = particles[index, row]
                for column in range(SIZE):
                    covariance[row, column] = prior[row, column]
            distance, variances = _absorb(mean, covariance, point, miss, jacobian, gain)
            _fill_miss(mean, observed, whitening, observer, scratch, nudged)
            nonlinearity = 0.0
            for item in range(size):
                for column in range(6):
                    miss[item] -= jacobian[item, column] * (mean[column] - point[column])
                nonlinearity += (nudged[item] - miss[item]) ** 2
                miss[item] = nudged[item]
            for row in range(SIZE):
                point[row] = mean[row]
            if not nonlinearity > _CONVERGED or (
                distance > _HOPELESS and distance > 100.0 * nonlinearity and iteration
            ):
                break
        log_weights[index] = math.log(weights[index]) - 0.5 * (distance + nonlinearity + np.log(variances))
        if not math.isfinite(log_weights[index]):  # the step left the closed orbits
            log_weights[index], distance = -1e300, math.inf
            for row in range(SIZE):
                mean[row] = particles[index, row]
                for column in range(SIZE):
                    covariance[row, column] = prior[row, column]
        nearest, peak = min(nearest, distance + nonlinearity), max(peak, log_weights[index])
    total = 0.0
    for index in range(count):
        log_weights[index] = math.exp(max(log_weights[index] - peak, _LEAST_LOG_WEIGHT))
        total += log_weights[index]
    for index in range(count):
        log_weights[index] /= total
    return means, log_weights, covariances, peak + math.log(total), nearest


@compiled
def _absorb(
    mean: Floats, covariance: Floats, point: Floats, miss: Floats, jacobian: Floats, gain: Floats
) -> tuple[float, float]:
    """One whitened component at a time, in place. Returns the squared distance and the innovations' determinant."""
    distance, variances = 0.0, 1.0
    for item in range(len(miss)):
        innovation, variance = miss[item], 1.0
        for row in range(SIZE):
            total = 0.0
            for column in range(6):
                total += covariance[row, column] * jacobian[item, column]
            gain[row] = total
            innovation -= jacobian[item, row] * (mean[row] - point[row])
            variance += jacobian[item, row] * total
        inverse = 1.0 / variance
        for row in range(SIZE):
            mean[row] += gain[row] * innovation * inverse
            for column in range(SIZE):
                covariance[row, column] -= gain[row] * gain[column] * inverse
        distance += innovation * innovation * inverse
        variances *= variance
    return distance, variances


@compiled
def _fill_miss(
    orbit: Floats, observed: Floats, whitening: Floats, observer: Floats, scratch: Floats, miss: Floats
) -> None:
    seen = scratch[1]
    fill_state(orbit, scratch[0])
    fill_sighting(scratch[0], observer, seen)
    seen[RA] += math.tau * np.rint((observed[RA] - seen[RA]) / math.tau)
    for item in range(len(miss)):
        total = 0.0
        for column in range(4):
            total += whitening[item, column] * (observed[column] - seen[column])
        miss[item] = total
