"""First guesses from a track's admissible region (Milani and others, 2004; Tommei and others, 2007).

A track fixes four of an orbit's six numbers. The other two, a point (log of the range in km, range rate in km/s), are
searched by Gauss-Newton from many starts for Keplerian orbits that also pass a second track.
"""

import numpy as np

from burntrack.arrays import Floats, Integers
from burntrack.astro import angles, elements
from burntrack.astro.constants import ARCSEC_RAD, DAY_S, EARTH_GM
from burntrack.astro.elements import ECCENTRICITY, LONGITUDE, MOTION
from burntrack.cataloging.gating.circular_orbit import RANGE_LIMITS_KM
from burntrack.cataloging.gating.reduced_tracks import ReducedTrack
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.estimation.orbit_fit import plausible

_ITERATIONS = 8
# Of the logarithm of the range, and of the range rate in km/s: for differences, and the most in one step.
_NUDGE, _LONGEST_STEP = 1e-6, 0.3
# What Keplerian motion leaves out per day, at GEO; it grows with the square of the mean motion.
_KEPLER_ERROR_RAD = 40.0 * ARCSEC_RAD
_GEO_MOTION = 6.3
_GATE = 25.0
# Among orbits that fit alike, the rounder is the likelier.
_USUAL_ECCENTRICITY = 0.3
_GOLDEN = (5**0.5 - 1.0) / 2.0


def circular_start(anchor: ReducedTrack) -> Floats:
    """The one point (1, 2) of the circular orbit through the track."""
    seen = angles.sightings(elements.to_states(anchor.circle[None]), anchor.attributable.observer)[0]
    return np.array([[np.log(seen[angles.RANGE]), seen[angles.RANGE_RATE]]])


def region_starts(anchor: ReducedTrack, count: int) -> Floats:
    """About `count` points (n, 2), on a Fibonacci lattice over the admissible region."""
    steps = np.arange(20 * count) + 0.5
    log_ranges = np.interp(steps / len(steps), [0.0, 1.0], np.log(RANGE_LIMITS_KM))
    escape_km_s = np.sqrt(2.0 * EARTH_GM / np.exp(log_ranges))
    points = np.column_stack([log_ranges, escape_km_s * (2.0 * (steps * _GOLDEN % 1.0) - 1.0)])
    inside = points[plausible(_orbits(anchor, points))]
    return np.asarray(inside[:: max(1, len(inside) // count)])


def first_guesses(
    anchor: ReducedTrack, partners: AttributableBatch, starts: Floats, most: int
) -> list[tuple[int, Floats]]:
    """A partner's index and elements at the anchor's epoch, for up to `most` distinct orbits per partner."""
    if not len(starts):
        return []
    owners = np.repeat(np.arange(len(partners.epochs)), len(starts))
    batch, points = partners[owners], np.tile(starts, (len(partners.epochs), 1))
    with np.errstate(all="ignore"):
        for _ in range(_ITERATIONS):
            points = points + _step(anchor, batch, points)
        orbits = _orbits(anchor, points)
        misfits = np.sum((_residuals(anchor, batch, points) / _sigmas(anchor, batch, orbits)) ** 2, axis=1)
        costs = misfits + np.sum(orbits[:, ECCENTRICITY] ** 2, axis=1) / _USUAL_ECCENTRICITY**2
    found = np.flatnonzero(plausible(orbits) & (misfits < _GATE))
    return _distinct(owners, orbits, found[np.argsort(costs[found], kind="stable")], most)


def _distinct(owners: Integers, orbits: Floats, ranked: Integers, most: int) -> list[tuple[int, Floats]]:
    """The best of each partner's orbits that differ in their number of turns between the tracks, so in mean motion."""
    kept: list[tuple[int, Floats]] = []
    for index in ranked:
        motions = [orbit[MOTION] for owner, orbit in kept if owner == owners[index]]
        if len(motions) < most and all(abs(motion / orbits[index, MOTION] - 1.0) > 0.03 for motion in motions):
            kept.append((int(owners[index]), orbits[index]))
    return kept


def _step(anchor: ReducedTrack, batch: AttributableBatch, points: Floats) -> Floats:
    """One damped Gauss-Newton step (n, 2) for each point, towards its partner in `batch`."""
    sigmas = _sigmas(anchor, batch, _orbits(anchor, points))
    residuals = _residuals(anchor, batch, points) / sigmas
    nudged = [_residuals(anchor, batch, points + _NUDGE * axis) / sigmas for axis in np.eye(2)]
    jacobians = np.nan_to_num(np.stack([residuals - each for each in nudged], axis=-1) / _NUDGE, posinf=0.0, neginf=0.0)
    transposed = np.swapaxes(jacobians, 1, 2)
    normal = transposed @ jacobians + np.eye(2) / _LONGEST_STEP**2
    normal += 1e-12 * np.trace(normal, axis1=1, axis2=2)[:, None, None] * np.eye(2)
    steps = np.linalg.solve(normal, transposed @ np.nan_to_num(residuals)[..., None])[..., 0]
    return np.asarray(steps / np.maximum(1.0, np.abs(steps).max(axis=1, keepdims=True) / _LONGEST_STEP))


def _orbits(anchor: ReducedTrack, points: Floats) -> Floats:
    seen = np.column_stack([np.tile(anchor.attributable.angles, (len(points), 1)), np.exp(points[:, 0]), points[:, 1]])
    return elements.from_states(angles.states_from_sightings(seen, anchor.attributable.observer))


def _residuals(anchor: ReducedTrack, batch: AttributableBatch, points: Floats) -> Floats:
    orbits = _orbits(anchor, points)
    orbits[:, LONGITUDE] += orbits[:, MOTION] * (batch.epochs - anchor.epoch) / DAY_S
    return batch.residuals(orbits)


def _sigmas(anchor: ReducedTrack, batch: AttributableBatch, orbits: Floats) -> Floats:
    """Of the residuals (n, 4): the partner's noise, that of the anchor's rates, and what Kepler leaves out."""
    motions = np.nan_to_num(orbits[:, MOTION], nan=_GEO_MOTION)
    days = np.abs(batch.epochs - anchor.epoch) / DAY_S
    from_rates = 3.0 * np.sqrt(anchor.attributable.covariance[3, 3]) * DAY_S / motions
    off = np.hypot(from_rates, _KEPLER_ERROR_RAD * (0.5 + days) * (motions / _GEO_MOTION) ** 2)
    errors = off[:, None] * np.where(np.arange(4) < 2, 1.0, motions[:, None] / DAY_S)
    return np.asarray(np.sqrt(errors**2 + np.einsum("nii->ni", batch.noise)))
