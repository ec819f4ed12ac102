"""All that the filter knows of one object after a track.

A `Belief` is a weighted set of hypotheses. Each is one history of maneuvers and process noise, with a Gaussian mixture
over the orbit that this history leaves: p(x | tracks) = sum_h P(h) p(x | h, tracks). Beside them it keeps what later
steps look back on: the last few tracks, the maneuvers that may still change, and those that have settled.

Orbits are in the seven coordinates of `astro.elements`, and epochs in TT seconds since J2000. An object's tracks are
numbered from 1; number 0 stands for its first orbit.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import SRP
from burntrack.beliefs.horizon import Horizon
from burntrack.beliefs.longitude_drift import LongitudeDrift
from burntrack.beliefs.outcomes import Estimate, HypothesisSummary, Maneuver, ManeuverKind, Slot, ThrustPeriod
from burntrack.beliefs.past_maneuvers import PastManeuver
from burntrack.estimation.attributable import Attributable
from burntrack.estimation.drag import DragEstimate
from burntrack.estimation.mixture import GaussianMixture, log_sum
from burntrack.estimation.thrust import Thrust
from burntrack.estimation.time_update import TimeUpdate
from burntrack.inputs import ObjectType, PlannedManeuver

NoiseLevels = tuple[tuple[str, int], ...]
"""The name and the level of each kind of an object's own noise, in order of name. Those at level zero are left out."""


class Mark(Struct, frozen=True):
    """A hypothesis's claim that the object maneuvered just before its track with this number."""

    number: int
    kind: ManeuverKind


class Hypothesis(Struct, frozen=True, eq=False):
    """One history of maneuvers and noise regimes, and the orbit that follows from it.

    A struct, since hundreds are made for each track and a dataclass takes ten times as long.
    """

    source: str
    """What proposed its latest maneuver, or "ballistic"."""
    mixture: GaussianMixture
    log_weight: float
    """The logarithm of its probability, once `normalised`."""
    marks: tuple[Mark, ...] = ()
    """Its maneuvers that are not yet settled."""
    log_fading: float = -math.inf
    """Log of the sum of its tracks' likelihoods, each faded by its age: the paper's L(r), in its section 4."""
    note: str = ""
    """For users: the family of burns, or a sampler's warning."""
    regime: int = 0
    """Its level of unexplained acceleration, as an index into the `ladder` setting. Zero is plain coasting."""
    regime_since: float | None = None
    """When it last began to thrust, or ceased to."""
    noise: NoiseLevels = ()
    inherited_noise: tuple[tuple[NoiseLevels, float], ...] = ()
    """The levels of the hypotheses that it was born from, with their shares, until it is likely enough to be split."""
    thrust: Thrust | None = None
    """Under sustained thrust. The mixture is then a single Gaussian, and the regime is zero."""
    converged: bool = True
    """Whether the iteration of its latest measurement update did."""

    @property
    def probability(self) -> float:
        return math.exp(self.log_weight)

    @property
    def srp_m2_kg(self) -> float:
        """Its mean B, without the cost of the mixture's covariance."""
        weights, particles = self.mixture.weights, self.mixture.particles
        return float(particles[0, SRP] if len(weights) == 1 else (weights * particles[:, SRP]).sum())

    def revised(self, mixture: GaussianMixture, log_factor: float = 0.0) -> "Hypothesis":
        """The same history with another mixture, and its weight multiplied by exp(`log_factor`)."""
        return replace(self, mixture=mixture, log_weight=self.log_weight + log_factor)

    def child(
        self, source: str, mixture: GaussianMixture, log_weight: float, mark: Mark, note: str, converged: bool = True
    ) -> "Hypothesis":
        """This history with one more maneuver."""
        return replace(
            self,
            source=source,
            mixture=mixture,
            log_weight=log_weight,
            marks=(*self.marks, mark),
            note=note,
            converged=converged,
        )

    def with_marks(self, kept: Callable[[Mark], bool]) -> "Hypothesis":
        """With only the marks for which `kept` is true."""
        marks = tuple(filter(kept, self.marks))
        return self if marks == self.marks else replace(self, marks=marks)


