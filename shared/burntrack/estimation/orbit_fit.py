"""One ballistic orbit through several tracks, by batch least squares in the seven elements with the full forces.

This starts new objects and checks sensors. It knows no process noise, so it suits arcs of days, not of months.
"""

from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro import elements
from burntrack.astro.atmosphere import usual_drag_m2_kg
from burntrack.astro.constants import EARTH_RADIUS_KM
from burntrack.astro.element_propagation import propagate_linearised, propagate_with_drag
from burntrack.astro.elements import ECCENTRICITY, MOTION, SIZE, SRP
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.estimation.drag import meets_air
from burntrack.estimation.least_squares import Linearisation, solve, with_unit_prior
from burntrack.estimation.mixture import GaussianMixture
from burntrack.settings.first_orbit import FirstOrbitSettings

# The prior only holds what the tracks leave free: the mean motion to a fifth, the eccentricity to a tenth.
_PRIOR_SIGMAS = np.array([0.2, 0.1, 0.1, 0.3, 0.3, 1.0, 0.0])
_LOWEST_PERIGEE_KM, _HIGHEST_APOGEE_KM = EARTH_RADIUS_KM + 100.0, 250_000.0


@dataclass(frozen=True, eq=False)
class OrbitFit:
    """The elements (7,) at `epoch` and their covariance (7, 7). `chi_squared` includes the weak prior."""

    epoch: float
    mean: Floats
    covariance: Floats
    chi_squared: float
    log_evidence: float
    """Of the tracks, in Laplace's approximation, up to a constant."""
    drag_m2_kg: float | None = None
    """The ballistic coefficient, fitted too if the perigee is low. `covariance` allows for its error."""

    def along(self, epochs: Floats) -> tuple[Floats, Floats]:
        """The elements (epochs, 7), and the transition matrices (epochs, 7, 7) from `epoch`."""
        return propagate_orbit(self.mean, self.epoch, epochs, self.drag_m2_kg)

    def mixtures(self, epochs: Floats) -> list[GaussianMixture]:
        """The fit as a Gaussian at each epoch."""
        paths = zip(*self.along(epochs), strict=True)
        return [
            GaussianMixture.gaussian(mean, transition @ self.covariance @ transition.T) for mean, transition in paths
        ]


def plausible(orbits: Floats) -> Booleans:
    """Which of the orbits (..., 7) are closed, clear the Earth and stay short of the Moon."""
    with np.errstate(invalid="ignore", divide="ignore"):
        axes, eccentricities = elements.semi_major_axis_km(orbits), np.linalg.norm(orbits[..., ECCENTRICITY], axis=-1)
        perigees, apogees = axes * (1.0 - eccentricities), axes * (1.0 + eccentricities)
    return np.asarray((perigees > _LOWEST_PERIGEE_KM) & (apogees < _HIGHEST_APOGEE_KM) & (orbits[..., MOTION] > 0.0))


def propagate_orbit(
    mean: Floats, start: float, epochs: Floats, drag_m2_kg: float | None = None
) -> tuple[Floats, Floats]:
    """`propagate_linearised` for epochs in any order. It is quickest if `start` is at their late end."""
    order = np.argsort(-epochs, kind="stable")
    means, transitions = propagate_linearised(mean, start, epochs[order], drag_m2_kg)
    return means[np.argsort(order)], transitions[np.argsort(order)]


def fit_orbit(guess: Floats, epoch: float, batch: AttributableBatch, settings: FirstOrbitSettings) -> OrbitFit | None:
    """The orbit at `epoch` that fits the attributables best, searched for from the elements `guess` (7,).

    None if the search does not converge. How well the orbit fits is for the caller to judge.
    """
    centre, sigmas = guess.copy(), _PRIOR_SIGMAS.copy()
    centre[SRP], sigmas[SRP] = settings.srp_m2_kg, settings.unknown_srp_sigma_m2_kg
    sigmas[MOTION] *= guess[MOTION]
    if meets_air(guess):
        usual, doubt = usual_drag_m2_kg(np.array([centre[SRP], centre[SRP] + sigmas[SRP]]))
        centre, sigmas = np.append(centre, usual), np.append(sigmas, doubt)

    def linearise(unknowns: Floats) -> Linearisation | None:
        values = centre + sigmas * unknowns
        if unknowns.any() and not plausible(values):
            return None
        means, partials = _propagated(values, epoch, batch.epochs)
        residuals, jacobians = batch.linearised(means)
        rows = (batch.whitening @ jacobians @ partials).reshape(-1, len(values)) * sigmas
        return Linearisation(*with_unit_prior(batch.whitening @ residuals[..., None], rows, unknowns))

    solution = solve(linearise, np.zeros(len(centre)))
    if solution is None or not solution.converged:
        return None
    fit = solution.linearisation
    values, root = centre + sigmas * solution.unknowns, (sigmas[:, None] * fit.root)[:SIZE]
    log_evidence = batch.log_peak_density - 0.5 * fit.squares + fit.log_root_determinant
    drag_m2_kg = max(float(values[SIZE]), 0.0) if len(values) > SIZE else None
    return OrbitFit(epoch, values[:SIZE], root @ root.T, fit.squares, log_evidence, drag_m2_kg)


def _propagated(values: Floats, start: float, epochs: Floats) -> tuple[Floats, Floats]:
    """The elements at each epoch, and their derivatives by `values`: an orbit, and maybe its ballistic coefficient."""
    if len(values) == SIZE:
        return propagate_orbit(values, start, epochs)
    order = np.argsort(-epochs, kind="stable")
    means, transitions, per_drag = propagate_with_drag(values[:SIZE], start, epochs[order], float(values[SIZE]))
    return means[np.argsort(order)], np.dstack([transitions, per_drag])[np.argsort(order)]
