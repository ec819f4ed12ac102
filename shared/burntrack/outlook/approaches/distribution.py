"""The distribution of a pair's least distance, from which follows the probability of coming within any distance.

The least distance is a function of some standard normal numbers. Its distribution is read off an even sample, down to
one in a thousand. Where a near miss may be rarer than that, subset simulation goes further (Au and Beck, 2001): the
nearest eighth of the samples start Markov chains that stay within their distance, and so on with the nearest eighth of
those. The chains' steps are Crank-Nicolson ones, adapted as by Papaioannou et al. (2015).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import count, islice

import numpy as np
from scipy.special import ndtri

from burntrack.arrays import Floats

_SAMPLES, _KEPT = 1024, 128
# Each makes the least probability eight times smaller: 2e-6 after three.
_MOST_LEVELS = 3
# Were the distances Gaussian, all levels would go below the nearest sample by as much as that is below the kept ones.
_TAIL_REACH = 1.5
# The size of the satellites themselves.
_LEAST_KM = 0.01
_ONE_SIGMA = math.erf(math.sqrt(0.5))
_FIRST_STEP, _BEST_ACCEPTANCE = 0.8, 0.44
# The places in a level's sorted samples that are stored: close together in both tails.
_RANKS = np.unique(
    np.rint([*np.geomspace(1, _KEPT, 12), *range(_KEPT, _SAMPLES, 32), *(_SAMPLES + 1 - np.geomspace(1, 32, 6))])
).astype(np.int64)


@dataclass(frozen=True, eq=False)
class DistanceDistribution:
    """Points of the cumulative distribution, in rising order."""

    distances_km: Floats
    probabilities: Floats

    def probability_within(self, distance_km: float) -> float:
        """Zero if no sample came so near."""
        return float(np.interp(distance_km, self.distances_km, self.probabilities, left=0.0, right=1.0))

    def quantile_km(self, probability: float) -> float:
        return float(np.interp(probability, self.probabilities, self.distances_km))

    def sigma_km(self, stated_km: float) -> float:
        """The error of a stated distance that is not exceeded with 68 % probability.

        An rms would hang on the one sample of a thousand in which an unseen burn has taken an object far off.
        """
        evenly = np.interp(np.linspace(0.0, 1.0, _SAMPLES), self.probabilities, self.distances_km)
        return float(np.quantile(np.abs(evenly - stated_km), _ONE_SIGMA))


def distribution_of(least_km: Callable[[Floats], Floats], dimensions: int, near_miss_km: float) -> DistanceDistribution:
    """`least_km` takes standard normal numbers (n, dimensions) to distances (n,).

    Every pair gets the same numbers, so that a probability changes only when the orbits do.
    """
    rng, normals = np.random.default_rng(0), _even_normals(dimensions)
    distances = least_km(normals)
    points: list[Floats] = []
    for level in range(_MOST_LEVELS + 1):
        order = np.argsort(distances, kind="stable")
        normals, distances = normals[order], distances[order]
        nearest, bound = distances[0], distances[_KEPT - 1]
        in_reach = nearest - near_miss_km < _TAIL_REACH * (bound - nearest)
        goes_on = level < _MOST_LEVELS and in_reach and bound > _LEAST_KM
        ranks = _RANKS[_RANKS > _KEPT] if goes_on else _RANKS
        shares = (ranks - 0.5) / _SAMPLES * (_KEPT / _SAMPLES) ** level
        points.insert(0, np.array([distances[ranks - 1], shares]))
        if not goes_on:
            break
        normals, distances = _chains(least_km, normals[:_KEPT], distances[:_KEPT], rng)
    curve = np.concatenate(points, axis=1)
    return DistanceDistribution(curve[0].copy(), curve[1].copy())


def _chains(
    least_km: Callable[[Floats], Floats], normals: Floats, distances: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """A full sample of those that come as near as these seeds do. Steps are short where the seeds are close."""
    bound, step = distances.max(), _FIRST_STEP
    variances, axes = np.linalg.eigh(np.cov(normals.T))
    links = [(normals, distances)]
    while len(links) * _KEPT < _SAMPLES:
        sigmas = np.minimum(1.0, step * np.sqrt(np.maximum(variances, 0.0)))
        tried = (normals @ axes * np.sqrt(1.0 - sigmas**2) + sigmas * rng.standard_normal(normals.shape)) @ axes.T
        found = least_km(tried)
        taken = found <= bound
        normals, distances = np.where(taken[:, None], tried, normals), np.where(taken, found, distances)
        step *= math.exp(2.0 * (taken.mean() - _BEST_ACCEPTANCE))
        links.append((normals, distances))
    return np.concatenate([each for each, _ in links]), np.concatenate([each for _, each in links])


@cache
def _even_normals(dimensions: int) -> Floats:
    """Richtmyer's sequence, the fractions of k sqrt(prime), as normal numbers."""
    primes = (number for number in count(2) if all(number % factor for factor in range(2, number)))
    return np.asarray(ndtri(np.outer(np.arange(_SAMPLES) + 0.5, np.sqrt(list(islice(primes, dimensions)))) % 1.0))
