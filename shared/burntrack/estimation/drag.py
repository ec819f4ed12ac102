"""The ballistic coefficient D of an object whose perigee dips into the air, estimated beside its seven elements.

Few objects meet drag, so D is no eighth element that all would pay for. It is kept as a Gaussian given the elements x,

    D = mean + slope . (x - mean of x) + an independent residual,

which with the Gaussian over x is the whole joint density. A track measures x alone, so the measurement update leaves
this relation as it is, and D learns through the slope. Over a gap, with p = d(elements)/dD, the transition matrix gains
p slope' and the process noise gains p p' times the residual's variance. For one Gaussian all this equals a Kalman
filter on eight states. An object's hypotheses share one relation.

D multiplies the density of a fixed model, so it also stands for the weather of the upper air: it wanders from day to
day, and flickers from one perigee to the next.
"""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.atmosphere import decay_rates, usual_drag_m2_kg
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import ECCENTRICITY, LONGITUDE, MOTION, SIZE, SRP
from burntrack.settings.estimation import DynamicsSettings

# Above this height of perigee, drag takes under a metre a day from the axis of an ordinary object.
_HIGHEST_PERIGEE_KM = 1000.0
# The height that the settings' fractions are stated for.
_STATED_HEIGHT_KM = 300.0
# A hypothesis that lies far from the mean does so for a maneuver, so the slope moves its D by no more sigmas than this.
_MOST_SIGMAS = 4.0


@dataclass(frozen=True, eq=False)
class DragEstimate:
    """D: drag coefficient times area over mass. It belongs to one Gaussian over the elements, at one epoch."""

    m2_kg: float
    sigma_m2_kg: float
    slope: Floats
    """(7,): how the expected D changes with each element."""
    residual_variance: float
    """Of D, were the elements known exactly."""

    @staticmethod
    def independent(m2_kg: float, sigma_m2_kg: float) -> "DragEstimate":
        """Uncorrelated with the elements, and so fit for any Gaussian over them."""
        return DragEstimate(m2_kg, sigma_m2_kg, np.zeros(SIZE), sigma_m2_kg**2)

    def change_at(self, offsets: Floats) -> Floats:
        """How far the expected D lies from its mean, for orbits at these offsets (..., 7) from theirs."""
        limit = _MOST_SIGMAS * self.sigma_m2_kg
        return np.asarray(np.clip((offsets * self.slope).sum(axis=-1), -limit, limit))

    def updated(self, shift: Floats, covariance: Floats, maneuver_probability: float) -> "DragEstimate":
        """After a track that moved the elements' mean by `shift` (7,), and left them this covariance (7, 7).

        What a maneuver did to the orbit says nothing of D, so the two cases are weighed and their moments matched.
        """
        calm, change = 1.0 - maneuver_probability, float(self.change_at(shift))
        slope = calm * self.slope
        residual = calm * self.residual_variance + maneuver_probability * (self.sigma_m2_kg**2 + calm * change**2)
        variance = min(residual + float(slope @ covariance @ slope), residual + self.sigma_m2_kg**2)
        return DragEstimate(max(self.m2_kg + calm * change, 0.0), math.sqrt(variance), slope, residual)


@dataclass(frozen=True, eq=False)
class DragUpdate:
    """Drag's part in the time update over one gap."""

    departure: Floats
    """(7,): the orbit at the gap's start."""
    estimate: DragEstimate
    """As it was then."""
    sensitivity: Floats
    """(7,): d(elements at the gap's end)/dD."""
    weather: Floats
    """(8, 8): the covariance that the changing atmosphere adds to the elements and, last, to D."""

    @property
    def noise(self) -> Floats:
        """(7, 7): what drag adds to the elements' process noise."""
        of_residual = self.estimate.residual_variance * np.outer(self.sensitivity, self.sensitivity)
        return np.asarray(of_residual + self.weather[:SIZE, :SIZE])

    def displacements(self, particles: Floats) -> Floats:
        """(n, 7): how much further drag moves each particle (n, 7) for having a D of its own."""
        return np.outer(self.estimate.change_at(elements.difference(particles, self.departure)), self.sensitivity)

    def pushes_forward(self, pull: Floats) -> bool:
        """Whether the weather that a track asks for would undo the expected decay twice over.

        `pull` (7,) is the update's shift of the elements, times the inverse of their predicted covariance.
        """
        per_drag, largest = self.sensitivity[MOTION], self.estimate.m2_kg + self.estimate.sigma_m2_kg
        return bool(self.weather[MOTION, :SIZE] @ pull * per_drag < -2.0 * largest * per_drag**2)

    def carried(self, transition: Floats, before: Floats, after: Floats) -> DragEstimate:
        """The estimate at the gap's end, where the elements' covariance has gone from `before` to `after`."""
        start = self.estimate
        cross = transition @ before @ start.slope + start.residual_variance * self.sensitivity + self.weather[:SIZE, -1]
        variance = float(start.residual_variance + start.slope @ before @ start.slope + self.weather[-1, -1])
        # In units of their sigmas, since the elements' variances span ten orders of magnitude.
        sigmas = np.sqrt(after.diagonal())
        slope = np.linalg.lstsq(after / np.outer(sigmas, sigmas), cross / sigmas)[0] / sigmas
        return DragEstimate(start.m2_kg, math.sqrt(variance), slope, max(variance - float(slope @ cross), 0.0))


