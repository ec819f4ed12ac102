"""All that the filter knows of one object after a track."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.elements import SRP
from burntrack.beliefs.horizon import Horizon
from burntrack.beliefs.outcomes import Estimate, HypothesisSummary, Maneuver, ManeuverKind, Slot, ThrustPeriod
from burntrack.beliefs.past_maneuvers import PastManeuver
from burntrack.beliefs.station import Station
from burntrack.estimation.attributable import Attributable
from burntrack.estimation.mixture import GaussianMixture, log_sum
from burntrack.estimation.time_update import TimeUpdate


class Mark(Struct, frozen=True):
    """A hypothesis's claim that the object maneuvered just before its track with this number."""

    number: int
    kind: ManeuverKind


class Hypothesis(Struct, frozen=True, eq=False):
    """Hundreds are made for each track, and a struct is made ten times as fast as a dataclass."""

    source: str
    mixture: GaussianMixture
    log_weight: float
    marks: tuple[Mark, ...] = ()
    """Its maneuvers that are not yet settled."""
    log_fading: float = -math.inf
    """The paper's fading sum of likelihoods."""
    note: str = ""
    regime: int = 0
    """Its place on the ladder of unexplained acceleration."""
    regime_since: float | None = None

    @property
    def probability(self) -> float:
        return math.exp(self.log_weight)

    def revised(self, mixture: GaussianMixture, log_factor: float = 0.0) -> "Hypothesis":
        return replace(self, mixture=mixture, log_weight=self.log_weight + log_factor)

    def child(self, source: str, mixture: GaussianMixture, log_weight: float, mark: Mark, note: str) -> "Hypothesis":
        """This history with one more maneuver."""
        return replace(
            self, source=source, mixture=mixture, log_weight=log_weight, marks=(*self.marks, mark), note=note
        )

    def with_marks(self, kept: Callable[[Mark], bool]) -> "Hypothesis":
        marks = tuple(filter(kept, self.marks))
        return self if marks == self.marks else replace(self, marks=marks)


@dataclass(frozen=True, eq=False)
class Leg:
    """A recent track, kept for looking back."""

    number: int
    track_key: str
    attributable: Attributable
    orbit: GaussianMixture
    """The Gaussian after it."""
    log_likelihood: float
    """Its density under the orbit before it, without a maneuver."""
    time_update: TimeUpdate
    """From the Gaussian after the previous track."""

    @property
    def epoch(self) -> float:
        return self.attributable.epoch

    @cached_property
    def station(self) -> Station:
        return Station.of(self.epoch, self.orbit)


@dataclass(frozen=True, eq=False)
class Announcement:
    """A maneuver that has been reported and may still change."""

    number: int
    maneuver: Maneuver


@dataclass(frozen=True, eq=False)
class ThrustTally:
    """A period's delta-v up to an epoch, and the summed change of orbit since."""

    counted_mps: float
    counted_until: float
    change: Floats
    usual_per_day: Floats
    """How the thrust moved the plane and the longitude in the stretch before."""


@dataclass(frozen=True, eq=False)
class Belief:
    object_id: str
    epoch: float
    hypotheses: tuple[Hypothesis, ...]
    """The most probable first; their probabilities sum to one."""
    first_epoch: float
    first_orbit: GaussianMixture
    max_delta_v_mps: float | None = None
    tracks: int = 0
    legs: tuple[Leg, ...] = ()
    announced: tuple[Announcement, ...] = ()
    history: tuple[PastManeuver, ...] = ()
    forgotten_until: float | None = None
    """The epoch of the latest maneuver that the history has dropped."""
    thrust_period: ThrustPeriod | None = None
    """The latest."""
    thrust_tally: ThrustTally | None = None
    slot: Slot | None = None
    longitudes: tuple[tuple[float, float], ...] = ()
    """Recent epochs and degrees east."""
    horizon: Horizon | None = None

    @property
    def remembered_since(self) -> float:
        return self.first_epoch if self.forgotten_until is None else self.forgotten_until

    @property
    def thrusting(self) -> bool:
        return self.thrust_period is not None and self.thrust_period.status == "ongoing"

    def mixture(self) -> GaussianMixture:
        return GaussianMixture.combined([each.mixture for each in self.hypotheses], probabilities(self.hypotheses))

    @cached_property
    def gaussian(self) -> GaussianMixture:
        return pooled(self.hypotheses)

    def estimate(self) -> Estimate:
        return estimate_of(self.gaussian, self.epoch)

    def summaries(self) -> tuple[HypothesisSummary, ...]:
        return tuple(
            HypothesisSummary(
                each.source,
                self.describe(each),
                each.probability,
                len(each.mixture),
                each.mixture.mean,
                each.mixture.covariance,
            )
            for each in self.hypotheses
        )

    def describe(self, hypothesis: Hypothesis) -> str:
        def when(mark: Mark) -> str:
            since = self.tracks - mark.number
            return f"{since + 1} tracks ago" if since else "before the latest track"

        claims = [f"{mark.kind} maneuver {when(mark)}" for mark in hypothesis.marks] or ["no recent maneuver"]
        claims += ["unexplained acceleration"] * (hypothesis.regime > 0)
        return "; ".join([*claims, hypothesis.note] if hypothesis.note else claims)

    def orbit_after(self, number: int) -> tuple[float, GaussianMixture]:
        """The epoch and the Gaussian after a recent track. Number zero is the first orbit."""
        if number == 0:
            return self.first_epoch, self.first_orbit
        leg = self.leg(number)
        return leg.epoch, leg.orbit

    def station_after(self, number: int) -> Station:
        return self.leg(number).station if number else Station.of(self.first_epoch, self.first_orbit)

    def leg(self, number: int) -> Leg:
        if not self.legs[0].number <= number <= self.tracks:
            raise LookupError(f"track {number} of {self.object_id} is no longer among the recent ones")
        return self.legs[number - self.legs[0].number]


def probabilities(hypotheses: Sequence[Hypothesis]) -> Floats:
    log_weights = np.array([each.log_weight for each in hypotheses])
    return np.exp(log_weights - log_sum(log_weights))


def pooled(hypotheses: Sequence[Hypothesis]) -> GaussianMixture:
    """One Gaussian for all of them."""
    parts = [each.mixture.collapsed for each in hypotheses]
    if len(parts) == 1:
        return parts[0]
    means, covariances = (
        np.concatenate([part.particles for part in parts]),
        np.concatenate([part.kernels for part in parts]),
    )
    return GaussianMixture(means, probabilities(hypotheses), covariances).collapsed


def normalised(hypotheses: Sequence[Hypothesis]) -> tuple[Hypothesis, ...]:
    """The most probable first."""
    total = log_sum([each.log_weight for each in hypotheses])
    ranked = sorted(hypotheses, key=lambda each: -each.log_weight)
    return tuple(each.revised(each.mixture, -total) for each in ranked)


def estimate_of(mixture: GaussianMixture, epoch: float) -> Estimate:
    """A Gaussian in the elements as one in position and velocity.

    A long mixture bends round the orbit, so the curvature's share of the covariance is added to the linear one.
    """
    mean, covariance = mixture.mean, mixture.covariance
    state, jacobian = elements.to_state(mean), elements.state_jacobian(mean)
    bend = 0.75 * covariance[elements.LONGITUDE, elements.LONGITUDE] ** 2 * np.outer(state, state)
    cartesian = jacobian @ covariance[:6, :6] @ jacobian.T + bend
    return Estimate(epoch, state, (cartesian + cartesian.T) / 2.0, float(mean[SRP]), math.sqrt(covariance[SRP, SRP]))
