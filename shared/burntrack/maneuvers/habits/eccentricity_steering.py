"""East-west pairs that steer the eccentricity vector to a target.

Most operators hold the perigee towards the Sun. Their pairs then differ from cycle to cycle, but the eccentricity that
they leave does not, and what is missing from it today fixes both the hour and the difference of the two burns.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.element_propagation import propagate_elements
from burntrack.astro.elements import ECCENTRICITY, LONGITUDE, MOTION
from burntrack.astro.impulses import speed_mps
from burntrack.beliefs.past_maneuvers import PastManeuver, from_sun_frame
from burntrack.compiling import compiled
from burntrack.estimation.time_update import TimeUpdate
from burntrack.maneuvers.habits.learning import LearnedHabit
from burntrack.settings.habits import HabitSettings

_TURN_SAMPLES = 0.5 - (np.arange(8) + 0.5) / 8
_LEAST_MANEUVERS = 2
# How fast radiation pressure and the Moon move the eccentricity vector, as delta-v.
_WANDER_MPS_DAY = 0.01
_ROUND_THE_ORBIT = np.linspace(0.0, math.tau, 180, endpoint=False)


@dataclass(frozen=True, eq=False)
class EccentricityTarget:
    mean_mps: Floats
    """(2,): the eccentricity vector that maneuvers leave, measured from the Sun, times half the orbital speed."""
    sigma_mps: float
    share: float
    """The part of the habit that steers. It is larger the better the target has repeated, against the change."""


@dataclass(frozen=True, eq=False)
class Steering:
    """What the next pair must do to bring the eccentricity vector back to its usual target."""

    needed_mps: Floats
    """(2,): the change of the eccentricity vector, times half the orbital speed."""
    sigma_mps: float
    share: float
    """The part of the habit that steers."""
    usual_direction: Floats
    """(2,): where in the orbit the first burn has been. The same pair could start opposite, but seldom does."""
    other_side_share: float

    def difference_mps(self, longitudes: Floats) -> Floats:
        """The first burn minus the second, for a first burn at each mean longitude (rad)."""
        return np.asarray(self.needed_mps[0] * np.cos(longitudes) + self.needed_mps[1] * np.sin(longitudes))

    def weights(self, longitudes: Floats) -> Floats:
        """How well a first burn at each mean longitude lines up with the need. They average to one round the orbit."""
        return np.asarray(self._aligned(longitudes) / self._mean_alignment)

    @cached_property
    def _mean_alignment(self) -> float:
        return float(self._aligned(_ROUND_THE_ORBIT).mean())

    def _aligned(self, longitudes: Floats) -> Floats:
        return _alignments(longitudes, self.needed_mps, self.sigma_mps, self.usual_direction, self.other_side_share)


def longitudes_at(time_update: TimeUpdate, epochs: Floats) -> Floats:
    """The ballistic orbit's mean longitude (rad) at epochs in or near the gap."""
    return np.asarray(
        time_update.prior_mean[LONGITUDE] + time_update.prior_mean[MOTION] * (epochs - time_update.end) / DAY_S
    )


def mean_eccentricity(time_update: TimeUpdate, epoch: float) -> Floats:
    """The ballistic eccentricity vector, (2,), averaged over a revolution to remove the ripple of J2 and the Moon."""
    period_s = math.tau / time_update.prior_mean[MOTION] * DAY_S
    epochs = epoch + period_s * _TURN_SAMPLES
    return np.asarray(
        propagate_elements(time_update.prior_mean[None], time_update.end, epochs)[:, 0, ECCENTRICITY].mean(axis=0)
    )


def learn_steering(habit: LearnedHabit, time_update: TimeUpdate, settings: HabitSettings) -> Steering | None:
    """The steering for one gap, or None until two maneuvers have shown a target."""
    pasts = [past for past in habit.usual if past.eccentricity_after is not None]
    to_mps = speed_mps(time_update.prior_mean) / 2.0
    wander = (_WANDER_MPS_DAY * (time_update.end - time_update.start) / DAY_S) ** 2 / 12.0
    if (target := learn_target(pasts, to_mps, wander, settings)) is None:
        return None
    middle = (time_update.start + time_update.end) / 2.0
    rotation = from_sun_frame(middle)[ECCENTRICITY, ECCENTRICITY]
    needed = rotation @ target.mean_mps - to_mps * mean_eccentricity(time_update, middle)
    # Each past first burn at its own hour of the coming day.
    hours = longitudes_at(time_update, middle + (np.array([past.epoch for past in pasts]) - middle) % DAY_S)
    direction = np.array([np.cos(hours).sum(), np.sin(hours).sum()])
    return Steering(needed, target.sigma_mps, target.share, direction, settings.off_habit_share)


def learn_target(
    pasts: Sequence[PastManeuver], to_mps: float, added_variance: float, settings: HabitSettings
) -> EccentricityTarget | None:
    """From east-west maneuvers that have an `eccentricity_after`. `to_mps` is half the orbital speed."""
    if (count := len(pasts)) < _LEAST_MANEUVERS:
        return None
    targets = to_mps * np.array([past.eccentricity_after for past in pasts])
    changes = to_mps * np.array([past.change[ECCENTRICITY] for past in pasts])
    target_variance, change_variance = (
        _variance(each) * (1.0 + 1.0 / count) + settings.target_spread_mps**2 / count for each in (targets, changes)
    )
    target_variance += added_variance
    share = change_variance**2 / (change_variance**2 + target_variance**2) * (1.0 - settings.off_habit_share)
    return EccentricityTarget(targets.mean(axis=0), math.sqrt(target_variance), share)


def _variance(vectors: Floats) -> float:
    """The sample variance of (n, 2) vectors, per component."""
    offsets = vectors - vectors.sum(axis=0) / len(vectors)
    return float(np.vdot(offsets, offsets)) / (2 * (len(vectors) - 1))


@compiled
def _alignments(longitudes: Floats, needed: Floats, sigma: float, usual_side: Floats, other_share: float) -> Floats:
    found = np.empty(len(longitudes))
    for index in range(len(longitudes)):
        cos, sin = math.cos(longitudes[index]), math.sin(longitudes[index])
        share = 1.0 - other_share if usual_side[0] * cos + usual_side[1] * sin > 0.0 else other_share
        # A Student tail, since the sigma rests on few maneuvers.
        found[index] = share / (1.0 + (needed[0] * sin - needed[1] * cos) ** 2 / (5.0 * sigma**2)) ** 3
    return found
