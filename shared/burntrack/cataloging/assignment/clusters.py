"""Who holds which tracks. Objects that dispute a track form a tangle, whose branches are the rival answers.

This is Reid's (1979) multiple hypothesis tracking with cluster splitting. An object in no dispute is a tangle of one.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import dropwhile

from burntrack.cataloging.assignment.components import components
from burntrack.cataloging.execution.executor import Step
from burntrack.cataloging.gating.moments import Sketch
from burntrack.cataloging.gating.reduced_tracks import Glimpse
from burntrack.cataloging.sensors.residuals import Residual
from burntrack.estimation.mixture import log_sum
from burntrack.settings.association import AssignmentSettings
from burntrack.settings.tracking import TrackingSettings


@dataclass(frozen=True, eq=False)
class Claim:
    """An object has taken a track."""

    object_id: str
    track_key: str
    sensor_id: str
    epoch: float
    step_key: str
    residual: Residual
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
class Head:
    """An object as one branch sees it."""

    belief_key: str
    sketch: Sketch
    first_epoch: float
    last_epoch: float
    """Of its latest track, or of its first orbit."""
    tracks: int = 0
    discovered: bool = False
    thrusting: bool = False
    twin: Twin | None = None
    busy: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The first and last time tag of its latest track from each sensor."""
    open_claims: tuple[Claim, ...] = ()
    """Its latest tracks, from the first on which the branches differ."""

    @staticmethod
    def at_step(step: Step, settings: TrackingSettings, *, discovered: bool = False) -> "Head":
        sketch = Sketch.of(step, settings)
        return Head(step.key, sketch, sketch.epoch, sketch.epoch, discovered=discovered)

    def keys_since_maneuver(self) -> list[str]:
        """Its open tracks, from the first that needed a maneuver."""
        return [claim.track_key for claim in dropwhile(lambda claim: not claim.maneuvered, self.open_claims)]

    def was_busy(self, glimpse: Glimpse) -> bool:
        return glimpse.sensor_id in self.busy and glimpse.overlaps(*self.busy[glimpse.sensor_id])


@dataclass(frozen=True, eq=False)
class Branch:
    log_weight: float
    heads: dict[str, Head]

    def claims(self) -> list[Claim]:
        return [claim for head in self.heads.values() for claim in head.open_claims]

    def owner_of(self, track_key: str) -> str | None:
        return next((claim.object_id for claim in self.claims() if claim.track_key == track_key), None)


@dataclass(frozen=True, eq=False)
class Tangle:
    branches: tuple[Branch, ...]
    """The likeliest first; their probabilities sum to one. A branch leaves uncorrelated what it does not claim."""

    @staticmethod
    def alone(name: str, head: Head) -> "Tangle":
        return Tangle((Branch(0.0, {name: head}),))

    @staticmethod
    def of(branches: Iterable[Branch], settings: AssignmentSettings) -> "Tangle":
        ranked = heapq.nlargest(settings.most_branches, branches, key=lambda each: each.log_weight)
        kept = [each for each in ranked if each.log_weight >= ranked[0].log_weight - settings.keep_margin]
        total = log_sum([each.log_weight for each in kept])
        return Tangle(tuple(Branch(each.log_weight - total, each.heads) for each in kept))

    @property
    def leader(self) -> Branch:
        return self.branches[0]

    @property
    def names(self) -> list[str]:
        return list(self.leader.heads)

    def claims(self) -> list[Claim]:
        return [claim for branch in self.branches for claim in branch.claims()]

    def probability(self, track_key: str, owner: str | None) -> float:
        return min(1.0, sum(math.exp(each.log_weight) for each in self.branches if each.owner_of(track_key) == owner))

    def with_heads(self, change: Callable[[Head], Head]) -> "Tangle":
        """`change` is called once for each belief, however many branches hold it."""
        distinct = {head.belief_key: head for branch in self.branches for head in branch.heads.values()}
        changed = {key: change(head) for key, head in distinct.items()}
        return Tangle(
            tuple(
                Branch(branch.log_weight, {name: changed[head.belief_key] for name, head in branch.heads.items()})
                for branch in self.branches
            )
        )

    def decided(self, track_key: str, settings: AssignmentSettings) -> "Tangle":
        """Only the branches that agree with the likeliest on this track."""
        owner = self.leader.owner_of(track_key)
        return Tangle.of([each for each in self.branches if each.owner_of(track_key) == owner], settings)

    def overdue_track(self, closed_before: float, settings: AssignmentSettings) -> str | None:
        """The oldest open track, if its time is up."""
        oldest = min(self.claims(), key=lambda claim: (claim.epoch, claim.track_key), default=None)
        longest = max(len(head.open_claims) for branch in self.branches for head in branch.heads.values())
        return oldest.track_key if oldest and (oldest.epoch < closed_before or longest > settings.open_tracks) else None


