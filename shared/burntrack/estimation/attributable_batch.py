"""Many attributables as arrays, and their densities under Gaussian predictions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burntrack.arrays import Floats, Integers
from burntrack.astro import angles
from burntrack.astro.constants import ARCSEC_RAD, DAY_S
from burntrack.astro.elements import MOTION
from burntrack.astro.residuals import angle_residuals, linearised_residuals
from burntrack.compiling import compiled
from burntrack.estimation.attributable import Attributable
from burntrack.estimation.small_matrices import turn_into_whitening

# A long thin Gaussian is bent on the sky: this share of its length is added to its width.
_BEND = 0.005
_MASKED_NOISE, _ON_ANGLES = np.eye(4) / math.tau, np.diag([1.0, 1.0, 0.0, 0.0])


@dataclass(frozen=True, eq=False)
class AttributableBatch:
    """Attributables as arrays. A single point's rates are masked, with a variance whose density is one."""

    epochs: Floats
    observers: Floats
    angles: Floats
    to_sky: Floats
    noise: Floats

    @staticmethod
    def of(attributables: Sequence[Attributable], floor_arcsec: float) -> "AttributableBatch":
        observed = np.array([each.angles for each in attributables])
        to_sky, noise = np.ones_like(observed), np.empty((len(observed), 4, 4))
        to_sky[:, ::2], noise[:] = np.cos(observed[:, angles.DEC, None]), _MASKED_NOISE
        for index, each in enumerate(attributables):
            to_sky[index, each.size :], noise[index, : each.size, : each.size] = 0.0, each.covariance
        noise += (floor_arcsec * ARCSEC_RAD) ** 2 * _ON_ANGLES
        epochs = np.array([each.epoch for each in attributables])
        return AttributableBatch(epochs, np.array([each.observer for each in attributables]), observed, to_sky, noise)

    def __getitem__(self, rows: Integers) -> "AttributableBatch":
        return AttributableBatch(
            self.epochs[rows], self.observers[rows], self.angles[rows], self.to_sky[rows], self.noise[rows]
        )

    def residuals(self, orbits: Floats) -> Floats:
        """Observed minus computed on the sky, for one orbit each."""
        return np.asarray(angle_residuals(np.ascontiguousarray(orbits), self.angles, self.observers) * self.to_sky)

    def linearised(self, orbits: Floats) -> tuple[Floats, Floats]:
        """The misses, and d(computed)/d(elements)."""
        residuals, jacobians = linearised_residuals(np.ascontiguousarray(orbits), self.angles, self.observers)
        return residuals * self.to_sky, jacobians * self.to_sky[..., None]

    @cached_property
    def whitening(self) -> Floats:
        return np.asarray(np.linalg.inv(np.linalg.cholesky(self.noise)), dtype=np.float64)

    def distances_and_densities(self, residuals: Floats, spreads: Floats, means: Floats) -> tuple[Floats, Floats]:
        """Squared and log, under several predicted covariances per view, with the noise and their curvature added.

        An orbit that has left the closed ones gives NaN, and so no density.
        """
        spreads, means = np.ascontiguousarray(spreads), np.ascontiguousarray(means)
        return _distances_and_densities(residuals, spreads, self.noise, self.to_sky, means)


@compiled
def _distances_and_densities(
    residuals: Floats, spreads: Floats, noise: Floats, to_sky: Floats, means: Floats
) -> tuple[Floats, Floats]:
    shape, whitening = spreads.shape[:2], np.empty((4, 4))
    distances, densities = np.empty(shape), np.empty(shape)
    for view in range(shape[0]):
        for case in range(shape[1]):
            variance = spreads[view, case, 0, 0] + spreads[view, case, 1, 1]
            bend, rate = variance * max(_BEND**2, variance / 100.0), means[view, MOTION] / DAY_S
            for row in range(4):
                for column in range(row + 1):
                    whitening[row, column] = spreads[view, case, row, column] + noise[view, row, column]
                whitening[row, row] += bend * (1.0 if row < 2 else rate**2) * (to_sky[view, row] > 0.0)
            turn_into_whitening(whitening)
            distance, peak = 0.0, 1.0 / math.tau**2
            for row in range(4):
                whitened = 0.0
                for column in range(row + 1):
                    whitened += whitening[row, column] * residuals[view, column]
                distance, peak = distance + whitened**2, peak * whitening[row, row]
            density = np.log(peak) - 0.5 * distance
            distances[view, case], densities[view, case] = distance, -math.inf if math.isnan(density) else density
    return distances, densities
