"""The control distance P: the delta-v of the best two-burn transfer between two nearby orbits, phase aside.

Section 4.1 of the paper. Burns u = (dv1, dv2) at true longitudes L1 and L2 change the five shape elements by A u, with
A = [A(L1) A(L2)] from Gauss's equations (eq. 21). For a wanted change d,

    J = |u|^2 + c1 |d - A u|^2                  (eq. 23)
    u* = A^T (A A^T + I / c1)^-1 d              (eq. 24, rearranged)
    P = |dv1*| + |dv2*|                         (eq. 27), at the longitudes with the least J (eq. 26)

Two things differ from the paper. A is taken on the ballistic orbit for both burns, so that a grid of (L1, L2) is solved
once for all the orbits that a sampler will try. And the weighted injection error sqrt(c1) |d - A u*| is added to P, so
that a change which no two burns can make does not look cheap.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION, SHAPE, true_longitude
from burntrack.astro.impulses import gauss_matrices, mps_per_element
from burntrack.astro.simd.lane_math import gather_rows
from burntrack.astro.simd.lanes import WIDTH, if_less, lane, load, spread, store
from burntrack.compiling import compiled
from burntrack.settings.tracking import ControlSettings

_ROWS, _COLUMNS = np.triu_indices(SHAPE)
_TERMS = len(_ROWS)
# The last row of each burn, and of the injection error.
_ENDS_OF_PARTS = (2, 5, 5 + SHAPE)
_VOLUME_DIRECTIONS = 512


@dataclass(frozen=True, eq=False)
class ControlDistance:
    """P about one ballistic orbit, solved for every pair of burn longitudes on a grid."""

    costs: Floats
    """(pairs, 15): the least J at each pair of longitudes, as the upper triangle of a quadratic form in d."""
    burns: Floats
    """(pairs, 11, 5): takes d to dv1 (3 rows), dv2 (3) and the weighted injection error (5), all in m/s."""
    reach: Floats
    """(5, 5): takes unit vectors to typical changes of the shape elements per m/s."""

    def __call__(self, changes: Floats) -> Floats:
        """P in m/s, (n,), for changes of the elements, (n, 5) or (n, 7)."""
        return distances_mps(np.ascontiguousarray(changes), self.costs, self.burns)

    @cached_property
    def log_volume(self) -> float:
        """The log of the volume V of the changes with P <= 1 m/s, from the mean of P^-5 over directions.

        P is homogeneous in d, so exp(-kappa P) integrates to 5! V / kappa^5 for every kappa.
        """
        directions = np.random.default_rng(0).standard_normal((_VOLUME_DIRECTIONS, SHAPE))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        unit_ball = 8.0 * math.pi**2 / 15.0
        mean_radius_power = np.mean(self(directions @ self.reach.T) ** -SHAPE)
        return math.log(unit_ball * mean_radius_power) + float(np.linalg.slogdet(self.reach)[1])


def control_distance(ballistic: Floats, gap_s: float, settings: ControlSettings) -> ControlDistance:
    """P for burns within the `gap_s` seconds before a track.

    `ballistic`, (7,), is the orbit predicted to the track's epoch, so that natural drift is not counted as control.
    """
    return _solved(ballistic.tobytes(), gap_s, settings)


@lru_cache(maxsize=2)
def _solved(orbit: bytes, gap_s: float, settings: ControlSettings) -> ControlDistance:
    """Cached on the orbit's bytes, because a region and each of its samplers ask for the same solution."""
    ballistic = np.frombuffer(orbit).copy()
    f, g, now = ballistic[1], ballistic[2], ballistic[LONGITUDE]
    last = true_longitude(f, g, now)
    span = last - true_longitude(f, g, now - ballistic[MOTION] * abs(gap_s) / DAY_S)
    steps = np.linspace(0.0, min(span, math.tau * (1.0 - 1.0 / settings.longitude_steps)), settings.longitude_steps)
    scale = mps_per_element(ballistic)
    single = gauss_matrices(ballistic, last - steps)[:, :SHAPE] * scale[:, None]
    first, second = np.triu_indices(len(steps))
    sensitivity = np.concatenate([single[first], single[second]], axis=2)
    gram = sensitivity @ np.swapaxes(sensitivity, 1, 2) + np.eye(SHAPE) / settings.injection_weight
    weight = np.linalg.inv(gram) * scale
    burns = np.concatenate(
        [np.swapaxes(sensitivity, 1, 2) @ weight, weight / math.sqrt(settings.injection_weight)], axis=1
    )
    costs = (scale[:, None] * weight)[:, _ROWS, _COLUMNS] * np.where(_ROWS == _COLUMNS, 1.0, 2.0)
    return ControlDistance(np.ascontiguousarray(costs), burns, np.linalg.cholesky(gram.mean(axis=0)) / scale[:, None])


@compiled
def distances_mps(changes: Floats, costs: Floats, burns: Floats) -> Floats:
    """For each change, find the pair of longitudes with the least J, and add up the norms of its three parts."""
    distances, change, products = np.empty(len(changes)), np.empty((SHAPE, WIDTH)), np.empty((_TERMS, WIDTH))
    for first in range(0, len(changes), WIDTH):
        gather_rows(changes, first, change)
        for term in range(_TERMS):
            store(products, term, load(change, _ROWS[term]) * load(change, _COLUMNS[term]))
        best, least = spread(0.0), spread(math.inf)
        for pair in range(len(costs)):
            cost = spread(0.0)
            for term in range(_TERMS):
                cost += costs[pair, term] * load(products, term)
            best, least = if_less(cost, least, float(pair), best), if_less(cost, least, cost, least)
        for index in range(min(WIDTH, len(changes) - first)):
            pair, distance, squares = int(lane(best, index)), 0.0, 0.0
            for row in range(burns.shape[1]):
                component = 0.0
                for column in range(SHAPE):
                    component += burns[pair, row, column] * change[column, index]
                squares += component * component
                if row in _ENDS_OF_PARTS:
                    distance, squares = distance + math.sqrt(squares), 0.0
            distances[first + index] = distance
    return distances
