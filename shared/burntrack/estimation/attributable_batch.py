"""Many attributables as arrays, and their densities under Gaussian predictions.

Gating and orbit fitting weigh thousands of tracks at a time. So that all have the same shape, a single point is given
rates too, which are masked: their residual is zero, and their variance is one at which that has density one.
"""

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
    """n attributables. `observers` is (n, 9), `angles` (n, 4) and `noise` (n, 4, 4), on the sky.

    `to_sky` (n, 4) scales a difference of angles: by cos Dec for RA and its rate, and by zero for a masked rate.
    """

    epochs: Floats
    observers: Floats
    angles: Floats
    to_sky: Floats
    noise: Floats

    @staticmethod
    def of(attributables: Sequence[Attributable], floor_arcsec: float) -> "AttributableBatch":
        """`floor_arcsec` is added, in quadrature, to the noise of both angles."""
        observed = np.array([each.angles for each in attributables])
        to_sky = np.ones_like(observed)
        to_sky[:, ::2] = np.cos(observed[:, angles.DEC, None])
        noise = np.tile(_MASKED_NOISE, (len(observed), 1, 1))
        for index, each in enumerate(attributables):
            to_sky[index, each.size :] = 0.0
            noise[index, : each.size, : each.size] = each.covariance
        noise += (floor_arcsec * ARCSEC_RAD) ** 2 * _ON_ANGLES
        epochs = np.array([each.epoch for each in attributables])
        return AttributableBatch(epochs, np.array([each.observer for each in attributables]), observed, to_sky, noise)

    def __getitem__(self, rows: Integers) -> "AttributableBatch":
        return AttributableBatch(
            self.epochs[rows], self.observers[rows], self.angles[rows], self.to_sky[rows], self.noise[rows]
        )

    def residuals(self, orbits: Floats) -> Floats:
        """Observed less computed on the sky, (n, 4), for one orbit each (n, 7)."""
        return np.asarray(angle_residuals(np.ascontiguousarray(orbits), self.angles, self.observers) * self.to_sky)

    def linearised(self, orbits: Floats) -> tuple[Floats, Floats]:
        """The residuals (n, 4), and d(computed)/d(elements) on the sky, (n, 4, 7)."""
        residuals, jacobians = linearised_residuals(np.ascontiguousarray(orbits), self.angles, self.observers)
        return residuals * self.to_sky, jacobians * self.to_sky[..., None]

    @cached_property
    def whitening(self) -> Floats:
        """(n, 4, 4). Takes a residual to independent errors of unit variance."""
        return np.asarray(np.linalg.inv(np.linalg.cholesky(self.noise)), dtype=np.float64)

    @property
    def log_peak_density(self) -> float:
        """Of all the attributables together, if every residual were zero."""
        return -0.5 * float(np.linalg.slogdet(math.tau * self.noise)[1].sum())

    def distances_and_densities(self, residuals: Floats, spreads: Floats, means: Floats) -> tuple[Floats, Floats]:
        """Squared Mahalanobis distances and log densities of the residuals (n, 4): both (n, cases).

        `spreads` (n, cases, 4, 4) holds several predicted covariances on the sky for each attributable, and `means` (n,
        7) the predicted orbits. The noise is added, and an allowance for the bend of a long, thin Gaussian. An orbit
        that is no longer closed gives a distance of NaN and a log density of -inf.
        """
        spreads, means = np.ascontiguousarray(spreads), np.ascontiguousarray(means)
        return _distances_and_densities(residuals, spreads, self.noise, self.to_sky, means)


@compiled
def _distances_and_densities(
    residuals: Floats, spreads: Floats, noise: Floats, to_sky: Floats, means: Floats
) -> tuple[Floats, Floats]:
    shape, whitening = spreads.shape[:2], np.empty((4, 4))
    distances, densities = np.empty(shape), np.empty(shape)
    for track in range(shape[0]):
        for case in range(shape[1]):
            variance = spreads[track, case, 0, 0] + spreads[track, case, 1, 1]
            bend, rate = variance * max(_BEND**2, variance / 100.0), means[track, MOTION] / DAY_S
            for row in range(4):
                for column in range(row + 1):
                    whitening[row, column] = spreads[track, case, row, column] + noise[track, row, column]
                whitening[row, row] += bend * (1.0 if row < 2 else rate**2) * (to_sky[track, row] > 0.0)
            turn_into_whitening(whitening)
            distance, peak = 0.0, 1.0 / math.tau**2
            for row in range(4):
                whitened = 0.0
                for column in range(row + 1):
                    whitened += whitening[row, column] * residuals[track, column]
                distance, peak = distance + whitened**2, peak * whitening[row, row]
            density = np.log(peak) - 0.5 * distance
            distances[track, case] = distance
            densities[track, case] = -math.inf if math.isnan(density) else density
    return distances, densities