def meets_air(orbit: Floats) -> bool:
    """Whether the perigee of an orbit (7,) is low enough for its D to be worth estimating."""
    return bool(elements.perigee_height_km(orbit) < _HIGHEST_PERIGEE_KM)


def first_drag(orbit: Floats, settings: DynamicsSettings, stated_m2_kg: float | None = None) -> DragEstimate | None:
    """Before any track has measured it: as stated, or else what usually goes with B. None above the air."""
    if not meets_air(orbit):
        return None
    m2_kg = stated_m2_kg or float(usual_drag_m2_kg(orbit[SRP]))
    return DragEstimate.independent(m2_kg, settings.drag_sigma_fraction * _unsteady_m2_kg(orbit, m2_kg, settings))


def plan_drag_update(
    departure: Floats, gap_s: float, estimate: DragEstimate, sensitivity: Floats, settings: DynamicsSettings
) -> DragUpdate:
    """Drag acts as one impulse at each perigee. So the weather's covariance is a sum over the passes in the gap."""
    days, passes = gap_s / DAY_S, _perigee_days(departure, gap_s / DAY_S)
    # Each pass changes the shape of the orbit alike, and the longitude by the drift that it has left time for.
    effects = np.zeros((len(passes), SIZE + 1))
    effects[:, :SIZE] = sensitivity / len(passes)
    effects[:, LONGITUDE] += effects[:, MOTION] * (passes.mean() - passes)
    # A step of D between two passes acts on all later ones, and stays in D.
    steps = np.vstack([np.cumsum(effects[::-1], axis=0)[::-1], np.zeros(SIZE + 1)])
    steps[:, -1] = 1.0
    waits = np.abs(np.diff(passes, prepend=0.0, append=days))
    wander = settings.drag_wander_fraction_sqrt_day**2 * (steps.T * waits) @ steps
    flicker = settings.drag_flicker_fraction**2 * effects.T @ effects
    weather = _unsteady_m2_kg(departure, estimate.m2_kg, settings) ** 2 * (wander + flicker)
    return DragUpdate(departure, estimate, sensitivity, (weather + weather.T) / 2.0)


def decay_covariances(orbits: Floats, sigmas_m2_kg: Floats, spans_s: Floats) -> Floats:
    """(n, 7, 7): roughly what an error in D does to orbits (n, 7) over these spans, without integrating them.

    The mean motion grows, the apogee falls while the perigee stays, and the longitude runs ahead.
    """
    days, vectors = spans_s / DAY_S, orbits[:, ECCENTRICITY]
    eccentricities = np.maximum(np.linalg.norm(vectors, axis=1), 0.1)
    changes = np.zeros((len(orbits), SIZE))
    changes[:, MOTION] = decay_rates(orbits) * sigmas_m2_kg * days
    rounding = 2.0 / 3.0 * (1.0 / eccentricities - 1.0) * changes[:, MOTION] / orbits[:, MOTION]
    changes[:, ECCENTRICITY] = -rounding[:, None] * vectors
    covariances = changes[:, :, None] * changes[:, None, :]
    # Left independent of the rest, since the weather decides when in the span the change comes.
    covariances[:, LONGITUDE, LONGITUDE] = (changes[:, MOTION] * days / 2.0) ** 2
    return covariances


def _unsteady_m2_kg(orbit: Floats, m2_kg: float, settings: DynamicsSettings) -> float:
    """What the settings' fractions are fractions of. The higher the air, the more the Sun's activity changes it."""
    height_km = max(float(elements.perigee_height_km(orbit)), _STATED_HEIGHT_KM / 2.0)
    return max(m2_kg, settings.least_drag_m2_kg) * height_km / _STATED_HEIGHT_KM


def _perigee_days(orbit: Floats, days: float) -> Floats:
    """When the orbit passes perigee in a gap of so many days, forwards or backwards; its middle if it never does."""
    f, g = orbit[ECCENTRICITY]
    direction, period = math.copysign(1.0, days), math.tau / orbit[MOTION]
    first = (direction * (math.atan2(g, f) - orbit[LONGITUDE])) % math.tau / orbit[MOTION]
    return direction * np.arange(first, abs(days), period) if first < abs(days) else np.array([days / 2.0])
