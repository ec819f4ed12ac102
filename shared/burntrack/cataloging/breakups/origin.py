"""When and where a breakup happened: the one point of the parent's path through which the pieces' orbits all pass.

The paths are compared on a grid of epochs. Near a grid epoch, a piece that left a time tau later, from a point delta
off the parent's predicted position, with the relative velocity v, lies at

    r_piece - r_parent = delta - v tau

That is linear in (delta, tau). So a Kalman filter over the pieces, one for each grid epoch, gives the point, the time,
and the evidence that they met against their being unrelated neighbours.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import MOTION, SRP
from burntrack.astro.frames import rtn_axes
from burntrack.beliefs.outcomes import Burn
from burntrack.cataloging.gating.moments import Moments
from burntrack.cataloging.initiation.paths import CELL_S, log_meeting_ratio, path
from burntrack.estimation.mixture import log_sum
from burntrack.estimation.orbit_fit import OrbitFit
from burntrack.settings.cataloging import Settings

# An epoch is taken to lie within so many of its sigmas.
EPOCH_SIGMAS = 4.0
# Even odds that a new object near a breakup is one of its pieces.
_LOG_PIECE_PRIOR = math.log(0.5)


@dataclass(frozen=True, eq=False)
class NewOrbit:
    """An orbit that was fitted to tracks alone, and so is independent evidence of where it came from."""

    first_epoch: float
    """Of its first track."""
    orbit: OrbitFit


@dataclass(frozen=True, eq=False)
class Origin:
    epoch: float
    state: Floats
    """(6,): the point, and the parent's velocity before; GCRF, km and km/s."""
    covariance: Floats
    """(4, 4): of the point (km) and the epoch (s)."""
    velocity_sigma_km_s: float
    """Of the parent's velocity, on each axis."""
    parent: Moments
    """After its last track before."""
    after_unseen_burn: bool
    """The point is too far from the parent's prediction, unless it had maneuvered since that track."""
    log_odds: float
    """Against there having been no breakup."""

    @property
    def epoch_sigma_s(self) -> float:
        return math.sqrt(self.covariance[3, 3])


@dataclass(frozen=True, eq=False)
class Separation:
    """How an orbit leaves an origin, given that it passes through it."""

    burn: Burn
    srp_m2_kg: float
    srp_sigma_m2_kg: float
    log_ratio: float
    """The evidence that it does pass through it: see `log_meeting_ratio`."""


