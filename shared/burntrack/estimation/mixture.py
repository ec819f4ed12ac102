"""The Gaussian mixture: weighted particles in the seven elements, each the centre of a Gaussian kernel.

    p(x) = sum over i of weights[i] N(x; particles[i], kernels[i])

One particle makes it a Kalman filter's Gaussian. A thousand narrow kernels make it the regularised particle filter's
density (the paper, section 3.2.2), which can follow the curved, many-peaked posterior after a maneuver.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np
from msgspec import Struct

from burntrack.arrays import Floats, Integers
from burntrack.astro.elements import SIZE
from burntrack.astro.simd.lane_math import across
from burntrack.astro.simd.lanes import WIDTH, lane, load, spread, store
from burntrack.compiling import compiled

# A smaller term does not change a sum's last bit.
_LEAST_LOG_SHARE = -40.0


def log_sum(log_values: Floats | Sequence[float]) -> float:
    """log(sum(exp(values))), without overflow."""
    return _log_sum(np.ascontiguousarray(log_values, dtype=np.float64))


def matrix_root(covariances: Floats) -> Floats:
    """L with L L' = C, for covariances (..., n, n): Cholesky's, or by eigenvalues if rounding left one indefinite."""
    try:
        return np.linalg.cholesky(covariances).astype(np.float64, copy=False)
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(covariances)
        return np.asarray(vectors * np.sqrt(np.maximum(values, 1e-15 * values[..., -1:]))[..., None, :])


def systematic_indices(weights: Floats, count: int, rng: np.random.Generator) -> Integers:
    """Systematic resampling: `count` indices, each as often as its weight says, to within one."""
    ladder = (rng.random() + np.arange(count)) / count
    return np.minimum(np.searchsorted(np.cumsum(weights), ladder), len(weights) - 1)


class GaussianMixture(Struct, frozen=True, eq=False, dict=True):
    """`particles` is (n, 7), `weights` (n,), and `kernels` (n, 7, 7) or (1, 7, 7)."""

    particles: Floats
    weights: Floats
    """They sum to one."""
    kernels: Floats
    """One covariance per particle, or a single one that all share."""

    @staticmethod
    def gaussian(mean: Floats, covariance: Floats) -> "GaussianMixture":
        """The mixture of one kernel."""
        return GaussianMixture(mean[None].copy(), np.ones(1), covariance[None].copy())

    @staticmethod
    def combined(mixtures: Sequence["GaussianMixture"], shares: Floats) -> "GaussianMixture":
        """All kernels of these mixtures, with each mixture weighted by its share."""
        weights = np.concatenate([mixture.weights for mixture in mixtures]) * np.repeat(
            shares, list(map(len, mixtures))
        )
        kernels = np.concatenate([mixture.own_kernels for mixture in mixtures])
        return GaussianMixture(
            np.concatenate([mixture.particles for mixture in mixtures]), weights / weights.sum(), kernels
        )

    @staticmethod
    def around(samples: Floats) -> "GaussianMixture":
        """A kernel density estimate from samples (n, 7), with their own mean and covariance."""
        return _smoothed(samples, samples.mean(axis=0), np.cov(samples.T))

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def own_kernels(self) -> Floats:
        """(n, 7, 7), even where one kernel is shared."""
        return self.kernels if len(self.kernels) == len(self) else np.repeat(self.kernels, len(self), axis=0)

    @property
    def collapsed(self) -> "GaussianMixture":
        """The one Gaussian with the same mean and covariance."""
        return self if len(self.weights) == 1 else self._merged

    @cached_property
    def _merged(self) -> "GaussianMixture":
        return self.coarsened(1)

    @property
    def mean(self) -> Floats:
        return cast(Floats, self.collapsed.particles[0])

    @property
    def covariance(self) -> Floats:
        return cast(Floats, self.collapsed.kernels[0])

    def widened(self, covariance: Floats) -> "GaussianMixture":
        """With independent noise of this covariance (7, 7) added."""
        return GaussianMixture(self.particles, self.weights, self.kernels + covariance)

    def coarsened(self, most: int) -> "GaussianMixture":
        """At most `most` kernels: runs of neighbouring particles are merged, keeping their mean and covariance."""
        return GaussianMixture(*_merge_runs(self.particles, self.weights, self.kernels, most))

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Orbits (count, 7) drawn from the density."""
        chosen = systematic_indices(self.weights, count, rng)
        roots = matrix_root(self.kernels if len(self.kernels) == 1 else self.kernels[chosen])
        return np.asarray(self.particles[chosen] + (roots @ rng.standard_normal((count, SIZE, 1)))[..., 0])

    def regularised(self, count: int, rng: np.random.Generator) -> "GaussianMixture":
        """The regularised filter's resampling (Musso, Oudjane and Le Gland, 2001), with the moments kept exactly."""
        return _smoothed(self.sample(count, rng), self.mean, self.covariance)


def _smoothed(samples: Floats, mean: Floats, covariance: Floats) -> GaussianMixture:
    """Silverman's bandwidth, with the particles drawn in so that the kernels add no spread (Liu and West, 2001)."""
    count = len(samples)
    bandwidth = (4.0 / (count * (SIZE + 2))) ** (1.0 / (SIZE + 4))
    offsets = samples - samples.mean(axis=0)
    recolour = matrix_root(covariance) @ np.linalg.inv(matrix_root(offsets.T @ offsets / count))
    particles = mean + math.sqrt(1.0 - bandwidth**2) * offsets @ recolour.T
    return GaussianMixture(particles, np.full(count, 1.0 / count), bandwidth**2 * covariance[None])


@compiled
def _merge_runs(particles: Floats, weights: Floats, kernels: Floats, most: int) -> tuple[Floats, Floats, Floats]:
    count, runs = len(weights), min(most, len(weights))
    means, totals, covariances = np.empty((runs, SIZE)), np.zeros(runs), np.empty((runs, SIZE, SIZE))
    # The elements lie along the lanes, so a row of these is a row of the covariance.
    sums, shared = np.empty((SIZE, WIDTH)), len(kernels) == 1
    for run in range(runs):
        first, end = run * count // runs, (run + 1) * count // runs
        origin, mean = across(particles[first]), spread(0.0)
        for index in range(first, end):
            totals[run] += weights[index]
            mean += weights[index] * (across(particles[index]) - origin)
        mean = origin + mean / totals[run]
        for row in range(SIZE):
            store(sums, row, across(kernels[0, row]) if shared else spread(0.0))
        for index in range(first, end):
            share, offset = weights[index] / totals[run], across(particles[index]) - mean
            for row in range(SIZE):
                part = lane(offset, row) * offset
                part = part if shared else part + across(kernels[index, row])
                store(sums, row, load(sums, row) + share * part)
        for row in range(SIZE):
            means[run, row] = lane(mean, row)
            for column in range(SIZE):
                covariances[run, row, column] = sums[row, column]
    return means, totals, covariances


@compiled
def _log_sum(log_values: Floats) -> float:
    peak, total = -math.inf, 0.0
    for value in log_values:
        peak = np.maximum(peak, value)
    if not math.isfinite(peak):
        return peak
    for value in log_values:
        total += math.exp(value - peak) if value - peak > _LEAST_LOG_SHARE else 0.0
    return peak + math.log(total)
