"""What users are told of each track: its owner under the likeliest global hypothesis, and the reason for any doubt."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from burntrack.beliefs.filter_record import FilterRecord
from burntrack.cataloging.assignment.clusters import Association, Cluster, Twin, leading_track_hypotheses
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.execution.step_cache import recorded_update
from burntrack.cataloging.gating.candidates import GatedTrack
from burntrack.cataloging.reports import NO_FIT, PINNED, Verdict
from burntrack.cataloging.sensors.timeline import Timeline
from burntrack.settings.association import AssignmentSettings


def judge(
    open_before: Sequence[str],
    gated_tracks: Sequence[GatedTrack],
    standing: Sequence[Association],
    clusters: Sequence[Cluster],
    sensors: Mapping[str, Timeline],
    executor: Executor,
) -> dict[str, Verdict]:
    """Verdicts on the tracks that were open before the day, and on the day's own.

    `standing` are the associations that were settled today, and the open ones of the likeliest global hypotheses.
    """
    settings, leading = executor.settings.assignment, leading_track_hypotheses(clusters)
    association_of = {each.track_key: each for each in standing}
    disputed_in = {each.track_key: cluster for cluster in clusters for each in cluster.associations()}
    today = {track.key: track for track in gated_tracks}
    verdicts = {}
    for key in dict.fromkeys([*open_before, *today]):
        association, cluster, track = association_of.get(key), disputed_in.get(key), today.get(key)
        owners = [each.owner_of(key) for each in cluster.global_hypotheses] if cluster else []
        rivals = [owner for owner in owners if owner != owners[0]]
        if association is None:
            reason = f"more likely something else than {rivals[0]}" if rivals else NO_FIT
            verdicts[key] = Verdict(key, "uncorrelated", reason=reason)
            continue
        verdict, owner = undisputed(association, sensors, executor), leading[association.object_id]
        if track and track.pinned:
            verdicts[key] = replace(verdict, reason=PINNED)
            continue
        if track and track.label not in (None, association.object_id):
            verdict = replace(verdict, reason=f"fits {association.object_id}, though labelled {track.label}")
        if cluster and rivals:
            probability = cluster.probability(key, association.object_id)
            verdict = replace(verdict, probability=probability)
            # One track alone never proves a maneuver: a stray can lie anywhere.
            awaits_next_track = association.maneuvered and association.epoch == owner.last_epoch
            if awaits_next_track or probability < settings.certain_probability:
                reason = f"may be {rivals[0] or 'something else'}"
                if association.maneuvered:
                    reason = f"needs a maneuver; {reason}"
                verdict = replace(verdict, status="doubtful", reason=reason)
        verdicts[key] = _with_twin(verdict, owner.twin, settings) if owner.twin else verdict
    return verdicts


def undisputed(association: Association, sensors: Mapping[str, Timeline], executor: Executor) -> Verdict:
    """The verdict on an association that has no rival, with the filter's estimate after it."""
    update = recorded_update(executor, association.step_key)
    outcome = update.outcome
    estimate = sensors[association.sensor_id].at(association.epoch).widened(outcome.estimate)
    record = FilterRecord.of(outcome, update.linearised, estimate)
    return Verdict(association.track_key, "correlated", association.object_id, 1.0, "", estimate, outcome.fit, record)


def _with_twin(verdict: Verdict, twin: Twin, settings: AssignmentSettings) -> Verdict:
    probability = 1.0 - twin.probability
    reason = (
        f"followed as {verdict.object_id}, but may be {twin.object_id}: their first orbits do not tell them apart; "
        "assign the first track of either to settle it"
    )
    owner = None if twin.tracked and probability < settings.naming_probability else verdict.object_id
    probability *= verdict.probability or 1.0
    return replace(verdict, status="doubtful", object_id=owner, probability=probability, reason=reason)
