"""Sustained thrust as nine more estimated parameters, beside the seven elements.

The acceleration on each of the radial, transverse and normal axes is a + b cos(L) + c sin(L), in the mean longitude L.
Higher harmonics leave no lasting change on a near-circular orbit. The constant along the track raises it, and the
first harmonics steer its eccentricity and its plane. A thruster also rests in eclipses and for housekeeping, which is
white noise in proportion to the thrust.

A gap is cut into slices, and the thrust of each is applied as one impulse in its middle. Thrust that starts or stops
within the gap acts in only some of them.
"""

import math
from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.element_propagation import propagate_linearised
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE
from burntrack.astro.impulses import impulse_effects
from burntrack.astro.propagation import unservable_reason
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.time_update import TimeUpdate
from burntrack.settings.thrust import ThrustSettings

TERMS = 9
"""The constant, the cosine and the sine of the radial axis, then of the transverse and the normal one, in m/s a day."""

_SLICES_PER_TURN = 16
_MOST_SLICES = 960
_NOW = np.zeros(1)
_MEAN_SQUARES = np.array([1.0, 0.5, 0.5])


class Thrust(Struct, frozen=True, eq=False):
    """With a Gaussian over the orbit, a joint Gaussian over orbit and thrust."""

    mean: Floats
    """(9,)"""
    covariance: Floats
    """(9, 9)"""
    cross_covariance: Floats
    """(7, 9), with the elements."""

    @staticmethod
    def unknown(sigma_mps_day: float, settings: ThrustSettings) -> "Thrust":
        """Of about this size, in a direction that is not known."""
        shares = np.array([[constant, harmonic, harmonic] for constant, harmonic in settings.steering]).ravel()
        return Thrust(np.zeros(TERMS), np.diag((sigma_mps_day * shares) ** 2), np.zeros((SIZE, TERMS)))

    @property
    def mean_squares(self) -> Floats:
        """(3,): the expected square of the acceleration on each axis over a revolution, in (m/s a day)^2."""
        return np.asarray((self.mean**2 + self.covariance.diagonal()).reshape(3, 3) @ _MEAN_SQUARES)

    @property
    def size_mps_day(self) -> float:
        return math.sqrt(self.mean_squares.sum())


@dataclass(frozen=True, eq=False)
class ThrustArc:
    """One gap in slices, linearised about one path."""

    epochs: Floats
    """(slices,): the middle of each."""
    slice_days: float
    """Negative for a gap that runs back in time."""
    orbits: Floats
    """(slices, 7): the path at those epochs, before their impulses."""
    effects: Floats
    """(slices, 7, 3): on the elements at the gap's end, of 1 m/s on each axis."""
    end_orbit: Floats
    transition: Floats
    """(7, 7), from the gap's start."""

    @staticmethod
    def coasting(time_update: TimeUpdate) -> "ThrustArc":
        """About a path without thrust, for which Keplerian motion is close enough."""
        orbit = time_update.prior_mean
        epochs, slice_days = _slices(orbit, time_update.start, time_update.end)
        orbits = np.tile(orbit, (len(epochs), 1))
        orbits[:, LONGITUDE] -= orbit[MOTION] * (time_update.end - epochs) / DAY_S
        effects = impulse_effects(orbit, time_update.end - epochs)
        return ThrustArc(epochs, slice_days, orbits, effects, orbit, time_update.transition)

    @staticmethod
    def flown(orbit: Floats, terms: Floats, start: float, end: float) -> "ThrustArc":
        """About the path from `orbit` under this thrust, which ends where it would leave the orbits that are served."""
        epochs, slice_days = _slices(orbit, start, end)
        orbits, effects = np.empty((len(epochs), SIZE)), np.zeros((len(epochs), SIZE, 3))
        transition, now = np.eye(SIZE), start
        for index, epoch in enumerate([*epochs.tolist(), end]):
            (orbit,), (step,) = propagate_linearised(orbit, now, np.array([epoch]))
            step = np.ascontiguousarray(step)
            transition, effects[:index], now = step @ transition, step @ effects[:index], epoch
            if index < len(epochs):
                orbits[index], effects[index] = orbit, impulse_effects(orbit, _NOW)[0]
                pushed = orbit + effects[index] @ terms.reshape(3, 3) @ _harmonics(orbit) * slice_days
                orbit = orbit if unservable_reason(elements.to_state(pushed)) else pushed
        return ThrustArc(epochs, slice_days, orbits, effects, orbit, transition)

    def joint_covariances(self, covariance: Floats, thrust: Thrust, firing: Floats, settings: ThrustSettings) -> Floats:
        """(cases, 16, 16), of the elements and the thrust at the gap's end.

        `covariance` (7, 7) is the orbit's there without thrust, and `thrust` is as at the gap's start. `firing`
        (cases, slices) is one where the thruster is on, and zero elsewhere.
        """
        squares, days = thrust.mean_squares, abs(self.slice_days) * len(self.epochs)
        # Half of the walk acts on this gap, on average.
        wander = Thrust.unknown(settings.wander_fraction_sqrt_day * thrust.size_mps_day, settings).covariance * days / 2
        cross = self.transition @ thrust.cross_covariance
        before = np.block([[covariance, cross], [cross.T, thrust.covariance + wander]])

        of_terms = (self.effects[..., None] * _harmonics(self.orbits)[:, None, None]).reshape(-1, SIZE, TERMS)
        mappings = np.tile(np.eye(SIZE + TERMS), (len(firing), 1, 1))
        mappings[:, :SIZE, SIZE:] = np.tensordot(firing, of_terms * self.slice_days, 1)
        joint = mappings @ before @ np.swapaxes(mappings, 1, 2)

        densities = settings.flicker_sqrt_day**2 * (squares + settings.cross_axis_fraction**2 * squares.sum())
        flicker = (self.effects * densities) @ np.swapaxes(self.effects, 1, 2) * abs(self.slice_days)
        joint[:, :SIZE, :SIZE] += np.tensordot(firing, flicker, 1)
        joint[:, SIZE:, SIZE:] += wander
        return np.asarray(joint)


