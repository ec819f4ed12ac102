"""The orbit between two tracks, given its smoothed estimates at both.

The earlier estimate is flown across the gap, through the burns that are known there. It then misses the later estimate
by some r, which the process noise and the burns' errors must have caused. If C(t) is the covariance that these have
built up by the time t, expressed at the gap's end T, then the path and its added uncertainty are a Gaussian bridge:

    x(t) = flown(t) + Phi(t, T) C(t) C(T)^-1 r          Phi(t, T) (C(t) - C(t) C(T)^-1 C(t)) Phi(t, T)^T

So the path meets both estimates exactly, and jumps only at burns. A maneuver whose burns are not known, or a day of
thrust, is spread over the gap as a random walk of its size: the covariance then says that the path is not known either.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.element_propagation import propagate_linearised
from burntrack.astro.elements import ECCENTRICITY, INCLINATION, LONGITUDE, MOTION, SIZE, SRP
from burntrack.astro.impulses import apply_impulse, impulse_effects
from burntrack.beliefs.outcomes import Burn, Maneuver
from burntrack.estimation.mixture import GaussianMixture

# The random walk is summed over cells: so many to a revolution, within these bounds for a whole gap.
_CELLS_PER_TURN, _LEAST_CELLS, _MOST_CELLS = 96, 24, 5000
# Per element, 4 mm at GEO. Keeps the noise of a very short gap invertible.
_LEAST_SIGMA = 1e-10
# Over which a burn's effect is differentiated by its epoch.
_NUDGE_S = 30.0


@dataclass(frozen=True, eq=False)
class SmoothedOrbit:
    """A Gaussian in the elements, at a track."""

    epoch: float
    gaussian: GaussianMixture
    noise: Floats
    """(7, 7): the process noise that the filter found in the gap before it."""


def known_burns(maneuver: Maneuver) -> tuple[Burn, ...]:
    """Those that a path may be flown through: none where the data do not single them out."""
    return maneuver.burns


def burn_epoch(burn: Burn) -> float:
    """On a whole millisecond, so that the printed time is the one at which the path jumps."""
    return round(burn.epoch, 3)


def between(
    before: SmoothedOrbit, after: SmoothedOrbit, maneuvers: Sequence[Maneuver], epochs: Floats
) -> list[GaussianMixture]:
    """At epochs in rising order, from `before`'s on and short of `after`'s. At a burn's own epoch it has happened."""
    burns = sorted(_within([burn for each in maneuvers for burn in known_burns(each)], before, after), key=burn_epoch)
    flown, transitions = _flown(before, burns, np.append(epochs, after.epoch))
    from_start, from_end = transitions[:-1], transitions[:-1] @ np.linalg.inv(transitions[-1])
    miss = elements.difference(after.gaussian.mean, flown[-1])

    burn_errors = np.array([_error_of(burn, after) for burn in burns]).reshape(-1, SIZE, SIZE)
    of_burns = burn_errors.sum(axis=0)
    of_ends = transitions[-1] @ before.gaussian.covariance @ transitions[-1].T + after.gaussian.covariance
    unexplained = miss - of_burns @ _solved(of_burns + of_ends + after.noise, miss[:, None])[:, 0]
    variances = np.diag(after.noise) + unexplained**2
    walked = _random_walk(before, after, variances, _unknown_burns_mps(before, after, maneuvers), epochs)

    passed = (epochs[:, None] >= [burn_epoch(burn) for burn in burns]).astype(float)
    built_up = walked[:-1] + np.einsum("eb,bij->eij", passed, burn_errors)
    gains = np.swapaxes(_solved(walked[-1] + of_burns, built_up), 1, 2)
    means = flown[:-1] + (from_end @ gains @ miss)
    # The two ends' errors are mostly the same error, so they are blended and not added.
    later_share = passed.mean(axis=1) if burns else (epochs - before.epoch) / (after.epoch - before.epoch)
    later_share = later_share[:, None, None]
    at_end = later_share * after.gaussian.covariance + built_up - gains @ built_up
    at_end += _other_readings(before, after, maneuvers, epochs)
    covariances = (1.0 - later_share) * _carried(from_start, before.gaussian.covariance) + _carried(from_end, at_end)
    return [GaussianMixture.gaussian(*each) for each in zip(means, covariances, strict=True)]


def _flown(start: SmoothedOrbit, burns: Sequence[Burn], epochs: Floats) -> tuple[Floats, Floats]:
    """The elements at each epoch, (n, 7), and the transition matrices from the start, (n, 7, 7)."""
    means, transitions = np.empty((len(epochs), SIZE)), np.empty((len(epochs), SIZE, SIZE))
    now, orbit, so_far = start.epoch, start.gaussian.mean, np.eye(SIZE)
    for burn in burns:
        arc = (now <= epochs) & (epochs < burn_epoch(burn))
        path, steps = propagate_linearised(orbit, now, np.append(epochs[arc], burn_epoch(burn)))
        means[arc], transitions[arc] = path[:-1], steps[:-1] @ so_far
        now, so_far = burn_epoch(burn), steps[-1] @ so_far
        orbit = elements.from_state(apply_impulse(elements.to_state(path[-1]), burn.dv_rtn_mps), path[-1, SRP])
    arc = now <= epochs
    path, steps = propagate_linearised(orbit, now, epochs[arc])
    means[arc], transitions[arc] = path, steps @ so_far
    return means, transitions


