"""The hypotheses of multiple hypothesis tracking (Reid, 1979), from the smallest to the largest.

    Association        one object has taken one track
    TrackHypothesis    one object, after one particular run of tracks
    GlobalHypothesis   one track hypothesis for each object of a cluster, no two of which share a track
    Cluster            objects that dispute tracks with each other, and their rival global hypotheses

An object in no dispute is a cluster of one. `scans` grows clusters, and `splitting` takes them apart again.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import dropwhile

from burntrack.cataloging.execution.executor import Step
from burntrack.cataloging.gating.moments import Moments
from burntrack.cataloging.gating.reduced_tracks import ReducedTrack
from burntrack.cataloging.sensors.residuals import BiasResidual
from burntrack.codec import fingerprint
from burntrack.estimation.mixture import log_sum
from burntrack.settings.association import AssignmentSettings
from burntrack.settings.tracking import TrackingSettings


@dataclass(frozen=True, eq=False)
class Association:
    """An object has taken a track."""

    object_id: str
    track_key: str
    sensor_id: str
    epoch: float
    step_key: str
    """Names the filter step that took it."""
    residual: BiasResidual
    maneuvered: bool = False
    """The object reached this track by a maneuver."""


@dataclass(frozen=True)
class Twin:
    """Another object that could have made all of an object's tracks. Only first orbits tell such two apart."""

    object_id: str
    probability: float
    tracked: bool
    """It has tracks of its own, so the two may have been swapped."""


@dataclass(frozen=True, eq=False)
class TrackHypothesis:
    """An object as one global hypothesis sees it."""

    belief_key: str
    """Names the filter's belief, which the executor holds."""
    moments: Moments
    first_epoch: float
    last_epoch: float
    """Of its latest track, or of its first orbit."""
    tracks: int = 0
    discovered: bool = False
    thrusting: bool = False
    twin: Twin | None = None
    busy: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The first and last time tag of its latest track from each sensor."""
    open_associations: tuple[Association, ...] = ()
    """Its latest tracks, from the first on which the global hypotheses differ."""

    @staticmethod
    def at_step(step: Step, settings: TrackingSettings, *, discovered: bool = False) -> "TrackHypothesis":
        moments = Moments.of(step, settings)
        return TrackHypothesis(step.key, moments, moments.epoch, moments.epoch, discovered=discovered)

    def open_track_keys(self) -> list[str]:
        return [each.track_key for each in self.open_associations]

    def keys_since_maneuver(self) -> list[str]:
        """Its open tracks, from the first that needed a maneuver."""
        return [each.track_key for each in dropwhile(lambda each: not each.maneuvered, self.open_associations)]

    def was_busy(self, track: ReducedTrack) -> bool:
        """Whether the object was making another track of the same sensor at that time."""
        return track.sensor_id in self.busy and track.overlaps(*self.busy[track.sensor_id])


@dataclass(frozen=True, eq=False)
class GlobalHypothesis:
    """One consistent answer to whose the open tracks are. A track that it gives to no object is uncorrelated."""

    log_weight: float
    track_hypotheses: dict[str, TrackHypothesis]
    """By object id."""

    def associations(self) -> list[Association]:
        return [each for hypothesis in self.track_hypotheses.values() for each in hypothesis.open_associations]

    def owner_of(self, track_key: str) -> str | None:
        return next((each.object_id for each in self.associations() if each.track_key == track_key), None)


@dataclass(frozen=True, eq=False)
class Cluster:
    global_hypotheses: tuple[GlobalHypothesis, ...]
    """The likeliest first. Their probabilities sum to one."""

    @staticmethod
    def alone(name: str, hypothesis: TrackHypothesis) -> "Cluster":
        return Cluster((GlobalHypothesis(0.0, {name: hypothesis}),))

    @staticmethod
    def of(rivals: Iterable[GlobalHypothesis], settings: AssignmentSettings) -> "Cluster":
        """The best few of the rivals, pruned and normalised."""
        ranked = heapq.nlargest(settings.most_branches, rivals, key=lambda each: each.log_weight)
        kept = [each for each in ranked if each.log_weight >= ranked[0].log_weight - settings.keep_margin]
        total = log_sum([each.log_weight for each in kept])
        return Cluster(tuple(GlobalHypothesis(each.log_weight - total, each.track_hypotheses) for each in kept))

    @cached_property
    def key(self) -> str:
        return fingerprint(self)

    @property
    def leader(self) -> GlobalHypothesis:
        return self.global_hypotheses[0]

    @property
    def names(self) -> list[str]:
        return list(self.leader.track_hypotheses)

    def associations(self) -> list[Association]:
        """The open ones of every global hypothesis, with repeats."""
        return [each for rival in self.global_hypotheses for each in rival.associations()]

    def distinct_track_hypotheses(self, name: str | None = None) -> list[TrackHypothesis]:
        """Of one object or of all. Each comes once, however many global hypotheses hold it."""
        by_belief = {
            hypothesis.belief_key: hypothesis
            for rival in self.global_hypotheses
            for owner, hypothesis in rival.track_hypotheses.items()
            if name in (None, owner)
        }
        return list(by_belief.values())

    def probability(self, track_key: str, owner: str | None) -> float:
        """That the track is this owner's, or with None that it is nobody's."""
        agreeing = [each for each in self.global_hypotheses if each.owner_of(track_key) == owner]
        return min(1.0, sum(math.exp(each.log_weight) for each in agreeing))

    def with_track_hypotheses(self, change: Callable[[TrackHypothesis], TrackHypothesis]) -> "Cluster":
        """With `change` applied once to each distinct track hypothesis."""
        changed = {each.belief_key: change(each) for each in self.distinct_track_hypotheses()}

        def updated(rival: GlobalHypothesis) -> GlobalHypothesis:
            hypotheses = {name: changed[each.belief_key] for name, each in rival.track_hypotheses.items()}
            return GlobalHypothesis(rival.log_weight, hypotheses)

        return Cluster(tuple(map(updated, self.global_hypotheses)))

    def decided(self, track_key: str, settings: AssignmentSettings) -> "Cluster":
        """Only the global hypotheses that agree with the likeliest on this track."""
        owner = self.leader.owner_of(track_key)
        return Cluster.of([each for each in self.global_hypotheses if each.owner_of(track_key) == owner], settings)


def leading_track_hypotheses(clusters: Iterable[Cluster]) -> dict[str, TrackHypothesis]:
    """Each object as the likeliest global hypothesis of its cluster sees it."""
    return {name: each for cluster in clusters for name, each in cluster.leader.track_hypotheses.items()}


def belief_keys_of(clusters: Iterable[Cluster]) -> set[str]:
    return {each.belief_key for cluster in clusters for each in cluster.distinct_track_hypotheses()}


def joined(clusters: Sequence[Cluster], settings: AssignmentSettings) -> Cluster:
    """One cluster of several independent ones: its global hypotheses are the best products of theirs."""
    whole, *rest = clusters
    for part in rest:
        products = [
            GlobalHypothesis(one.log_weight + other.log_weight, one.track_hypotheses | other.track_hypotheses)
            for one in whole.global_hypotheses
            for other in part.global_hypotheses
        ]
        whole = Cluster.of(products, settings)
    return whole
