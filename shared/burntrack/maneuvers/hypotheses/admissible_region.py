"""The admissible control region: the orbits that fit a track and lie within a control distance of the ballistic one.

Section 4.2 of the paper. A track fixes two angles and their rates, and leaves range and range rate open. A limit on
delta-v bounds those two:

    C = {x : h(x) = z, P(x) <= P_adm}                   (eq. 28)
    P_adm = min(P_max, max(P_min, k_P P(x*)))           (eq. 31)

where the centroid x* is a cheap orbit through the track (eq. 30). The region is replaced by a box around x*, in the
coordinates of a sighting: RA, Dec (rad), their rates (rad/s), range (km) and range rate (km/s).
"""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import angles, elements
from burntrack.astro.angles import RANGE, RANGE_RATE, gather_observers, state_of_sighting
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import INCLINATION, LONGITUDE, MOTION, SIZE, orbit_of
from burntrack.astro.impulses import speed_mps
from burntrack.astro.simd.lane_math import gather_six, scatter, wrapped
from burntrack.astro.simd.lanes import WIDTH
from burntrack.beliefs.outcomes import RegionMap
from burntrack.compiling import compiled
from burntrack.estimation.attributable import Attributable
from burntrack.estimation.measurement_update import update
from burntrack.estimation.mixture import GaussianMixture
from burntrack.maneuvers.hypotheses.control_distance import ControlDistance, control_distance
from burntrack.settings.tracking import ControlSettings

_BOX_SIGMAS = 3.0
# An impulse dv moves a near-circular orbit by at most 4 dv/n in radius and 2 dv in radial speed.
_SEARCH_LINE = np.linspace(-4.5, 4.5, 91)
_PLANE_CHANGE_SCALES = 8
_MAP_CELLS = 25
_MAP_SAMPLES = 200


@dataclass(frozen=True, eq=False)
class AdmissibleRegion:
    """The box of sightings to sample for one track. Orbits are in the seven elements, at the track's epoch."""

    attributable: Attributable
    ballistic: Floats
    ballistic_covariance: Floats
    gap_s: float
    centroid: Floats
    centroid_cost_mps: float
    """P at the centroid, or what its change of phase costs if that is more."""
    admissible_mps: float
    """P_adm."""
    low: Floats
    high: Floats
    """With `low`, the corners of the box: sightings, (6,)."""

    def changes(self, seen: Floats) -> Floats:
        """The change of elements, (n, 7), from the ballistic orbit to that of each sighting, (n, 6)."""
        return changes_to(seen, self.attributable.observer, self.ballistic)

    def distance(self, settings: ControlSettings) -> ControlDistance:
        return control_distance(self.ballistic, self.gap_s, settings)

    def sightings(self, orbits: Floats) -> Floats:
        """Orbits, (n, 7), as sightings, (n, 6), with right ascension unwrapped to lie near the box."""
        return _sightings_near(orbits, self.attributable)


def admissible_region(
    ballistic: GaussianMixture, attributable: Attributable, gap_s: float, limit_mps: float, settings: ControlSettings
) -> AdmissibleRegion | None:
    """The region for a track `gap_s` seconds after the last, or None if even its centroid costs more than the limit.

    `ballistic` is the prediction at the track's epoch, and `limit_mps` is P_max. Range and range rate are bounded where
    P crosses P_adm along a line through the centroid; the observed axes, at three sigmas of the track.
    """
    orbit = ballistic.mean
    distance = control_distance(orbit, gap_s, settings)
    centroid = _centroid(ballistic, attributable, limit_mps, settings)
    change = elements.difference(centroid, orbit)
    plane_cost = float(distance(change[None])[0])
    # Drifting for the whole gap is the cheapest way to change phase; a typical burn has had half of it.
    turned = orbit[MOTION] * abs(gap_s) / DAY_S
    least_phase_cost = abs(change[LONGITUDE]) * speed_mps(orbit) / (3.0 * turned + 4.0 * min(turned, 1.0) + 1e-9)
    if not max(plane_cost, least_phase_cost) <= limit_mps:
        return None
    cost = min(limit_mps, max(plane_cost, 2.0 * least_phase_cost, settings.least_cost_mps))
    admissible = min(limit_mps, max(settings.min_distance_mps, settings.region_factor * cost))

    centre = _sightings_near(centroid[None], attributable)[0]
    low, high = centre.copy(), centre.copy()
    for axis, per_mps in ((RANGE, DAY_S / orbit[MOTION] / 1e3), (RANGE_RATE, 1e-3)):
        offsets = _SEARCH_LINE * admissible * per_mps
        costs = distance(changes_to(centre + np.outer(offsets, np.eye(6)[axis]), attributable.observer, orbit))
        inside = np.append(offsets[costs <= admissible], 0.0)
        step = offsets[1] - offsets[0]
        low[axis] = centre[axis] + inside.min() - step
        high[axis] = centre[axis] + inside.max() + step
    # A short track's rates may be known less well than the limit confines them, and a single point's not at all.
    rate_reach = 3.0 * limit_mps / 1e3 / centre[RANGE] / np.array([math.cos(centre[angles.DEC]), 1.0])
    low[2:4], high[2:4] = centre[2:4] - rate_reach, centre[2:4] + rate_reach
    size = attributable.size
    margins = _BOX_SIGMAS * np.linalg.norm(np.linalg.inv(attributable.whitening[:, :size]), axis=1)
    low[:2], high[:2] = -math.inf, math.inf
    low[:size] = np.maximum(low[:size], attributable.angles[:size] - margins)
    high[:size] = np.minimum(high[:size], attributable.angles[:size] + margins)
    if not (low < high).all():
        return None
    return AdmissibleRegion(attributable, orbit, ballistic.covariance, gap_s, centroid, cost, admissible, low, high)