@dataclass(frozen=True, eq=False)
class Leg:
    """A recent track and the gap before it, kept so that maneuvers can be placed and refined with later tracks."""

    number: int
    track_key: str
    attributable: Attributable
    orbit: GaussianMixture
    """The moment-matched posterior after this track."""
    log_likelihood: float
    """Log density of the attributable, given earlier tracks and no maneuver in this gap."""
    time_update: TimeUpdate
    """Across the gap, linearised about the previous leg's `orbit`."""
    unpowered_noise: Floats | None = None
    """(7, 7): the gap's noise without thrust, while `time_update` allows for thrust that later tracks may disprove."""
    unburnt_orbit: GaussianMixture | None = None
    """`orbit` over the histories with no maneuver in this gap, if the likeliest is one. A burn that no track has yet
    seen is rare but may be huge, and widens `orbit` far beyond this."""

    @property
    def epoch(self) -> float:
        return self.attributable.epoch

    @cached_property
    def station(self) -> LongitudeDrift:
        return LongitudeDrift.of(self.epoch, self.orbit)


@dataclass(frozen=True, eq=False)
class Announcement:
    """A maneuver that has been reported and may still change."""

    number: int
    """Of the first track after it."""
    maneuver: Maneuver


@dataclass(frozen=True, eq=False)
class ThrustTally:
    """The running count of a thrust period's delta-v.

    Changes of orbit are summed as vectors for some days, so that their noise cancels, and only then priced.
    """

    counted_mps: float
    counted_until: float
    change: Floats
    """(7,): the change of the elements since `counted_until`, which is not yet priced."""
    usual_per_day: Floats
    """(7,): how the thrust moved the plane and the longitude each day, over the span that was priced last."""
    counted_parts_mps: Floats | None = None
    """(4,): what is counted, by direction: net along the track, in the plane, across it, and radial."""
    summed_until: float | None = None
    """The epoch of the latest track in `change`."""
    sustained: bool = False
    """Whether the latest thrust was estimated as a vector, and not as a regime of noise."""


@dataclass(frozen=True, eq=False)
class Belief:
    """The filter's whole state. A step reads one and returns the next; none is ever changed."""

    object_id: str
    epoch: float
    """Of the latest track, or of the first orbit."""
    hypotheses: tuple[Hypothesis, ...]
    """The most probable first; their probabilities sum to one."""
    first_epoch: float
    first_orbit: GaussianMixture
    max_delta_v_mps: float | None = None
    """The object's own limit for one gap, in place of the settings'."""
    tracks: int = 0
    """How many it has absorbed, and so the number of the latest."""
    legs: tuple[Leg, ...] = ()
    """The last few tracks, the oldest first."""
    announced: tuple[Announcement, ...] = ()
    history: tuple[PastManeuver, ...] = ()
    """Recent maneuvers, open and settled, from which habits are learned."""
    forgotten_until: float | None = None
    """The epoch of the latest maneuver that the history has dropped."""
    thrust_period: ThrustPeriod | None = None
    """The latest one, which may have ended."""
    thrust_tally: ThrustTally | None = None
    slot: Slot | None = None
    longitudes: tuple[tuple[float, float], ...] = ()
    """Pairs of epoch and degrees east, from which the slot is learned."""
    horizon: Horizon | None = None
    """Used by the moving-horizon method only."""
    object_type: ObjectType | None = None
    watched_since: float | None = None
    """The epoch of its first track."""
    noise: Floats | None = None
    """(7,): the densities of `estimation.process_noise` to predict with, on top of the settings' own."""
    drag: DragEstimate | None = None
    """The ballistic coefficient that goes with `gaussian`, where the perigee is in the air."""
    plans: tuple[PlannedManeuver, ...] = ()
    """Its operator's, for the gaps of `legs`."""

    @property
    def watched_days(self) -> float:
        if not self.tracks:
            return 0.0
        return abs(self.epoch - (self.first_epoch if self.watched_since is None else self.watched_since)) / DAY_S

    @property
    def remembered_since(self) -> float:
        """The epoch from which `history` is complete."""
        return self.first_epoch if self.forgotten_until is None else self.forgotten_until

    @property
    def thrusting(self) -> bool:
        return self.thrust_period is not None and self.thrust_period.status == "ongoing"

    @property
    def thrust(self) -> Thrust | None:
        """That of the likeliest hypothesis under sustained thrust, if such thrust is more likely than not."""
        thrusting = [each for each in self.hypotheses if each.thrust is not None]
        return thrusting[0].thrust if sum(each.probability for each in thrusting) > 0.5 else None

    def mixture(self) -> GaussianMixture:
        """The whole posterior: every kernel of every hypothesis."""
        return GaussianMixture.combined([each.mixture for each in self.hypotheses], probabilities(self.hypotheses))

    @cached_property
    def gaussian(self) -> GaussianMixture:
        """The one Gaussian with the posterior's mean and covariance."""
        return pooled(self.hypotheses)

    def estimate(self) -> Estimate:
        return estimate_of(self.gaussian, self.epoch, self.drag)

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
        """What the hypothesis claims, in words for users."""

        def when(mark: Mark) -> str:
            since = self.tracks - mark.number
            return f"{since + 1} tracks ago" if since else "before the latest track"

        claims = [f"{mark.kind} maneuver {when(mark)}" for mark in hypothesis.marks] or ["no recent maneuver"]
        if hypothesis.regime > 0:
            claims.append("unexplained acceleration")
        if hypothesis.thrust is not None:
            claims.append(f"thrust of {hypothesis.thrust.size_mps_day:.0f} m/s a day")
        claims += [f"{name} at level {level}" for name, level in hypothesis.noise]
        if hypothesis.note:
            claims.append(hypothesis.note)
        return "; ".join(claims)

    def orbit_after(self, number: int) -> tuple[float, GaussianMixture]:
        """The epoch and the Gaussian after a recent track. Number zero is the first orbit."""
        if number == 0:
            return self.first_epoch, self.first_orbit
        leg = self.leg(number)
        return leg.epoch, leg.orbit

    def station_after(self, number: int) -> LongitudeDrift:
        return self.leg(number).station if number else LongitudeDrift.of(self.first_epoch, self.first_orbit)

    def leg(self, number: int) -> Leg:
        if not self.legs[0].number <= number <= self.tracks:
            raise LookupError(f"track {number} of {self.object_id} is no longer among the recent ones")
        return self.legs[number - self.legs[0].number]


