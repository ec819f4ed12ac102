"""The measurement model h(orbit) = (RA, Dec, RA rate, Dec rate), as residuals, and its Jacobian.

A residual is observed less computed, in rad and rad/s. Right ascension is not scaled by cos Dec here.
"""

import math

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.angles import Observers, gather_observers, sighting_of
from burntrack.astro.elements import SIZE, state_of
from burntrack.astro.simd.lane_math import Six, gather, gather_six, gather_vectors, scatter, wrapped
from burntrack.astro.simd.lanes import WIDTH, Lanes
from burntrack.compiling import compiled, inner

DIFFERENCE_STEP = 1e-7

Four = tuple[Lanes, Lanes, Lanes, Lanes]


@inner
def angle_residual(orbit: Six, observed: Four, observer: Observers) -> Four:
    """`angle_residuals` within a kernel."""
    ra, dec, ra_rate, dec_rate, _, _ = sighting_of(state_of(orbit), observer)
    return wrapped(observed[0] - ra), observed[1] - dec, observed[2] - ra_rate, observed[3] - dec_rate


@compiled
def angle_residuals(orbits: Floats, observed: Floats, observers: Floats) -> Floats:
    """The residuals (n, 4) of orbits (n, 7). `observed` is (n, 4) and `observers` (n, 9), or one row each for all."""
    residuals = np.empty((len(orbits), 4))
    for first in range(0, len(orbits), WIDTH):
        ra, dec, ra_rate = gather_vectors(observed, first, 0)
        angles = ra, dec, ra_rate, gather(observed, first, 3)
        residual = angle_residual(gather_six(orbits, first), angles, gather_observers(observers, first))
        for item in range(4):
            scatter(residuals, first, item, residual[item])
    return residuals


@compiled
def linearised_residuals(orbits: Floats, observed: Floats, observers: Floats) -> tuple[Floats, Floats]:
    """The residuals (n, 4) and dh/d(elements) (n, 4, 7), with one row of each argument for each orbit."""
    residuals, jacobians, nudged = np.empty((len(orbits), 4)), np.zeros((len(orbits), 4, SIZE)), np.empty((7, SIZE))
    for row in range(len(orbits)):
        for column in range(6):
            for copy in range(len(nudged)):
                nudged[copy, column] = orbits[row, column] + DIFFERENCE_STEP * (copy == column)
        near = angle_residuals(nudged, observed[row : row + 1], observers[row : row + 1])
        for item in range(4):
            residuals[row, item] = near[6, item]
            for column in range(6):
                change = near[6, item] - near[column, item]
                jacobians[row, item, column] = (change - math.tau * np.rint(change / math.tau)) / DIFFERENCE_STEP
    return residuals, jacobians