def leading_heads(tangles: Iterable[Tangle]) -> dict[str, Head]:
    return {name: head for tangle in tangles for name, head in tangle.leader.heads.items()}


def belief_keys_of(tangles: Iterable[Tangle]) -> set[str]:
    return {head.belief_key for tangle in tangles for branch in tangle.branches for head in branch.heads.values()}


def joined(tangles: Sequence[Tangle], settings: AssignmentSettings) -> Tangle:
    whole, *rest = tangles
    for part in rest:
        pairs = [(one, other) for one in whole.branches for other in part.branches]
        whole = Tangle.of(
            [Branch(one.log_weight + other.log_weight, one.heads | other.heads) for one, other in pairs], settings
        )
    return whole


def untangled(tangle: Tangle, closed_before: float, settings: AssignmentSettings) -> tuple[list[Tangle], list[Claim]]:
    """The parts that no longer dispute anything with each other, and the claims that no branch disputes."""
    done, settled, waiting = [], [], [tangle]
    while waiting:
        tangle, agreed = _settle(waiting.pop())
        settled += agreed
        for part in _parts(tangle, settings):
            if (overdue := part.overdue_track(closed_before, settings)) is None:
                done.append(part)
            else:
                waiting.append(_closed(part, overdue, settings))
    return done, settled


def _closed(tangle: Tangle, track_key: str, settings: AssignmentSettings) -> Tangle:
    """Decided, but remembering where a rival differed only in whose name a run of tracks goes by."""
    leader, twins = tangle.leader, {}
    for name, head in leader.heads.items():
        run, shares = [claim.track_key for claim in head.open_claims], dict[str, float]()
        for branch in tangle.branches:
            other = branch.owner_of(run[0]) if run else None
            if other is not None and other != name and branch.owner_of(track_key) != leader.owner_of(track_key):
                same = [claim.track_key for claim in branch.heads[other].open_claims] == run
                shares[other] = shares.get(other, 0.0) + same * math.exp(branch.log_weight)
        if shares and shares[twin := max(shares, key=shares.__getitem__)] > 1.0 - settings.certain_probability:
            twins[head.belief_key] = Twin(twin, shares[twin], leader.heads[twin].tracks > 0)
    decided = tangle.decided(track_key, settings)
    return decided.with_heads(lambda head: replace(head, twin=twins.get(head.belief_key, head.twin)))


def _settle(tangle: Tangle) -> tuple[Tangle, list[Claim]]:
    agreed = []
    for name in tangle.names:
        for rivals in zip(*(branch.heads[name].open_claims for branch in tangle.branches), strict=False):
            if any(claim.step_key != rivals[0].step_key for claim in rivals):
                break
            agreed.append(rivals[0])
    keys = {claim.step_key for claim in agreed}

    def without_them(head: Head) -> Head:
        return replace(head, open_claims=tuple(claim for claim in head.open_claims if claim.step_key not in keys))

    return tangle.with_heads(without_them) if agreed else tangle, agreed


def _parts(tangle: Tangle, settings: AssignmentSettings) -> list[Tangle]:
    """Objects that share no open track constrain each other in nothing, so each part keeps its own marginal."""
    names, claims, parts = sorted(tangle.names), tangle.claims(), []
    for members in components([[claim.track_key for claim in claims if claim.object_id == name] for name in names]):
        seen: dict[tuple[str, ...], list[Branch]] = {}
        for branch in tangle.branches:
            heads = {names[index]: branch.heads[names[index]] for index in members}
            seen.setdefault(tuple(head.belief_key for head in heads.values()), []).append(
                Branch(branch.log_weight, heads)
            )
        merged = [Branch(log_sum([each.log_weight for each in same]), same[0].heads) for same in seen.values()]
        parts.append(Tangle.of(merged, settings))
    return parts
