"""The paper's control distance P: the cost of the best two-burn transfer between two nearby orbits, phase aside.

The two burns' effects add, so the sensitivity is [A(L1) A(L2)]. It is taken on the ballistic orbit for both, which
lets every pair of burn longitudes be solved once for all the orbits that a sampler will try.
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
# The last row of each burn, and of the miss.
_ENDS_OF_PARTS = (2, 5, 5 + SHAPE)
_VOLUME_DIRECTIONS = 512


@dataclass(frozen=True, eq=False)
class ControlDistance:
    costs: Floats
    """The cost J of each pair of longitudes (rows), as a quadratic form in the change (columns: its 15 terms)."""
    burns: Floats
    """For each pair, the change to its two burns and its weighted miss: (pairs, 11, 5)."""
    reach: Floats
    """Takes unit vectors to typical changes per m/s."""

    def __call__(self, changes: Floats) -> Floats:
        """P in m/s for each row of element changes."""
        return distances_mps(np.ascontiguousarray(changes), self.costs, self.burns)

    @cached_property
    def log_volume(self) -> float:
        """Of the changes within 1 m/s. P is homogeneous, so this normalises exp(-kappa P) for every kappa."""
        directions = np.random.default_rng(0).standard_normal((_VOLUME_DIRECTIONS, SHAPE))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        unit_ball = 8.0 * math.pi**2 / 15.0
        mean_radius_power = np.mean(self(directions @ self.reach.T) ** -SHAPE)
        return math.log(unit_ball * mean_radius_power) + float(np.linalg.slogdet(self.reach)[1])


def control_distance(ballistic: Floats, gap_s: float, settings: ControlSettings) -> ControlDistance:
    """From the ballistic prediction at the track's epoch, so that natural drift is not counted as control."""
    return _solved(ballistic.tobytes(), gap_s, settings)


@lru_cache(maxsize=2)
def _solved(orbit: bytes, gap_s: float, settings: ControlSettings) -> ControlDistance:
    """A region and each of its samplers ask for the same one."""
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