def region_map(region: AdmissibleRegion, samples: Floats, settings: ControlSettings) -> RegionMap:
    """P on a grid of range and range rate, for plotting, with some of the orbits `samples`, (n, 7), marked on it."""
    centre = region.sightings(region.centroid[None])[0]
    ranges, rates = np.linspace(region.low - centre, region.high - centre, _MAP_CELLS).T[RANGE:]
    grid = np.tile(centre, (_MAP_CELLS, _MAP_CELLS, 1))
    grid[..., RANGE] += ranges
    grid[..., RANGE_RATE] += rates[:, None]
    costs = region.distance(settings)(region.changes(grid.reshape(-1, 6))).reshape(_MAP_CELLS, _MAP_CELLS)
    shown = (region.sightings(samples[:: max(1, len(samples) // _MAP_SAMPLES)]) - centre)[:, RANGE:] * [1.0, 1e3]
    return RegionMap(ranges.copy(), rates * 1e3, costs, region.admissible_mps, shown)


def _centroid(
    ballistic: GaussianMixture, attributable: Attributable, limit_mps: float, settings: ControlSettings
) -> Floats:
    """x* of eq. 30: the ballistic orbit with its phase and inclination vector fitted to the track.

    A short track's rates are noisy, so the plane turns only as far as the evidence asks: the fit is made under priors
    of several widths and averaged.
    """
    widths = np.geomspace(settings.least_cost_mps, limit_mps, _PLANE_CHANGE_SCALES) / (2.0 * speed_mps(ballistic.mean))
    variances = np.zeros((len(widths), SIZE))
    variances[:, INCLINATION], variances[:, LONGITUDE] = widths[:, None] ** 2, 0.1**2
    kernels = variances[:, :, None] * np.eye(SIZE)
    trials = GaussianMixture(
        np.tile(ballistic.mean, (len(widths), 1)), np.full(len(widths), 1.0 / len(widths)), kernels
    )
    return update(trials, attributable).mixture.mean


@compiled
def changes_to(seen: Floats, observer: Floats, ballistic: Floats) -> Floats:
    """The change of elements, (n, 7), from `ballistic` to the orbit of each sighting in `seen`, (n, 6)."""
    changes, seen_from = np.zeros((len(seen), SIZE)), gather_observers(observer.reshape(1, 9), 0)
    for first in range(0, len(seen), WIDTH):
        orbit = orbit_of(state_of_sighting(gather_six(seen, first), seen_from))
        for axis in range(LONGITUDE):
            scatter(changes, first, axis, orbit[axis] - ballistic[axis])
        scatter(changes, first, LONGITUDE, wrapped(orbit[LONGITUDE] - ballistic[LONGITUDE]))
    return changes


def _sightings_near(orbits: Floats, attributable: Attributable) -> Floats:
    seen = attributable.seen(orbits)
    seen[:, angles.RA] += math.tau * np.rint((attributable.angles[angles.RA] - seen[:, angles.RA]) / math.tau)
    return seen
