"""The sensors' biases, given that most sensors have none to speak of (a spike-and-slab prior).

Two sensors that disagree in RA show only their difference. Which of them is off, and by its clock or its pointing, is
left to the prior and to the Dec, and what stays open is in the covariance.
"""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.association.sensors.residuals import BIASES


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
            scales = sigmas * np.repeat(np.where(flags, 1.0, clean_fraction), BIASES)
            precision = scales[:, None] * information * scales + np.eye(len(scales))
            covariance = scales[:, None] * np.linalg.inv(precision) * scales
            means = covariance @ evidence
            log_prior = float(np.log(np.where(flags, priors, 1.0 - priors)).sum())
            log_evidence = 0.5 * float(evidence @ means - np.linalg.slogdet(precision)[1])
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
    covariance = np.tensordot(weights, covariances, 1) + (offsets.T * weights) @ offsets
    return Biases(weights @ means, covariance, weights @ np.array(list(solved)), solved[(True,) * count][2])
