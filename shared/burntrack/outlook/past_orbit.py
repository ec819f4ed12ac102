"""The orbit between two tracks, given its smoothed estimates at both.

The earlier estimate is flown across the gap, through the burns that are known there. It then misses the later estimate
by some r, which the process noise and the burns' errors must have caused. If C(t) is the covariance that these have
built up by the time t, expressed at the gap's end T, then the path and its added uncertainty are a Gaussian bridge:

    x(t) = flown(t) + Phi(t, T) C(t) C(T)^-1 r          Phi(t, T) (C(t) - C(t) C(T)^-1 C(t)) Phi(t, T)^T

So the path meets both estimates exactly, and jumps only at burns. Thrust, or a maneuver whose burns are not resolved,
is spread out as a random walk of its size: the covariance then says that the path is not known either.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.element_propagation import propagate_linearised
from burntrack.astro.elements import ECCENTRICITY, INCLINATION, LONGITUDE, MOTION, SIZE, SRP
from burntrack.astro.impulses import apply_impulse, impulse_effects
from burntrack.beliefs.belief import estimate_of
from burntrack.beliefs.outcomes import Burn, Estimate, Maneuver
from burntrack.estimation.drag import DragEstimate
from burntrack.estimation.mixture import GaussianMixture

# The random walk is summed over cells: so many to a revolution, within these bounds for a whole gap.
_CELLS_PER_TURN, _LEAST_CELLS, _MOST_CELLS = 96, 24, 5000
# The share of their variance by which two smoothed estimates may disagree, each being a mixture's moments. Without it,
# a few metres between tracks minutes apart would have to be flown, at a speed that the object never had.
_DISAGREEMENT = 0.1
# Over which a burn's effect is differentiated by its epoch.
_NUDGE_S = 30.0


@dataclass(frozen=True, eq=False)
class SmoothedOrbit:
    """A Gaussian in the elements, at a track."""

    epoch: float
    gaussian: GaussianMixture
    noise: Floats
    """(7, 7): the process noise that the filter found in the gap before it."""
    drag: DragEstimate | None = None
    """The online estimate of the ballistic coefficient, which is not smoothed."""

    def estimate(self) -> Estimate:
        return estimate_of(self.gaussian, self.epoch, self.drag)


def known_burns(maneuver: Maneuver) -> tuple[Burn, ...]:
    """Those that a path may be flown through: none where the data do not single them out."""
    return maneuver.burns if maneuver.resolved else ()


def burn_epoch(burn: Burn) -> float:
    """On a whole millisecond, so that the printed time is the one at which the path jumps."""
    return round(burn.epoch, 3)


def between(
    before: SmoothedOrbit, after: SmoothedOrbit, maneuvers: Sequence[Maneuver], epochs: Floats
) -> list[Estimate]:
    """At epochs in rising order, from `before`'s on and short of `after`'s. At a burn's own epoch it has happened."""
    burns = sorted(_within([burn for each in maneuvers for burn in known_burns(each)], before, after), key=burn_epoch)
    flown, transitions = _flown(before, burns, np.append(epochs, after.epoch), after.drag.m2_kg if after.drag else None)
    from_start, from_end = transitions[:-1], transitions[:-1] @ np.linalg.inv(transitions[-1])
    miss = elements.difference(after.gaussian.mean, flown[-1])

    cells = _Cells.of(before, after, epochs)
    by_burn = [_of_known_burn(burn, after, cells.epochs) for burn in burns]
    by_burn += [part for each in maneuvers for part in _of_guessed_burns(each, before, after, cells)]
    of_burns = sum((covariances for _, covariances in by_burn), np.zeros((len(cells.epochs), SIZE, SIZE)))
    elapsed = (cells.epochs - before.epoch) / (after.epoch - before.epoch)
    later_share = np.mean([done for done, _ in by_burn] or [elapsed], axis=0)[:, None, None]
    of_ends = _carried(transitions[-1:], before.gaussian.covariance)[0] + after.gaussian.covariance
    variances = np.diag(after.noise) + _unexplained(miss, of_burns[-1], of_ends + after.noise) ** 2
    built_up = of_burns + _of_noise(variances, cells) + later_share * _DISAGREEMENT * of_ends

    gains = np.swapaxes(_solved(built_up[-1], built_up[:-1]), 1, 2)
    means = flown[:-1] + from_end @ gains @ miss
    # The two ends' errors are mostly the same error, so they are blended and not added.
    later_share = later_share[:-1]
    at_end = later_share * after.gaussian.covariance + built_up[:-1] - gains @ built_up[:-1]
    at_end += _other_readings(before, after, maneuvers, epochs)
    covariances = (1.0 - later_share) * _carried(from_start, before.gaussian.covariance) + _carried(from_end, at_end)
    gaussians = map(GaussianMixture.gaussian, means, covariances)
    return [estimate_of(each, epoch, after.drag) for each, epoch in zip(gaussians, epochs.tolist(), strict=True)]