def probabilities(hypotheses: Sequence[Hypothesis]) -> Floats:
    """(n,): their weights, scaled to sum to one."""
    log_weights = np.array([each.log_weight for each in hypotheses])
    return np.exp(log_weights - log_sum(log_weights))


def pooled(hypotheses: Sequence[Hypothesis]) -> GaussianMixture:
    """Moment matching: m = sum_h p_h m_h and P = sum_h p_h (P_h + (m_h - m)(m_h - m)^T)."""
    parts = [each.mixture.collapsed for each in hypotheses]
    if len(parts) == 1:
        return parts[0]
    means = np.concatenate([part.particles for part in parts])
    covariances = np.concatenate([part.kernels for part in parts])
    return GaussianMixture(means, probabilities(hypotheses), covariances).collapsed


def normalised(hypotheses: Sequence[Hypothesis]) -> tuple[Hypothesis, ...]:
    """With probabilities that sum to one, the most probable first."""
    total = log_sum([each.log_weight for each in hypotheses])
    ranked = sorted(hypotheses, key=lambda each: -each.log_weight)
    return tuple(each.revised(each.mixture, -total) for each in ranked)


def estimate_of(mixture: GaussianMixture, epoch: float, drag: DragEstimate | None = None) -> Estimate:
    """A Gaussian in the elements as one in GCRF position and velocity: J P J^T, plus a term for the orbit's curvature.

    An error d in longitude also pulls the state x inwards, by x d^2 / 2. The mean square of that is 3/4 var(d)^2 x x^T.
    """
    mean, covariance = mixture.mean, mixture.covariance
    state, jacobian = elements.to_state(mean), elements.state_jacobian(mean)
    bend = 0.75 * covariance[elements.LONGITUDE, elements.LONGITUDE] ** 2 * np.outer(state, state)
    cartesian = jacobian @ covariance[:6, :6] @ jacobian.T + bend
    return Estimate(
        epoch, state, (cartesian + cartesian.T) / 2.0, float(mean[SRP]), math.sqrt(covariance[SRP, SRP]), drag
    )
