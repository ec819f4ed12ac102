"""Rough densities of tracks under objects, many pairs at once: Gaussians with a handful of kinds of maneuver.

They are in the units of `Outcome.log_likelihood`, and choose where the filter's own is worth its cost.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burntrack.arrays import Booleans, Floats, Integers
from burntrack.association.settings import ClutterSettings, ScreeningSettings
from burntrack.astro import angles, elements
from burntrack.astro.constants import ARCSEC_RAD, DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE
from burntrack.tracking.measurement import Attributable

_STEP = 1e-7
# Burn epochs across a gap. Over several turns their phases come in another order, so as not to follow their times.
_NODES = (np.arange(12) + 0.5) / 12
_SHUFFLED_NODES = _NODES[np.arange(12) * 5 % 12]
# A long thin Gaussian is bent on the sky: this share of its length is added to its width.
_BEND = 0.005
# What a burn leaks into its other axes.
_LEAK = 0.02
_SHORTEST_GAP_S = 60.0


@dataclass(frozen=True, eq=False)
class Views:
    """Attributables as arrays. A single point's rates are masked, with a variance whose density is one."""

    epochs: Floats
    observers: Floats
    angles: Floats
    to_sky: Floats
    noise: Floats

    @staticmethod
    def of(attributables: Sequence[Attributable], floor_arcsec: float) -> "Views":
        observed = np.array([each.angles for each in attributables])
        to_sky, noise = np.ones_like(observed), np.tile(np.eye(4) / math.tau, (len(observed), 1, 1))
        to_sky[:, ::2] = np.cos(observed[:, angles.DEC, None])
        for index, each in enumerate(attributables):
            to_sky[index, each.size :], noise[index, : each.size, : each.size] = 0.0, each.covariance
        noise[:, :2, :2] += (floor_arcsec * ARCSEC_RAD) ** 2 * np.eye(2)
        epochs = np.array([each.epoch for each in attributables])
        return Views(epochs, np.array([each.observer for each in attributables]), observed, to_sky, noise)

    def __getitem__(self, rows: Integers) -> "Views":
        return Views(self.epochs[rows], self.observers[rows], self.angles[rows], self.to_sky[rows], self.noise[rows])

    def misses(self, orbits: Floats) -> Floats:
        """Observed minus computed on the sky, for one orbit each."""
        misses = self.angles - angles.sightings(elements.to_states(orbits), self.observers)[:, :4]
        misses[:, angles.RA] = elements.wrap_angle(misses[:, angles.RA])
        return np.asarray(misses * self.to_sky)

    def linearised(self, orbits: Floats) -> tuple[Floats, Floats]:
        """The misses, and d(computed)/d(elements)."""
        misses, jacobians = self.misses(orbits), np.zeros((len(orbits), 4, SIZE))
        for column in range(6):
            jacobians[..., column] = (misses - self.misses(orbits + _STEP * np.eye(SIZE)[column])) / _STEP
        return misses, jacobians

    @cached_property
    def whitening(self) -> Floats:
        return np.asarray(np.linalg.inv(np.linalg.cholesky(self.noise)), dtype=np.float64)

    def bent(self, spreads: Floats, means: Floats) -> Floats:
        """Several predicted covariances per view, with the noise and with what their curvature adds."""
        scales = np.where(np.arange(4) < 2, 1.0, means[:, MOTION, None] / DAY_S) * (self.to_sky > 0.0)
        variances = spreads[..., 0, 0] + spreads[..., 1, 1]
        bends = variances * np.maximum(_BEND**2, variances / 100.0)
        return np.asarray(
            spreads + bends[..., None, None] * (scales[:, None, :, None] ** 2 * np.eye(4)) + self.noise[:, None]
        )

    def log_field(self, clutter: ClutterSettings) -> Floats:
        """The log density of tracks of uncatalogued objects far from any known one."""
        on_sky = math.log(clutter.field_objects / (clutter.field_area_deg2 * math.radians(1.0) ** 2))
        return np.asarray(on_sky - 2.0 * math.log(clutter.field_rate_arcsec_s * ARCSEC_RAD) * self.to_sky[:, 3])


