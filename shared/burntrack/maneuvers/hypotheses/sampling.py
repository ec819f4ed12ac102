"""One DREAM run in the admissible region's box, on the track's likelihood times a prior over the change of orbit.

The chains move in the coordinates of a sighting, where the likelihood is Gaussian and the region is a box. The samples
become a Gaussian mixture in the elements. MCMC gives no normalising constant, so the evidence that the hypothesis needs
is found afterwards, by importance sampling.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from burntrack.arrays import Floats, Integers
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION, SHAPE, SIZE, SRP
from burntrack.compiling import compiled
from burntrack.estimation.dream import Target, dream
from burntrack.estimation.measurement_update import update
from burntrack.estimation.mixture import GaussianMixture, log_sum, matrix_root
from burntrack.maneuvers.hypotheses.admissible_region import AdmissibleRegion, changes_to
from burntrack.maneuvers.hypotheses.source import Birth
from burntrack.settings.tracking import DreamSettings

# Two opposite burns half a turn apart shift the phase by 2.4 times their change of eccentricity, one burn by none.
_PHASE_PER_ECCENTRICITY = 1.5
_EVIDENCE_DRAWS = 1000
_EVIDENCE_INFLATION = 1.2

Box = tuple[Floats, Floats, Floats, Floats, Floats, Floats, float, float]
"""An admissible region, as kernels take it."""


def box_of(region: AdmissibleRegion) -> Box:
    """The attributable, its whitening and observer; the ballistic orbit; the corners; the gap in days; phase
    variance.
    """
    seen, phase_variance = region.attributable, float(region.ballistic_covariance[LONGITUDE, LONGITUDE])
    fixed = seen.angles, seen.whitening, seen.observer, region.ballistic, region.low, region.high
    return *fixed, region.gap_s / DAY_S, phase_variance


def sample_region(
    source: str,
    region: AdmissibleRegion,
    log_density: Target[Any],
    rough_prior: tuple[Floats, Floats],
    count: int,
    rng: np.random.Generator,
    settings: DreamSettings,
) -> Birth | None:
    """Draw `count` orbits from a density built on `log_posterior`. None if the chains found no support in the box.

    `rough_prior` holds the means, (k, 5), and covariances, (k, 5, 5), of Gaussians that resemble the prior. It only
    chooses where the chains start.
    """
    attributable = region.attributable
    rough = update(_with_phase(region, *rough_prior), attributable).mixture
    first = region.sightings(rough.sample(settings.chains, rng))
    outside = ~((first >= region.low) & (first <= region.high))
    first[outside] = rng.uniform(region.low, region.high, first.shape)[outside]
    run = dream(log_density, rng.permutation(first), count, rng, settings)
    samples = run.samples[np.isfinite(log_density(run.samples))]
    if len(samples) < count // 2:
        return None
    orbits = region.ballistic + region.changes(samples)
    orbits[:, SRP] += math.sqrt(region.ballistic_covariance[SRP, SRP]) * rng.standard_normal(len(orbits))
    log_evidence = _log_integral(log_density, samples, rng) + _log_jacobian(region, samples.mean(axis=0))
    if not math.isfinite(log_evidence):
        return None
    return Birth(source, GaussianMixture.around(orbits), log_evidence + attributable.log_scale, run.converged)


def _with_phase(region: AdmissibleRegion, means: Floats, covariances: Floats) -> GaussianMixture:
    """Lift Gaussian changes of shape to whole orbits, with the mean and variance of `log_posterior`'s phase prior."""
    gap_days = region.gap_s / DAY_S
    lift = np.eye(SIZE, SHAPE)
    lift[LONGITUDE, MOTION] = gap_days / 2.0
    kernels = lift @ covariances @ lift.T + region.ballistic_covariance
    squares = means**2 + np.diagonal(covariances, axis1=1, axis2=2)
    kernels[:, LONGITUDE, LONGITUDE] += squares[:, :3] @ [gap_days**2 / 12.0, *[_PHASE_PER_ECCENTRICITY**2] * 2]
    return GaussianMixture(region.ballistic + means @ lift.T, np.full(len(means), 1.0 / len(means)), kernels)


def _log_integral(log_density: Callable[[Floats], Floats], samples: Floats, rng: np.random.Generator) -> float:
    """The log of the density's integral, by importance sampling from a Gaussian a little wider than the samples."""
    sigmas = samples.std(axis=0) + 1e-300
    root = _EVIDENCE_INFLATION * sigmas[:, None] * matrix_root(np.cov((samples / sigmas).T))
    normal = rng.standard_normal((_EVIDENCE_DRAWS, 6))
    log_proposal = -0.5 * np.sum(normal**2, axis=1) - 3.0 * math.log(math.tau) - np.linalg.slogdet(root)[1]
    return log_sum(log_density(samples.mean(axis=0) + normal @ root.T) - log_proposal) - math.log(_EVIDENCE_DRAWS)


def _log_jacobian(region: AdmissibleRegion, seen: Floats) -> float:
    """log |d(elements) / d(sighting)| at one sighting. It is all but constant across the box."""
    steps = 1e-3 * (region.high - region.low)
    changes = region.changes(np.vstack([seen, seen + np.diag(steps)]))
    return float(np.linalg.slogdet(elements.difference(changes[1:], changes[0])[:, :6] / steps[:, None])[1])


@compiled
def within(seen: Floats, box: Box) -> tuple[Integers, Floats]:
    """The rows of `seen`, (n, 6), that lie in the box, and the change of elements that each of them implies."""
    _, _, observer, ballistic, low, high, _, _ = box
    rows, inside, count = np.empty(len(seen), dtype=np.int64), np.empty((len(seen), 6)), 0
    for index in range(len(seen)):
        rows[count], allowed = index, True
        for axis in range(6):
            inside[count, axis] = seen[index, axis]
            allowed &= low[axis] <= seen[index, axis] <= high[axis]
        count += allowed
    return rows[:count], changes_to(inside[:count], observer, ballistic)


@compiled
def log_posterior(seen: Floats, box: Box, rows: Integers, changes: Floats, log_priors: Floats) -> Floats:
    """The log of likelihood times prior for each sighting, (n,); minus infinity outside the box.

    `rows` and `changes` come from `within`, and `log_priors` are the densities of those changes over the five shape
    elements. Phase gets its own prior here: a new drift has acted for a uniform share of the gap, so the longitude has
    moved by half of drift x gap on average, with a variance of a twelfth of its square.
    """
    observed, whitening, _, _, _, _, gap_days, phase_variance = box
    levels = np.full(len(seen), -math.inf)
    for index in range(len(rows)):
        drifted, stretched = changes[index, MOTION] * gap_days, changes[index, 1] ** 2 + changes[index, 2] ** 2
        variance = phase_variance + drifted**2 / 12.0 + _PHASE_PER_ECCENTRICITY**2 * stretched
        squares = (changes[index, LONGITUDE] - drifted / 2.0) ** 2 / variance + np.log(math.tau * variance)
        for item in range(len(whitening)):
            residual = 0.0
            for column in range(4):
                residual += whitening[item, column] * (seen[rows[index], column] - observed[column])
            squares += residual * residual
        if math.isfinite(squares + log_priors[index]):
            levels[rows[index]] = log_priors[index] - 0.5 * squares
    return levels