def find_origin(
    parent: Sequence[Moments], orbits: Sequence[NewOrbit], start: float, end: float, settings: Settings
) -> Origin | None:
    """The likeliest origin between two epochs. None if too few of the orbits ever meet.

    `parent` is the parent after each of its tracks, in time order. Each serves until the next.
    """
    cells = np.arange(max(start, parent[0].epoch) // CELL_S * CELL_S, end + CELL_S, CELL_S, dtype=np.float64)
    if not len(cells):
        return None
    coarse = _Meetings(parent, orbits, cells, CELL_S / 2.0, settings)
    if not np.isfinite(coarse.log_odds).any():
        return None
    log_odds = log_sum(coarse.log_odds)
    weights, epochs = np.exp(coarse.log_odds - log_odds), coarse.epochs + coarse.means[:, 3]
    best = int(np.argmax(weights))
    spread_s = math.sqrt(weights @ (epochs - epochs[best]) ** 2)
    # Once more at the best epoch itself, where the straight relative lines are exact.
    fine = _Meetings(parent, orbits, epochs[[best]], max(CELL_S / 2.0, spread_s), settings)
    return fine.origin(log_odds)


def origin_near(guess: Origin, parent: Moments, orbits: Sequence[NewOrbit], settings: Settings) -> Origin | None:
    """The origin again, from other orbits or for another parent."""
    reach_s = CELL_S + EPOCH_SIGMAS * guess.epoch_sigma_s
    return find_origin([parent], orbits, guess.epoch - reach_s, guess.epoch + reach_s, settings)


def separation(orbit: OrbitFit, origin: Origin, settings: Settings) -> Separation:
    (state,), (covariance,) = _widened_path(orbit, np.array([origin.epoch]), settings)
    relative = state[:SRP] - origin.state
    design = np.column_stack([np.eye(3), -relative[3:]])
    spread = covariance[:3, :3] + design @ origin.covariance @ design.T
    gain = np.linalg.solve(spread, covariance[:3]).T
    state, covariance = state - gain @ relative[:3], covariance - gain @ covariance[:3]
    axes, motion = rtn_axes(origin.state), origin.parent.mean[MOTION] / DAY_S
    dv_km_s = axes @ (state[3:SRP] - origin.state[3:])
    # An error in the epoch turns the axes.
    shared = origin.velocity_sigma_km_s**2 + (motion * origin.epoch_sigma_s) ** 2 * (dv_km_s @ dv_km_s)
    sigmas_km_s = np.sqrt(np.diag(axes @ covariance[3:SRP, 3:SRP] @ axes.T) + shared)
    burn = Burn(origin.epoch, origin.epoch_sigma_s, 1e3 * dv_km_s, 1e3 * sigmas_km_s)
    (log_ratio,) = log_meeting_ratio(relative[None], relative[None, :3], spread[None], motion)
    return Separation(burn, float(state[SRP]), math.sqrt(covariance[SRP, SRP]), float(log_ratio))


def _widened_path(orbit: OrbitFit, epochs: Floats, settings: Settings) -> tuple[Floats, Floats]:
    states, covariances = path(orbit, epochs)
    covariances *= settings.screening.spread_factor**2
    covariances[:, :3, :3] += settings.breakups.floor_km**2 * np.eye(3)
    return states, covariances


class _Meetings:
    """The filter of (delta, tau) at each epoch, twice: without an unseen burn of the parent, then with one."""

    def __init__(
        self,
        parent: Sequence[Moments],
        orbits: Sequence[NewOrbit],
        cells: Floats,
        tau_sigma_s: float,
        settings: Settings,
    ) -> None:
        own = settings.breakups
        latest = np.maximum(np.searchsorted([each.epoch for each in parent], cells) - 1, 0)
        paths = [path(parent[index], cells[latest == index]) for index in np.unique(latest)]
        states, spreads = (np.concatenate(parts) for parts in zip(*paths, strict=True))
        self.epochs, self._before = np.tile(cells, 2), [parent[index] for index in latest] * 2
        self._states, self._spreads = np.tile(states[:, :SRP], (2, 1)), np.tile(spreads, (2, 1, 1))
        self._motion = parent[-1].mean[MOTION] / DAY_S

        burned = np.repeat([False, True], len(cells))
        self._burned, unseen_km = burned, np.where(burned, own.unseen_burn_km, own.floor_km)
        self.means, self.covariances = np.zeros((len(burned), 4)), np.zeros((len(burned), 4, 4))
        self.covariances[:, :3, :3] = self._spreads[:, :3, :3] + unseen_km[:, None, None] ** 2 * np.eye(3)
        self.covariances[:, 3, 3] = tau_sigma_s**2
        priors = np.where(burned, own.unseen_burn_probability, 1.0 - own.unseen_burn_probability)
        self.log_odds, self._pieces = np.log(priors * own.rate_per_day * CELL_S / DAY_S), np.zeros(len(burned))
        for each in sorted(orbits, key=lambda each: each.first_epoch):
            self._add(*_widened_path(each.orbit, cells, settings), self.epochs - tau_sigma_s < each.first_epoch)
        self.log_odds[self._pieces < own.least_pieces] = -math.inf

    def _add(self, states: Floats, covariances: Floats, not_yet_seen: Booleans) -> None:
        """The orbit joins at those epochs where it more likely met the others than not."""
        relative = np.tile(states[:, :SRP], (2, 1)) - self._states
        designs = np.concatenate([np.broadcast_to(np.eye(3), (len(relative), 3, 3)), -relative[:, 3:, None]], axis=2)
        misses = relative[:, :3] - (designs @ self.means[..., None])[..., 0]
        # In a time tau the relative line bends by n v tau^2.
        tau_squares = self.means[:, 3] ** 2 + self.covariances[:, 3, 3]
        bends_km = self._motion * np.linalg.norm(relative[:, 3:], axis=1) * tau_squares
        noise = np.tile(covariances[:, :3, :3], (2, 1, 1)) + bends_km[:, None, None] ** 2 * np.eye(3)
        shared = designs @ self.covariances
        spreads = shared @ np.swapaxes(designs, 1, 2) + noise
        log_ratios = log_meeting_ratio(relative, misses, spreads, self._motion) + _LOG_PIECE_PRIOR
        joins = not_yet_seen & (log_ratios > 0.0)
        gains = np.swapaxes(np.linalg.solve(spreads[joins], shared[joins]), 1, 2)
        self.means[joins] += (gains @ misses[joins, :, None])[..., 0]
        self.covariances[joins] -= gains @ shared[joins]
        self.log_odds[joins] += log_ratios[joins]
        self._pieces += joins

    def origin(self, log_odds: float) -> Origin | None:
        """The likeliest of its meetings."""
        best = int(np.argmax(self.log_odds))
        if not np.isfinite(self.log_odds[best]):
            return None
        before, epoch = self._before[best], float(self.epochs[best] + self.means[best, 3])
        state = path(before, np.array([epoch]))[0][0, :SRP]
        state[:3] += self.means[best, :3]
        # Whatever moved the parent off its prediction also changed its velocity, by about n times as much.
        moved_km_s = self._motion * np.linalg.norm(self.means[best, :3])
        sigma_km_s = math.sqrt(np.trace(self._spreads[best, 3:SRP, 3:SRP]) / 3.0 + moved_km_s**2)
        covariance = (self.covariances[best] + self.covariances[best].T) / 2.0
        return Origin(epoch, state, covariance, sigma_km_s, before, bool(self._burned[best]), log_odds)
