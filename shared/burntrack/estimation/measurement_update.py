"""The measurement update: an iterated extended Kalman update of every kernel, linearised at its own particle.

For a kernel with mean m, covariance P and weight w, a track z with noise R, and H the Jacobian of h at x,

    v = z - h(x) - H (m - x)        S = H P H' + R        K = P H' / S
    x <- m + K v                    P <- P - K S K'       w <- w N(v; 0, S)

from x = m until h is linear over the last step. Where a particle filter would only reweigh a particle that lies
kilometres from the track (Escribano et al., 2022, section 3.2.1), this moves it onto the track, so a mixture cannot
collapse.
"""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.angles import Observers, gather_observers
from burntrack.astro.elements import SIZE
from burntrack.astro.residuals import DIFFERENCE_STEP, angle_residual
from burntrack.astro.simd.lane_math import gather_rows
from burntrack.astro.simd.lanes import WIDTH, Lanes, lane, load, spread, store
from burntrack.compiling import compiled, inner
from burntrack.estimation.attributable import Attributable
from burntrack.estimation.mixture import GaussianMixture

_MOST_ITERATIONS = 8
# In any element: 4 km at GEO. A particle this near to the last linearisation starts from that one.
_SAME_SLOPE = 1e-4
# In the measurement's sigmas, squared.
_CONVERGED = 0.01
_HOPELESS = 400.0
# Keeps a weight from underflowing to zero.
_LEAST_LOG_WEIGHT = -600.0

_Track = tuple[Floats, Floats, Observers]
"""Its angles, their whitening, and its observer."""


@dataclass(frozen=True, eq=False)
class Updated:
    """A mixture after a track, and how well it foresaw that track."""

    mixture: GaussianMixture
    log_evidence: float
    """The track's log density under the mixture before the update."""
    least_distance_squared: float
    """Squared Mahalanobis distance of the track from the nearest kernel."""
    converged: bool
    """False if most of the weight lies on kernels whose iteration ended before h was linear over its last step."""


def update(mixture: GaussianMixture, attributable: Attributable) -> Updated:
    """The posterior of a mixture that has been propagated to the epoch of the attributable."""
    particles, weights, kernels, log_evidence, nearest, unconverged = _update_kernels(
        mixture.particles,
        mixture.weights,
        mixture.kernels,
        attributable.angles,
        attributable.whitening,
        attributable.observer,
    )
    posterior = GaussianMixture(particles, weights, kernels)
    return Updated(posterior, log_evidence + attributable.log_scale, nearest, converged=unconverged < 0.5)


def gate_limit(size: int, probability: float) -> float:
    """The chi-squared quantile at `probability`, for the `size` of two or four values that a track measures."""
    limit = 0.0
    for _ in range(20):
        limit = -2.0 * math.log((1.0 - probability) / (1.0 + (limit / 2.0 if size == 4 else 0.0)))
    return limit


def passes_gate(mixture: GaussianMixture, attributable: Attributable, probability: float) -> bool:
    """Whether the track's squared Mahalanobis distance from the mixture, as one Gaussian, is within the gate."""
    return update(mixture.collapsed, attributable).least_distance_squared <= gate_limit(attributable.size, probability)


@compiled
def _update_kernels(
    particles: Floats, weights: Floats, kernels: Floats, observed: Floats, whitening: Floats, observer: Floats
) -> tuple[Floats, Floats, Floats, float, float, float]:
    """The posterior's three arrays, the log evidence, the least squared distance, and the weight that did not converge.

    Eight kernels are updated at a time.
    """
    count, size, priors = len(particles), len(whitening), kernels.reshape(len(kernels), SIZE * SIZE)
    means, covariances, log_weights = np.empty((count, SIZE)), np.empty((count, SIZE * SIZE)), np.empty(count)
    track = observed, whitening, gather_observers(observer.reshape(1, 9), 0)
    # Rows of lanes. A matrix takes one for each entry.
    point, mean, gain = np.empty((SIZE, WIDTH)), np.empty((SIZE, WIDTH)), np.empty((SIZE, WIDTH))
    covariance, jacobian = np.empty((SIZE * SIZE, WIDTH)), np.empty((6 * size, WIDTH))
    residual, nudged, linearised_at = np.empty((size, WIDTH)), np.empty((size, WIDTH)), np.full((6, WIDTH), math.inf)
    nearest, peak, unfinished = math.inf, -math.inf, np.empty(WIDTH, dtype=np.bool_)
    converged = np.empty(count, dtype=np.bool_)
    for first in range(0, count, WIDTH):
        left = min(WIDTH, count - first)
        for index in range(WIDTH):
            unfinished[index] = index < left
        gather_rows(particles, first, point)
        _fill_residual(point, track, residual)
        for iteration in range(_MOST_ITERATIONS):
            if iteration or not _is_near(point, linearised_at):
                _linearise(point, track, residual, nudged, jacobian, linearised_at)
            gather_rows(particles, first, mean)
            gather_rows(priors, first, covariance)
            distances, variances = _absorb(mean, covariance, point, residual, jacobian, gain)
            _fill_residual(mean, track, nudged)
            nonlinearities = _move_on(point, residual, jacobian, mean, nudged)
            for index in range(WIDTH):
                distance, nonlinearity, own = lane(distances, index), lane(nonlinearities, index), first + index
                hopeless = distance > _HOPELESS and distance > 100.0 * nonlinearity and iteration > 0
                goes_on = nonlinearity > _CONVERGED and not hopeless and iteration < _MOST_ITERATIONS - 1
                if goes_on or not unfinished[index]:
                    continue
                unfinished[index], left = False, left - 1
                log_weight = np.log(weights[own] / math.sqrt(lane(variances, index))) - 0.5 * (distance + nonlinearity)
                sound = math.isfinite(log_weight)  # or else the step left the closed orbits
                for row in range(SIZE):
                    means[own, row] = mean[row, index] if sound else particles[own, row]
                for row in range(SIZE * SIZE):
                    covariances[own, row] = covariance[row, index] if sound else priors[min(own, len(priors) - 1), row]
                converged[own] = sound and nonlinearity <= _CONVERGED
                log_weights[own] = log_weight if sound else -1e300
                nearest = min(nearest, distance + nonlinearity) if sound else nearest
                peak = max(peak, log_weights[own])
            if not left:
                break
    total = 0.0
    for index in range(count):
        log_weights[index] = math.exp(max(log_weights[index] - peak, _LEAST_LOG_WEIGHT))
        total += log_weights[index]
    unconverged = 0.0
    for index in range(count):
        log_weights[index] /= total
        if not converged[index]:
            unconverged += log_weights[index]
    return means, log_weights, covariances.reshape(count, SIZE, SIZE), peak + math.log(total), nearest, unconverged