@dataclass(frozen=True, eq=False)
class _Cells:
    """A gap cut into short spans, over which random walks are summed."""

    edges: Floats
    effects: Floats
    """(cells, 7, 3): of an impulse in each, on the orbit at the gap's end."""
    epochs: Floats
    """Those asked for, and then the gap's end."""

    @staticmethod
    def of(before: SmoothedOrbit, after: SmoothedOrbit, epochs: Floats) -> "_Cells":
        turns = (after.epoch - before.epoch) / DAY_S * after.gaussian.mean[MOTION] / math.tau
        count = min(_MOST_CELLS, _LEAST_CELLS + math.ceil(turns * _CELLS_PER_TURN))
        edges = np.linspace(before.epoch, after.epoch, count + 1)
        effects = impulse_effects(after.gaussian.mean, after.epoch - (edges[:-1] + edges[1:]) / 2.0)
        return _Cells(edges, effects, np.append(epochs, after.epoch))

    def walk(self, variances: Floats) -> Floats:
        """(cells, 7, 7): what an impulse with these variances, (3,) in m^2/s^2, does in each cell."""
        return np.asarray((self.effects * variances) @ np.swapaxes(self.effects, 1, 2))

    def summed(self, per_cell: Floats) -> Floats:
        """The running sum of a matrix for each cell, at each of `epochs`."""
        places = np.interp(self.epochs, self.edges, np.arange(len(self.edges)))
        cell = np.minimum(places.astype(int), len(per_cell) - 1)
        earlier = np.concatenate([np.zeros((1, SIZE, SIZE)), np.cumsum(per_cell, axis=0)])
        return np.asarray(earlier[cell] + (places - cell)[:, None, None] * per_cell[cell])


def _flown(
    start: SmoothedOrbit, burns: Sequence[Burn], epochs: Floats, drag_m2_kg: float | None
) -> tuple[Floats, Floats]:
    """The elements at each epoch, (n, 7), and the transition matrices from the start, (n, 7, 7)."""
    means, transitions = np.empty((len(epochs), SIZE)), np.empty((len(epochs), SIZE, SIZE))
    now, orbit, so_far = start.epoch, start.gaussian.mean, np.eye(SIZE)
    for burn in burns:
        arc = (now <= epochs) & (epochs < burn_epoch(burn))
        path, steps = propagate_linearised(orbit, now, np.append(epochs[arc], burn_epoch(burn)), drag_m2_kg)
        means[arc], transitions[arc] = path[:-1], steps[:-1] @ so_far
        now, so_far = burn_epoch(burn), steps[-1] @ so_far
        orbit = elements.from_state(apply_impulse(elements.to_state(path[-1]), burn.dv_rtn_mps), path[-1, SRP])
    arc = now <= epochs
    path, steps = propagate_linearised(orbit, now, epochs[arc], drag_m2_kg)
    means[arc], transitions[arc] = path, steps @ so_far
    return means, transitions


def _effect_of(burn: Burn, end: SmoothedOrbit) -> tuple[Floats, Floats]:
    """A burn's change of the elements at the gap's end, and the covariance that its sigmas give that change."""
    at_burn, nudged = impulse_effects(end.gaussian.mean, end.epoch - burn.epoch + np.array([0.0, _NUDGE_S]))
    mistimed = (nudged - at_burn) @ burn.dv_rtn_mps * burn.epoch_sigma_s / _NUDGE_S
    root = np.column_stack([at_burn * burn.dv_sigma_rtn_mps, mistimed])
    return at_burn @ burn.dv_rtn_mps, root @ root.T


def _of_known_burn(burn: Burn, end: SmoothedOrbit, epochs: Floats) -> tuple[Floats, Floats]:
    """At each epoch, whether the burn is done, and its part of C(t)."""
    done = (epochs >= burn_epoch(burn)).astype(float)
    return done, done[:, None, None] * _effect_of(burn, end)[1]


