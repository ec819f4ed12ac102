"""Keep clusters small: settle what all global hypotheses agree on, force old disputes, and split what is independent.

Forcing a dispute is N-scan pruning: once a track is old enough, only the global hypotheses that agree with the
likeliest on its owner survive.
"""

import math
from collections import defaultdict
from dataclasses import replace

from burntrack.cataloging.assignment.clusters import Association, Cluster, GlobalHypothesis, TrackHypothesis, Twin
from burntrack.cataloging.assignment.components import components
from burntrack.estimation.mixture import log_sum
from burntrack.settings.association import AssignmentSettings


def split_cluster(
    cluster: Cluster, closed_before: float, settings: AssignmentSettings
) -> tuple[list[Cluster], list[Association]]:
    """The parts that dispute nothing with each other, and the associations that are no longer in doubt.

    Disputes over tracks from before the epoch `closed_before` are forced.
    """
    done, settled, waiting = [], [], [cluster]
    while waiting:
        cluster, agreed = _settle(waiting.pop())
        settled += agreed
        for part in _independent_parts(cluster, settings):
            if (overdue := _overdue_track(part, closed_before, settings)) is None:
                done.append(part)
            else:
                waiting.append(_force(part, overdue, settings))
    return done, settled


def _settle(cluster: Cluster) -> tuple[Cluster, list[Association]]:
    """Take out each object's oldest open associations, as far as every global hypothesis has the same ones."""
    agreed = []
    for name in cluster.names:
        runs = [rival.track_hypotheses[name].open_associations for rival in cluster.global_hypotheses]
        for first, *others in zip(*runs, strict=False):
            if any(other.step_key != first.step_key for other in others):
                break
            agreed.append(first)
    if not agreed:
        return cluster, []
    steps = {each.step_key for each in agreed}

    def without_them(hypothesis: TrackHypothesis) -> TrackHypothesis:
        still_open = tuple(each for each in hypothesis.open_associations if each.step_key not in steps)
        return replace(hypothesis, open_associations=still_open)

    return cluster.with_track_hypotheses(without_them), agreed


def _independent_parts(cluster: Cluster, settings: AssignmentSettings) -> list[Cluster]:
    """Objects that share no open track constrain each other in nothing, so each part keeps its own marginal."""
    names, associations = sorted(cluster.names), cluster.associations()
    wanted_tracks = [[each.track_key for each in associations if each.object_id == name] for name in names]
    parts = []
    for members in components(wanted_tracks):
        alike: dict[tuple[str, ...], list[GlobalHypothesis]] = defaultdict(list)
        for rival in cluster.global_hypotheses:
            own = {names[index]: rival.track_hypotheses[names[index]] for index in members}
            alike[tuple(each.belief_key for each in own.values())].append(GlobalHypothesis(rival.log_weight, own))
        marginals = [
            GlobalHypothesis(log_sum([each.log_weight for each in same]), same[0].track_hypotheses)
            for same in alike.values()
        ]
        parts.append(Cluster.of(marginals, settings))
    return parts


def _overdue_track(cluster: Cluster, closed_before: float, settings: AssignmentSettings) -> str | None:
    """The oldest open track, if it is too old or too many have followed it."""
    oldest = min(cluster.associations(), key=lambda each: (each.epoch, each.track_key), default=None)
    longest = max(len(each.open_associations) for each in cluster.distinct_track_hypotheses())
    return oldest.track_key if oldest and (oldest.epoch < closed_before or longest > settings.open_tracks) else None


def _force(cluster: Cluster, track_key: str, settings: AssignmentSettings) -> Cluster:
    """Decide the track, but remember where a dropped rival differed only in whose name a run of tracks goes by."""
    twins = {}
    for name, hypothesis in cluster.leader.track_hypotheses.items():
        if twin := _twin_of(name, cluster, track_key, settings):
            twins[hypothesis.belief_key] = twin
    decided = cluster.decided(track_key, settings)
    return decided.with_track_hypotheses(lambda each: replace(each, twin=twins.get(each.belief_key, each.twin)))


def _twin_of(name: str, cluster: Cluster, track_key: str, settings: AssignmentSettings) -> Twin | None:
    """The object to which the rivals about to be dropped give this object's whole run of open tracks."""
    leader = cluster.leader
    if not (run := leader.track_hypotheses[name].open_track_keys()):
        return None
    shares: dict[str, float] = defaultdict(float)
    for rival in cluster.global_hypotheses:
        other = rival.owner_of(run[0])
        if other is None or other == name or rival.owner_of(track_key) == leader.owner_of(track_key):
            continue
        if rival.track_hypotheses[other].open_track_keys() == run:
            shares[other] += math.exp(rival.log_weight)
    twin = max(shares, key=shares.__getitem__, default=None)
    if twin is None or shares[twin] <= 1.0 - settings.certain_probability:
        return None
    return Twin(twin, shares[twin], tracked=leader.track_hypotheses[twin].tracks > 0)
