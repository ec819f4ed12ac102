"""The likeliest branch's word on each track, with its probability and the reason for any doubt."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from burntrack.cataloging.assignment.clusters import Claim, Tangle, Twin, leading_heads
from burntrack.cataloging.execution.executor import Workbench
from burntrack.cataloging.execution.step_cache import recorded_update
from burntrack.cataloging.gating.candidates import Offer
from burntrack.cataloging.reports import NO_FIT, PINNED, Verdict
from burntrack.cataloging.sensors.residuals import SensorInUse
from burntrack.settings.association import AssignmentSettings


def judge(
    opened: Sequence[str],
    offers: Sequence[Offer],
    standing: Sequence[Claim],
    tangles: Sequence[Tangle],
    sensors: Mapping[str, SensorInUse],
    bench: Workbench,
) -> dict[str, Verdict]:
    """On the tracks that were open before the day, and on the day's own."""
    settings, heads = bench.settings.assignment, leading_heads(tangles)
    claims = {claim.track_key: claim for claim in standing}
    disputes = {claim.track_key: tangle for tangle in tangles for claim in tangle.claims()}
    offered = {offer.glimpse.track_key: offer for offer in offers}
    verdicts = {}
    for key in dict.fromkeys([*opened, *offered]):
        claim, tangle, offer = claims.get(key), disputes.get(key), offered.get(key)
        owners = [branch.owner_of(key) for branch in tangle.branches] if tangle else []
        rivals = [owner for owner in owners if owner != owners[0]]
        if claim is None:
            reason = f"more likely something else than {rivals[0]}" if rivals else NO_FIT
            verdicts[key] = Verdict(key, "uncorrelated", reason=reason)
            continue
        verdict = undisputed(claim, sensors, bench)
        if offer and offer.pinned:
            verdicts[key] = replace(verdict, reason=PINNED)
            continue
        if offer and offer.label not in (None, claim.object_id):
            verdict = replace(verdict, reason=f"fits {claim.object_id}, though labelled {offer.label}")
        if tangle and rivals:
            probability = tangle.probability(key, claim.object_id)
            verdict = replace(verdict, probability=probability)
            alone = claim.maneuvered and claim.epoch == heads[claim.object_id].last_epoch
            if alone or probability < settings.certain_probability:
                reason = "needs a maneuver; " * claim.maneuvered + f"may be {rivals[0] or 'something else'}"
                verdict = replace(verdict, status="doubtful", reason=reason)
        twin = heads[claim.object_id].twin
        verdicts[key] = _with_twin(verdict, twin, settings) if twin else verdict
    return verdicts


def undisputed(claim: Claim, sensors: Mapping[str, SensorInUse], bench: Workbench) -> Verdict:
    outcome = recorded_update(bench, claim.step_key).outcome
    estimate = sensors[claim.sensor_id].widened(outcome.estimate)
    return Verdict(claim.track_key, "correlated", claim.object_id, 1.0, "", estimate, outcome.fit)


def _with_twin(verdict: Verdict, twin: Twin, settings: AssignmentSettings) -> Verdict:
    probability = 1.0 - twin.probability
    reason = (
        f"followed as {verdict.object_id}, but may be {twin.object_id}: their first orbits do not tell them apart; "
        "assign the first track of either to settle it"
    )
    owner = None if twin.tracked and probability < settings.naming_probability else verdict.object_id
    probability *= verdict.probability or 1.0
    return replace(verdict, status="doubtful", object_id=owner, probability=probability, reason=reason)
