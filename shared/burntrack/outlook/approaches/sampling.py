"""A pair's least distance over the window, on paths drawn from their uncertainty.

Each drawn path is followed in full, in the elements, so a slow encounter may curve and a pair may meet many times. Only
those spans are followed in which the errors could bring the least distance.
"""

import math

import numpy as np
from scipy.special import ndtr

from burntrack.arrays import Booleans, Floats, Integers
from burntrack.astro import elements
from burntrack.astro.elements import SIZE
from burntrack.compiling import compiled, inner
from burntrack.outlook.approaches.distribution import DistanceDistribution, distribution_of
from burntrack.outlook.approaches.forecast import UncertainPath
from burntrack.outlook.approaches.paths import Window, circular_rates
from burntrack.outlook.approaches.search import STEP_S

# For each object: one number chooses its component, and seven its elements.
_NUMBERS = 1 + SIZE
# Between epochs the relative motion is a cubic, whose error is its amplitude times (step in rad)^4 / 384.
_CUBIC_ERROR_KM, _LONGEST_STEP_RAD = 0.01, 0.6
# Within such a step the range rate is nearly straight.
_SECANTS = 4
# For a sample of so wide an uncertainty that it is no closed orbit.
_FAR_KM = 1e6


def least_distance(
    first: UncertainPath, second: UncertainPath, window: Window, within_km: float, near_miss_km: float
) -> DistanceDistribution:
    """The two objects' errors are taken to be independent."""
    epochs, joined = _epochs_to_follow(first, second, window, within_km)
    sides = [(np.cumsum(each.weights)[:-1], *each.components_at(epochs)) for each in (first, second)]

    def least_km(normals: Floats) -> Floats:
        one, other = (
            elements.to_states(_drawn(means, roots, np.searchsorted(shares, ndtr(own[:, 0])), own[:, 1:].copy()))
            for (shares, means, roots), own in zip(sides, np.split(normals, 2, axis=1), strict=True)
        )
        other -= one
        least = _least_km(other.reshape(len(normals), len(epochs), 6), epochs, joined)
        return np.where(least < _FAR_KM, least, _FAR_KM)

    return distribution_of(least_km, 2 * _NUMBERS, near_miss_km)


def _epochs_to_follow(
    first: UncertainPath, second: UncertainPath, window: Window, within_km: float
) -> tuple[Floats, Booleans]:
    """Epochs in rising order, and for each whether the span from it to the next is followed."""
    scan = window.epochs(STEP_S)
    one, other = first.mean.states_at(scan), second.mean.states_at(scan)
    distances, speeds = (np.linalg.norm(part, axis=1) for part in np.split(other - one, 2, axis=1))
    nearest = distances - speeds * STEP_S - first.reach_km(scan) - second.reach_km(scan)
    may_be_least = ~(np.minimum(nearest[:-1], nearest[1:]) > max(within_km, distances.min()))
    rates = np.maximum(circular_rates(one), circular_rates(other))
    steps_rad = (384.0 * _CUBIC_ERROR_KM / (_CUBIC_ERROR_KM + distances + speeds / rates)) ** 0.25
    per_s = rates / np.minimum(steps_rad, _LONGEST_STEP_RAD)
    needed = np.append(0.0, np.cumsum(np.maximum(per_s[:-1], per_s[1:]) * np.diff(scan)))
    edges = np.flatnonzero(np.diff(may_be_least, prepend=False, append=False)).reshape(-1, 2)
    spans = [np.interp(np.linspace(a, b, 1 + math.ceil(b - a)), needed, scan) for a, b in needed[edges].tolist()]
    return np.concatenate(spans), np.concatenate([span < span[-1] for span in spans])


@compiled
def _drawn(means: Floats, roots: Floats, components: Integers, normals: Floats) -> Floats:
    """Elements (samples * epochs, 6), from `means` (components, epochs, 7) and `roots` (components, epochs, 7, 7)."""
    count = means.shape[1]
    orbits = np.empty((len(normals) * count, 6))
    for sample in range(len(normals)):
        component = components[sample]
        for epoch in range(count):
            for row in range(6):
                total = 0.0
                for column in range(SIZE):
                    total += roots[component, epoch, row, column] * normals[sample, column]
                orbits[sample * count + epoch, row] = means[component, epoch, row] + total
    return orbits


@compiled
def _least_km(relative: Floats, epochs: Floats, joined: Booleans) -> Floats:
    """For each sample of relative states (samples, epochs, 6), the least distance at the epochs or between them."""
    least = np.empty(len(relative))
    for sample in range(len(relative)):
        best, earlier_rate = math.inf, 0.0
        for epoch in range(len(epochs)):
            x, y, z, vx, vy, vz = relative[sample, epoch]
            best, rate = min(best, x * x + y * y + z * z), x * vx + y * vy + z * vz
            if earlier_rate < 0.0 <= rate:
                step_s = epochs[epoch] - epochs[epoch - 1]
                ends = relative[sample, epoch - 1], relative[sample, epoch]
                best = min(best, _least_square(*ends, step_s, earlier_rate * step_s, rate * step_s))
            earlier_rate = rate if joined[epoch] else 0.0
        least[sample] = math.sqrt(best)
    return least


@inner
def _least_square(before: Floats, after: Floats, step_s: float, closing: float, opening: float) -> float:
    """Of the distance on Hermite's cubic between two states, by false position on r . dr/ds, for s from 0 to 1."""
    early, late, squared = 0.0, 1.0, 0.0
    for _ in range(_SECANTS):
        share = early + (late - early) * closing / (closing - opening)
        squared = rate = 0.0
        for axis in range(3):
            chord, leaving, arriving = after[axis] - before[axis], before[3 + axis] * step_s, after[3 + axis] * step_s
            square, cube = 3.0 * chord - 2.0 * leaving - arriving, leaving + arriving - 2.0 * chord
            offset = before[axis] + share * (leaving + share * (square + share * cube))
            squared += offset * offset
            rate += offset * (leaving + share * (2.0 * square + 3.0 * share * cube))
        if rate < 0.0:
            early, closing = share, rate
        else:
            late, opening = share, rate
    return squared
