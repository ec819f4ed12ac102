"""One ballistic orbit through several tracks: Levenberg-Marquardt in the seven elements, with the full forces."""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro import elements
from burntrack.astro.constants import EARTH_RADIUS_KM
from burntrack.astro.element_propagation import propagate_linearised
from burntrack.astro.elements import ECCENTRICITY, MOTION, SIZE, SRP
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.estimation.mixture import GaussianMixture
from burntrack.settings.first_orbit import FirstOrbitSettings

_MOST_ITERATIONS = 12
# A step that promises to lower chi-squared by less ends the search.
_CONVERGED = 0.05
# The prior only holds what the tracks leave free: the mean motion to a fifth, the eccentricity to a tenth.
_PRIOR_SIGMAS = np.array([0.2, 0.1, 0.1, 0.3, 0.3, 1.0, 0.0])
_LOWEST_PERIGEE_KM, _HIGHEST_APOGEE_KM = EARTH_RADIUS_KM + 100.0, 250_000.0


@dataclass(frozen=True, eq=False)
class OrbitFit:
    epoch: float
    mean: Floats
    covariance: Floats
    chi_squared: float
    log_evidence: float
    """Of the tracks, in Laplace's approximation, up to a constant."""

    def along(self, epochs: Floats) -> tuple[Floats, Floats]:
        return propagate_orbit(self.mean, self.epoch, epochs)

    def mixtures(self, epochs: Floats) -> list[GaussianMixture]:
        paths = zip(*self.along(epochs), strict=True)
        return [
            GaussianMixture.gaussian(mean, transition @ self.covariance @ transition.T) for mean, transition in paths
        ]


def plausible(orbits: Floats) -> Booleans:
    """The admissible region's bounds: a closed orbit that clears the Earth and stays short of the Moon."""
    with np.errstate(invalid="ignore", divide="ignore"):
        axes, eccentricities = elements.semi_major_axis_km(orbits), np.linalg.norm(orbits[..., ECCENTRICITY], axis=-1)
        clear = (axes * (1.0 - eccentricities) > _LOWEST_PERIGEE_KM) & (
            axes * (1.0 + eccentricities) < _HIGHEST_APOGEE_KM
        )
    return np.asarray(clear & (orbits[..., MOTION] > 0.0))


def propagate_orbit(mean: Floats, start: float, epochs: Floats) -> tuple[Floats, Floats]:
    """Elements and transition matrices at epochs in any order. Quickest if `start` is at their late end."""
    order = np.argsort(-epochs, kind="stable")
    means, transitions = propagate_linearised(mean, start, epochs[order])
    return means[np.argsort(order)], transitions[np.argsort(order)]


def fit_orbit(guess: Floats, epoch: float, batch: AttributableBatch, settings: FirstOrbitSettings) -> OrbitFit | None:
    """None if the search does not converge. How well the orbit fits is for the caller to judge."""
    centre, sigmas = guess.copy(), _PRIOR_SIGMAS.copy()
    centre[SRP], sigmas[SRP] = settings.srp_m2_kg, settings.unknown_srp_sigma_m2_kg
    sigmas[MOTION] *= guess[MOTION]

    def linearised(orbit: Floats) -> tuple[Floats, Floats]:
        """Whitened misses and their Jacobian, per prior sigma, with the prior's rows last."""
        means, transitions = propagate_orbit(orbit, epoch, batch.epochs)
        residuals, jacobians = batch.linearised(means)
        rows = (batch.whitening @ jacobians @ transitions).reshape(-1, SIZE) * sigmas
        return np.append(batch.whitening @ residuals[..., None], (centre - orbit) / sigmas), np.vstack(
            [rows, np.eye(SIZE)]
        )

    orbit, damping = centre, 0.0
    residuals, rows = linearised(orbit)
    for _ in range(_MOST_ITERATIONS):
        if not (np.isfinite(rows).all() and np.isfinite(residuals).all()):
            return None
        left, gains, right = np.linalg.svd(rows, full_matrices=False)
        reducible = left.T @ residuals
        if reducible @ reducible < _CONVERGED:
            root = sigmas[:, None] * right.T / gains
            chi_squared = float(residuals @ residuals)
            log_scale = -0.5 * float(np.linalg.slogdet(math.tau * batch.noise)[1].sum())
            log_evidence = log_scale - 0.5 * chi_squared - float(np.log(gains).sum())
            return OrbitFit(epoch, orbit + root @ reducible, root @ root.T, chi_squared, log_evidence)
        trial = orbit + sigmas * (right.T @ (reducible * gains / (gains**2 + damping)))
        if plausible(trial):
            new_residuals, new_rows = linearised(trial)
            # A step along a curved valley first climbs its wall, so it is judged by what the next one would leave.
            if _floor(new_residuals, new_rows) < residuals @ residuals:
                orbit, residuals, rows, damping = trial, new_residuals, new_rows, 0.0
                continue
        damping = max(30.0 * damping, gains[-1] ** 2 * 30.0)
    return None


def _floor(residuals: Floats, rows: Floats) -> float:
    if not (np.isfinite(rows).all() and np.isfinite(residuals).all()):
        return math.inf
    reducible = np.linalg.qr(rows)[0].T @ residuals
    return float(residuals @ residuals - reducible @ reducible)
