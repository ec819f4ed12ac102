"""The sensors' biases, given that most sensors have none to speak of (a spike-and-slab prior).

Two sensors that disagree in RA show only their difference. Which of them is off, and by its clock or its pointing, is
left to the prior and to the Dec, and what stays open is in the covariance.
"""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.cataloging.sensors.residuals import BIASES
from burntrack.compiling import compiled
from burntrack.estimation.small_matrices import turn_into_whitening


@dataclass(frozen=True, eq=False)
class Biases:
    means: Floats
    covariance: Floats
    biased: Floats
    """Each sensor's probability of having a bias."""
    slab_covariance: Floats
    """As if every sensor had one: what the data alone shows."""


def solve_biases(
    information: Floats, evidence: Floats, sigmas: Floats, priors: Floats, clean_fraction: float
) -> Biases:
    """Averages over the sets of biased sensors that a climb from the empty one meets, each step changing one sensor."""
    count = len(priors)
    solved: dict[tuple[bool, ...], tuple[float, Floats, Floats]] = {}

    def log_weight(flags: tuple[bool, ...]) -> float:
        if flags not in solved:
            scales = sigmas * [1.0 if flag else clean_fraction for flag in flags for _ in range(BIASES)]
            log_evidence, means, covariance = _posterior(information, evidence, scales)
            log_prior = sum(math.log(prior if flag else 1.0 - prior) for flag, prior in zip(flags, priors, strict=True))
            solved[flags] = log_prior + log_evidence, means, covariance
        return solved[flags][0]

    best, height = (False,) * count, -math.inf
    while log_weight(best) > height:
        height = log_weight(best)
        best = max(
            (tuple(flag ^ (at == index) for at, flag in enumerate(best)) for index in range(count)), key=log_weight
        )
    log_weight((True,) * count)

    log_weights, means, covariances = (np.array(column) for column in zip(*solved.values(), strict=True))
    weights = np.exp(log_weights - np.logaddexp.reduce(log_weights))
    offsets = means - weights @ means
    covariance = (weights[:, None, None] * covariances).sum(axis=0) + (offsets.T * weights) @ offsets
    return Biases(weights @ means, covariance, weights @ np.array(list(solved)), solved[(True,) * count][2])


@compiled
def _posterior(information: Floats, evidence: Floats, sigmas: Floats) -> tuple[float, Floats, Floats]:
    """The log evidence, means and covariance under independent priors."""
    size = len(sigmas)
    root, means, covariance, log_evidence = np.empty((size, size)), np.zeros(size), np.zeros((size, size)), 0.0
    for row in range(size):
        for column in range(row + 1):
            root[row, column] = sigmas[row] * information[row, column] * sigmas[column] + (row == column)
    turn_into_whitening(root)
    for row in range(size):
        for column in range(size):
            for other in range(max(row, column), size):
                covariance[row, column] += root[other, row] * root[other, column] * (sigmas[row] * sigmas[column])
            means[row] += covariance[row, column] * evidence[column]
        log_evidence += np.log(root[row, row]) + 0.5 * evidence[row] * means[row]
    return log_evidence, means, covariance
