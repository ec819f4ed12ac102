"""The least delta-v that makes a change of orbit, with any number of burns anywhere in the orbit.

For a change d of the five shape elements and Gauss's equations G(L), the dual of min sum |dv_j| is

    max  c . d    subject to    |G(L)^T c| <= 1 at every true longitude L

where G^T c is Lawden's primer vector. Any c gives a lower bound, and reweighted least squares finds one within 2 % of
the best. It is also the gradient of the delta-v in d, and so gives its sigma. Phase is left out: given time it is free.
"""

import math

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.elements import SHAPE
from burntrack.astro.impulses import gauss_matrices, mps_per_element
from burntrack.estimation.mixture import GaussianMixture

_LONGITUDES = np.linspace(0.0, math.tau, 72, endpoint=False)
_ITERATIONS = 12
# Keeps the normal matrix regular as the weight gathers on one or two burns.
_LEAST_WEIGHT = 1e-6


def least_delta_v_mps(change: GaussianMixture, orbit: Floats) -> tuple[float, float]:
    """The bound and its sigma, for a Gaussian change of the seven elements from `orbit`."""
    scale = mps_per_element(orbit)
    wanted = change.mean[:SHAPE] * scale
    if not wanted.any():
        return 0.0, 0.0
    gauss = gauss_matrices(orbit, _LONGITUDES)[:, :SHAPE] * scale[:, None]
    grams = (gauss @ np.swapaxes(gauss, 1, 2)).reshape(len(gauss), -1)
    weights: Floats = np.ones(len(gauss))
    best: Floats = np.zeros(SHAPE)
    for _ in range(_ITERATIONS):
        costate = np.asarray(np.linalg.solve((weights @ grams).reshape(SHAPE, SHAPE), wanted))
        primer_squares = grams @ np.outer(costate, costate).ravel()
        costate /= math.sqrt(primer_squares.max())
        if costate @ wanted > best @ wanted:
            best = costate
        weights *= primer_squares
        weights = np.maximum(weights / weights.max(), _LEAST_WEIGHT)
    gradient = best * scale
    return float(best @ wanted), math.sqrt(max(float(gradient @ change.covariance[:SHAPE, :SHAPE] @ gradient), 0.0))
