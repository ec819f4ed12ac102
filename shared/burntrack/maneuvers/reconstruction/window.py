"""The last few tracks as one linear model, so that thousands of supposed burns can be weighed against all of them.

With every attributable in units of its own noise, the residuals from ballistic flight are

    r = sum_g R_g d_g + S w + v

where d_g is a change of the elements at track g, S w is what the starting orbit and the process noise leave, and w and
v are white. The model is linearised about the filter's own estimates, which follow the maneuver, so it holds even where
the ballistic orbit has drifted far away.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.elements import MOTION, SHAPE, SIZE, SRP
from burntrack.astro.impulses import mps_per_element, speed_mps
from burntrack.beliefs.belief import Belief, Leg
from burntrack.beliefs.past_maneuvers import PastManeuver, from_sun_frame
from burntrack.estimation.mixture import GaussianMixture, matrix_root

_TINY = 1e-24 * np.eye(SIZE)


@dataclass(frozen=True, eq=False)
class Disturbance:
    """What another maneuver may have done to a window's residuals, as a Gaussian."""

    mean: Floats
    """(rows,)"""
    spread: Floats
    """(rows, any): a root of the covariance."""


@dataclass(frozen=True, eq=False)
class Window:
    legs: tuple[Leg, ...]
    rows: tuple[slice, ...]
    """Each leg's part of the residuals."""
    residuals: Floats
    """r, (rows,): from ballistic flight since the track before the first leg."""
    spread: Floats
    """S, (rows, any)."""
    responses: Floats
    """R, (legs, rows, 7)."""

    @property
    def first(self) -> int:
        """The number of the first leg's track."""
        return self.legs[0].number

    def given(self, others: Sequence[Disturbance]) -> tuple[Floats, Floats]:
        """The residuals that other maneuvers leave, (rows,), and the matrix that whitens them, (rows, rows)."""
        residuals = self.residuals - sum(each.mean for each in others)
        roots = np.hstack([np.eye(len(residuals)), self.spread, *(each.spread for each in others)])
        # Through QR, since the covariance itself may span more digits than a float has.
        triangle = np.asarray(np.linalg.qr(roots.T, mode="r"))
        return residuals, np.linalg.inv(triangle.T)


def window_since(belief: Belief, first: int, settled: Sequence[PastManeuver]) -> Window:
    """The window from the track with number `first` to the latest."""
    legs = tuple(belief.leg(number) for number in range(first, belief.tracks + 1))
    ends = np.cumsum([leg.attributable.size for leg in legs]).tolist()
    rows = tuple(slice(end - leg.attributable.size, end) for leg, end in zip(legs, ends, strict=True))
    residuals, responses = np.empty(ends[-1]), np.zeros((len(legs), ends[-1], SIZE))
    transitions = np.zeros((0, SIZE, SIZE))  # from each earlier track to this one
    start = _starting_orbit(belief, first - 1, settled)
    ballistic_offset = elements.difference(start.mean, belief.orbit_after(first - 1)[1].mean)
    for leg, own in zip(legs, rows, strict=True):
        transition = leg.time_update.transition
        transitions = np.concatenate([transition @ transitions, np.eye(SIZE)[None]])
        ballistic_offset = transition @ ballistic_offset - _correction(leg)
        residual, jacobian = (leg.attributable.whitening @ part for part in leg.attributable.linearised(leg.orbit.mean))
        residuals[own] = residual - jacobian @ ballistic_offset
        responses[: len(transitions), own] = jacobian @ transitions
    noises = np.array([legs[0].time_update.carry(start.covariance), *(leg.time_update.noise for leg in legs[1:])])
    noises += np.array([nonlinearity(leg) for leg in legs]) + _TINY
    return Window(legs, rows, residuals, np.hstack(list(responses @ matrix_root(noises))), responses)


def nonlinearity(leg: Leg) -> Floats:
    """The covariance, (7, 7), of what Gauss's equations leave out of a leg's change of orbit: terms in (dv / v)^2."""
    orbit = leg.orbit.mean
    relative_size = np.linalg.norm(_correction(leg)[:SHAPE] * mps_per_element(orbit)) / speed_mps(orbit)
    sigmas = np.full(SIZE, relative_size**2)
    sigmas[MOTION] *= orbit[MOTION]
    sigmas[SRP] = 0.0
    return np.diag(sigmas**2)


def _starting_orbit(belief: Belief, number: int, settled: Sequence[PastManeuver]) -> GaussianMixture:
    """The orbit after a track, given what hindsight has found in the gap before it.

    With no burn there, the doubt about one is gone. With a settled one, the track may have shown any part of it.
    """
    if not number:
        return belief.first_orbit
    leg = belief.leg(number)
    recent = [past for past in settled if any(burn.epoch > leg.time_update.start for burn in past.burns)]
    if not recent:
        return leg.orbit if leg.unburnt_orbit is None else leg.unburnt_orbit
    changes = np.zeros((len(recent), SIZE))
    changes[:, :SHAPE] = [from_sun_frame(past.epoch) @ past.change for past in recent]
    return leg.orbit.widened(changes.T @ changes)


def _correction(leg: Leg) -> Floats:
    return elements.difference(leg.orbit.mean, leg.time_update.prior_mean)