@inner
def _is_near(point: Floats, linearised_at: Floats) -> bool:
    """Whether the Jacobians of the last eight particles will serve for these eight."""
    near = True
    for row in range(6):
        for index in range(WIDTH):
            near &= abs(point[row, index] - linearised_at[row, index]) < _SAME_SLOPE
    return near


@inner
def _fill_residual(point: Floats, track: _Track, residual: Floats) -> None:
    """Writes the whitened z - h(point) into `residual`."""
    observed, whitening, observer = track
    orbit = load(point, 0), load(point, 1), load(point, 2), load(point, 3), load(point, 4), load(point, 5)
    angles = spread(observed[0]), spread(observed[1]), spread(observed[2]), spread(observed[3])
    ra, dec, ra_rate, dec_rate = angle_residual(orbit, angles, observer)
    for item in range(len(residual)):
        of_angles = whitening[item, 0] * ra + whitening[item, 1] * dec
        store(residual, item, of_angles + whitening[item, 2] * ra_rate + whitening[item, 3] * dec_rate)


@inner
def _linearise(
    point: Floats, track: _Track, residual: Floats, nudged: Floats, jacobian: Floats, linearised_at: Floats
) -> None:
    """Writes the whitened H at `point` into `jacobian`, by forward differences. `nudged` is scratch space."""
    for column in range(6):
        store(linearised_at, column, load(point, column))
        store(point, column, load(point, column) + DIFFERENCE_STEP)
        _fill_residual(point, track, nudged)
        store(point, column, load(linearised_at, column))
        for item in range(len(residual)):
            store(jacobian, 6 * item + column, (load(residual, item) - load(nudged, item)) * (1.0 / DIFFERENCE_STEP))


@inner
def _absorb(
    mean: Floats, covariance: Floats, point: Floats, residual: Floats, jacobian: Floats, gain: Floats
) -> tuple[Lanes, Lanes]:
    """The Kalman update of `mean` and `covariance` in place, one whitened component at a time.

    Returns the squared Mahalanobis distance of the innovation, and the determinant of its covariance.
    """
    distance, variances = spread(0.0), spread(1.0)
    for item in range(len(residual)):
        innovation, variance = _linear_residual(point, residual, jacobian, item, mean), spread(1.0)
        for row in range(SIZE):
            total = spread(0.0)
            for column in range(6):
                total += load(covariance, SIZE * row + column) * load(jacobian, 6 * item + column)
            store(gain, row, total)
        for column in range(6):
            variance += load(jacobian, 6 * item + column) * load(gain, column)
        inverse = 1.0 / variance
        for row in range(SIZE):
            store(mean, row, load(mean, row) + load(gain, row) * innovation * inverse)
            for column in range(row + 1):
                entry = load(covariance, SIZE * row + column) - load(gain, row) * inverse * load(gain, column)
                store(covariance, SIZE * row + column, entry)
                store(covariance, SIZE * column + row, entry)
        distance += innovation * innovation * inverse
        variances *= variance
    return distance, variances


@inner
def _linear_residual(point: Floats, residual: Floats, jacobian: Floats, item: int, orbit: Floats) -> Lanes:
    """One component of z - h(orbit), with h linearised at `point`."""
    total = load(residual, item)
    for column in range(6):
        total -= load(jacobian, 6 * item + column) * (load(orbit, column) - load(point, column))
    return total


@inner
def _move_on(point: Floats, residual: Floats, jacobian: Floats, new_point: Floats, new_residual: Floats) -> Lanes:
    """Moves the linearisation point. Returns the squared error of the linear model over that step, in sigmas."""
    nonlinearity = spread(0.0)
    for item in range(len(residual)):
        error = load(new_residual, item) - _linear_residual(point, residual, jacobian, item, new_point)
        nonlinearity += error * error
        store(residual, item, load(new_residual, item))
    for row in range(SIZE):
        store(point, row, load(new_point, row))
    return nonlinearity
