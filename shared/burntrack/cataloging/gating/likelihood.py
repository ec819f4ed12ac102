"""Approximate densities of tracks under objects, for many pairs at once.

An object is one Gaussian, and each kind of maneuver k (`maneuver_prior`) widens it by a burn at any time in the gap:

    p(z) = sum_k P(k) N(z - h(x); H (P + <G S_k G^T>) H^T + R)

G is the effect of an impulse (`astro.impulses`), S_k the kind's covariance of delta-v, and <> the mean over its epoch.
The densities are in the units of `Outcome.log_likelihood`, and choose where the filter's own is worth its cost.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro import elements
from burntrack.astro.constants import ARCSEC_RAD, DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE, SRP
from burntrack.astro.impulses import impulse_effects
from burntrack.cataloging.gating.maneuver_prior import gating_prior
from burntrack.compiling import compiled, inner
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.estimation.relinearisation import linearised_along_track
from burntrack.estimation.small_matrices import add_transformed
from burntrack.settings.cataloging import Settings
from burntrack.settings.gating import ClutterSettings

# Burn epochs across a gap, as shares of it, and the phases that they are given in a gap of several turns.
_NODES = (np.arange(12) + 0.5) / 12
_PHASES = _NODES[np.arange(12) * 5 % 12]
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
    batch: AttributableBatch, means: Floats, covariances: Floats, gaps_s: Floats, limits_mps: Floats, settings: Settings
) -> PairLikelihoods:
    """Each track against the Gaussian in the same row: `means` (pairs, 7) and `covariances` (pairs, 7, 7) at its epoch.

    That object had its last track `gaps_s` before, and has a delta-v limit of its own where `limits_mps` is not zero.
    """
    residuals, jacobians = linearised_along_track(batch, means, covariances)
    prior, clutter = gating_prior(settings), settings.clutter
    days, sigmas_mps = np.maximum(np.abs(gaps_s), _SHORTEST_GAP_S) / DAY_S, prior.sigmas_mps(limits_mps)
    means, kinds = np.ascontiguousarray(means), sigmas_mps.shape[1]
    widened = settings.screening.spread_factor**2 * np.ascontiguousarray(covariances)
    spreads = _spreads(jacobians, widened, means, days, sigmas_mps, _slot_covariances(clutter))
    _, densities = batch.distances_and_densities(residuals, spreads, means)
    own = densities[:, :kinds] + prior.log_priors(days)
    neighbour = np.logaddexp.reduce(densities[:, kinds:], axis=1) + math.log(clutter.neighbours)
    return PairLikelihoods(own[:, 0], np.logaddexp.reduce(own, axis=1), neighbour)


def log_field_density(batch: AttributableBatch, clutter: ClutterSettings) -> Floats:
    """The log density of tracks of uncatalogued objects far from any known one."""
    on_sky = math.log(clutter.field_objects / (clutter.field_area_deg2 * math.radians(1.0) ** 2))
    return np.asarray(on_sky - 2.0 * math.log(clutter.field_rate_arcsec_s * ARCSEC_RAD) * batch.to_sky[:, 3])


def orbital_speeds_mps(means: Floats) -> Floats:
    """On the circles of the same periods as these orbits (..., 7)."""
    return np.asarray(1e3 * elements.semi_major_axis_km(means) * means[..., MOTION] / DAY_S)


@cache
def _slot_covariances(clutter: ClutterSettings) -> Floats:
    """In the elements, of neighbours in the slot and along the orbit."""
    slot = math.radians(clutter.slot_deg) * np.array([1 / 3, 1 / 3, 1 / 3, 1 / 2, 1 / 2, 1.0, 0.0])
    along = 2.0 * slot
    along[LONGITUDE] = math.radians(clutter.along_orbit_deg)
    return np.array([np.diag(slot**2), np.diag(along**2)])


@compiled
def _spreads(
    jacobians: Floats, covariances: Floats, means: Floats, gaps_days: Floats, sigmas_mps: Floats, slots: Floats
) -> Floats:
    """Lower triangles of each pair's covariance on the sky: after each kind of maneuver, then for each neighbour."""
    kinds = sigmas_mps.shape[1]
    spreads, per_axis = np.zeros((len(means), kinds + len(slots), 4, 4)), np.empty((3, 4, 4))
    before_s, seen = np.empty(len(_NODES)), np.empty(4)
    for pair in range(len(means)):
        own = spreads[pair]
        add_transformed(own[0], jacobians[pair], covariances[pair])
        _fill_burn_times(means[pair], gaps_days[pair], before_s)
        _fill_burn_spreads(jacobians[pair], impulse_effects(means[pair], before_s), seen, per_axis)
        for row in range(4):
            for column in range(row + 1):
                ballistic = own[0, row, column]
                for case in range(len(own)):
                    own[case, row, column] = ballistic
                for kind in range(kinds):
                    for axis in range(3):
                        own[kind, row, column] += sigmas_mps[pair, kind, axis] ** 2 * per_axis[axis, row, column]
        for slot in range(len(slots)):
            add_transformed(own[kinds + slot], jacobians[pair], slots[slot])
    return spreads


@compiled
def walk_covariances(means: Floats, spans_days: Floats, densities: Floats) -> Floats:
    """(n, 7, 7): what random walks with `densities` (n, 3), in (m/s)^2 a day and RTN, added to orbits (n, 7)."""
    covariances, before_s = np.zeros((len(means), SIZE, SIZE)), np.empty(len(_NODES))
    for index in range(len(means)):
        _fill_burn_times(means[index], spans_days[index], before_s)
        effects = impulse_effects(means[index], before_s)
        for node in range(len(effects)):
            for axis in range(3):
                variance = densities[index, axis] * spans_days[index] / len(effects)
                for row in range(SIZE):
                    for column in range(SIZE):
                        covariances[index, row, column] += (
                            effects[node, row, axis] * effects[node, column, axis] * variance
                        )
    return covariances


@inner
def _fill_burn_spreads(jacobian: Floats, effects: Floats, seen: Floats, spreads: Floats) -> None:
    """(3, 4, 4): the covariance on the sky after 1 m/s along each axis at any of the nodes. `seen` is scratch."""
    spreads.fill(0.0)
    for node in range(len(effects)):
        for axis in range(3):
            for row in range(4):
                seen[row] = 0.0
                for element in range(SRP):
                    seen[row] += jacobian[row, element] * effects[node, element, axis]
                for column in range(row + 1):
                    spreads[axis, row, column] += seen[row] * seen[column] / len(effects)


@inner
def _fill_burn_times(mean: Floats, gap_days: float, before_s: Floats) -> None:
    """Before the gap's end. Evenly spaced ones could all fall on one phase of the orbit, so each is given its own."""
    period_days = math.tau / mean[MOTION]
    turns = gap_days / period_days
    for node in range(len(_NODES)):
        before, phase = turns * _NODES[node], _PHASES[node]
        if turns > 1.0:
            before = phase + min(max(np.rint(before - phase), 0.0), np.floor(turns - phase))
        before_s[node] = before * period_days * DAY_S