@dataclass(frozen=True, eq=False)
class Rough:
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
    views: Views,
    means: Floats,
    covariances: Floats,
    gaps_s: Floats,
    screening: ScreeningSettings,
    clutter: ClutterSettings,
) -> Rough:
    """Each view against the Gaussian in the same row, which is at its epoch and was last updated `gaps_s` before."""
    misses, jacobians = views.linearised(means)
    gaps_s = np.maximum(np.abs(gaps_s), _SHORTEST_GAP_S)
    ballistic = screening.spread_factor**2 * jacobians @ covariances @ np.swapaxes(jacobians, 1, 2)
    sizes_mps, log_priors = _maneuver_kinds(gaps_s / DAY_S, screening)
    effects = jacobians[:, None] @ _burn_effects(means, gaps_s)
    per_axis = effects @ np.swapaxes(effects, 2, 3) / len(_NODES)
    maneuvered = (sizes_mps**2 @ per_axis.reshape(-1, 3, 16)).reshape(len(means), -1, 4, 4)
    slots = jacobians[:, None] * _slot_sigmas(clutter)[:, None]
    spreads = ballistic[:, None] + np.concatenate([maneuvered, slots @ np.swapaxes(slots, 2, 3)], axis=1)

    _, densities = distances_and_densities(misses[:, None], views.bent(spreads, means))
    own, neighbours = densities[:, : len(sizes_mps)] + log_priors, densities[:, len(sizes_mps) :]
    return Rough(
        own[:, 0],
        np.logaddexp.reduce(own, axis=1),
        np.logaddexp.reduce(neighbours, axis=1) + math.log(clutter.neighbours),
    )


def orbital_speeds_mps(means: Floats) -> Floats:
    return np.asarray(1e3 * elements.semi_major_axis_km(means) * means[..., MOTION] / DAY_S)


def _maneuver_kinds(gaps_days: Floats, settings: ScreeningSettings) -> tuple[Floats, Floats]:
    """Sigmas (radial, transverse, normal) and log priors of: none, EW, NS, both, a relocation, a large burn."""
    along, across, move = settings.east_west_mps, settings.north_south_mps, settings.relocation_mps
    sizes = np.array([[0, 0, 0], [0, along, 0], [0, 0, across], [along, along, across], [0, move, 0], [0, 0, 0]])
    sizes[-1] = settings.large_mps
    sizes = np.maximum(sizes, _LEAK * sizes.max(axis=1, keepdims=True))
    # Half of all objects never maneuver, however long the gap.
    routine = -0.5 * np.expm1(-2.0 * gaps_days / settings.routine_days)
    unusual, calm = -0.5 * np.expm1(-2.0 * gaps_days / settings.unusual_days), 1.0 - routine
    priors = [calm**2, routine * calm, routine * calm, routine**2 + unusual, unusual, unusual]
    return sizes, np.log(np.column_stack(priors))


def _burn_effects(means: Floats, gaps_s: Floats) -> Floats:
    """Gauss's equations on a circle, per m/s: shape (pairs, axes, elements, burn epochs)."""
    turned = means[:, MOTION, None] * gaps_s[:, None] / DAY_S
    phases = means[:, LONGITUDE, None] - np.where(turned < math.tau, turned * _NODES, math.tau * _SHUFFLED_NODES)
    cos, sin, effects = np.cos(phases), np.sin(phases), np.zeros((len(means), 3, SIZE, len(_NODES)))
    radial, transverse, normal = effects[:, 0], effects[:, 1], effects[:, 2]
    radial[:, 1], radial[:, 2], radial[:, LONGITUDE] = sin, -cos, -2.0
    transverse[:, MOTION], transverse[:, LONGITUDE] = -3.0 * means[:, MOTION, None], -3.0 * turned * _NODES
    transverse[:, 1], transverse[:, 2] = 2.0 * cos, 2.0 * sin
    normal[:, 3], normal[:, 4] = cos / 2.0, sin / 2.0
    return np.asarray(effects / orbital_speeds_mps(means)[:, None, None, None])


def _slot_sigmas(clutter: ClutterSettings) -> Floats:
    """In the elements, of neighbours in the slot and along the orbit."""
    slot = math.radians(clutter.slot_deg) * np.array([1 / 3, 1 / 3, 1 / 3, 1 / 2, 1 / 2, 1.0, 0.0])
    along = 2.0 * slot
    along[LONGITUDE] = math.radians(clutter.along_orbit_deg)
    return np.array([slot, along])


def distances_and_densities(misses: Floats, covariances: Floats) -> tuple[Floats, Floats]:
    """Squared and log. An orbit that has left the closed ones gives NaN, and so no density."""
    distances = np.sum(misses * np.linalg.solve(covariances, misses[..., None])[..., 0], axis=-1)
    with np.errstate(invalid="ignore"):
        densities = -0.5 * (np.abs(distances) + np.linalg.slogdet(math.tau * covariances)[1])
    return distances, np.nan_to_num(densities, nan=-np.inf, neginf=-np.inf)
