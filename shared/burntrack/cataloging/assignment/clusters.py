"""Who holds which tracks. Objects that dispute a track form a cluster, whose global hypotheses are the rival answers.

This is Reid's (1979) multiple hypothesis tracking with cluster splitting. An object in no dispute is a cluster of one.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import dropwhile

from burntrack.cataloging.assignment.components import components
from burntrack.cataloging.execution.executor import Step
from burntrack.cataloging.gating.moments import Moments
from burntrack.cataloging.gating.reduced_tracks import ReducedTrack
from burntrack.cataloging.sensors.residuals import BiasResidual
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

    def keys_since_maneuver(self) -> list[str]:
        """Its open tracks, from the first that needed a maneuver."""
        return [
            association.track_key
            for association in dropwhile(lambda association: not association.maneuvered, self.open_associations)
        ]

    def was_busy(self, reduced: ReducedTrack) -> bool:
        return reduced.sensor_id in self.busy and reduced.overlaps(*self.busy[reduced.sensor_id])


@dataclass(frozen=True, eq=False)
class GlobalHypothesis:
    log_weight: float
    track_hypotheses: dict[str, TrackHypothesis]

    def associations(self) -> list[Association]:
        return [
            association
            for track_hypothesis in self.track_hypotheses.values()
            for association in track_hypothesis.open_associations
        ]

    def owner_of(self, track_key: str) -> str | None:
        return next(
            (association.object_id for association in self.associations() if association.track_key == track_key), None
        )


@dataclass(frozen=True, eq=False)
class Cluster:
    global_hypotheses: tuple[GlobalHypothesis, ...]
    """The likeliest first; their probabilities sum to one. A global hypothesis leaves uncorrelated what it does not
    association."""

    @staticmethod
    def alone(name: str, track_hypothesis: TrackHypothesis) -> "Cluster":
        return Cluster((GlobalHypothesis(0.0, {name: track_hypothesis}),))

    @staticmethod
    def of(global_hypotheses: Iterable[GlobalHypothesis], settings: AssignmentSettings) -> "Cluster":
        ranked = heapq.nlargest(settings.most_branches, global_hypotheses, key=lambda each: each.log_weight)
        kept = [each for each in ranked if each.log_weight >= ranked[0].log_weight - settings.keep_margin]
        total = log_sum([each.log_weight for each in kept])
        return Cluster(tuple(GlobalHypothesis(each.log_weight - total, each.track_hypotheses) for each in kept))

    @property
    def leader(self) -> GlobalHypothesis:
        return self.global_hypotheses[0]

    @property
    def names(self) -> list[str]:
        return list(self.leader.track_hypotheses)

    def associations(self) -> list[Association]:
        return [
            association
            for global_hypothesis in self.global_hypotheses
            for association in global_hypothesis.associations()
        ]

    def probability(self, track_key: str, owner: str | None) -> float:
        return min(
            1.0, sum(math.exp(each.log_weight) for each in self.global_hypotheses if each.owner_of(track_key) == owner)
        )

    def with_track_hypotheses(self, change: Callable[[TrackHypothesis], TrackHypothesis]) -> "Cluster":
        """`change` is called once for each belief, however many global hypotheses hold it."""
        distinct = {
            track_hypothesis.belief_key: track_hypothesis
            for global_hypothesis in self.global_hypotheses
            for track_hypothesis in global_hypothesis.track_hypotheses.values()
        }
        changed = {key: change(track_hypothesis) for key, track_hypothesis in distinct.items()}
        return Cluster(
            tuple(
                GlobalHypothesis(
                    global_hypothesis.log_weight,
                    {
                        name: changed[track_hypothesis.belief_key]
                        for name, track_hypothesis in global_hypothesis.track_hypotheses.items()
                    },
                )
                for global_hypothesis in self.global_hypotheses
            )
        )

    def decided(self, track_key: str, settings: AssignmentSettings) -> "Cluster":
        """Only the global hypotheses that agree with the likeliest on this track."""
        owner = self.leader.owner_of(track_key)
        return Cluster.of([each for each in self.global_hypotheses if each.owner_of(track_key) == owner], settings)

    def overdue_track(self, closed_before: float, settings: AssignmentSettings) -> str | None:
        """The oldest open track, if its time is up."""
        oldest = min(
            self.associations(), key=lambda association: (association.epoch, association.track_key), default=None
        )
        longest = max(
            len(track_hypothesis.open_associations)
            for global_hypothesis in self.global_hypotheses
            for track_hypothesis in global_hypothesis.track_hypotheses.values()
        )
        return oldest.track_key if oldest and (oldest.epoch < closed_before or longest > settings.open_tracks) else None


def leading_track_hypotheses(clusters: Iterable[Cluster]) -> dict[str, TrackHypothesis]:
    return {
        name: track_hypothesis
        for cluster in clusters
        for name, track_hypothesis in cluster.leader.track_hypotheses.items()
    }


def belief_keys_of(clusters: Iterable[Cluster]) -> set[str]:
    return {
        track_hypothesis.belief_key
        for cluster in clusters
        for global_hypothesis in cluster.global_hypotheses
        for track_hypothesis in global_hypothesis.track_hypotheses.values()
    }


def joined(clusters: Sequence[Cluster], settings: AssignmentSettings) -> Cluster:
    whole, *rest = clusters
    for part in rest:
        pairs = [(one, other) for one in whole.global_hypotheses for other in part.global_hypotheses]
        whole = Cluster.of(
            [
                GlobalHypothesis(one.log_weight + other.log_weight, one.track_hypotheses | other.track_hypotheses)
                for one, other in pairs
            ],
            settings,
        )
    return whole


def split_cluster(
    cluster: Cluster, closed_before: float, settings: AssignmentSettings
) -> tuple[list[Cluster], list[Association]]:
    """The parts that no longer dispute anything with each other, and the associations that no global hypothesis
    disputes."""
    done, settled, waiting = [], [], [cluster]
    while waiting:
        cluster, agreed = _settle(waiting.pop())
        settled += agreed
        for part in _parts(cluster, settings):
            if (overdue := part.overdue_track(closed_before, settings)) is None:
                done.append(part)
            else:
                waiting.append(_closed(part, overdue, settings))
    return done, settled


def _closed(cluster: Cluster, track_key: str, settings: AssignmentSettings) -> Cluster:
    """Decided, but remembering where a rival differed only in whose name a run of tracks goes by."""
    leader, twins = cluster.leader, {}
    for name, track_hypothesis in leader.track_hypotheses.items():
        run, shares = [association.track_key for association in track_hypothesis.open_associations], dict[str, float]()
        for global_hypothesis in cluster.global_hypotheses:
            other = global_hypothesis.owner_of(run[0]) if run else None
            if (
                other is not None
                and other != name
                and global_hypothesis.owner_of(track_key) != leader.owner_of(track_key)
            ):
                same = [
                    association.track_key for association in global_hypothesis.track_hypotheses[other].open_associations
                ] == run
                shares[other] = shares.get(other, 0.0) + same * math.exp(global_hypothesis.log_weight)
        if shares and shares[twin := max(shares, key=shares.__getitem__)] > 1.0 - settings.certain_probability:
            twins[track_hypothesis.belief_key] = Twin(twin, shares[twin], leader.track_hypotheses[twin].tracks > 0)
    decided = cluster.decided(track_key, settings)
    return decided.with_track_hypotheses(
        lambda track_hypothesis: replace(
            track_hypothesis, twin=twins.get(track_hypothesis.belief_key, track_hypothesis.twin)
        )
    )


def _settle(cluster: Cluster) -> tuple[Cluster, list[Association]]:
    agreed = []
    for name in cluster.names:
        for rivals in zip(
            *(
                global_hypothesis.track_hypotheses[name].open_associations
                for global_hypothesis in cluster.global_hypotheses
            ),
            strict=False,
        ):
            if any(association.step_key != rivals[0].step_key for association in rivals):
                break
            agreed.append(rivals[0])
    keys = {association.step_key for association in agreed}

    def without_them(track_hypothesis: TrackHypothesis) -> TrackHypothesis:
        return replace(
            track_hypothesis,
            open_associations=tuple(
                association for association in track_hypothesis.open_associations if association.step_key not in keys
            ),
        )

    return cluster.with_track_hypotheses(without_them) if agreed else cluster, agreed


def _parts(cluster: Cluster, settings: AssignmentSettings) -> list[Cluster]:
    """Objects that share no open track constrain each other in nothing, so each part keeps its own marginal."""
    names, associations, parts = sorted(cluster.names), cluster.associations(), []
    for members in components(
        [[association.track_key for association in associations if association.object_id == name] for name in names]
    ):
        seen: dict[tuple[str, ...], list[GlobalHypothesis]] = {}
        for global_hypothesis in cluster.global_hypotheses:
            track_hypotheses = {names[index]: global_hypothesis.track_hypotheses[names[index]] for index in members}
            seen.setdefault(
                tuple(track_hypothesis.belief_key for track_hypothesis in track_hypotheses.values()), []
            ).append(GlobalHypothesis(global_hypothesis.log_weight, track_hypotheses))
        merged = [
            GlobalHypothesis(log_sum([each.log_weight for each in same]), same[0].track_hypotheses)
            for same in seen.values()
        ]
        parts.append(Cluster.of(merged, settings))
    return parts
