"""How the filter is to use a sensor, from one date to the next.

A clock steps, a telescope moves, a fault is suspected for two nights. So a sensor is not one set of values but a
sequence of them, and each track is read with those of its own time.
"""

from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.beliefs.belief import Belief
from burntrack.beliefs.outcomes import Estimate
from burntrack.codec import fingerprint
from burntrack.inputs import Sensor, Track

# How far each element may be moved by an error of one radian in the angles: an eccentricity or a tilt that shifts the
# object by as much, as much longitude, and a drift that does so in five days. B is left alone.
_ELEMENTS_PER_RAD = np.array([0.2, 0.5, 0.5, 0.5, 0.5, 1.0, 0.0])


@dataclass(frozen=True)
class SensorInUse:
    sensor: Sensor
    """As the filter gets it."""
    trim: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """The part of its biases that calibration has put there: RA and Dec in arcsec, and the clock in s."""
    unseen_arcsec: float = 0.0
    """One sigma of the small bias in RA that may be left, because it looks like the objects' longitudes."""
    doubt_arcsec: float = 0.0
    """One sigma of a fault that is suspected and not corrected, or of what a correction leaves unknown."""
    in_doubt: bool = False
    """The shared error of `sensor` is raised to cover a suspected fault, so its residuals calibrate nothing."""

    def widened(self, estimate: Estimate) -> Estimate:
        """With the errors that all of a sensor's tracks share, which the filter takes for part of the orbit."""
        x, y, _, vx, vy, _ = estimate.state
        turn = self.unseen_arcsec * ARCSEC_RAD * np.array([-y, x, 0.0, -vy, vx, 0.0])
        covariance = estimate.covariance + np.outer(turn, turn)
        if self.doubt_arcsec:
            root = elements.state_jacobian(elements.from_state(estimate.state)) * doubt_sigmas(self.doubt_arcsec)[:6]
            covariance = covariance + root @ root.T
        return replace(estimate, covariance=covariance)


def doubt_sigmas(doubt_arcsec: float) -> Floats:
    """The sigma (7,) that a doubt adds to each element. Which of them a fault has moved is not known, so all get it."""
    return doubt_arcsec * ARCSEC_RAD * _ELEMENTS_PER_RAD


def with_doubt(belief: Belief, doubt_arcsec: float) -> Belief:
    """A belief to predict from, widened as its estimate is."""
    if not doubt_arcsec:
        return belief
    covariance = np.diag(doubt_sigmas(doubt_arcsec) ** 2)
    return replace(
        belief, hypotheses=tuple(each.revised(each.mixture.widened(covariance)) for each in belief.hypotheses)
    )


@dataclass(frozen=True)
class Timeline:
    uses: tuple[SensorInUse, ...]
    changes: tuple[float, ...] = ()
    """The time tags at which one use gives way to the next, in rising order."""

    @cached_property
    def key(self) -> str:
        return fingerprint(self)

    def at(self, epoch: float) -> SensorInUse:
        return self.uses[bisect_right(self.changes, epoch)]

    def sensor_of(self, track: Track) -> Sensor:
        """A track belongs to the period in which it begins."""
        return self.at(track.epochs[0]).sensor
