"""One DREAM run in the admissible region's box, on the track's likelihood times a prior over the change of orbit."""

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
    """The density is a `log_posterior`. `rough_prior`, Gaussians near its prior, only places the chains."""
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
    """Gaussian changes of shape as orbits, with the phase prior's first two moments."""
    gap_days = region.gap_s / DAY_S
    lift = np.eye(SIZE, SHAPE)
    lift[LONGITUDE, MOTION] = gap_days / 2.0
    kernels = lift @ covariances @ lift.T + region.ballistic_covariance
    squares = means**2 + np.diagonal(covariances, axis1=1, axis2=2)
    kernels[:, LONGITUDE, LONGITUDE] += squares[:, :3] @ [gap_days**2 / 12.0, *[_PHASE_PER_ECCENTRICITY**2] * 2]
    return GaussianMixture(region.ballistic + means @ lift.T, np.full(len(means), 1.0 / len(means)), kernels)


def _log_integral(log_density: Callable[[Floats], Floats], samples: Floats, rng: np.random.Generator) -> float:
    """By importance sampling from a Gaussian a little wider than the samples."""
    sigmas = samples.std(axis=0) + 1e-300
    root = _EVIDENCE_INFLATION * sigmas[:, None] * matrix_root(np.cov((samples / sigmas).T))
    normal = rng.standard_normal((_EVIDENCE_DRAWS, 6))
    log_proposal = -0.5 * np.sum(normal**2, axis=1) - 3.0 * math.log(math.tau) - np.linalg.slogdet(root)[1]
    return log_sum(log_density(samples.mean(axis=0) + normal @ root.T) - log_proposal) - math.log(_EVIDENCE_DRAWS)


def _log_jacobian(region: AdmissibleRegion, seen: Floats) -> float:
    """Of elements over sightings; it is all but constant across the box."""
    steps = 1e-3 * (region.high - region.low)
    changes = region.changes(np.vstack([seen, seen + np.diag(steps)]))
    return float(np.linalg.slogdet(elements.difference(changes[1:], changes[0])[:, :6] / steps[:, None])[1])


@compiled
def within(seen: Floats, box: Box) -> tuple[Integers, Floats]:
    """Which sightings lie in the box, and the change of orbit that each of those is."""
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
    """`log_priors`, of the changes `within` the box, are normalised over the shape elements.

    They ignore phase, but a new drift has acted for some part of the gap, and that ties the two together.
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
