"""Approximate densities of tracks under objects, many pairs at once: Gaussians with a handful of kinds of maneuver.

They are in the units of `Outcome.log_likelihood`, and choose where the filter's own is worth its cost.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro import elements
from burntrack.astro.constants import ARCSEC_RAD, DAY_S, EARTH_GM
from burntrack.astro.elements import LONGITUDE, MOTION
from burntrack.compiling import compiled, inner
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.estimation.small_matrices import add_transformed
from burntrack.settings.gating import ClutterSettings, ScreeningSettings

# Burn epochs across a gap. Over several turns their phases come in another order, so as not to follow their times.
_NODES = (np.arange(12) + 0.5) / 12
_SHUFFLED_NODES = _NODES[np.arange(12) * 5 % 12]
# What a burn leaks into its other axes.
_LEAK = 0.02
_SHORTEST_GAP_S = 60.0


@dataclass(frozen=True, eq=False)
class PairLikelihoods:
    """Log densities, one per pair."""

    ballistic: Floats
    total: Floats
    """With maneuvers."""
    neighbour: Floats
    """Of uncatalogued objects near this one."""

    @cached_property
    def surprised(self) -> Booleans:
        return self.ballistic < self.total - math.log(2.0)


def weigh_pairs(
    batch: AttributableBatch,
    means: Floats,
    covariances: Floats,
    gaps_s: Floats,
    screening: ScreeningSettings,
    clutter: ClutterSettings,
) -> PairLikelihoods:
    """Each view against the Gaussian in the same row, which is at its epoch and was last updated `gaps_s` before."""
    residuals, jacobians = batch.linearised(means)
    days, sizes_mps = np.maximum(np.abs(gaps_s), _SHORTEST_GAP_S) / DAY_S, _maneuver_sizes_mps(screening)
    means, widened = np.ascontiguousarray(means), screening.spread_factor**2 * np.ascontiguousarray(covariances)
    spreads = _spreads(jacobians, widened, means, days, sizes_mps, _slot_covariances(clutter))
    _, densities = batch.distances_and_densities(residuals, spreads, means)
    own = densities[:, : len(sizes_mps)] + _log_priors(days, screening.routine_days, screening.unusual_days)
    neighbour = np.logaddexp.reduce(densities[:, len(sizes_mps) :], axis=1) + math.log(clutter.neighbours)
    return PairLikelihoods(own[:, 0], np.logaddexp.reduce(own, axis=1), neighbour)


def log_field_density(batch: AttributableBatch, clutter: ClutterSettings) -> Floats:
    """The log density of tracks of uncatalogued objects far from any known one."""
    on_sky = math.log(clutter.field_objects / (clutter.field_area_deg2 * math.radians(1.0) ** 2))
    return np.asarray(on_sky - 2.0 * math.log(clutter.field_rate_arcsec_s * ARCSEC_RAD) * batch.to_sky[:, 3])


def orbital_speeds_mps(means: Floats) -> Floats:
    return np.asarray(1e3 * elements.semi_major_axis_km(means) * means[..., MOTION] / DAY_S)


@cache
def _maneuver_sizes_mps(settings: ScreeningSettings) -> Floats:
    """Sigmas (radial, transverse, normal) of: none, EW, NS, both, a relocation, a large burn."""
    along, across, move = settings.east_west_mps, settings.north_south_mps, settings.relocation_mps
    sizes = np.array([[0, 0, 0], [0, along, 0], [0, 0, across], [along, along, across], [0, move, 0], [0, 0, 0.0]])
    sizes[-1] = settings.large_mps
    return np.asarray(np.maximum(sizes, _LEAK * sizes.max(axis=1, keepdims=True)))


@compiled
def _log_priors(gaps_days: Floats, routine_days: float, unusual_days: float) -> Floats:
    """Of those kinds of maneuver. Half of all objects never maneuver, however long the gap."""
    found = np.empty((len(gaps_days), 6))
    for pair, days in enumerate(gaps_days):
        routine, unusual = -0.5 * math.expm1(-2.0 * days / routine_days), -0.5 * math.expm1(-2.0 * days / unusual_days)
        calm = 1.0 - routine
        for kind, prior in enumerate((calm**2, routine * calm, routine * calm, routine**2 + unusual, unusual, unusual)):
            found[pair, kind] = math.log(prior)
    return found


@cache
def _slot_covariances(clutter: ClutterSettings) -> Floats:
    """In the elements, of neighbours in the slot and along the orbit."""
    slot = math.radians(clutter.slot_deg) * np.array([1 / 3, 1 / 3, 1 / 3, 1 / 2, 1 / 2, 1.0, 0.0])
    along = 2.0 * slot
    along[LONGITUDE] = math.radians(clutter.along_orbit_deg)
    return np.array([np.diag(slot**2), np.diag(along**2)])


@compiled
def _spreads(
    jacobians: Floats, covariances: Floats, means: Floats, gaps_days: Floats, sizes_mps: Floats, slots: Floats
) -> Floats:
    """Lower triangles of each pair's covariance on the sky: after each kind of maneuver, then for each neighbour."""
    kinds = len(sizes_mps)
    spreads, per_axis = np.zeros((len(means), kinds + len(slots), 4, 4)), np.empty((3, 4, 4))
    for pair in range(len(means)):
        own = spreads[pair]
        add_transformed(own[0], jacobians[pair], covariances[pair])
        _fill_burn_spreads(jacobians[pair], means[pair], gaps_days[pair], per_axis)
        for row in range(4):
            for column in range(row + 1):
                ballistic = own[0, row, column]
                for case in range(len(own)):
                    own[case, row, column] = ballistic
                for kind in range(kinds):
                    for axis in range(3):
                        own[kind, row, column] += sizes_mps[kind, axis] ** 2 * per_axis[axis, row, column]
        for slot in range(len(slots)):
            add_transformed(own[kinds + slot], jacobians[pair], slots[slot])
    return spreads


@inner
def _fill_burn_spreads(jacobian: Floats, mean: Floats, gap_days: float, spreads: Floats) -> None:
    """Of 1 m/s along each axis at any time in the gap, by Gauss's equations on a circle."""
    turned, speed_mps = mean[MOTION] * gap_days, 1e3 * np.cbrt(EARTH_GM * mean[MOTION] / DAY_S)
    for node in range(len(_NODES)):
        phase = mean[LONGITUDE] - (turned * _NODES[node] if turned < math.tau else math.tau * _SHUFFLED_NODES[node])
        burn = math.cos(phase), math.sin(phase), mean[MOTION], turned * _NODES[node]
        seen = _seen(jacobian[0], burn), _seen(jacobian[1], burn), _seen(jacobian[2], burn), _seen(jacobian[3], burn)
        for axis in range(3):
            for row in range(4):
                for column in range(row + 1):
                    share = seen[row][axis] * seen[column][axis] * (1.0 / (len(_NODES) * speed_mps**2))
                    spreads[axis, row, column] = spreads[axis, row, column] + share if node else share


@inner
def _seen(slopes: Floats, burn: tuple[float, float, float, float]) -> tuple[float, float, float]:
    """What a radial, a transverse and a normal burn of the orbit's speed do to one measured quantity."""
    cos, sin, motion, turned = burn
    drifted = slopes[MOTION] * motion + slopes[LONGITUDE] * turned
    return (
        slopes[1] * sin - slopes[2] * cos - 2.0 * slopes[LONGITUDE],
        2.0 * (slopes[1] * cos + slopes[2] * sin) - 3.0 * drifted,
        (slopes[3] * cos + slopes[4] * sin) / 2.0,
    )