def _of_guessed_burns(
    maneuver: Maneuver, before: SmoothedOrbit, after: SmoothedOrbit, cells: _Cells
) -> Iterator[tuple[Floats, Floats]]:
    """Likewise for each burn that is only a guess: a random walk of its size, within the maneuver's window.

    The net change of orbit would not do for a size, since burns that nearly cancel still take the object far off.
    """
    for burn in () if known_burns(maneuver) else _within(maneuver.burns, before, after):
        start, end = maneuver.span
        if not start < burn.epoch < end:
            start, end = before.epoch, after.epoch
        span = [max(start, before.epoch), min(end, after.epoch)]
        done = np.interp(cells.edges, span, [0.0, 1.0])
        per_cell = np.diff(done)[:, None, None] * cells.walk(burn.dv_rtn_mps**2 + burn.dv_sigma_rtn_mps**2)
        yield np.interp(cells.epochs, cells.edges, done), cells.summed(per_cell)


def _of_noise(variances: Floats, cells: _Cells) -> Floats:
    """The part of C(t) from a random walk in velocity and B, whose axes are just strong enough to give the elements
    these `variances`, (7,), over the whole gap."""
    radial, transverse, normal = (cells.effects**2).mean(axis=0).T
    along = variances[MOTION] / transverse[MOTION]
    left = variances - along * transverse
    outward = max(0.0, left[ECCENTRICITY].sum() / radial[ECCENTRICITY].sum(), left[LONGITUDE] / radial[LONGITUDE])
    across = variances[INCLINATION].sum() / normal[INCLINATION].sum()
    per_cell = cells.walk(np.array([outward, along, across]))
    per_cell[:, SRP, SRP] = variances[SRP]
    return cells.summed(per_cell / len(per_cell))


def _unexplained(miss: Floats, of_burns: Floats, of_the_rest: Floats) -> Floats:
    """The part of the miss that the burns do not account for, if the miss is beyond all that is expected."""
    weighted = _solved(of_burns + of_the_rest, miss[:, None])[:, 0]
    excess = max(0.0, 1.0 - SIZE / max(float(miss @ weighted), 1.0))
    return np.asarray(math.sqrt(excess) * (miss - of_burns @ weighted))


def _other_readings(
    before: SmoothedOrbit, after: SmoothedOrbit, maneuvers: Sequence[Maneuver], epochs: Floats
) -> Floats:
    """(n, 7, 7), at the gap's end: the mean square by which the path is off if the burns came at other epochs.

    A burn may be a little early or late, may have lasted a while, or may be an alternative's, half a day away.
    """
    squares = np.zeros((len(epochs), SIZE, SIZE))
    for maneuver in maneuvers:
        if not (burns := _within(known_burns(maneuver), before, after)):
            continue
        for burn in burns:
            change, errors = _effect_of(burn, after)
            spread_s = math.hypot(burn.epoch_sigma_s, (burn.duration_s or 0.0) / math.sqrt(12.0), 1e-3)
            on_wrong_side = ndtr(-np.abs(epochs - burn_epoch(burn)) / spread_s)
            squares += on_wrong_side[:, None, None] * (np.outer(change, change) + errors)
        for other in maneuver.alternatives:
            both = [*burns, *_within(other.burns, before, after)]
            changes, errors = map(np.array, zip(*(_effect_of(burn, after) for burn in both), strict=True))
            changes[: len(burns)] *= -1.0
            done = epochs[:, None] >= [burn_epoch(burn) for burn in both]
            # Before either reading has begun, and once both are complete, the two agree.
            differ = done.any(axis=1) & ~done.all(axis=1)
            apart = done[differ] @ changes
            squares[differ] += other.probability * (apart[:, :, None] * apart[:, None, :] + errors.sum(axis=0))
    return squares


def _within(burns: Sequence[Burn], before: SmoothedOrbit, after: SmoothedOrbit) -> list[Burn]:
    return [burn for burn in burns if before.epoch < burn_epoch(burn) <= after.epoch]


def _solved(covariance: Floats, right: Floats) -> Floats:
    """covariance^-1 right, by way of the correlations, since the elements' variances differ by many orders."""
    sigmas = np.sqrt(np.diag(covariance))[:, None]
    return np.asarray(np.linalg.solve(covariance / (sigmas * sigmas.T), right / sigmas) / sigmas)


def _carried(transitions: Floats, covariances: Floats) -> Floats:
    return np.asarray(transitions @ covariances @ np.swapaxes(transitions, 1, 2))