def collapse_joint(means: Floats, covariances: Floats, weights: Floats) -> tuple[GaussianMixture, Thrust]:
    """The moments of a mixture of joint Gaussians: `means` (cases, 16), `covariances` (cases, 16, 16)."""
    mean = weights @ means
    offsets = means - mean
    return _split_joint(mean, np.tensordot(weights, covariances + offsets[:, :, None] * offsets[:, None, :], 1))


def _split_joint(mean: Floats, covariance: Floats) -> tuple[GaussianMixture, Thrust]:
    """From the mean (16,) and covariance (16, 16) of elements and thrust together."""
    covariance = (covariance + covariance.T) / 2.0
    thrust = Thrust(mean[SIZE:].copy(), covariance[SIZE:, SIZE:].copy(), covariance[:SIZE, SIZE:].copy())
    return GaussianMixture.gaussian(mean[:SIZE], covariance[:SIZE, :SIZE]), thrust


def joined_moments(orbit: GaussianMixture, thrust: Thrust) -> tuple[Floats, Floats]:
    """The mean (16,) and covariance (16, 16) of elements and thrust together."""
    cross = thrust.cross_covariance
    return np.append(orbit.mean, thrust.mean), np.block([[orbit.covariance, cross], [cross.T, thrust.covariance]])


def propagate_thrusting(
    orbit: GaussianMixture, thrust: Thrust, start: float, end: float, settings: ThrustSettings
) -> tuple[GaussianMixture, Thrust]:
    """The time update if the thrust goes on. Its own noise dwarfs that of coasting, which is left out."""
    arc = ThrustArc.flown(orbit.mean, thrust.mean, start, end)
    carried = arc.transition @ orbit.covariance @ arc.transition.T
    (joint,) = arc.joint_covariances(carried, thrust, np.ones((1, len(arc.epochs))), settings)
    return _split_joint(np.append(arc.end_orbit, thrust.mean), joint)


def _slices(orbit: Floats, start: float, end: float) -> tuple[Floats, float]:
    """Their middles, and their length in days."""
    days = (end - start) / DAY_S
    count = min(_MOST_SLICES, 1 + int(abs(days) * orbit[MOTION] / math.tau * _SLICES_PER_TURN))
    return start + (np.arange(count) + 0.5) / count * (end - start), days / count


def _harmonics(orbits: Floats) -> Floats:
    """(..., 3): one, and the cosine and sine of the mean longitude."""
    longitudes = orbits[..., LONGITUDE]
    return np.stack([np.ones_like(longitudes), np.cos(longitudes), np.sin(longitudes)], axis=-1)