def _error_of(burn: Burn, end: SmoothedOrbit) -> Floats:
    """(7, 7): what the sigmas of a burn's delta-v and epoch do to the orbit at the gap's end."""
    at_burn, nudged = impulse_effects(end.gaussian.mean, end.epoch - burn.epoch + np.array([0.0, _NUDGE_S]))
    mistimed = (nudged - at_burn) @ burn.dv_rtn_mps * burn.epoch_sigma_s / _NUDGE_S
    root = np.column_stack([at_burn * burn.dv_sigma_rtn_mps, mistimed])
    return np.asarray(root @ root.T)


def _unknown_burns_mps(before: SmoothedOrbit, after: SmoothedOrbit, maneuvers: Sequence[Maneuver]) -> Floats:
    """(3,): per axis, the root sum of squares of the gap's burns that are only a guess.

    Two burns that nearly cancel take the object further from its path than the net change of orbit shows.
    """
    guessed = _within([burn for each in maneuvers if not known_burns(each) for burn in each.burns], before, after)
    return np.asarray(np.linalg.norm(np.reshape([burn.dv_rtn_mps for burn in guessed], (-1, 3)), axis=0))


def _random_walk(
    before: SmoothedOrbit, after: SmoothedOrbit, variances: Floats, least_mps: Floats, epochs: Floats
) -> Floats:
    """C(t) of a random walk in velocity and B, at each epoch and then at the gap's end: (n + 1, 7, 7).

    Each axis is made just strong enough to give the elements these `variances`, (7,), over the whole gap.
    """
    orbit, gap_s = after.gaussian.mean, after.epoch - before.epoch
    cells = min(_MOST_CELLS, _LEAST_CELLS + math.ceil(gap_s / DAY_S * orbit[MOTION] / math.tau * _CELLS_PER_TURN))
    effects = impulse_effects(orbit, (1.0 - (np.arange(cells) + 0.5) / cells) * gap_s)
    radial, transverse, normal = (effects**2).mean(axis=0).T
    along = variances[MOTION] / transverse[MOTION]
    left = variances - along * transverse
    outward = max(0.0, left[ECCENTRICITY].sum() / radial[ECCENTRICITY].sum(), left[LONGITUDE] / radial[LONGITUDE])
    across = variances[INCLINATION].sum() / normal[INCLINATION].sum()
    per_cell = (effects * (np.array([outward, along, across]) + least_mps**2)) @ np.swapaxes(effects, 1, 2)
    per_cell[:, SRP, SRP] = variances[SRP]
    per_cell = (per_cell + _LEAST_SIGMA**2 * np.eye(SIZE)) / cells
    places = (np.append(epochs, after.epoch) - before.epoch) / gap_s * cells
    cell = np.minimum(places.astype(int), cells - 1)
    return np.asarray(np.cumsum(per_cell, axis=0)[cell] - (cell + 1 - places)[:, None, None] * per_cell[cell])


def _other_readings(
    before: SmoothedOrbit, after: SmoothedOrbit, maneuvers: Sequence[Maneuver], epochs: Floats
) -> Floats:
    """(n, 7, 7), at the gap's end: the mean square by which the path is off if the burns came at other epochs.

    A burn may have come a little earlier or later than stated, or be an alternative's, half a day away.
    """

    def changes(burns: Sequence[Burn]) -> tuple[Floats, Floats]:
        """Of the burns in this gap: their effects (burns, 7), and by how long each epoch follows them (n, burns)."""
        times = np.array([burn_epoch(burn) for burn in burns])
        effects = impulse_effects(after.gaussian.mean, after.epoch - times)
        return np.einsum("bij,bj->bi", effects, [burn.dv_rtn_mps for burn in burns]), epochs[:, None] - times

    squares = np.zeros((len(epochs), SIZE, SIZE))
    for maneuver in maneuvers:
        if not (burns := _within(known_burns(maneuver), before, after)):
            continue
        effects, since_s = changes(burns)
        on_wrong_side = ndtr(-np.abs(since_s) / [max(burn.epoch_sigma_s, 1e-3) for burn in burns])
        squares += np.einsum("eb,bi,bj->eij", on_wrong_side, effects, effects)
        for other in maneuver.alternatives:
            if other_burns := _within(other.burns, before, after):
                other_effects, other_since_s = changes(other_burns)
                apart = (other_since_s >= 0.0) @ other_effects - (since_s >= 0.0) @ effects
                # Once both readings are complete, the later estimate has the last word.
                apart[(other_since_s >= 0.0).all(axis=1) & (since_s >= 0.0).all(axis=1)] = 0.0
                squares += other.probability * apart[:, :, None] * apart[:, None, :]
    return squares


def _within(burns: Sequence[Burn], before: SmoothedOrbit, after: SmoothedOrbit) -> list[Burn]:
    return [burn for burn in burns if before.epoch < burn_epoch(burn) <= after.epoch]


def _solved(covariance: Floats, right: Floats) -> Floats:
    """covariance^-1 right, by way of the correlations, since the elements' variances differ by many orders."""
    sigmas = np.sqrt(np.diag(covariance))[:, None]
    return np.asarray(np.linalg.solve(covariance / (sigmas * sigmas.T), right / sigmas) / sigmas)


def _carried(transitions: Floats, covariances: Floats) -> Floats:
    return np.asarray(transitions @ covariances @ np.swapaxes(transitions, 1, 2))
