"""One DREAM run in the admissible region's box, on the track's likelihood times a prior over the change of orbit."""

import math
from collections.abc import Callable

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE, SRP
from burntrack.compiling import compiled
from burntrack.tracking.admissible import AdmissibleRegion
from burntrack.tracking.cloud import Cloud, log_sum, matrix_root
from burntrack.tracking.control_distance import SHAPE
from burntrack.tracking.dream import dream
from burntrack.tracking.hypotheses.source import Birth
from burntrack.tracking.settings import DreamSettings
from burntrack.tracking.update import update

# Two opposite burns half a turn apart shift the phase by 2.4 times their change of eccentricity, one burn by none.
_PHASE_PER_ECCENTRICITY = 1.5
_EVIDENCE_DRAWS = 1000
_EVIDENCE_INFLATION = 1.2


def sample_region(
    source: str,
    region: AdmissibleRegion,
    log_prior: Callable[[Floats], Floats],
    rough_prior: tuple[Floats, Floats],
    count: int,
    rng: np.random.Generator,
    settings: DreamSettings,
) -> Birth | None:
    """`log_prior` is normalised over the shape elements. `rough_prior`, Gaussians near it, only places the chains."""
    attributable = region.attributable
    gap_days, phase_variance = region.gap_s / DAY_S, float(region.ballistic_covariance[LONGITUDE, LONGITUDE])
    fixed = attributable.angles, attributable.whitening, region.low, region.high, gap_days, phase_variance

    def log_density(seen: Floats) -> Floats:
        changes = region.changes(seen)
        return _with_track_and_phase(log_prior(changes), seen, changes, *fixed)

    rough = update(_with_phase(region, *rough_prior), attributable).cloud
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
    return Birth(source, Cloud.around(orbits), log_evidence + attributable.log_scale, run.converged)


def _with_phase(region: AdmissibleRegion, means: Floats, covariances: Floats) -> Cloud:
    """Gaussian changes of shape as orbits, with the phase prior's first two moments."""
    gap_days = region.gap_s / DAY_S
    lift = np.eye(SIZE, SHAPE)
    lift[LONGITUDE, MOTION] = gap_days / 2.0
    kernels = lift @ covariances @ lift.T + region.ballistic_covariance
    squares = means**2 + np.diagonal(covariances, axis1=1, axis2=2)
    kernels[:, LONGITUDE, LONGITUDE] += squares[:, :3] @ [gap_days**2 / 12.0, *[_PHASE_PER_ECCENTRICITY**2] * 2]
    return Cloud(region.ballistic + means @ lift.T, np.full(len(means), 1.0 / len(means)), kernels)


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
def _with_track_and_phase(
    log_priors: Floats,
    seen: Floats,
    changes: Floats,
    observed: Floats,
    whitening: Floats,
    low: Floats,
    high: Floats,
    gap_days: float,
    phase_variance: float,
) -> Floats:
    """P ignores phase, but a new drift has acted for some part of the gap, and that ties the two together."""
    levels = np.empty(len(seen))
    for index in range(len(seen)):
        change, drifted = changes[index], changes[index, MOTION] * gap_days
        variance = phase_variance + drifted**2 / 12.0 + _PHASE_PER_ECCENTRICITY**2 * (change[1] ** 2 + change[2] ** 2)
        squares = (change[LONGITUDE] - drifted / 2.0) ** 2 / variance + np.log(math.tau * variance)
        for item in range(len(whitening)):
            miss = 0.0
            for column in range(4):
                miss += whitening[item, column] * (seen[index, column] - observed[column])
            squares += miss * miss
        allowed = math.isfinite(squares + log_priors[index])
        for axis in range(6):
            allowed &= low[axis] <= seen[index, axis] <= high[axis]
        levels[index] = log_priors[index] - 0.5 * squares if allowed else -math.inf
    return levels
