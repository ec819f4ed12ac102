"""The likeliest global hypothesis's word on each track, with its probability and the reason for any doubt."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from burntrack.cataloging.assignment.clusters import Association, Cluster, Twin, leading_track_hypotheses
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.execution.step_cache import recorded_update
from burntrack.cataloging.gating.candidates import GatedTrack
from burntrack.cataloging.reports import NO_FIT, PINNED, Verdict
from burntrack.cataloging.sensors.residuals import SensorInUse
from burntrack.settings.association import AssignmentSettings


def judge(
    opened: Sequence[str],
    gated_tracks: Sequence[GatedTrack],
    standing: Sequence[Association],
    clusters: Sequence[Cluster],
    sensors: Mapping[str, SensorInUse],
    executor: Executor,
) -> dict[str, Verdict]:
    """On the tracks that were open before the day, and on the day's own."""
    settings, track_hypotheses = executor.settings.assignment, leading_track_hypotheses(clusters)
    associations = {association.track_key: association for association in standing}
    disputes = {association.track_key: cluster for cluster in clusters for association in cluster.associations()}
    gated_today = {gated.reduced.track_key: gated for gated in gated_tracks}
    verdicts = {}
    for key in dict.fromkeys([*opened, *gated_today]):
        association, cluster, gated = associations.get(key), disputes.get(key), gated_today.get(key)
        owners = [global_hypothesis.owner_of(key) for global_hypothesis in cluster.global_hypotheses] if cluster else []
        rivals = [owner for owner in owners if owner != owners[0]]
        if association is None:
            reason = f"more likely something else than {rivals[0]}" if rivals else NO_FIT
            verdicts[key] = Verdict(key, "uncorrelated", reason=reason)
            continue
        verdict = undisputed(association, sensors, executor)
        if gated and gated.pinned:
            verdicts[key] = replace(verdict, reason=PINNED)
            continue
        if gated and gated.label not in (None, association.object_id):
            verdict = replace(verdict, reason=f"fits {association.object_id}, though labelled {gated.label}")
        if cluster and rivals:
            probability = cluster.probability(key, association.object_id)
            verdict = replace(verdict, probability=probability)
            alone = association.maneuvered and association.epoch == track_hypotheses[association.object_id].last_epoch
            if alone or probability < settings.certain_probability:
                reason = "needs a maneuver; " * association.maneuvered + f"may be {rivals[0] or 'something else'}"
                verdict = replace(verdict, status="doubtful", reason=reason)
        twin = track_hypotheses[association.object_id].twin
        verdicts[key] = _with_twin(verdict, twin, settings) if twin else verdict
    return verdicts


def undisputed(association: Association, sensors: Mapping[str, SensorInUse], executor: Executor) -> Verdict:
    outcome = recorded_update(executor, association.step_key).outcome
    estimate = sensors[association.sensor_id].widened(outcome.estimate)
    return Verdict(association.track_key, "correlated", association.object_id, 1.0, "", estimate, outcome.fit)


def _with_twin(verdict: Verdict, twin: Twin, settings: AssignmentSettings) -> Verdict:
    probability = 1.0 - twin.probability
    reason = (
        f"followed as {verdict.object_id}, but may be {twin.object_id}: their first orbits do not tell them apart; "
        "assign the first track of either to settle it"
    )
    owner = None if twin.tracked and probability < settings.naming_probability else verdict.object_id
    probability *= verdict.probability or 1.0
    return replace(verdict, status="doubtful", object_id=owner, probability=probability, reason=reason)
